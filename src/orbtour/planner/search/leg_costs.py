"""The one source of leg costs on a grid: the estimate, within the rules, and corrected."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbtour.jit import Floats, Ints, Singles
from orbtour.planner.problem import Problem
from orbtour.planner.search.corrections import CostCorrections, Pair
from orbtour.planner.search.grid import TimeGrid
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate

BLOCK_STEPS = 128
_POOL_BYTES = 200e6
_POOL_TRACK_ROWS = 400_000


class Tracks(NamedTuple):
    """What the estimate knows of some objects, at each step of a grid."""

    places: Ints  # in the problem's bodies
    leaving: Floats  # [object, step, column]: when the stay that began at this step is over
    reaching: Floats


@dataclass(frozen=True)
class LegCosts:
    """Costs legs on one grid.

    A grid overcharges the tours that need exact timing. To offset that, each leg may be costed
    as if it had a `leeway`, a share of a step, at both ends.
    """

    problem: Problem
    grid: TimeGrid
    corrections: CostCorrections
    leeway: float = 0.0

    def epochs_s(self, place: int, step: int) -> tuple[float, float]:
        """When the chaser arrives at an object that it reaches at this step, and may leave it."""
        return float(self.grid.arrivals_s[step]), float(self.grid.departures_s[step])

    def tracks(self, places: Ints, each: Callable[..., Iterable[Floats]] = map) -> Tracks:
        """`each` is a `map`, such as that of a pool of threads."""
        grid, model, leeway_s = self.grid, self.problem.leg_model, self.leeway * self.grid.step_s

        def at(t_s: Floats) -> Floats:
            return np.array(list(each(lambda n: model.track(self.problem.bodies[n], t_s), places)))

        reaching = at(grid.arrivals_s + leeway_s)
        leaving = at(grid.departures_s - leeway_s) if grid.stay_s or leeway_s else reaching
        return Tracks(places, leaving, reaching)

    def block_km_s(
        self, origins: Tracks, i: Ints, targets: Tracks, j: Ints, steps: Ints
    ) -> Singles:
        """At [n, m], the leg from origin i[n] at steps[n] to target j[n] in m extra steps."""
        grid = self.grid
        costs_km_s = self.problem.leg_model.estimate.costs_km_s(
            origins.leaving[i, steps], targets.reaching, j, steps + grid.shortest, grid.width
        )
        costs_km_s[steps > 0, grid.later_width :] = NO_LEG_KM_S
        costs_km_s[origins.places[i] == targets.places[j]] = NO_LEG_KM_S
        self.corrections.apply(grid, origins.places[i], targets.places[j], steps, costs_km_s)
        return costs_km_s

    def finish_km_s(self, tracks: Tracks) -> Singles:
        """At [object, step], what it costs to end the tour after arriving there and then."""
        return np.zeros(tracks.leaving.shape[:2], np.float32)


class BlockPool:
    """Costs between one pair of objects over a block of times. It keeps those used last."""

    def __init__(self, costs: LegCosts) -> None:
        # Closures rather than methods: a cycle through self would keep the pool alive.
        grid = costs.grid

        @lru_cache(_POOL_TRACK_ROWS // (grid.last + 1))
        def tracks(place: int) -> Tracks:
            return costs.tracks(np.array([place]))

        @lru_cache(int(_POOL_BYTES / (4 * BLOCK_STEPS * grid.width)))
        def block(pair: Pair, number: int, _corrections_known: int) -> Singles:
            steps = np.arange(number * BLOCK_STEPS, min((number + 1) * BLOCK_STEPS, grid.last + 1))
            only = np.zeros_like(steps)
            return costs.block_km_s(tracks(pair[0]), only, tracks(pair[1]), only, steps)

        self.costs, self.grid, self._block = costs, grid, block
        self.finish_km_s = lru_cache(None)(lambda place: costs.finish_km_s(tracks(place))[0])

    def block(self, pair: Pair, number: int) -> Singles:
        """At [row, m], the leg that leaves at step `number`·BLOCK_STEPS + row and takes m extra."""
        return self._block(pair, number, self.costs.corrections.counts[pair])


def points_of(estimate: Estimate, rows: Floats, leg_s: float) -> Floats:
    """The estimate's points for rows of one time. An unknown one is far from the rest."""
    known = np.isfinite(rows).all(axis=1)  # SGP4 may fail between the times that were screened
    points = estimate.points_km_s(rows[known], leg_s)
    placed = np.full((len(rows), points.shape[1]), 1e3)
    placed[known] = points
    return placed
