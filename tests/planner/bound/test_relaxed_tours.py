"""The exact steps against brute force, on tables of random costs."""

from itertools import pairwise, permutations

import numpy as np
import pytest

from orbtour.planner.bound.min_plus import NEVER_MM_S
from orbtour.planner.bound.network import Solution
from orbtour.planner.bound.subsets import Subsets
from orbtour.planner.bound.walks import Relaxation, Walks

PLACES, CELLS = 6, 20


def no_hurry():
    pass


def random_tour(seed):
    rng = np.random.default_rng(seed)
    legs, cells = rng.integers(2, PLACES), np.arange(CELLS)
    lasts = cells - cells[:, None]
    costs = rng.integers(50, 999, (PLACES, PLACES, 1, 1)) + 3000 // (abs(lasts) + 1)
    costs = costs + rng.integers(0, 300, costs.shape)
    costs[..., lasts < 0] = costs[np.eye(PLACES, dtype=bool)] = NEVER_MM_S
    allowed, required = np.ones((legs + 1, PLACES), bool), np.full(PLACES, legs + 1 == PLACES)
    required[rng.integers(PLACES)] = True
    finish = rng.integers(0, 200, (PLACES, CELLS))
    return Relaxation(costs.astype(np.int32), finish.astype(np.int32), allowed, required)


def cost_of(tour, order):
    so_far = np.zeros(CELLS, np.int64)
    for pair in pairwise(order):
        so_far = np.minimum.accumulate((so_far[:, None] + tour.legs_mm_s[pair]).min(axis=0))
    return (so_far + tour.finish_mm_s[order[-1]]).min()


def brute_force(tour):
    orders, required = permutations(range(PLACES), len(tour.allowed)), np.flatnonzero(tour.required)
    return min(cost_of(tour, order) for order in orders if set(required) <= set(order))


def grown(tour, ceiling, most_cells):
    """The subsets, and every bound that was given on the way."""
    walks = Walks(tour, tour.nearest(2))
    bounds = [walks.solve(walks.best_prizes_mm_s(ceiling, 10, no_hurry), no_hurry)]
    subsets = Subsets(walks, ceiling, most_cells)
    while len(bounds) < len(tour.allowed) and bounds[-1] <= subsets.ceiling_mm_s:
        bounds.append(subsets.grow(no_hurry))
    return subsets, bounds


def solved(tour, network):
    legs = {pair: tour.legs_mm_s[pair][np.ix_(*span)] for pair, span in network.spans.items()}
    return Solution(network, legs, lambda place, cells: tour.finish_mm_s[place, cells], no_hurry)


@pytest.mark.parametrize("seed", range(12))
def test_the_relaxed_tour_is_solved_exactly(seed):
    tour = random_tour(seed)
    best = brute_force(tour)
    subsets, bounds = grown(tour, best + 500, 10**6)
    solution = solved(tour, subsets.network)
    assert max(bounds) <= solution.least_mm_s == cost_of(tour, solution.order()) == best
    pruned = solution.within(best)
    assert pruned.sums < subsets.network.sums
    assert solved(tour, pruned).least_mm_s == best


@pytest.mark.parametrize("seed", range(12))
def test_a_lack_of_room_lowers_the_ceiling_and_loses_no_tour_under_it(seed):
    tour = random_tour(seed)
    best = brute_force(tour)
    subsets, bounds = grown(tour, 3 * best, 100)
    assert subsets.ceiling_mm_s < 3 * best
    assert max(bounds) <= best
    if best <= subsets.ceiling_mm_s:
        assert solved(tour, subsets.network).least_mm_s == best
