"""Taylor series of the pull of Sun, Moon and tesserals, for the verifier's integrator.

It shares the constants and the sky with the designers' forces, and none of their formulas.
"""

import math

from orbtour.astro.constants import (
    C22,
    C31,
    C33,
    DAY_S,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    MU_KM3_S2,
    MU_MOON_KM3_S2,
    MU_SUN_KM3_S2,
    S22,
    S31,
    S33,
)
from orbtour.dynamics.sky import SUN, TERMS, Sky, day_of, earth_angle_rad
from orbtour.runtime.kernels import Floats, kernel

LONGEST_STEP_S = DAY_S / 4  # a step may then run a little past the day of its polynomials

# Rows of the table of series. Each third body has its place and its gap from the chaser, and
# each of those has five rows: three axes, the square of the length, and the length to the -3.
_SQUARE, _CUBE, _VECTOR = 3, 4, 5
_X, _Y, _Z, _R2, _COS, _SIN, _U, _V, _UU, _VV, _UV, _ZZ, _UZ, _VZ = range(20, 34)
_Q5, _Q7, _Q9, _SECOND, _THIRD, _INWARD, _ALONG_U, _ALONG_V = range(34, 42)
_SLOPE2, _SLOPE3, ROWS = 42, 45, 48


@kernel(fastmath={"reassoc", "contract"})
def product(series: Floats, left: int, right: int, n: int) -> float:
    """Coefficient n of the product of two rows."""
    total = 0.0
    for j in range(n + 1):
        total += series[left, j] * series[right, n - j]
    return total


@kernel
def expand_sky(sky: Sky, t_s: float, sign: float, c: Floats) -> None:
    """Write the series of Sun, Moon and the Earth's angle, in time that runs the way of `sign`."""
    ahead_s = 0.5 * sign * LONGEST_STEP_S
    day, days = day_of(sky, t_s + ahead_s)
    days -= ahead_s / DAY_S
    for body in range(2):
        for axis in range(3):
            row, scale = 2 * _VECTOR * body + axis, 1.0
            for n in range(TERMS):
                c[row, n] = sky.terms_km[day, body, n, axis]
            for n in range(TERMS):  # Horner's shift of the origin
                for power in range(TERMS - 2, n - 1, -1):
                    c[row, power] += days * c[row, power + 1]
                c[row, n] *= scale
                scale *= sign / DAY_S
    angle_rad = earth_angle_rad(sky, t_s)
    c[_COS, 0], c[_SIN, 0] = math.cos(angle_rad), math.sin(angle_rad)
    for n in range(1, c.shape[1]):
        rate = sign * EARTH_RATE_RAD_S / n
        c[_COS, n], c[_SIN, n] = -rate * c[_SIN, n - 1], rate * c[_COS, n - 1]


@kernel
def add_pull(position: Floats, n: int, c: Floats) -> None:
    """Add to the position's coefficient n + 2 what coefficient n of the pull gives."""
    for axis in range(3):
        c[_X + axis, n] = position[axis, n]
    pulls = _tesserals(c, n)
    scale = 1.0 / ((n + 1) * (n + 2))
    for axis in range(3):
        position[axis, n + 2] += scale * pulls[axis]
    for body in range(2):
        place, mu_km3_s2 = 2 * _VECTOR * body, MU_SUN_KM3_S2 if body == SUN else MU_MOON_KM3_S2
        gap = place + _VECTOR
        for axis in range(3):
            c[gap + axis, n] = c[place + axis, n] - position[axis, n]
        for row in (place, gap):
            c[row + _SQUARE, n] = 0.0
            for axis in range(row, row + 3):
                c[row + _SQUARE, n] += product(c, axis, axis, n)
            _power(c, row + _CUBE, row + _SQUARE, -1.5, n)
        for axis in range(3):
            tide = product(c, gap + axis, gap + _CUBE, n)
            tide -= product(c, place + axis, place + _CUBE, n)
            position[axis, n + 2] += scale * mu_km3_s2 * tide


