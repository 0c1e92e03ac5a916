"""What designed legs have shown about the estimate's error."""

from collections import Counter

import numpy as np

from orbtour.planner.search.grid import TimeGrid
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

Pair = tuple[int, int]

_FAILED_RATIO = 4.0  # stands for a leg that cannot be designed
_NOTABLE = 0.01  # a smaller error is within the tolerance of a rough design and the grid
_REACH_LEGS = 0.4  # so far from its times, in mean legs, a ratio counts half
_PLACES = 1 << 24  # more than any catalogue has, so that a pair is one number


class CostCorrections:
    """Ratios of designed to estimated cost, which count for the same pair at nearby times."""

    def __init__(self) -> None:
        self.counts = Counter[Pair]()
        self._ratios = np.empty((0, 4))  # pair, departure, arrival and ratio; sorted by pair

    def learn(
        self, pair: Pair, depart_s: float, arrive_s: float, estimate_km_s: float, cost_km_s: float
    ) -> None:
        ratio = (cost_km_s + 1e-4) / (estimate_km_s + 1e-4)
        if abs(ratio - 1.0) > _NOTABLE:
            key, ratio = pair[0] * _PLACES + pair[1], ratio if ratio < np.inf else _FAILED_RATIO
            at = np.searchsorted(self._ratios[:, 0], key, side="right")
            self._ratios = np.insert(self._ratios, at, (key, depart_s, arrive_s, ratio), axis=0)
            self.counts[pair] += 1

    def apply(
        self, grid: TimeGrid, origins: Ints, targets: Ints, steps: Ints, costs_km_s: Singles
    ) -> None:
        """Correct, in place, rows of costs between these places that leave at these steps."""
        if self.counts:
            keys, ratios = origins * _PLACES + targets, self._ratios[:, 1:].copy()
            ratios[:, 0] = (ratios[:, 0] - grid.origin_s - grid.stay_s) / grid.step_s
            ratios[:, 1] = (ratios[:, 1] - grid.origin_s) / grid.step_s - grid.shortest
            first, stop = np.searchsorted(self._ratios[:, 0], [keys, keys + 1])
            _correct(costs_km_s, steps, first, stop, ratios, _REACH_LEGS * grid.pace)


@kernel(fastmath=True)
def _correct(
    costs_km_s: Singles, steps: Ints, first: Ints, stop: Ints, ratios: Floats, reach: float
) -> None:
    """Weigh each row's own ratios by inverse squared distance."""
    for row in range(len(steps)):
        for m in range(costs_km_s.shape[1] if first[row] < stop[row] else 0):
            weighted = weights = 1.0
            for depart, arrive, ratio in ratios[first[row] : stop[row]]:
                apart2 = (steps[row] - depart) ** 2 + (steps[row] + m - arrive) ** 2
                weight = reach**2 / (apart2 + 1e-6)
                weighted, weights = weighted + weight * ratio, weights + weight
            if costs_km_s[row, m] < NO_LEG_KM_S:
                costs_km_s[row, m] *= weighted / weights
