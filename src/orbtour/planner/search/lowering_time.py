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
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.thrust_masses import plan_until_masses_agree, with_tour_mass

# These shares of a mean flight are tried. The last leaves it all to the second engine.
_SHARES: tuple[float, ...] = (0.9, 0.6, 0.3, 0.1, 0.0)
# A shorter time is tried only while each saves at least this share of the propellant.
_LEAST_SAVING = 0.002


def plan_with_best_lowering(problem: Problem, run: Run, method: Method) -> Draft:
    """Plan with the share that seems to take the least propellant, or with less if that fails."""
    shares = _SHARES
    if problem.rules.legs:
        problem = with_best_share(problem, run)
        shares = tuple(share for share in _SHARES if share <= problem.lowering_share)
        # Each failure takes a whole search, so at most one share is tried between the two ends.
        shares = (*shares[:-1][:2], 0.0)
    for share in shares[:-1]:
        with suppress(NoTourError):
            return plan_until_masses_agree(replace(problem, lowering_share=share), run, method)
    return plan_until_masses_agree(replace(problem, lowering_share=shares[-1]), run, method)


def with_best_share(problem: Problem, run: Run) -> Problem:
    """The problem with the best share, and with the mass that it then needs."""
    best = replace(problem, lowering_share=0.0)
    least_kg = math.inf
    craft = problem.spacecraft
    assert craft is not None
    for share in _SHARES:
        weighed, tours = with_tour_mass(replace(problem, lowering_share=share), run)
        propellant_kg = math.inf
        if tours:
            objective = Objective(weighed)
            legs_km_s = objective.shared(tours[0].order, tours[0].cost_km_s)
            propellant_kg = objective.propellant_kg(tours[0].order, legs_km_s)
            penalty_km_s = LegPenalties(weighed).tour_km_s(tours[0])
            propellant_kg += penalty_as_kg(craft, penalty_km_s)
        if propellant_kg < (1.0 - _LEAST_SAVING) * least_kg:
            best, least_kg = weighed, propellant_kg
        elif math.isfinite(least_kg):
            break
    return best
