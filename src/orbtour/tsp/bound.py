"""Lower bounds on the cost of a tour, and of the rest of one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from orbtour.runtime.kernels import Floats, Ints, kernel
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import CostGrid

MAX_ROUNDS = 300
MAX_WORK = 2e9  # legs costed in all rounds: a few seconds
MAX_ASSIGNMENT = 1500  # cities


def assignment_bound(grid: CostGrid) -> float:
    """Each city is left once and reached once, by its cheapest leg at any time. Quick and loose."""
    if grid.targets > MAX_ASSIGNMENT:
        return float(max(grid.floor.min(axis=0).sum(), grid.floor.min(axis=1).sum()))
    try:
        return float(grid.floor[linear_sum_assignment(grid.floor)].sum())
    except ValueError:  # every assignment has a forbidden arc
        return math.inf


@dataclass(frozen=True, eq=False)
class Walks:
    """The cheapest walks to the end, where cities may repeat but each visit earns a price.

    A walk has the right number of legs and keeps to the grid, but only never turns straight back.
    With any prices, a walk's cost plus the prices of the cities still to be visited bounds the rest
    of a tour. Tables are indexed by [place in the tour, city, blanks used, rank]. Rank 0 is the
    best walk, and rank 1 the best that goes first to another city.
    """

    prices: Floats  # [city]
    rest: Floats  # cost, less the prices earned
    onward: Ints  # the next city

    @staticmethod
    def size_bytes(grid: CostGrid) -> int:
        return 32 * (grid.targets + 1) ** 2 * (grid.spare_steps + 1)

    @classmethod
    def of(cls, grid: CostGrid, prices: Floats) -> "Walks":
        n, blanks = grid.targets + 1, np.arange(grid.spare_steps + 1)
        rest = np.full((n, n, len(blanks), 2), np.inf)
        onward = np.zeros(rest.shape, np.int64)
        rest[-1] = grid.finishes(np.arange(n)[:, None], grid.targets + blanks)[..., None]
        for place in reversed(range(grid.targets)):
            _step_back(grid.costs, prices, place, rest, onward)
        return cls(prices, rest, onward)

    @property
    def bound(self) -> float:
        return float(self.rest[0, 0, 0, 0] + self.prices.sum())

    def visits(self, grid: CostGrid) -> Ints:
        """How often the best walk from home comes to each city."""
        counts = np.zeros(len(self.prices), np.int64)
        before, city, used = -1, 0, 0
        for place in range(grid.targets):
            choices = self.onward[place, city, used]
            end = choices[int(choices[0] == before)]
            blanks = np.arange(used, grid.spare_steps + 1)
            ranks = (self.onward[place + 1, end, used:, 0] == city) & (city > 0)
            totals = self.rest[place + 1, end, blanks, ranks.astype(int)]
            totals += grid.legs(city, end, place + used, place + 1 + blanks)
            before, city, used = city, end, blanks[totals.argmin()]
            counts[city] += 1
        return counts


def priced_walks(grid: CostGrid, goal: float, budget: Budget) -> Walks:
    """Raise the bound towards `goal` by subgradient steps on the prices."""
    widths = grid.spare_steps + 1
    work = grid.targets**3 * widths * min(widths / 2 + 2, grid.costs.shape[3] + 2)
    best = walks = Walks.of(grid, np.zeros(grid.targets + 1))
    direction, pace = np.zeros(grid.targets + 1), 1.0
    for _ in range(min(MAX_ROUNDS, int(MAX_WORK / work))):
        if best.bound > goal or pace < 1e-3 or not budget.remaining_s:
            break
        missed = 1 - walks.visits(grid)
        missed[0] = 0
        if not missed.any():  # the walk is a tour, so no bound is higher
            return walks
        direction = missed + 0.6 * direction  # damps the zigzag of plain steps
        length = pace * (goal - walks.bound) / (missed @ missed + direction @ direction)
        walks = Walks.of(grid, walks.prices + length * direction)
        if walks.bound > best.bound:
            best = walks
        else:
            pace *= 0.96
    return best


@kernel
def _step_back(costs: Floats, prices: Floats, place: int, rest: Floats, onward: Ints) -> None:
    """Fill the tables for one place from those of the next."""
    n, _, departures, durations = costs.shape
    widths = rest.shape[2]
    beyond, least_beyond = np.empty(widths), np.full(widths + 1, np.inf)
    for city in range(1 if place else 0, n if place else 1):
        for end in range(1, n):
            if end == city:
                continue
            for used in range(widths - 1, -1, -1):
                turns_back = city > 0 and onward[place + 1, end, used, 0] == city
                beyond[used] = rest[place + 1, end, used, int(turns_back)] - prices[end]
                least_beyond[used] = min(beyond[used], least_beyond[used + 1])
            for used in range(widths if place else 1):
                legs = costs[city, end, min(place + used, departures - 1)]
                listed = min(durations, widths - used)
                total = legs[listed - 1] + least_beyond[used + listed]  # legs above the cap
                for extra in range(listed):
                    total = min(total, legs[extra] + beyond[np.uint64(used + extra)])
                best, nexts = rest[place, city, used], onward[place, city, used]
                if total < best[0]:
                    best[1], nexts[1] = best[0], nexts[0]
                    best[0], nexts[0] = total, end
                elif total < best[1]:
                    best[1], nexts[1] = total, end
