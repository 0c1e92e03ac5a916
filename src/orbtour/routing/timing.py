"""The dynamic program for the best times of a fixed order. `linked_routes.py` has its vector form.

A leg is a table of costs, with a row for each time at which its origin may be reached. The columns
are durations where all times lie on one grid, and arrivals where each site has times of its own.
"""

import math
from collections.abc import Callable

import numpy as np

from orbtour.runtime.kernels import Floats, Singles, bare_kernel, kernel


@bare_kernel
def step_backward(by_duration: Singles, to_go_before: Singles, to_go_after: Singles) -> None:
    """Lower the costs to go before a leg, from those after it. No cost may be negative.

    Column m of row r reaches the target at element r + m of `to_go_after`.
    """
    for row in range(len(by_duration)):
        least = _sortable_bits(to_go_before[row])
        costs = by_duration[row]
        onward = to_go_after[row:]
        for column in range(min(len(costs), len(onward))):
            least = min(least, _sortable_bits(costs[column] + onward[column]))
        to_go_before[row] = np.int32(least).view(np.float32)


@bare_kernel
def _sortable_bits(cost: float) -> np.int32:
    """Return the bits of a cost. They sort as it does, and their minimum runs as a vector."""
    return np.float32(cost).view(np.int32)


def cheapest_arrivals(table_of: Callable[[int], Floats], legs: int) -> tuple[float, list[int]]:
    """Return the least total of some legs, and the column at which each arrives.

    `table_of` gives each leg's costs by arrival. It is asked twice for each, so that it need not
    keep them all. The first leg leaves from its row 0.
    """
    costs_so_far = [np.zeros(1)]
    for leg in range(legs):
        before = costs_so_far[-1]
        table = table_of(leg)[: len(before)]
        after = np.full(table.shape[1], math.inf)
        _step_forward(table, before, after)
        costs_so_far.append(after)

    # Going back, each arrival is the one from which the next is reached most cheaply.
    totals = costs_so_far[-1]
    columns = [int(totals.argmin())]
    for leg in range(legs - 1, 0, -1):
        by_arrival = costs_so_far[leg] + table_of(leg)[:, columns[0]]
        columns.insert(0, int(by_arrival.argmin()))
    return float(totals.min()), columns


# Fast arithmetic lets the loop run as a vector. It must not assume that every cost is finite.
@kernel(fastmath={"nnan", "nsz", "reassoc"})
def _step_forward(by_arrival: Floats, so_far_before: Floats, so_far_after: Floats) -> None:
    """Lower the costs so far after a leg, from those before it."""
    for row in range(len(by_arrival)):
        spent = so_far_before[row]
        for column in range(len(so_far_after)):
            so_far_after[column] = min(so_far_after[column], spent + by_arrival[row, column])
