"""As many targets, or as much value, as a ΔV budget or a tank allows."""

import math
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError, counted
from orbtour.mission.plan import total_km_s
from orbtour.mission.weighing import masses_of
from orbtour.planner.problem import Draft, Method, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.method import working_effort
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.tours import TourSearch
from orbtour.routing.tuning import TUNING


def plan_within_budget(problem: Problem, run: Run, method: Method) -> Draft:
    """Guess the number of targets by the estimate, then plan that number and its neighbours."""
    planner = _BudgetPlanner(problem, run, method)
    visits, best = planner.most_visits()
    if problem.has_values:
        best = planner.most_value(visits, best)
    if planner.is_late:
        return replace(best, search=replace(best.search, stopped="time-limit"))
    return best


class _BudgetPlanner:
    """Plans tours of one number of visits after another."""

    def __init__(self, problem: Problem, run: Run, method: Method) -> None:
        self._problem = problem
        self._run = run
        self._method = method
        self._fewest = max(len(problem.required), 1)
        self._drafts: dict[int, Draft | None] = {}

    @property
    def is_late(self) -> bool:
        return self._run.is_past(TUNING.refining_until)

    def most_visits(self) -> tuple[int, Draft]:
        """Return the greatest number of visits that is found to be affordable, and its tour."""
        guessing_run = self._run.part(TUNING.sizing_until)
        visits = _estimated_visits(self._problem, guessing_run, self._fewest)
        draft = self._affordable_draft(visits)
        if draft is not None:
            return self._lengthened(visits, draft)
        while draft is None:
            # Once the time is up, halving finds some affordable tour sooner.
            fewer = visits // 2 if self._run.is_past(1.0) else visits - 1
            visits = max(fewer, self._fewest)
            draft = self._affordable_draft(visits)
        return visits, draft

    def most_value(self, visits: int, best: Draft) -> Draft:
        """Try shorter tours, since a few valuable objects may be worth more than many others."""
        worths = sorted((body.worth for body in self._problem.targets), reverse=True)
        while visits > self._fewest and not self.is_late:
            fewer = min(round(visits / TUNING.growth), visits - 1)
            visits = max(fewer, self._fewest)
            if math.fsum(worths[:visits]) <= self._value(best):
                break
            shorter = self._affordable_draft(visits)
            if shorter is not None and self._value(shorter) > self._value(best):
                best = shorter
        return best

    def _lengthened(self, visits: int, draft: Draft) -> tuple[int, Draft]:
        """Add one visit after another, for as long as the tour is affordable."""
        while visits < self._problem.rules.visit and not self.is_late:
            longer = self._affordable_draft(visits + 1)
            if longer is None:
                break
            visits += 1
            draft = longer
        return visits, draft

    def _affordable_draft(self, visits: int) -> Draft | None:
        if visits not in self._drafts:
            self._drafts[visits] = self._planned(visits)
        return self._drafts[visits]

    def _planned(self, visits: int) -> Draft | None:
        problem = self._problem.visiting(visits)
        try:
            draft = self._method(problem, self._run.part(TUNING.stage_share))
            check_affordable(problem, draft)
        except InfeasibleError:
            if visits == self._fewest:  # There is no smaller tour to fall back on.
                raise
            return None
        return draft

    def _value(self, draft: Draft) -> float:
        visited = draft.route
        return math.fsum(body.worth for body in self._problem.targets if body.id in visited)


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
    """Return the most targets whose tour a quick search estimates to be within the budget."""
    within = fewest
    beyond = problem.rules.visit + 1
    visit = min(max(TUNING.usual_visits, fewest + 1), beyond - 1)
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
    """Estimate by a quick search how much of the budget or the tank a finished tour takes."""
    effort = TUNING.quick_effort * working_effort(problem, run)
    ranking = TourRanking(problem, by_value=False)
    tours = TourSearch(problem, ranking, run, effort).next_round(1)
    if not tours:
        return math.inf
    share = ranking.share_of_limits(tours[0].order, tours[0].cost_km_s)
    return share / (1.0 + TUNING.quick_error)
