"""The rules that need no flight: the route, the times and the tank."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from itertools import pairwise

from orbtour.analysis.itinerary import end_s
from orbtour.analysis.plan import Plan
from orbtour.analysis.thrust_rules import duty_faults
from orbtour.astro.constants import DAY_S
from orbtour.mission.plan import Leg
from orbtour.mission.rules import SEPARATION_S, Rules

_SLACK_S = 1e-4


def tour_faults(plan: Plan) -> Iterator[str]:
    """What is wrong with a plan as a whole."""
    rules, targets = plan.rules, plan.targets
    if not plan.follows_route:
        yield "the legs do not follow the route"
    once = plan.route[: -1 if rules.returns else None]
    if len(set(once)) < len(once):
        yield "an object is visited twice"
    if rules.start is not None and plan.route[:1] != (rules.start,):
        yield f"the route does not begin at the start, {rules.start!r}"
    if rules.returns and plan.route[-1] != rules.start:
        yield f"the route does not return to the start, {rules.start!r}"
    if len(set(plan.bodies)) > len({body.id for body in plan.bodies}):
        yield "an object is stored twice, with different elements"
    if len(targets) != rules.visit:
        yield f"{len(targets)} targets are visited, not {rules.visit}"
    if rules.order is not None and targets != rules.order:
        yield "the targets are not visited in the order asked for"
    yield from (f"{id} is visited, but excluded" for id in targets if id in rules.exclude)
    arrivals_s = {plan.route[0]: 0.0} | {leg.target: leg.arrive_s for leg in plan.legs}
    for stop in rules.stops:
        if stop.id not in targets:
            if stop.required:
                yield f"{stop.id} is required, but not visited"
        elif (off_s := stop.outside_window_s(arrivals_s.get(stop.id, 0.0))) > _SLACK_S:
            yield f"{stop.id} is reached {off_s / DAY_S:.6g} days outside its window"
    yield from _lost_object_faults(plan, arrivals_s)
    if end_s(plan) > rules.duration_s + _SLACK_S:
        yield f"the mission ends after {end_s(plan) / DAY_S:.6g} days, later than its duration"
    if rules.budget_km_s is not None and plan.total_dv_km_s > rules.budget_km_s:
        yield f"the total is over the budget of {rules.budget_km_s:g} km/s"
    yield from duty_faults([arc for leg in plan.legs for arc in leg.thrust_arcs], plan.engine)
    masses, tank_kg = plan.masses, plan.spacecraft and plan.spacecraft.propellant_kg
    if masses and tank_kg and masses.total_propellant_kg > tank_kg:
        yield f"it needs {masses.total_propellant_kg:.6g} kg, and the tank holds {tank_kg:g}"


def _lost_object_faults(plan: Plan, arrivals_s: Mapping[str | None, float]) -> Iterator[str]:
    """Objects that are met where their model puts them only by failing."""
    if plan.epoch is None:
        return
    for body in plan.bodies:
        arrive_s = arrivals_s.get(body.id, 0.0)
        if not 0.0 <= arrive_s <= plan.rules.duration_s:  # That is a fault of its own.
            continue
        if why := plan.ephemeris.why_lost(body, plan.epoch + timedelta(seconds=arrive_s)):
            yield f"{body.id} cannot be met: {why}"


def times_s(leg: Leg) -> list[float]:
    """The times of all that happens on a leg, which must be in this order but for a release."""
    release_s = [leg.release.t_s] if leg.release else []
    return [leg.depart_s, *(burn.t_s for burn in leg.burns), leg.arrive_s, *release_s]


def schedule_faults(leg: Leg, arrived_s: float, rules: Rules) -> Iterator[str]:
    """What is wrong with the times of a leg whose origin was reached at `arrived_s`."""
    stop, release = rules.stop(leg.origin), leg.release
    if not leg.depart_s >= arrived_s + stop.stay_s - _SLACK_S:
        yield "departs before the stay is over"
    if leg.origin is None and leg.depart_s != 0.0:
        yield "does not begin at time zero"
    in_order_s = times_s(leg)[: -1 if release else None]
    if not all(later >= earlier - _SLACK_S for earlier, later in pairwise(in_order_s)):
        yield "has times out of order"
    if rules.max_leg_s is not None and leg.arrive_s - arrived_s > rules.max_leg_s + _SLACK_S:
        yield f"is longer than the {rules.max_leg_s / DAY_S:g} days allowed"
    if rules.tows(leg.origin) != (release is not None):
        yield "releases what it does not tow" if release else "does not tow its origin"
    elif release:
        if release.mass_kg != stop.mass_kg:
            yield f"tows {release.mass_kg} kg, not {stop.mass_kg}"
        if not leg.depart_s <= release.t_s <= leg.arrive_s:
            yield "has its release outside it"
        if any(0.0 < burn.t_s - release.t_s < SEPARATION_S - _SLACK_S for burn in leg.burns):
            yield f"burns within {SEPARATION_S:g} s after its release"
