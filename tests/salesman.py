"""Tour problems with known answers, for tests and benchmarks."""

import math
import re
from itertools import combinations, pairwise, permutations

import numpy as np
from support import DATA, rows

from orbtour import Mission, read_catalog
from orbtour.planner.published.grid import UniformGrid
from orbtour.planner.published.search import cost_tensor
from orbtour.planner.setup.from_mission import set_up
from orbtour.tsp import TDTSPA, TDTSPB, TSP

KINDS = ("symmetric", "asymmetric", "A", "B")


def random_problem(kind, seed):
    """Up to 8 cities, open or closed, with zero and forbidden arcs, on one of several scales."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n, closed = 2 + seed % 7, bool(seed % 2)
    legs = n - 1 + closed
    steps = legs + rng.integers(3 if n > 6 else 5)
    shape = {"A": (n, n, legs), "B": (n, n, steps, rng.integers(1, 5))}.get(kind, (n, n))
    costs = [
        rng.integers(10, size=shape).astype(float),
        rng.random(shape),
        rng.normal(size=shape) * 1e-7,
        rng.random(shape) * 1e12,
    ][rng.integers(4)]
    costs[rng.random(shape) < 0.15] = 0
    costs[rng.random(shape) < rng.choice([0, 0.2, 0.6])] = np.inf
    if kind == "symmetric":
        costs = np.triu(costs) + np.triu(costs, 1).T
    return {"A": TDTSPA, "B": TDTSPB}.get(kind, TSP)(costs, closed=closed)


def cost_of(problem, tour, times):
    costs, total = problem.costs, 0.0
    path = [*tour, 0] if problem.closed else tour
    for (i, j), (t, u) in zip(pairwise(path), pairwise(times), strict=True):
        if isinstance(problem, TDTSPB):
            total += costs[i, j, t, min(u - t, costs.shape[3]) - 1]
        else:
            total += costs[i, j, t] if isinstance(problem, TDTSPA) else costs[i, j]
    return total


def last_step(problem):
    return problem.costs.shape[2] if isinstance(problem, TDTSPB) else problem.legs


def brute_force(problem):
    """The least cost over every order and every timing; infinite if there is no tour."""
    orders = np.array([(0, *order, 0) for order in permutations(range(1, problem.cities))])
    costs = problem.costs.reshape(problem.costs.shape + (1,) * (4 - problem.costs.ndim))
    least = math.inf
    for times in combinations(range(1, last_step(problem) + 1), problem.legs):
        totals = 0.0
        for k, (t, u) in enumerate(pairwise((0, *times))):
            table = costs[:, :, min(t, costs.shape[2] - 1), min(u - t, costs.shape[3]) - 1]
            totals += table[orders[:, k], orders[:, k + 1]]
        least = min(least, totals.min())
    return least


def assert_sound(problem, solution):
    """The solution is a tour of the problem, and costs what it says."""
    assert solution.tour[0] == solution.times[0] == 0
    assert sorted(solution.tour) == list(range(problem.cities))
    assert all(t < u <= last_step(problem) for t, u in pairwise(solution.times))
    assert same(cost_of(problem, solution.tour, solution.times), solution.cost)
    assert solution.lower_bound <= solution.cost


def same(a, b):
    return math.isclose(a, b, rel_tol=1e-8)


def paper_grid(case):
    """A grid of the paper's, such as "20x3", and its known optimum in km/s."""
    (row,) = (row for row in rows(DATA / "coplanar" / "grid-optima.csv") if row["case"] == case)
    targets, divisions = map(int, case.split("x"))
    catalog = read_catalog(f"example:coplanar-{targets}")
    mission = Mission(catalog, duration_days=float(row["duration_days"]))
    costs = cost_tensor(UniformGrid.of(set_up(mission), divisions))
    return TDTSPB(costs, closed=False), float(row["dv_km_s"])


def tsplib_optima(folder):
    """The known length of each TSPLIB file in a folder."""
    text = "\n".join(path.read_text() for path in folder.glob("optima-*tsp.txt"))
    known = dict(re.findall(r"(\w+) *: *(\d+)", text))
    return {path: int(known[path.stem]) for path in sorted(folder.glob("*.*tsp"))}
