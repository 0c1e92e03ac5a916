"""Values that no plan can hold. The code that flies and draws a plan relies on not meeting them."""

from collections.abc import Iterator
from dataclasses import astuple

from orbtour.astro.constants import (
    DAY_S,
    EARTH_RADIUS_KM,
    SPHERE_OF_INFLUENCE_KM,
    STANDARD_GRAVITY_KM_S2,
)
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.ephemerides.registry import FORECASTS
from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.forecast.scope import YEAR_S
from orbtour.mission.lifetime import LeftInOrbit
from orbtour.mission.limits import MAX_DURATION_DAYS
from orbtour.mission.plan import Leg, PlanRecord, Primer
from orbtour.mission.rocket import MOST_LOG_MASS_RATIO
from orbtour.mission.rules import Rules
from orbtour.options.table import MAX_LIFETIME_DAYS

LONGEST_S = MAX_DURATION_DAYS * DAY_S
EPOCH_YEARS = range(1001, 9000)
"""With an epoch in these years, no date of a mission overflows."""

MOST_PENALTY_KM_S = 1e30
"""A penalty of this much or more counts as infinite."""

_OLDEST_ELEMENTS_DAYS = 200 * 365  # To fly an object for longer than this takes minutes.
_MOST_DV_KM_S = 1e6
_LARGEST_DRAWN = 1e30  # Charts hold their points in single precision.


def impossible_values(plan: PlanRecord) -> Iterator[str]:
    """Name each impossible value by its place in plan.json."""
    if not plan.route:
        yield "route is empty"
    if plan.propagator and plan.kind not in FORECASTS:
        yield f"objects of the kind {plan.kind!r} have no propagator"
        return
    if plan.propagator and plan.solar_activity is None:
        yield "a forecast needs a solar_activity"
    if plan.solar_activity and plan.epoch is None:
        yield "a solar_activity needs an epoch"
    if ForceModel(plan.gravity).depends_on_time and plan.epoch is None:
        yield f"{plan.gravity} gravity needs an epoch"
    if (plan.epoch is not None) != plan.ephemeris.is_dated:
        yield f"epoch does not fit objects of the kind {plan.kind!r}"
    if plan.epoch and plan.epoch.year not in EPOCH_YEARS:
        yield "epoch is out of range"
    yield from _impossible_bodies(plan)
    yield from impossible_rules(plan.rules)
    for index, leg in enumerate(plan.legs):
        yield from _impossible_leg(leg, f"legs[{index}]")
        yield from _impossible_end_states(leg, f"legs[{index}]", plan.propagator is not None)
    yield from _impossible_penalties(plan)
    if not all(map(_is_possible_lifetime, plan.left_in_orbit)):
        yield "a lifetime is out of range, or outside the range that its details state"
    for index, stage in enumerate(plan.stages):
        if not (0 <= stage.dv_km_s <= _MOST_DV_KM_S and 0 <= stage.seconds <= LONGEST_S):
            yield f"stages[{index}] is out of range"
    if any(abs(number) > _LARGEST_DRAWN for point in plan.search.trace for number in point):
        yield "search.trace is out of range"
    if any(count < 0 for count in plan.search.moves.values()):
        yield "search.moves is out of range"
    craft = plan.spacecraft
    if craft and _is_too_low_for(craft.isp_s, plan.total_dv_km_s):
        yield "spacecraft.isp_s is too low for these burns"


def _impossible_penalties(plan: PlanRecord) -> Iterator[str]:
    stated_km_s = {"launch_penalty_km_s": plan.launch_penalty_km_s}
    for index, leg in enumerate(plan.legs):
        stated_km_s[f"legs[{index}].penalty_km_s"] = leg.penalty_km_s
    for place, km_s in stated_km_s.items():
        if km_s is not None and plan.penalty_function is None:
            yield f"{place} needs a penalty_function"
        elif km_s is not None and not 0 <= km_s < MOST_PENALTY_KM_S:
            yield f"{place} is out of range"


def _is_too_low_for(isp_s: float, dv_km_s: float) -> bool:
    """Whether the rocket equation would overflow."""
    return isp_s <= 0.0 or dv_km_s > MOST_LOG_MASS_RATIO * isp_s * STANDARD_GRAVITY_KM_S2


def impossible_rules(rules: Rules) -> Iterator[str]:
    if not 0 <= rules.duration_s <= LONGEST_S:
        yield "rules.duration_s is out of range"
    if not 0 <= rules.stay_s <= LONGEST_S:
        yield "rules.stay_s is out of range"
    if not 0 <= rules.min_leg_s <= LONGEST_S:
        yield "rules.min_leg_s is out of range"
    if not all(0 <= stop.stay_s <= LONGEST_S for stop in rules.stops):
        yield "rules.stops has a stay that is out of range"
    if not 0 <= rules.stay_dv_km_s < 1e3:
        yield "rules.stay_dv_km_s is out of range"
    if not 0 <= rules.margin_percent <= 1e3:
        yield "rules.margin_percent is out of range"
    if rules.ballistic_kg_m2 is not None and rules.ballistic_kg_m2 <= 0:
        yield "rules.ballistic_kg_m2 is out of range"
    of_targets = [rules.target_ballistic_kg_m2, *(stop.ballistic_kg_m2 for stop in rules.stops)]
    if any(each is not None and each <= 0 for each in of_targets):
        yield "rules has a target's ballistic coefficient that is out of range"
    for key, orbit in (("start_orbit", rules.start_orbit), ("tow", rules.tow), ("end", rules.end)):
        if orbit and not -EARTH_RADIUS_KM < orbit.altitude_km < SPHERE_OF_INFLUENCE_KM:
            yield f"rules.{key}.altitude_km is out of range"
    for key, goal in (("tow", rules.tow), ("end", rules.end)):
        years = goal.lifetime_years if goal else None
        if years is not None and not 0 < years * YEAR_S <= MAX_LIFETIME_DAYS * DAY_S:
            yield f"rules.{key}.lifetime_years is out of range"
    if rules.start_orbit:
        angles_deg = [rules.start_orbit.inclination_deg, rules.start_orbit.node_deg]
        if any(abs(angle_deg or 0.0) > 360 for angle_deg in angles_deg):
            yield "rules.start_orbit has an angle that is out of range"


