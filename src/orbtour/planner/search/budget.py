"""As many targets, or as much value, as a ΔV budget allows."""

import math
from dataclasses import replace
from functools import cache

from orbtour.errors import InfeasibleError
from orbtour.mission.plan import total_km_s
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.method import plan_default, working_effort
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.tours import TourSearch

_SCOUTING_EFFORT = 0.1
_SCOUTING_EXCESS = 1.08  # a scout's tour costs about this much more than a finished one
_FEWER = 0.75


def plan_within_budget(problem: Problem, run: Run) -> Draft:
    """Scout for the number of targets by the estimate, then plan that number and its neighbours."""
    budget_km_s, most = problem.rules.budget_km_s or math.inf, problem.rules.visit

    @cache
    def affordable(visit: int) -> Draft | None:
        try:
            draft = plan_default(problem.visiting(visit), run.part(0.6))
        except InfeasibleError:
            if visit == 1:  # no budget would help
                raise
            return None
        return draft if total_km_s(draft.legs) <= budget_km_s else None

    visit = _scouted_visits(problem, run.part(0.3), _SCOUTING_EXCESS * budget_km_s)
    if affordable(visit):
        while visit < most and not run.is_past(0.9) and affordable(visit + 1):
            visit += 1
    while (best := affordable(visit)) is None:
        if visit == 1:
            raise InfeasibleError(f"no target is within the budget of {budget_km_s:g} km/s")
        visit = visit // 2 if run.is_past(1.0) else visit - 1
    # A few valuable objects may be worth more than many cheap ones.
    worths = sorted((body.worth for body in problem.targets), reverse=True)
    while problem.has_values and not run.is_past(0.9):
        visit = min(round(_FEWER * visit), visit - 1)
        if math.fsum(worths[:visit]) <= _value(problem, best):
            break
        if (fewer := affordable(visit)) and _value(problem, fewer) > _value(problem, best):
            best = fewer
    if run.is_past(0.9):
        return replace(best, search=replace(best.search, stopped="time-limit"))
    return best


def _scouted_visits(problem: Problem, run: Run, budget_km_s: float) -> int:
    """The most targets whose tour a quick search estimates to be within the budget."""
    within, beyond = 1, problem.rules.visit + 1
    visit = min(8, beyond - 1)
    while beyond - within > 1 and not run.is_past(1.0):
        fewer = problem.visiting(visit)
        effort = _SCOUTING_EFFORT * working_effort(fewer, run)
        search = TourSearch(fewer, Objective(fewer, by_value=False), run, effort)
        cost_km_s = min((tour.cost_km_s for tour in search.next_round(1)), default=math.inf)
        within, beyond = (visit, beyond) if cost_km_s <= budget_km_s else (within, visit)
        # More legs are also shorter ones, so the cost grows about as the square of their number.
        growth = min(max(math.sqrt(budget_km_s / (cost_km_s + 1e-9)), 0.5), 3.0)
        visit = min(max(int(visit * growth), within + 1), beyond - 1)
    return within


def _value(problem: Problem, draft: Draft) -> float:
    visited = problem.route(draft)[problem.has_start :]
    return math.fsum(body.worth for body in problem.targets if body.id in visited)
