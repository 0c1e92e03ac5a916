"""Arithmetic on Taylor series. A table holds one series in each row, lowest coefficient first."""

import numpy as np

from orbtour.runtime.kernels import Floats, kernel

# At this order, a step of e⁻² of the series' radius of convergence is exact to rounding
# (Jorba and Zou, 2005).
ORDER = 20


def new_table(rows: int) -> Floats:
    return np.zeros((rows, ORDER + 1))


@kernel(fastmath={"contract"})
def product(table: Floats, left: int, right: int, n: int) -> float:
    """Coefficient n of the product of two rows."""
    total = 0.0
    for j in range(n + 1):
        # An unsigned index spares Numba's check for a negative one, in the verifier's hottest loop.
        total += table[left, np.uint64(j)] * table[right, np.uint64(n - j)]
    return total


@kernel(fastmath={"contract"})
def power(table: Floats, row: int, base: int, exponent: float, n: int) -> float:
    """Coefficient n of row `base` to a power. `row` holds the result's lower coefficients."""
    if n == 0:
        return float(table[base, 0] ** exponent)
    total = 0.0
    for j in range(n):
        total += (exponent * (n - j) - j) * table[base, np.uint64(n - j)] * table[row, j]
    return float(total / (n * table[base, 0]))
