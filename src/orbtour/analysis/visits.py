"""A plan's objects in the order of its route, for the table of targets."""

import math
from dataclasses import dataclass

from orbtour.analysis.itinerary import Stay, stays
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.geostationary import has_longitude
from orbtour.mission.plan import PlanRecord, Tow
from orbtour.mission.rules import Stop


@dataclass(frozen=True)
class Visit:
    """The time with one object, and its mean orbit at the arrival."""

    stay: Stay
    stop: Stop | None
    """The rules there. None at the start, which is no target."""
    tow: Tow | None
    """The tow that takes the object away."""
    periapsis_km: float
    """An altitude, as `apoapsis_km` is."""
    apoapsis_km: float
    inclination_deg: float
    raan_deg: float
    longitude_deg: float | None
    """In degrees east. None far from the geostationary orbit."""

    @property
    def has_window(self) -> bool:
        if self.stop is None:
            return False
        return self.stop.earliest_s != 0.0 or self.stop.latest_s is not None


def shows_longitudes(plan: PlanRecord) -> bool:
    """Whether all of a plan's objects are near enough to geostationary to go by longitude."""
    return plan.epoch is not None and all(has_longitude(body) for body in plan.bodies)


def longitude_deg(plan: PlanRecord, body: Body | None, t_s: float) -> float | None:
    """The longitude below an object, in a plan that goes by longitudes."""
    if body is None or not shows_longitudes(plan):
        return None
    motion = plan.motion
    return float(motion.longitudes_deg(motion.states(body, [t_s]), [t_s])[0])


def visits(plan: PlanRecord) -> list[Visit]:
    motion = plan.motion
    tows = {tow.id: tow for tow in plan.tows}
    found = []
    for stay in stays(plan):
        body = stay.body
        [elements] = motion.mean_elements(body, [stay.start_s])
        a_km, e_x, e_y, i_rad, raan_rad, _ = elements
        altitude_km = a_km - EARTH_RADIUS_KM
        swing_km = a_km * math.hypot(e_x, e_y)
        visit = Visit(
            stay=stay,
            stop=plan.rules.stop(body.id) if plan.rules.is_target(body.id) else None,
            tow=tows.get(body.id),
            periapsis_km=altitude_km - swing_km,
            apoapsis_km=altitude_km + swing_km,
            inclination_deg=math.degrees(i_rad),
            raan_deg=math.degrees(raan_rad) % 360,
            longitude_deg=longitude_deg(plan, body, stay.start_s),
        )
        found.append(visit)
    return found
