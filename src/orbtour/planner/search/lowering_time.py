"""How long a main engine lowers a perigee, before a second engine makes the re-entry.

The longer it does, the less the second engine burns. But the transfers then have less time, and
cost more. Quick searches weigh the two.
"""

import math
from contextlib import suppress
from dataclasses import replace

from orbtour.mission.weighing import penalty_as_kg
from orbtour.planner.problem import Draft, Method, NoTourError, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.leg_penalties import LegPenalties
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.thrust_masses import plan_until_masses_agree, with_tour_mass
from orbtour.planner.search.timetable import Tour
from orbtour.routing.tuning import TUNING


def plan_with_best_lowering(problem: Problem, run: Run, method: Method) -> Draft:
    """Plan with the share that seems to take the least propellant, or with less if that fails."""
    shares = list(TUNING.lowering_shares)
    if problem.rules.legs:
        problem = with_best_share(problem, run)
        # Each failure takes a whole search, so only the best share and the next are tried.
        shares = [share for share in shares if share <= problem.lowering_share][:2]
    for share in shares:
        with suppress(NoTourError):
            return plan_until_masses_agree(replace(problem, lowering_share=share), run, method)
    # The last resort leaves it all to the second engine.
    return plan_until_masses_agree(replace(problem, lowering_share=0.0), run, method)


def with_best_share(problem: Problem, run: Run) -> Problem:
    """Return the problem with the best share, and with the mass that it then needs."""
    best = replace(problem, lowering_share=0.0)
    least_kg = math.inf
    for share in (*TUNING.lowering_shares, 0.0):
        weighed, tours = with_tour_mass(replace(problem, lowering_share=share), run)
        propellant_kg = _penalised_propellant_kg(weighed, tours[0]) if tours else math.inf
        if propellant_kg < (1.0 - TUNING.rough_error) * least_kg:
            best = weighed
            least_kg = propellant_kg
        elif math.isfinite(least_kg):
            break
    return best


def _penalised_propellant_kg(problem: Problem, tour: Tour) -> float:
    """Estimate a tour's propellant, with any penalty of the user's counted as more."""
    assert problem.spacecraft is not None
    ranking = TourRanking(problem)
    legs_km_s = ranking.shared_out_km_s(tour.order, tour.cost_km_s)
    penalty_kg = penalty_as_kg(problem.spacecraft, LegPenalties(problem).tour_km_s(tour))
    return ranking.propellant_kg(tour.order, legs_km_s) + penalty_kg
