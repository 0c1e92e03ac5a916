"""The Taylor recurrence of the tesserals, for the verifier.

In Earth-fixed coordinates u, v and z, the potential is P₂/r⁵ + P₃/r⁷. P₂ and P₃ are homogeneous
polynomials of the second and the third degree.
"""

import math
from typing import NamedTuple

from orbtour.astro.constants import (
    C22,
    C31,
    C33,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    MU_KM3_S2,
    S22,
    S31,
    S33,
)
from orbtour.astro.elements import Vector
from orbtour.dynamics.integrators.taylor.arithmetic import new_table, power, product
from orbtour.runtime.kernels import Floats, kernel

# The rows of the table. A gradient has three rows, for u, v and z.
_X, _Y, _U, _V, _Z = range(5)
_COS, _SIN = 5, 6  # of the Earth's angle
_R2, _PER_R5, _PER_R7, _PER_R9 = range(7, 11)
_P2, _P3, _INWARD, _ALONG_U, _ALONG_V = range(11, 16)
_GRADIENT_P2 = 16
_GRADIENT_P3 = 19
_ROWS = 22

_SCALE_2 = MU_KM3_S2 * EARTH_RADIUS_KM**2
_SCALE_3 = MU_KM3_S2 * EARTH_RADIUS_KM**3


class TesseralSeries(NamedTuple):
    greenwich_rad: float
    """The angle from the x axis to the meridian of Greenwich, at time zero."""
    table: Floats

    @kernel(forceinline=True)
    def coefficient(self, position: Floats, n: int, t_s: float, time_sign: float) -> Vector:
        table = self.table
        if n == 0:
            angle_rad = self.greenwich_rad + EARTH_RATE_RAD_S * t_s
            table[_COS, 0] = math.cos(angle_rad)
            table[_SIN, 0] = math.sin(angle_rad)
        else:
            rate = time_sign * EARTH_RATE_RAD_S / n
            table[_COS, n] = -rate * table[_SIN, n - 1]
            table[_SIN, n] = rate * table[_COS, n - 1]

        table[_X, n] = position[0, n]
        table[_Y, n] = position[1, n]
        table[_Z, n] = position[2, n]
        u = product(table, _COS, _X, n) + product(table, _SIN, _Y, n)
        v = product(table, _COS, _Y, n) - product(table, _SIN, _X, n)
        table[_U, n] = u
        table[_V, n] = v

        uu = product(table, _U, _U, n)
        vv = product(table, _V, _V, n)
        zz = product(table, _Z, _Z, n)
        uv = product(table, _U, _V, n)
        uz = product(table, _U, _Z, n)
        vz = product(table, _V, _Z, n)
        table[_R2, n] = uu + vv + zz
        table[_PER_R5, n] = power(table, _PER_R5, _R2, -2.5, n)
        table[_PER_R7, n] = power(table, _PER_R7, _R2, -3.5, n)
        table[_PER_R9, n] = power(table, _PER_R9, _R2, -4.5, n)

        table[_GRADIENT_P2, n] = 6.0 * _SCALE_2 * (C22 * u + S22 * v)
        table[_GRADIENT_P2 + 1, n] = 6.0 * _SCALE_2 * (S22 * u - C22 * v)
        table[_GRADIENT_P3, n] = _SCALE_3 * (
            1.5 * (C31 * (4.0 * zz - 3.0 * uu - vv) - 2.0 * S31 * uv)
            + 45.0 * (C33 * (uu - vv) + 2.0 * S33 * uv)
        )
        table[_GRADIENT_P3 + 1, n] = _SCALE_3 * (
            1.5 * (S31 * (4.0 * zz - uu - 3.0 * vv) - 2.0 * C31 * uv)
            + 45.0 * (S33 * (uu - vv) - 2.0 * C33 * uv)
        )
        table[_GRADIENT_P3 + 2, n] = 12.0 * _SCALE_3 * (C31 * uz + S31 * vz)

        # Euler's theorem gives a homogeneous polynomial from its gradient.
        p2 = p3 = 0.0
        for axis in range(3):
            p2 += product(table, _U + axis, _GRADIENT_P2 + axis, n) / 2.0
            p3 += product(table, _U + axis, _GRADIENT_P3 + axis, n) / 3.0
        table[_P2, n] = p2
        table[_P3, n] = p3

        # The powers of the radius pull inward, and the polynomials pull along their gradients.
        table[_INWARD, n] = 5.0 * product(table, _PER_R7, _P2, n)
        table[_INWARD, n] += 7.0 * product(table, _PER_R9, _P3, n)
        for axis in range(2):
            along = product(table, _PER_R5, _GRADIENT_P2 + axis, n)
            table[_ALONG_U + axis, n] = along + product(table, _PER_R7, _GRADIENT_P3 + axis, n)
        along_x = product(table, _COS, _ALONG_U, n) - product(table, _SIN, _ALONG_V, n)
        along_y = product(table, _SIN, _ALONG_U, n) + product(table, _COS, _ALONG_V, n)
        along_z = product(table, _PER_R7, _GRADIENT_P3 + 2, n)
        return (
            along_x - product(table, _INWARD, _X, n),
            along_y - product(table, _INWARD, _Y, n),
            along_z - product(table, _INWARD, _Z, n),
        )


def tesseral_series(greenwich_rad: float) -> TesseralSeries:
    return TesseralSeries(greenwich_rad, new_table(_ROWS))
