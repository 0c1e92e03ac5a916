"""The tour of one vehicle that ends soonest."""

import math
from dataclasses import replace
from functools import partial
from typing import Literal

from orbtour.errors import InfeasibleError
from orbtour.mission.plan import Search
from orbtour.planner.problem import Draft, Method, Problem
from orbtour.planner.propulsion import propulsion_planner
from orbtour.planner.run import Run
from orbtour.planner.search.method import working_effort
from orbtour.planner.setup.stops import shortest_stays_s
from orbtour.planner.soonest.bracket import DurationRange
from orbtour.planner.soonest.hurried_legs import with_hurried_legs
from orbtour.planner.soonest.search import Attempt, SoonestSearch
from orbtour.planner.soonest.shares import RouteIds, estimated_share, estimated_tour, flown_share


def plan_soonest(problem: Problem, run: Run, method: Method) -> Draft:
    """The tour that ends soonest within the budget and the tank.

    If there is none, this returns or raises what the method gives for the whole duration.
    """
    rules = problem.rules
    stays_s = shortest_stays_s(rules, problem.targets)[: rules.visit]
    durations = DurationRange.of(problem, math.fsum(stays_s), rules.least_duration_s(stays_s))
    started_s = run.elapsed_s
    planner = _TourPlanner(for_least_share(problem), method, durations.least_s)
    search = SoonestSearch(planner, durations, run)
    search.search_quickly()
    # The first full plan may show that the quick searches were far off, so there is a second round.
    for _ in range(2):
        search.plan_in_full()
        search.search_thoroughly()
    best = search.finish()
    draft = best.result
    if problem.engine and rules.legs and best.share <= 1.0:
        draft = planner.hurried(best, run).result
    account = planner.searched or draft.search
    if search.was_cut_short:
        account = replace(account, stopped="time-limit")
    draft = replace(draft, search=account)
    if not draft.stages:
        return draft
    # The time of all the other attempts counts as that of the first stage.
    first, *later = draft.stages
    seconds = run.elapsed_s - started_s - math.fsum(stage.seconds for stage in later)
    return replace(draft, stages=(replace(first, seconds=seconds), *later))


def for_least_share(problem: Problem) -> Problem:
    """The ordinary problem whose best tour takes the least of the limit, whatever it is worth."""
    craft = problem.spacecraft
    minimize: Literal["dv", "propellant"] = "dv"
    # Propellant and ΔV rank tours alike, unless masses are towed or left behind.
    if craft and (problem.rules.tow or craft.kit_mass_kg):
        is_only_budgeted = problem.rules.budget_km_s is not None and craft.propellant_kg is None
        if not is_only_budgeted:
            minimize = "propellant"
    bodies = problem.bodies
    if problem.has_values:
        bodies = tuple(replace(body, value=None) for body in bodies)
    return replace(problem, bodies=bodies, rules=replace(problem.rules, minimize=minimize))


class _TourPlanner:
    """The `DurationPlanner` of one vehicle."""

    def __init__(self, problem: Problem, method: Method, least_s: float) -> None:
        self._problem = problem
        self._method = method
        self._least_s = least_s
        self.searched: Search | None = None
        """The account of the last search that was made in full."""

    def search(self, duration_s: float, effort: float, run: Run) -> RouteIds | None:
        problem = self._problem.lasting(duration_s)
        effort = min(effort * run.settings.effort, working_effort(problem, run))
        tour = estimated_tour(problem, effort, run)
        return tour.route if tour else None

    def estimated_share(self, orders: RouteIds, duration_s: float, run: Run) -> float:
        return estimated_share(self._problem.along(orders).lasting(duration_s), run)

    def fly(self, orders: RouteIds, duration_s: float, run: Run) -> Attempt[RouteIds, Draft]:
        draft = self._method(self._problem.along(orders).lasting(duration_s), run)
        return self._attempt(draft, duration_s)

    def plan(self, duration_s: float, run: Run) -> Attempt[RouteIds, Draft]:
        draft = self._method(self._problem.lasting(duration_s), run)
        self.searched = draft.search
        return self._attempt(draft, duration_s)

    def hurried(self, known: Attempt[RouteIds, Draft], run: Run) -> Attempt[RouteIds, Draft]:
        """The attempt with shorter legs than the estimate allows, if those keep the limits."""
        problem = self._problem.along(known.orders).lasting(known.duration_s)
        method = partial(with_hurried_legs, known.result, known.share)
        try:
            draft = propulsion_planner(problem).plan_tour(problem, run, method)
        except InfeasibleError:
            return known
        attempt = self._attempt(draft, known.duration_s)
        return attempt if attempt.share <= 1.0 and attempt.end_s < known.end_s else known

    def _attempt(self, draft: Draft, duration_s: float) -> Attempt[RouteIds, Draft]:
        rules = self._problem.rules
        end_s = rules.stop(draft.only).stay_s
        if draft.legs:
            end_s = draft.legs[-1].arrive_s + rules.stop(draft.legs[-1].target).stay_s
        needed_s = min(max(end_s, self._least_s), duration_s)
        if rules.ends_on_orbit:  # The planner keeps more time for such a leg than it takes.
            needed_s = duration_s
        return Attempt(
            orders=tuple(dict.fromkeys(draft.route)),
            result=draft,
            duration_s=duration_s,
            end_s=end_s,
            needed_s=needed_s,
            share=flown_share(draft.legs, rules, self._problem.spacecraft),
        )
