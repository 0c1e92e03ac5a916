"""A plan's objects in the order of its route, for the table of targets."""

import math
from dataclasses import dataclass

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.flight.itinerary import stays
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Plan


@dataclass(frozen=True)
class Visit:
    """The time with one object, and its mean orbit at the arrival."""

    body: Body
    is_target: bool  # or else the start
    arrive_s: float
    depart_s: float
    periapsis_km: float  # altitudes
    apoapsis_km: float
    inclination_deg: float
    raan_deg: float


def visits(plan: Plan) -> list[Visit]:
    motion, found = Motion.of(plan), []
    for stay in stays(plan):
        a_km, e_x, e_y, i_rad, raan_rad, _ = motion.mean_elements(stay.body, [stay.start_s])[0]
        swing_km, altitude_km = a_km * math.hypot(e_x, e_y), a_km - EARTH_RADIUS_KM
        found.append(
            Visit(
                stay.body,
                stay.body.id != plan.rules.start,
                stay.start_s,
                stay.end_s,
                altitude_km - swing_km,
                altitude_km + swing_km,
                math.degrees(i_rad),
                math.degrees(raan_rad) % 360,
            )
        )
    return found
