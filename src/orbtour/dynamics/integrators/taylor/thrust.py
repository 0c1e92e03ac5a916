"""The Taylor recurrence of an engine's push, which the verifier adds to the forces' terms."""

from typing import NamedTuple

import numpy as np

from orbtour.astro.elements import Vector
from orbtour.dynamics.integrators.taylor.arithmetic import new_table, power, product
from orbtour.runtime.kernels import Floats, kernel

# The parts of a setting.
_RADIAL, _TRANSVERSE, _NORMAL, FLOW = range(4)

# The first rows of the table's vectors: the position, the velocity, the angular momentum, the
# radial and the normal unit vector, and the push.
_R, _V, _H, _OUT, _POLE, _PUSH = range(0, 18, 3)
# Two rows each, for the square of a length and for one over that length.
_LENGTH_OF_R = 18
_LENGTH_OF_H = 20
_ROWS = 22


class ThrustSeries(NamedTuple):
    setting: Floats
    """The radial, transverse and normal acceleration in km/s² at the start of the step, and the
    share of the mass at that time that goes in a second."""
    table: Floats

    @kernel(forceinline=True)
    def coefficient(self, position: Floats, n: int, t_s: float, time_sign: float) -> Vector:
        setting = self.setting
        if setting[FLOW] == 0.0:  # The engine is off.
            return 0.0, 0.0, 0.0
        table = self.table
        for axis in range(3):
            table[_R + axis, n] = position[axis, n]
            table[_V + axis, n] = (n + 1) * position[axis, n + 1]
        for axis in range(3):
            table[_H + axis, n] = _cross(table, _R, _V, axis, n)
        _normalise(table, _R, _LENGTH_OF_R, _OUT, n)
        _normalise(table, _H, _LENGTH_OF_H, _POLE, n)

        for axis in range(3):
            push = setting[_RADIAL] * table[_OUT + axis, n]
            push += setting[_NORMAL] * table[_POLE + axis, n]
            push += setting[_TRANSVERSE] * _cross(table, _POLE, _OUT, axis, n)
            if n > 0:
                # This divides the series by a mass that falls at a steady rate.
                push += setting[FLOW] * table[_PUSH + axis, n - 1]
            table[_PUSH + axis, n] = push
        return table[_PUSH, n], table[_PUSH + 1, n], table[_PUSH + 2, n]


def thrust_series() -> ThrustSeries:
    return ThrustSeries(np.zeros(4), new_table(_ROWS))


@kernel
def _normalise(table: Floats, vector: int, length: int, unit: int, n: int) -> None:
    """Write coefficient n of a vector's length rows, and of its unit vector."""
    square = length
    per_length = length + 1
    table[square, n] = 0.0
    for row in range(vector, vector + 3):
        table[square, n] += product(table, row, row, n)
    table[per_length, n] = power(table, per_length, square, -0.5, n)
    for axis in range(3):
        table[unit + axis, n] = product(table, vector + axis, per_length, n)


@kernel
def _cross(table: Floats, left: int, right: int, axis: int, n: int) -> float:
    """Coefficient n of one axis of the cross product of two vectors."""
    second = (axis + 1) % 3
    third = (axis + 2) % 3
    forward = product(table, left + second, right + third, n)
    return forward - product(table, left + third, right + second, n)
