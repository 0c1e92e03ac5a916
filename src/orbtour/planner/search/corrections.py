"""What designed legs have shown about the estimate's error."""

import numpy as np

from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.ranking import NEGLIGIBLE_KM_S
from orbtour.routing.schedule import MOST_SITES
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

Pair = tuple[int, int]
"""The places of a leg's origin and of its target."""


class CostCorrections:
    """Ratios of designed to estimated cost, which count for the same pair at nearby times."""

    def __init__(self) -> None:
        # A row holds a pair's number, a departure, an arrival and a ratio. Rows are sorted by pair.
        self._known = np.empty((0, 4))

    def learn(
        self, pair: Pair, depart_s: float, arrive_s: float, estimate_km_s: float, cost_km_s: float
    ) -> None:
        """Note what a leg's design costs. That is infinite if the leg has none."""
        ratio = (cost_km_s + NEGLIGIBLE_KM_S) / (estimate_km_s + NEGLIGIBLE_KM_S)
        if abs(ratio - 1.0) > TUNING.misleading_error:
            origin, target = pair
            number = origin * MOST_SITES + target
            row = (number, depart_s, arrive_s, ratio if np.isfinite(ratio) else TUNING.failed_ratio)
            place = np.searchsorted(self._known[:, 0], number, side="right")
            self._known = np.insert(self._known, place, row, axis=0)

    def apply(
        self, grid: TimeGrid, origins: Ints, targets: Ints, steps: Ints, costs_km_s: Singles
    ) -> None:
        """Correct costs in place. Row n is of the legs from origins[n], reached at steps[n]."""
        if len(self._known) == 0:
            return
        known_numbers, departs_s, arrives_s, ratios = self._known.T
        # Arrivals are counted from the shortest leg, as the columns of the costs are.
        known_steps = (departs_s - grid.origin_s - grid.stay_s) / grid.step_s
        known_arrivals = (arrives_s - grid.origin_s) / grid.step_s - grid.shortest
        numbers = origins * MOST_SITES + targets
        _correct(
            costs_km_s=costs_km_s,
            steps=steps,
            firsts=np.searchsorted(known_numbers, numbers),
            stops=np.searchsorted(known_numbers, numbers + 1),
            known=np.column_stack([known_steps, known_arrivals, ratios]),
            reach_steps=TUNING.guess_period_legs * grid.pace,
        )


@kernel(fastmath=True)
def _correct(
    costs_km_s: Singles, steps: Ints, firsts: Ints, stops: Ints, known: Floats, reach_steps: float
) -> None:
    """Multiply each cost by a mean of its pair's ratios, weighted by inverse squared distance.

    The estimate itself takes part as a ratio of 1. At `reach_steps` from a design, the two count
    equally.
    """
    for row in range(len(steps)):
        if firsts[row] == stops[row]:
            continue
        for extra in range(costs_km_s.shape[1]):
            weighted_ratios = 1.0
            weights = 1.0
            for step, arrival, ratio in known[firsts[row] : stops[row]]:
                squared_distance = (steps[row] - step) ** 2 + (steps[row] + extra - arrival) ** 2
                weight = reach_steps**2 / (squared_distance + 1e-6)
                weighted_ratios += weight * ratio
                weights += weight
            if costs_km_s[row, extra] < NO_LEG_KM_S:
                costs_km_s[row, extra] *= weighted_ratios / weights