@kernel
def _power(c: Floats, row: int, base: int, exponent: float, n: int) -> None:
    total = 0.0
    for j in range(n):
        total += (exponent * (n - j) - j) * c[base, n - j] * c[row, j]
    c[row, n] = total / (n * c[base, 0]) if n else c[base, 0] ** exponent


@kernel
def _tesserals(c: Floats, n: int) -> tuple[float, float, float]:
    """The gradient of P₂/r⁵ + P₃/r⁷, with polynomials P of the Earth-fixed u, v and z."""
    c[_U, n] = _times(c, _COS, _X, n) + _times(c, _SIN, _Y, n)
    c[_V, n] = _times(c, _COS, _Y, n) - _times(c, _SIN, _X, n)
    for row, left, right in (
        (_UU, _U, _U), (_VV, _V, _V), (_UV, _U, _V), (_ZZ, _Z, _Z), (_UZ, _U, _Z), (_VZ, _V, _Z),
    ):  # fmt: skip
        c[row, n] = _times(c, left, right, n)
    uu, vv, uv, zz = c[_UU, n], c[_VV, n], c[_UV, n], c[_ZZ, n]
    c[_R2, n] = uu + vv + zz
    for row, base, exponent in ((_Q5, _R2, -2.5), (_Q7, _R2, -3.5), (_Q9, _R2, -4.5)):
        _power(c, row, base, exponent, n)
    k2, k3 = MU_KM3_S2 * EARTH_RADIUS_KM**2, MU_KM3_S2 * EARTH_RADIUS_KM**3
    c[_SLOPE2, n] = 6.0 * k2 * (C22 * c[_U, n] + S22 * c[_V, n])
    c[_SLOPE2 + 1, n] = 6.0 * k2 * (S22 * c[_U, n] - C22 * c[_V, n])
    c[_SLOPE3, n] = 1.5 * k3 * (C31 * (4.0 * zz - 3.0 * uu - vv) - 2.0 * S31 * uv)
    c[_SLOPE3, n] += 45.0 * k3 * (C33 * (uu - vv) + 2.0 * S33 * uv)
    c[_SLOPE3 + 1, n] = 1.5 * k3 * (S31 * (4.0 * zz - uu - 3.0 * vv) - 2.0 * C31 * uv)
    c[_SLOPE3 + 1, n] += 45.0 * k3 * (S33 * (uu - vv) - 2.0 * C33 * uv)
    c[_SLOPE3 + 2, n] = 12.0 * k3 * (C31 * c[_UZ, n] + S31 * c[_VZ, n])
    c[_SECOND, n] = c[_THIRD, n] = 0.0
    for axis, along in enumerate((_U, _V, _Z)):  # Euler's theorem gives each P from its gradient
        c[_SECOND, n] += _times(c, along, _SLOPE2 + axis, n) / 2.0
        c[_THIRD, n] += _times(c, along, _SLOPE3 + axis, n) / 3.0
    c[_INWARD, n] = 5.0 * _times(c, _Q7, _SECOND, n) + 7.0 * _times(c, _Q9, _THIRD, n)
    for axis in range(2):
        c[_ALONG_U + axis, n] = _times(c, _Q5, _SLOPE2 + axis, n) + _times(
            c, _Q7, _SLOPE3 + axis, n
        )
    return (
        _times(c, _COS, _ALONG_U, n) - _times(c, _SIN, _ALONG_V, n) - _times(c, _INWARD, _X, n),
        _times(c, _SIN, _ALONG_U, n) + _times(c, _COS, _ALONG_V, n) - _times(c, _INWARD, _Y, n),
        _times(c, _Q7, _SLOPE3 + 2, n) - _times(c, _INWARD, _Z, n),
    )


@kernel(inline="always")
def _times(c: Floats, left: int, right: int, n: int) -> float:
    """`product` for rows that are constants, which would each compile a copy of it."""
    return product(c, left, right, n)
