"""Sums and minima of costs in whole mm/s, which are exact and vectorise well."""

import numpy as np
from numpy.typing import NDArray

from orbtour.runtime.kernels import bare_kernel

Costs = NDArray[np.int32]

MM_PER_KM = 1e6
NEVER_MM_S = 2**29  # the cost of what cannot be done; three of them still fit a word


@bare_kernel
def least_sum(first: Costs, second: Costs) -> int:
    """The least of `first + second`, over the length of `first`."""
    least = np.int32(NEVER_MM_S)
    for n in range(len(first)):
        least = min(least, np.int32(first[n] + second[n]))
    return least  # type: ignore[return-value]


@bare_kernel
def lower_to(best: Costs, costs: Costs, added: int) -> None:
    """Lower `best` to `costs + added`, wherever that is less."""
    for n in range(len(best)):
        best[n] = min(best[n], np.int32(costs[n] + added))


@bare_kernel
def allow_waiting(costs: Costs) -> None:
    """Make each cost the least so far: waiting with a target is free."""
    for n in range(1, len(costs)):
        costs[n] = min(costs[n], costs[n - 1])
