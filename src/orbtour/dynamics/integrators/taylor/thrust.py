"""Taylor series of an engine's push, for the verifier's integrator."""

import math

from orbtour.dynamics.integrators.taylor.deep_space import product
from orbtour.runtime.kernels import Floats, kernel

# Rows of the table of series. The caller writes the first: the radial, transverse and normal
# acceleration at the start of the step, and the share of the mass that goes in a second.
SETTING = 0
_R, _V, _H, _OUT, _POLE, _PUSH = range(1, 19, 3)
_SQUARE_R, _PER_R, _SQUARE_H, _PER_H, ROWS = range(19, 24)


@kernel
def add_thrust(position: Floats, n: int, c: Floats) -> None:
    """Add to the position's coefficient n + 2 what coefficient n of the push gives."""
    for axis in range(3):
        c[_R + axis, n], c[_V + axis, n] = position[axis, n], (n + 1) * position[axis, n + 1]
    for axis in range(3):
        c[_H + axis, n] = _cross(c, _R, _V, axis, n)
    for vector, square, unit in ((_R, _SQUARE_R, _OUT), (_H, _SQUARE_H, _POLE)):
        c[square, n] = 0.0
        for row in range(vector, vector + 3):
            c[square, n] += product(c, row, row, n)
        total = 0.0
        for j in range(n):
            total -= 0.5 * (n + j) * c[square, n - j] * c[square + 1, j]
        c[square + 1, n] = total / (n * c[square, 0]) if n else 1.0 / math.sqrt(c[square, 0])
        for axis in range(3):
            c[unit + axis, n] = product(c, vector + axis, square + 1, n)
    for axis in range(3):
        push = c[SETTING, 0] * c[_OUT + axis, n] + c[SETTING, 2] * c[_POLE + axis, n]
        push += c[SETTING, 1] * _cross(c, _POLE, _OUT, axis, n)
        # Dividing by a mass that falls evenly is this recurrence.
        c[_PUSH + axis, n] = push + (c[SETTING, 3] * c[_PUSH + axis, n - 1] if n else 0.0)
        position[axis, n + 2] += c[_PUSH + axis, n] / ((n + 1) * (n + 2))


@kernel
def _cross(c: Floats, left: int, right: int, axis: int, n: int) -> float:
    one, other = (axis + 1) % 3, (axis + 2) % 3
    return product(c, left + one, right + other, n) - product(c, left + other, right + one, n)
