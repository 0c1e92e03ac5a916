"""Warnings about a lowered perigee that does not dispose of an object as the user may think."""

from collections.abc import Iterator

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.elements import periapsis_km
from orbtour.errors import listed
from orbtour.mission.plan import Leg
from orbtour.mission.rules import ATMOSPHERE_KM, OrbitGoal


def disposal_cautions(plan: Plan) -> Iterator[str]:
    """Say where a perigee was low enough already, and where a re-entry is not aimed."""
    tow, end = plan.rules.tow, plan.rules.end
    if tow and tow.shape == "perigee":
        unmoved = [str(leg.origin) for leg in plan.legs if _is_released_unmoved(leg)]
        if unmoved:
            yield (
                f"--tow-perigee {tow.altitude_km:g} does not move {listed(unmoved, 'target')}, "
                "whose perigee is lower already; to take a target to a circle that high, "
                f"give --tow-altitude {tow.altitude_km:g}"
            )
        yield from _of_a_reentry("--tow-perigee", tow, "each target")
    if end and end.shape == "perigee":
        if _last_perigee_km(plan) < end.altitude_km:
            yield (
                f"--end-perigee {end.altitude_km:g} has no effect, as the chaser's perigee is "
                "lower already; to end on a circle that high, "
                f"give --end-altitude {end.altitude_km:g}"
            )
        yield from _of_a_reentry("--end-perigee", end, "the chaser")


def _is_released_unmoved(leg: Leg) -> bool:
    if leg.release is None:
        return False
    return not any(each.t_s <= leg.release.t_s for each in leg.manoeuvres)


def _last_perigee_km(plan: Plan) -> float:
    """The altitude of the last target's perigee, as the chaser leaves for its end orbit."""
    last_target, _ = plan.ends(len(plan.legs) - 1)
    assert last_target is not None
    state = plan.motion.state(last_target, plan.legs[-1].depart_s)
    perigee_km = float(periapsis_km(state)) - EARTH_RADIUS_KM
    tow = plan.rules.tow
    if tow and tow.shape == "circle":
        return max(perigee_km, tow.altitude_km)
    return perigee_km


def _of_a_reentry(option: str, goal: OrbitGoal, falling: str) -> Iterator[str]:
    if goal.altitude_km < ATMOSPHERE_KM:
        yield (
            f"with {option} {goal.altitude_km:g}, {falling} re-enters at a place that is not "
            "controlled: nothing in this plan aims the fall at an empty ocean"
        )
