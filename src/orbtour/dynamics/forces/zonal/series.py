"""The Taylor recurrence of zonal gravity, for the verifier.

It follows Cunningham (1970), who builds the field from solid harmonics in Cartesian coordinates,
with no latitude. The harmonic of degree n and order 1 is (x + iy) Wₙ. In units of the Earth's
radius R, with W₀ = 0 and W₁ = 1/r³,

    (n - 1) Wₙ = (2n - 1) (z/r²) Wₙ₋₁ - n (1/r²) Wₙ₋₂,

and the acceleration is -μ [(W₁ - Σ Jn Wₙ₊₁) r + Σ Jn Wₙ ẑ].
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import Vector
from orbtour.dynamics.integrators.taylor.arithmetic import new_table, power, product
from orbtour.runtime.kernels import Floats, kernel

# The rows of the table. Wₙ is in row _W + n.
_X, _Y, _Z, _R2, _PER_R2, _Z_PER_R2, _ALONG_R, _W = range(8)


class ZonalSeries(NamedTuple):
    coefficients: Floats
    """J2, J3 and so on."""
    table: Floats

    @kernel(forceinline=True)
    def coefficient(self, position: Floats, n: int, t_s: float, time_sign: float) -> Vector:
        table = self.table
        r2 = 0.0
        for axis in range(3):
            table[_X + axis, n] = position[axis, n]
            r2 += product(table, _X + axis, _X + axis, n)
        table[_R2, n] = r2
        table[_W + 1, n] = power(table, _W + 1, _R2, -1.5, n)

        # The table is in kilometres, so each step of the recurrence brings a factor of R.
        along_r = table[_W + 1, n]
        along_z = 0.0
        if len(self.coefficients):
            table[_PER_R2, n] = power(table, _PER_R2, _R2, -1.0, n)
            table[_Z_PER_R2, n] = product(table, _Z, _PER_R2, n)
            table[_W + 2, n] = 3.0 * EARTH_RADIUS_KM * product(table, _Z_PER_R2, _W + 1, n)
        for index in range(len(self.coefficients)):
            degree = index + 2
            row = _W + degree
            from_last = (2 * degree + 1) * EARTH_RADIUS_KM / degree
            from_last_but_one = (degree + 1) * EARTH_RADIUS_KM**2 / degree
            harmonic = from_last * product(table, _Z_PER_R2, row, n)
            harmonic -= from_last_but_one * product(table, _PER_R2, row - 1, n)
            table[row + 1, n] = harmonic
            along_r -= self.coefficients[index] * harmonic
            along_z += self.coefficients[index] * EARTH_RADIUS_KM * table[row, n]
        table[_ALONG_R, n] = along_r

        return (
            -MU_KM3_S2 * product(table, _ALONG_R, _X, n),
            -MU_KM3_S2 * product(table, _ALONG_R, _Y, n),
            -MU_KM3_S2 * (product(table, _ALONG_R, _Z, n) + along_z),
        )


def zonal_series(coefficients: Sequence[float]) -> ZonalSeries:
    highest_harmonic = len(coefficients) + 2
    table = new_table(_W + highest_harmonic + 1)
    return ZonalSeries(np.array(coefficients, dtype=np.float64), table)
