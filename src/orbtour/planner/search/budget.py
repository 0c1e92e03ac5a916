"""As many targets, or as much value, as a ΔV budget or a tank allows."""

import math
from dataclasses import replace
from functools import cache

from orbtour.errors import InfeasibleError
from orbtour.mission.plan import total_km_s
from orbtour.mission.weighing import masses_of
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
    fewest, most = max(len(problem.required), 1), problem.rules.visit

    @cache
    def affordable(visit: int) -> Draft | None:
        try:
            draft = plan_default(problem.visiting(visit), run.part(0.6))
            check_affordable(problem.visiting(visit), draft)
        except InfeasibleError:
            if visit == fewest:  # fewer targets would not help
                raise
            return None
        return draft

    visit = _scouted_visits(problem, run.part(0.3), fewest)
    if affordable(visit):
        while visit < most and not run.is_past(0.9) and affordable(visit + 1):
            visit += 1
    while (best := affordable(visit)) is None:
        visit = max(visit // 2 if run.is_past(1.0) else visit - 1, fewest)
    # A few valuable objects may be worth more than many cheap ones.
    worths = sorted((body.worth for body in problem.targets), reverse=True)
    while problem.has_values and visit > fewest and not run.is_past(0.9):
        visit = max(min(round(_FEWER * visit), visit - 1), fewest)
        if math.fsum(worths[:visit]) <= _value(problem, best):
            break
        if (fewer := affordable(visit)) and _value(problem, fewer) > _value(problem, best):
            best = fewer
    if run.is_past(0.9):
        return replace(best, search=replace(best.search, stopped="time-limit"))
    return best


def check_affordable(problem: Problem, draft: Draft) -> None:
    """Refuse a tour that is over the budget or the tank, and say by how much."""
    rules, craft, total = problem.rules, problem.spacecraft, total_km_s(draft.legs)
    best = f"the best tour of {rules.visit} target{'s' * (rules.visit > 1)} that was found needs"
    if rules.budget_km_s is not None and total > rules.budget_km_s:
        none = "no target is" if not problem.required else "the required targets are not"
        limit = f"the budget of {rules.budget_km_s:g} km/s (--budget)"
        raise InfeasibleError(f"{none} within {limit}: {best} {total:.4g} km/s")
    if craft and craft.propellant_kg is not None:
        needed_kg = masses_of(
            craft, rules, [leg.load(rules) for leg in draft.legs]
        ).total_propellant_kg
        if needed_kg > craft.propellant_kg:
            holds = f"the tank holds {craft.propellant_kg:g} (--propellant)"
            raise InfeasibleError(f"{best} {needed_kg:.5g} kg, and {holds}")


def _scouted_visits(problem: Problem, run: Run, fewest: int) -> int:
    """The most targets whose tour a quick search estimates to be within the budget."""
    within, beyond = fewest, problem.rules.visit + 1
    visit = min(max(8, fewest + 1), beyond - 1)
    while beyond - within > 1 and not run.is_past(1.0):
        fewer = problem.visiting(visit)
        effort = _SCOUTING_EFFORT * working_effort(fewer, run)
        objective = Objective(fewer, by_value=False)
        tours = TourSearch(fewer, objective, run, effort).next_round(1)
        load = (
            objective.load(tours[0].order, tours[0].cost_km_s) / _SCOUTING_EXCESS
            if tours
            else math.inf
        )
        within, beyond = (visit, beyond) if load <= 1.0 else (within, visit)
        # More legs are also shorter ones, so the cost grows about as the square of their number.
        growth = min(max(1.0 / math.sqrt(load + 1e-9), 0.5), 3.0)
        visit = min(max(int(visit * growth), within + 1), beyond - 1)
    return within


def _value(problem: Problem, draft: Draft) -> float:
    visited = draft.route
    return math.fsum(body.worth for body in problem.targets if body.id in visited)
