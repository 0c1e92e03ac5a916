"""A mission with no rendezvous: the chaser is launched to its only target."""

import math

from orbtour.mission.plan import Search, Stage
from orbtour.planner.problem import Draft, NoTourError, PlannedLeg, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.leg_penalties import LegPenalties
from orbtour.planner.search.ranking import TourRanking
from orbtour.routing.tuning import TUNING


def plan_one_target(problem: Problem, run: Run) -> Draft:
    """The best target to be launched to, with the last leg from it if the rules ask for one."""
    places = _ranked_places(problem)
    if not places:
        raise NoTourError
    if problem.end is None:
        return Draft((), (), Search(), problem.targets[places[0]].id)
    for place in places[: TUNING.spare_rounds]:
        leg = problem.leg_model.design(*_last_leg(problem, place))
        if leg is not None:
            return Draft((leg,), (Stage("fixed-epochs", leg.dv_km_s, run.elapsed_s),), Search())
    raise NoTourError(failed_leg=_last_leg(problem, places[0]))


def _ranked_places(problem: Problem) -> list[int]:
    """The places of the targets that the rules allow at time zero, the best first."""
    ranking = TourRanking(problem)
    penalties = LegPenalties(problem)
    ranks = {}
    for place in range(len(problem.targets)):
        first_s, last_s = problem.window_s(place)
        if first_s <= 0.0 <= last_s and set(problem.required) <= {place}:
            cost_km_s = 0.0
            penalty_km_s = 0.0
            if problem.end is not None:
                leg = _last_leg(problem, place)
                cost_km_s = problem.leg_model.rough_km_s(*leg)
                # A leg with no estimate has no times to ask the user's function about.
                if math.isfinite(cost_km_s):
                    penalty_km_s = penalties.leg_km_s(leg)
            if math.isfinite(penalty_km_s + ranking.launch_penalty_km_s((place,))):
                ranks[place] = ranking.rank((place,), cost_km_s, penalty_km_s=penalty_km_s)
    return sorted(ranks, key=ranks.__getitem__)


def _last_leg(problem: Problem, place: int) -> PlannedLeg:
    rules = problem.rules
    leg = PlannedLeg(
        origin=problem.targets[place],
        target=None,
        depart_s=problem.stops[place].stay_s,
        arrive_s=min(rules.duration_s, rules.max_leg_s or math.inf),
    )
    return LegPenalties(problem).with_best_deadline(leg)
