"""The mass that an engine of finite thrust is taken to push, while the tours are not yet known.

All vehicles share one table of costs, so it is that of the heaviest: a lighter one can fly the
same legs. Each mission's own masses are closed when it is planned.
"""

from contextlib import closing

from orbtour.campaign.evolution import Evolution, SearchState
from orbtour.campaign.problem import CampaignProblem
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

_MOST_GUESSES = 3
_SPARE = 1.02  # on a first generation's mass, as the best tours may be shared less evenly


def weighed_kg(whole: CampaignProblem, run: Run) -> float | None:
    """A mass that the tours of a first generation do not exceed. None without such an engine."""
    for _ in range(_MOST_GUESSES if whole.problem.engine else 0):
        with closing(Evolution(whole, run, CostCorrections())) as evolution:
            heaviest_kg = evolution.heaviest_kg(evolution.begun(SearchState(())).leader)
        if heaviest_kg <= whole.problem.chaser_kg:
            break
        whole = whole.weighing(_SPARE * heaviest_kg)
    return whole.problem.mass_kg
