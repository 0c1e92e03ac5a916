"""The least ΔV plus penalty, within a budget or a tank that binds the ΔV alone.

The search knows only the sum of the two, so it cannot keep such a limit. It runs without the limit
instead. If its tour is then too dear, the penalty is given less weight until one is not. This is a
Lagrangian relaxation, so it may miss a tour that is best at no weight.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from orbtour.errors import InfeasibleError
from orbtour.planner.problem import Draft, Method, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.budget import check_affordable
from orbtour.planner.search.ranking import TourRanking
from orbtour.routing.tuning import TUNING
from orbtour.transfers.estimates.base import NO_LEG_KM_S


class _Trial(NamedTuple):
    """The plan that one weight led to. Its rank at a weight w is `spent` plus w × `penalty`."""

    weight: float
    draft: Draft
    spent: float
    penalty: float
    is_affordable: bool

    @property
    def rank(self) -> float:
        return self.spent + self.penalty


def plan_with_penalty(problem: Problem, run: Run, method: Method) -> Draft:
    """The best tour under `problem.penalty`. The method raises if its tour breaks a limit."""
    frugal = None
    if problem.most_visits:
        # The budget decides how much is visited, and the penalty only chooses among such tours.
        frugal = method(_weighted(problem, 0.0), run.part(TUNING.stage_share))
        problem = _visiting_as_much(problem, frugal)

    first_run = run.part(TUNING.stage_share) if _has_limit(problem) else run
    beyond = _tried(problem, 1.0, first_run, method)
    if beyond is not None and beyond.is_affordable:
        if frugal is not None and _judged(problem, 0.0, frugal).rank < beyond.rank:
            return frugal
        return beyond.draft

    if frugal is None:
        frugal = method(_weighted(problem, 0.0), run.part(TUNING.stage_share))
    return _best_between(problem, _judged(problem, 0.0, frugal), beyond, run, method)


def _best_between(
    problem: Problem, within: _Trial, beyond: _Trial | None, run: Run, method: Method
) -> Draft:
    """Narrow the weight down between a plan that keeps the limits and one that does not."""
    best = within
    for _ in range(TUNING.most_guesses):
        if run.is_past(1.0):
            return replace(best.draft, search=replace(best.draft.search, stopped="time-limit"))
        weight = _next_weight(problem, within, beyond)
        if weight is None:
            break
        trial = _tried(problem, weight, run.part(TUNING.stage_share), method)
        if trial is None:
            break
        if trial.is_affordable:
            within = trial
            best = min(best, trial, key=lambda each: each.rank)
        else:
            beyond = trial
    return best.draft


def _next_weight(problem: Problem, within: _Trial, beyond: _Trial | None) -> float | None:
    """The weight to try between those of two plans, or None if none is worth trying."""
    if beyond is None:
        # The full weight gave no tour, so a large penalty is scaled to where the search works well.
        penalty_km_s = _penalty_km_s(problem, within.draft)
        weight = 0.1 * NO_LEG_KM_S / penalty_km_s if penalty_km_s else 0.0
        weight = min(weight, 0.5)
        return weight if weight > 2.0 * within.weight else None
    if within.penalty <= beyond.penalty:
        return None
    # At this weight the two plans are equally good, so any that lies between them beats both.
    weight = (beyond.spent - within.spent) / (within.penalty - beyond.penalty)
    for tried in (within, beyond):
        if math.isclose(weight, tried.weight, rel_tol=TUNING.misleading_error):
            return None  # So near a weight would give the same plan again.
    if within.weight < weight < beyond.weight:
        return weight
    return 0.5 * (within.weight + beyond.weight)


def _tried(problem: Problem, weight: float, run: Run, method: Method) -> _Trial | None:
    """Plan without the limits, and see whether they hold. None if the search failed."""
    try:
        draft = method(_weighted(_without_limits(problem), weight), run)
    except InfeasibleError:
        return None
    if weight * _penalty_km_s(problem, draft) > 0.5 * NO_LEG_KM_S:
        return None  # The search cannot tell such tours from impossible ones, or from each other.
    return _judged(problem, weight, draft)


def _judged(problem: Problem, weight: float, draft: Draft) -> _Trial:
    ranking = TourRanking(replace(_without_limits(problem), penalty=None))
    places = {body.id: place for place, body in enumerate(problem.places) if body}
    order = [places[id] for id in draft.route if problem.rules.is_target(id)]
    if problem.has_start:
        order.insert(0, 0)
    legs_km_s = [leg.dv_km_s + leg.drag_km_s for leg in draft.legs]
    departs_s = [leg.depart_s for leg in draft.legs]

    def rank(penalty_km_s: float) -> float:
        return ranking.rank(order, sum(legs_km_s), legs_km_s, departs_s, penalty_km_s=penalty_km_s)

    spent = rank(0.0)
    return _Trial(
        weight=weight,
        draft=draft,
        spent=spent,
        penalty=rank(_penalty_km_s(problem, draft)) - spent,
        is_affordable=_is_affordable(problem, draft),
    )


def _penalty_km_s(problem: Problem, draft: Draft) -> float:
    penalty = problem.penalty
    assert penalty is not None
    total_km_s = math.fsum(penalty.of_legs_km_s(draft.legs))
    if problem.rules.launched:
        total_km_s += penalty.of_launch_km_s(draft.route[0])
    return total_km_s


def _is_affordable(problem: Problem, draft: Draft) -> bool:
    try:
        check_affordable(problem, draft)
    except InfeasibleError:
        return False
    return True


def _has_limit(problem: Problem) -> bool:
    craft = problem.spacecraft
    has_tank = craft is not None and craft.propellant_kg is not None
    return has_tank or problem.rules.budget_km_s is not None


def _without_limits(problem: Problem) -> Problem:
    craft = problem.spacecraft and replace(problem.spacecraft, propellant_kg=None)
    return replace(problem, rules=replace(problem.rules, budget_km_s=None), spacecraft=craft)


def _weighted(problem: Problem, weight: float) -> Problem:
    assert problem.penalty is not None
    return replace(problem, penalty=replace(problem.penalty, weight=weight))


def _visiting_as_much(problem: Problem, draft: Draft) -> Problem:
    """The problem of as many visits as a draft has, and of its targets if their values differ."""
    visited = {id for id in draft.route if problem.rules.is_target(id)}
    bodies = problem.bodies
    if problem.has_values:
        bodies = tuple(body for body in bodies if body.id in {*visited, problem.rules.start})
    return replace(problem, bodies=bodies, most_visits=False).visiting(len(visited))
