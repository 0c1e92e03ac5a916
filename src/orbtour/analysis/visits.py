"""A plan's objects in the order of its route, for the table of targets."""

import math
from dataclasses import dataclass

from orbtour.analysis.itinerary import Stay, stays
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.geostationary import has_longitude
from orbtour.mission.plan import Leg, PlanRecord
from orbtour.mission.rules import Stop


@dataclass(frozen=True)
class Visit:
    """The time with one object, and its mean orbit at the arrival."""

    stay: Stay
    stop: Stop | None  # its rules; None at the start, which is no target
    tow: Leg | None  # the leg on which it is released
    periapsis_km: float  # altitudes
    apoapsis_km: float
    inclination_deg: float
    raan_deg: float
    longitude_deg: float | None  # east; None far from geostationary orbit

    @property
    def has_window(self) -> bool:
        return self.stop is not None and bool(
            self.stop.earliest_s or self.stop.latest_s is not None
        )


def shows_longitudes(plan: PlanRecord) -> bool:
    """Whether all of a plan's objects are near enough to geostationary to go by longitude."""
    return plan.epoch is not None and all(map(has_longitude, plan.bodies))


def longitude_deg(plan: PlanRecord, body: Body | None, t_s: float) -> float | None:
    """The longitude below an object, in a plan that goes by longitudes."""
    if body is None or not shows_longitudes(plan):
        return None
    motion = plan.motion
    return float(motion.longitudes_deg(motion.states(body, [t_s]), [t_s])[0])


def visits(plan: PlanRecord) -> list[Visit]:
    motion, found = plan.motion, []
    tows = {leg.origin: leg for leg in plan.legs if leg.release}
    for stay in stays(plan):
        a_km, e_x, e_y, i_rad, raan_rad, _ = motion.mean_elements(stay.body, [stay.start_s])[0]
        swing_km, altitude_km = a_km * math.hypot(e_x, e_y), a_km - EARTH_RADIUS_KM
        found.append(
            Visit(
                stay,
                plan.rules.stop(stay.body.id) if plan.rules.is_target(stay.body.id) else None,
                tows.get(stay.body.id),
                altitude_km - swing_km,
                altitude_km + swing_km,
                math.degrees(i_rad),
                math.degrees(raan_rad) % 360,
                longitude_deg(plan, stay.body, stay.start_s),
            )
        )
    return found
