"""How much of its budget or its tank one vehicle's tour takes, as flown or by the estimate."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from orbtour.errors import InfeasibleError
from orbtour.mission.mission import Spacecraft
from orbtour.mission.plan import Leg, total_km_s
from orbtour.mission.rules import Rules
from orbtour.mission.weighing import masses_of
from orbtour.planner.problem import Problem
from orbtour.planner.propulsion import propulsion_planner
from orbtour.planner.run import Run
from orbtour.planner.search.method import plan_at_one_mass
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.tours import TourSearch

RouteIds = tuple[str, ...]
"""The ids of a tour's objects in order, with any start but without a return to it."""


class EstimatedTour(NamedTuple):
    """The best tour of a search that flies nothing."""

    route: RouteIds
    share: float


def flown_share(legs: Sequence[Leg], rules: Rules, craft: Spacecraft | None) -> float:
    """The greater of the two shares. It is zero if there is neither limit."""
    share = total_km_s(legs) / (rules.budget_km_s or math.inf)
    if craft is None or craft.propellant_kg is None:
        return share
    masses = masses_of(craft, rules, [leg.load(rules) for leg in legs])
    return max(share, masses.total_propellant_kg / craft.propellant_kg)


def estimated_tour(problem: Problem, effort: float, run: Run) -> EstimatedTour | None:
    planner = propulsion_planner(problem)
    if not problem.rules.legs:
        # A tour with no leg to a target needs no search, and is quick to plan.
        try:
            draft = planner.plan_tour(problem, run, plan_at_one_mass)
        except InfeasibleError:
            return None
        share = flown_share(draft.legs, problem.rules, problem.spacecraft)
        return EstimatedTour(draft.route, share)

    problem = planner.weighed(problem, run)
    if not problem.makes_last_burns:
        return None
    ranking = TourRanking(problem)
    tours = TourSearch(problem, ranking, run, effort).next_round(1)
    if not tours:
        return None
    best = tours[0]
    route = tuple(body.id for body in map(problem.at, best.order) if body)
    share = ranking.share_of_limits(best.order, best.cost_km_s, departs_s=best.departs_s)
    return EstimatedTour(route, share)


def estimated_share(problem: Problem, run: Run) -> float:
    """That of a problem whose order is fixed. It is infinite if the order has no epochs."""
    tour = estimated_tour(problem, run.settings.effort, run)
    return tour.share if tour else math.inf
