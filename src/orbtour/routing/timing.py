"""The dynamic program for the best times of a fixed order. `linked_routes.py` has its vector form.

A leg is a table of costs with a row for each time at which its origin may be reached. Column m of
row r reaches the target at its time number `skew`·r + m: a skew of 1 makes the columns lengths of
flight, and one of 0 makes them arrivals. Each step adds a leg to the least costs of one object.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbtour.runtime.kernels import Floats, Singles, bare_kernel, kernel

Costs = NDArray[np.floating[Any]]

# Fast arithmetic lets the loop vectorise. It must not assume that every cost is finite.
_FAST_MATH = {"nnan", "nsz", "reassoc"}


@kernel(fastmath=_FAST_MATH)
def step_forward(leg: Costs, skew: int, before: Costs, after: Costs) -> None:
    """Lower the costs so far `after` a leg, from those `before` it."""
    for row in range(len(leg)):
        spent = before[row]
        reached = after[skew * row :]
        for column in range(min(leg.shape[1], len(reached))):
            reached[column] = min(reached[column], spent + leg[row, column])


@bare_kernel
def step_backward(leg: Singles, skew: int, before: Singles, after: Singles) -> None:
    """Lower the costs to go `before` a leg, from those `after` it. None may be negative."""
    for row in range(len(leg)):
        least = sortable(before[row])
        costs = leg[row]
        reached = after[skew * row :]
        for column in range(min(len(costs), len(reached))):
            least = min(least, sortable(costs[column] + reached[column]))
        before[row] = np.int32(least).view(np.float32)


@bare_kernel
def sortable(single: float) -> np.int32:
    """The bits of a float of zero or more. They sort as it does, and their `min` vectorises."""
    return np.float32(single).view(np.int32)


def cheapest_arrivals(leg: Callable[[int], Floats], legs: int) -> tuple[float, list[int]]:
    """The least total and each leg's column, for tables of arrivals. The first starts at row 0.

    `leg` is asked twice for each number, so that it need not keep every table.
    """
    costs_so_far = [np.zeros(1)]
    for number in range(legs):
        before = costs_so_far[-1]
        table = leg(number)[: len(before)]
        after = np.full(table.shape[1], math.inf)
        step_forward(table, 0, before, after)
        costs_so_far.append(after)

    # Going back, each arrival is the one from which the next is reached most cheaply.
    totals = costs_so_far[-1]
    columns = [int(totals.argmin())]
    for number in range(legs - 1, 0, -1):
        by_arrival = costs_so_far[number] + leg(number)[:, columns[0]]
        columns.insert(0, int(by_arrival.argmin()))
    return float(totals.min()), columns
