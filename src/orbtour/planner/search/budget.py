"""As many targets, or as much value, as a ΔV budget or a tank allows."""

import math
from dataclasses import replace
from functools import cache

from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError, counted
from orbtour.mission.plan import total_km_s
from orbtour.mission.weighing import masses_of
from orbtour.planner.problem import Draft, Method, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.method import working_effort
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.tours import TourSearch
from orbtour.routing.tuning import TUNING

# A quick search's tour costs about this many times as much as a finished one.
_QUICK_SEARCH_EXCESS = 1.08
_FIRST_GUESS_VISITS = 8
# Where targets differ in value, each further plan has this share of the last one's visits.
_FEWER_VISITS = 0.75

_GUESSING_SHARE = 0.3  # Guessing the number of targets may take this share of a time limit.
_PLANNING_SHARE = 0.6  # Each plan may take this share of the time that is left.
_IMPROVING_SHARE = 0.9  # After this share of the limit, the best plan so far is kept.


def plan_within_budget(problem: Problem, run: Run, method: Method) -> Draft:
    """Guess the number of targets by the estimate, then plan that number and its neighbours."""
    fewest = max(len(problem.required), 1)
    most = problem.rules.visit

    @cache
    def affordable_draft(visit: int) -> Draft | None:
        try:
            draft = method(problem.visiting(visit), run.part(_PLANNING_SHARE))
            check_affordable(problem.visiting(visit), draft)
        except InfeasibleError:
            if visit == fewest:  # There is no smaller tour to fall back on.
                raise
            return None
        return draft

    visit = _estimated_visits(problem, run.part(_GUESSING_SHARE), fewest)
    if affordable_draft(visit):
        while visit < most and not run.is_past(_IMPROVING_SHARE) and affordable_draft(visit + 1):
            visit += 1
    while (best := affordable_draft(visit)) is None:
        fewer = visit // 2 if run.is_past(1.0) else visit - 1
        visit = max(fewer, fewest)

    # A few valuable objects may be worth more than many cheap ones.
    worths = sorted((body.worth for body in problem.targets), reverse=True)
    while problem.has_values and visit > fewest and not run.is_past(_IMPROVING_SHARE):
        visit = max(min(round(_FEWER_VISITS * visit), visit - 1), fewest)
        if math.fsum(worths[:visit]) <= _value(problem, best):
            break
        shorter = affordable_draft(visit)
        if shorter and _value(problem, shorter) > _value(problem, best):
            best = shorter

    if run.is_past(_IMPROVING_SHARE):
        return replace(best, search=replace(best.search, stopped="time-limit"))
    return best


def check_affordable(problem: Problem, draft: Draft) -> None:
    """Refuse a tour that is over the budget or the tank, and say by how much."""
    rules = problem.rules
    craft = problem.spacecraft
    best_needs = f"the best tour of {counted(rules.visit, 'target')} that was found needs"
    if rules.minimize == "time":
        best_needs = f"even in all {rules.duration_s / DAY_S:g} d (--duration), {best_needs}"
    dv_km_s = total_km_s(draft.legs)
    if rules.budget_km_s is not None and dv_km_s > rules.budget_km_s:
        subject = "the required targets are not" if problem.required else "no target is"
        if not problem.most_visits:
            subject = "no tour is"
        limit = f"the budget of {rules.budget_km_s:g} km/s (--budget)"
        raise InfeasibleError(f"{subject} within {limit}: {best_needs} {dv_km_s:.4g} km/s")
    if craft and craft.propellant_kg is not None:
        loads = [leg.load(rules) for leg in draft.legs]
        needed_kg = masses_of(craft, rules, loads).total_propellant_kg
        if needed_kg > craft.propellant_kg:
            holds = f"the tank holds {craft.propellant_kg:g} (--propellant)"
            raise InfeasibleError(f"{best_needs} {needed_kg:.5g} kg, and {holds}")


def _estimated_visits(problem: Problem, run: Run, fewest: int) -> int:
    """The most targets whose tour a quick search estimates to be within the budget."""
    within = fewest
    beyond = problem.rules.visit + 1
    visit = min(max(_FIRST_GUESS_VISITS, fewest + 1), beyond - 1)
    while beyond - within > 1 and not run.is_past(1.0):
        share = _estimated_share_of_budget(problem.visiting(visit), run)
        if share <= 1.0:
            within = visit
        else:
            beyond = visit
        # More legs are also shorter ones, so the cost grows about as the square of their number.
        growth = min(max(1.0 / math.sqrt(share + 1e-9), 0.5), 3.0)
        visit = min(max(int(visit * growth), within + 1), beyond - 1)
    return within


def _estimated_share_of_budget(problem: Problem, run: Run) -> float:
    """How much of the budget or the tank a finished tour would take, by a quick search."""
    effort = TUNING.quick_effort * working_effort(problem, run)
    objective = Objective(problem, by_value=False)
    tours = TourSearch(problem, objective, run, effort).next_round(1)
    if not tours:
        return math.inf
    return objective.load(tours[0].order, tours[0].cost_km_s) / _QUICK_SEARCH_EXCESS


def _value(problem: Problem, draft: Draft) -> float:
    visited = draft.route
    return math.fsum(body.worth for body in problem.targets if body.id in visited)
