"""Legs of thrust arcs made as short as their designer can fly them.

The estimate bars a leg on which the engine would run for most of the time, as many of those fail.
So the search never offers one, although the shortest legs that fly are among them.
"""

import math
from dataclasses import replace

from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.mission.plan import Leg
from orbtour.planner.problem import Draft, NoTourError, Problem
from orbtour.planner.run import Run
from orbtour.planner.soonest.bracket import LEAST_FLIGHT_S, Bracket, DurationRange
from orbtour.routing.tuning import TUNING


def with_hurried_legs(draft: Draft, share: float, problem: Problem, run: Run) -> Draft:
    """Have each leg in turn arrive as soon as it can. Given a draft, this is a `Method`.

    The draft takes this share of its limit, and each leg may grow by as much as the whole may.
    """
    rules = problem.rules
    bodies = by_id(problem.bodies)
    legs = []
    arrived_s = 0.0
    for leg in draft.legs:
        origin = bodies.get(leg.origin)
        depart_s = arrived_s + rules.stop(leg.origin).stay_s
        latest_s = arrived_s + (rules.max_leg_s or math.inf)
        hurried = None
        if leg.target is None:  # A leg to an orbit ends as soon as it can by itself.
            end_s = min(latest_s, rules.duration_s)
            hurried = problem.leg_model.design(origin, None, depart_s, end_s)
        elif not run.is_past(1.0):
            hurried = _shortest_leg(
                problem,
                origin,
                bodies[leg.target],
                depart_s=depart_s,
                latest_s=min(latest_s, leg.arrive_s),
                most_km_s=(leg.dv_km_s + leg.drag_km_s) / share if share else math.inf,
            )
        if hurried is None and leg.arrive_s > latest_s:
            raise NoTourError  # The chaser may not wait for the leg as it was.
        legs.append(hurried or leg)
        arrived_s = legs[-1].arrive_s
    return replace(draft, legs=tuple(legs))


def _shortest_leg(
    problem: Problem,
    origin: Body | None,
    target: Body,
    *,
    depart_s: float,
    latest_s: float,
    most_km_s: float,
) -> Leg | None:
    """Find the shortest flight by rough designs, and lengthen it until a full design flies."""
    model = problem.leg_model
    rules = problem.rules
    least_s = max(LEAST_FLIGHT_S, rules.min_leg_s, rules.stop(target.id).earliest_s - depart_s)
    flights = DurationRange(stays_s=0.0, least_s=least_s, latest_s=latest_s - depart_s)
    if flights.latest_s < least_s or most_km_s == 0.0:
        return None

    def share_of(cost_km_s: float) -> float:
        return cost_km_s / most_km_s if math.isfinite(cost_km_s) else math.inf

    rough_s = Bracket(flights, TUNING.duration_precision / 2).closed_s(
        lambda flight_s: share_of(model.rough_km_s(origin, target, depart_s, depart_s + flight_s))
    )
    if math.isinf(rough_s):
        return None
    designs = Bracket(flights, TUNING.duration_precision)
    while not designs.is_closed:
        flight_s = designs.safeguarded_s(rough_s)
        leg = model.design(origin, target, depart_s, depart_s + flight_s)
        if leg is not None and leg.dv_km_s + leg.drag_km_s <= most_km_s:
            return leg
        designs.add(flight_s, math.inf)
    return None
