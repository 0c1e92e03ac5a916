"""`solve`: one entry to every solver."""

import math
from concurrent.futures import ThreadPoolExecutor

from orbtour.errors import InfeasibleError
from orbtour.tsp.anneal import anneal
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import Grid
from orbtour.tsp.moves import OPERATORS
from orbtour.tsp.solution import Solution


def solve(problem, *, solver="auto", seed=0, time_limit_s=None, executor=None, progress=None,
          cooling="geometric", effort=1.0, operators=None) -> Solution:
    budget = Budget(progress=progress).within(math.inf if time_limit_s is None else time_limit_s)
    grid = Grid.of(problem)
    if grid.least == math.inf:
        raise InfeasibleError("no tour avoids the forbidden arcs")
    with ThreadPoolExecutor(2) as threads:
        found = anneal(grid, budget, executor or threads, seed=seed, effort=effort, cooling=cooling,
                       operators=operators or OPERATORS)
    if found.best is None:
        raise InfeasibleError("no tour was found that avoids the forbidden arcs")
    return Solution(
        tour=tuple(found.best.cities.tolist()), times=tuple(found.best.steps.tolist()),
        cost=found.best.cost, lower_bound=float(grid.floor.min(axis=0).sum()),
        stopped="time-limit" if found.cut_short else "finished", solver="anneal",
        moves=found.moves, improvements=found.improvements, trace=found.trace,
    )