def _impossible_bodies(plan: PlanRecord) -> Iterator[str]:
    is_flown = plan.ephemeris.feels_chaser_gravity and not ForceModel(plan.gravity).is_two_body
    is_stepped = is_flown or plan.propagator is not None
    for key, bodies in (("bodies", plan.bodies), ("others", plan.others)):
        for index, body in enumerate(bodies):
            if plan.ephemeris.body_flaw(body) or not _is_near_earth(body):
                yield f"{key}[{index}] is no {plan.kind} orbit about the Earth"
            elif is_stepped and _age_days(body, plan) > _OLDEST_ELEMENTS_DAYS:
                yield f"{key}[{index}].epoch is centuries from the plan's epoch"


def _is_possible_lifetime(left: LeftInOrbit) -> bool:
    details = left.details
    return (
        0 <= details.least_years <= left.lifetime_years <= details.most_years
        and (details.undisturbed_years or 0) >= 0
        and details.ballistic_kg_m2 > 0
    )


def _age_days(body: Body, plan: PlanRecord) -> int:
    return abs(plan.epoch - body.epoch).days if plan.epoch and body.epoch else 0


def _is_near_earth(body: Body) -> bool:
    has_sound_size = EARTH_RADIUS_KM / 2 < body.a_km <= SPHERE_OF_INFLUENCE_KM
    return has_sound_size and body.e < 1 and (body.mean_motion_rev_day or 0) < 100


def _impossible_leg(leg: Leg, place: str) -> Iterator[str]:
    times_s = [leg.depart_s, leg.arrive_s, *(each.t_s for each in leg.manoeuvres)]
    times_s += [arc.start_s for arc in leg.thrust_arcs]
    if leg.primer:
        times_s += leg.primer.t_s
    if max(map(abs, times_s)) > 2 * LONGEST_S:
        yield f"{place} has a time that is out of range"
    if (leg.origin is None) != (leg.start_state is not None):
        yield f"{place} must have either an origin or a start_state"
    if leg.start_state and max(map(abs, leg.start_state)) > SPHERE_OF_INFLUENCE_KM:
        yield f"{place}.start_state is out of range"
    for tow in leg.tows:
        if not (0 <= tow.release_s <= 2 * LONGEST_S and 0 <= (tow.mass_kg or 0) < 1e9):
            yield f"{place}.release is out of range"
    if not 0 <= leg.drag_km_s < _MOST_DV_KM_S:
        yield f"{place}.drag_km_s is out of range"
    if abs(leg.estimate_km_s or 0) > _MOST_DV_KM_S:
        yield f"{place}.estimate_km_s is out of range"
    if not all(0 <= each.size_km_s <= _MOST_DV_KM_S for each in leg.manoeuvres):
        yield f"{place} has a burn that is out of range"
    for burn in leg.burns:
        if burn.isp_s is not None and _is_too_low_for(burn.isp_s, burn.size_km_s):
            yield f"{place} has a burn whose isp_s is out of range"
        if burn.isp_s is not None and leg.propulsion is None:
            yield f"{place} has a burn of a second engine, so it needs a propulsion"
    if any(arc.throttle > 1e6 for arc in leg.thrust_arcs):
        yield f"{place} has a thrust that is out of range"
    if leg.thrust_arcs and not (leg.propulsion and min(astuple(leg.propulsion)) > 0):
        yield f"{place} has thrust arcs, so it needs a propulsion with positive values"
    if leg.primer:
        yield from _impossible_primer(leg.primer, f"{place}.primer")


def _impossible_primer(primer: Primer, place: str) -> Iterator[str]:
    if len(primer.t_s) != len(primer.length):
        yield f"{place} has lists of different lengths"
    if not all(0 <= length <= _LARGEST_DRAWN for length in (primer.peak, *primer.length)):
        yield f"{place} is out of range"


def _impossible_end_states(leg: Leg, place: str, is_forecast: bool) -> Iterator[str]:
    """A forecast's leg stores the state of each object that it joins, and no other leg does."""
    ends = {
        "origin_state": (leg.origin, leg.origin_state),
        "target_state": (leg.target, leg.target_state),
    }
    for key, (id, state) in ends.items():
        is_needed = is_forecast and id is not None
        if state is None and is_needed:
            yield f"{place}.{key} is missing"
        elif state and not is_needed:
            yield f"{place}.{key} belongs only to an object of a forecast"
        elif state and max(map(abs, state)) > SPHERE_OF_INFLUENCE_KM:
            yield f"{place}.{key} is out of range"
