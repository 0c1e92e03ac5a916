"""Leg costs on demand: the estimate, corrected by what designed legs have shown."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from orbtour.jit import Floats, Ints, Singles, kernel
from orbtour.mission.catalog import Body
from orbtour.planner.search.grid import TimeGrid
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate

BLOCK_STEPS = 128
_POOL_BYTES = 200e6
_TRACK_ROWS = 400_000
_FAILED_RATIO = 4.0  # what a leg that cannot be designed teaches
_NOTABLE = 0.01  # a smaller error is within the tolerance of a rough design and the grid

Pair = tuple[int, int]


class CostCorrections:
    """Ratios of designed to estimated cost, which count for the same pair at nearby times."""

    def __init__(self) -> None:
        self.by_pair: dict[Pair, list[tuple[float, float, float]]] = defaultdict(list)

    def learn(
        self, pair: Pair, depart_s: float, arrive_s: float, estimate_km_s: float, cost_km_s: float
    ) -> None:
        ratio = (cost_km_s + 1e-4) / (estimate_km_s + 1e-4)
        if abs(ratio - 1.0) > _NOTABLE:
            ratio = ratio if np.isfinite(ratio) else _FAILED_RATIO
            self.by_pair[pair].append((depart_s, arrive_s, ratio))

    def count(self, pair: Pair) -> int:
        return len(self.by_pair.get(pair, ()))

    def corrected(self, pair: Pair, grid: TimeGrid, steps: Ints, costs_km_s: Singles) -> Singles:
        """Correct, in place, rows of costs that leave at the given steps."""
        if self.count(pair):
            corrections = np.array(self.by_pair[pair])
            corrections[:, 0] = (corrections[:, 0] - grid.origin_s - grid.stay_s) / grid.step_s
            corrections[:, 1] = (corrections[:, 1] - grid.origin_s) / grid.step_s - grid.shortest
            _correct(costs_km_s, steps.copy(), corrections, 0.4 * grid.last / grid.legs)
        return costs_km_s


@kernel(fastmath=True)
def _correct(costs_km_s: Singles, steps: Ints, corrections: Floats, reach: float) -> None:
    """Weigh lessons by inverse squared distance: one counts wholly at its times, half at reach."""
    for row in range(len(steps)):
        for m in range(costs_km_s.shape[1]):
            weighted = weights = 1.0
            for depart, arrive, ratio in corrections:
                weight = reach**2 / (
                    (steps[row] - depart) ** 2 + (steps[row] + m - arrive) ** 2 + 1e-6
                )
                weighted, weights = weighted + weight * ratio, weights + weight
            if costs_km_s[row, m] < NO_LEG_KM_S:
                costs_km_s[row, m] *= weighted / weights


class BlockPool:
    """Costs between one pair of objects over a block of times. It keeps those used last."""

    def __init__(
        self,
        estimate: Estimate,
        bodies: Sequence[Body],
        grid: TimeGrid,
        corrections: CostCorrections,
        leeway: float = 0.0,
    ) -> None:
        # Closures rather than methods: a cycle through self would keep the pool alive.
        @lru_cache(_TRACK_ROWS // (grid.last + 1))
        def tracks(body: int) -> tuple[Floats, Floats]:
            return tracks_of(estimate, [bodies[body]], grid, leeway)

        @lru_cache(int(_POOL_BYTES / (4 * BLOCK_STEPS * grid.width)))
        def block(pair: Pair, number: int, _lessons_known: int) -> Singles:
            steps = np.arange(number * BLOCK_STEPS, min((number + 1) * BLOCK_STEPS, grid.last + 1))
            leaving, reaching = tracks(pair[0])[0][0, steps], tracks(pair[1])[1]
            costs_km_s = estimate.costs_km_s(
                leaving, reaching, np.zeros_like(steps), steps + grid.shortest, grid.width
            )
            costs_km_s[steps > 0, grid.later_width :] = NO_LEG_KM_S
            return corrections.corrected(pair, grid, steps, costs_km_s)

        self.grid, self._lessons, self._block = grid, corrections, block

    def block(self, pair: Pair, number: int) -> Singles:
        """At [row, m], the leg that leaves at step `number`·BLOCK_STEPS + row and takes m extra."""
        return self._block(pair, number, self._lessons.count(pair))


def tracks_of(
    estimate: Estimate,
    bodies: Sequence[Body],
    grid: TimeGrid,
    leeway: float = 0.0,
    each: Callable[..., Iterable[Floats]] = map,
) -> tuple[Floats, Floats]:
    """The bodies' tracks at the grid's departures, and at its arrivals. `each` is a `map`.

    A grid overcharges the tours that need exact timing. To offset that, each leg may be costed
    as if it had a `leeway`, a share of a step, at both ends.
    """

    def tracks(t_s: Floats) -> Floats:
        return np.array(list(each(lambda body: estimate.track(body, t_s), bodies)))

    reaching = tracks(grid.arrivals_s + leeway * grid.step_s)
    if grid.stay_s or leeway:
        return tracks(grid.departures_s - leeway * grid.step_s), reaching
    return reaching, reaching


def points_of(estimate: Estimate, rows: Floats, leg_s: float) -> Floats:
    """The estimate's points for rows of one time. An unknown one is far from the rest."""
    known = np.isfinite(rows).all(axis=1)  # SGP4 may fail between the times that were screened
    points = estimate.points_km_s(rows[known], leg_s)
    placed = np.full((len(rows), points.shape[1]), 1e3)
    placed[known] = points
    return placed
