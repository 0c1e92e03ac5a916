"""The least ΔV between neighbouring circular orbits, by linear theory.

Every change is given as a speed, so that a burn of the best kind changes it by its own size.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.runtime.kernels import Floats, kernel

SHORT_RAD = 4.4 * math.pi  # a leg through a smaller angle has too few places to burn at will

_PLACE_SPACING_RAD = 0.65
_MOST_PLACES = int(SHORT_RAD / _PLACE_SPACING_RAD) + 3
_MOST_ROUNDS = 6
_BRACKET = 1.08  # the bounds on a short leg's cost need be no nearer than this ratio
_TINY_KM_S = 1e-9
_ARITHMETIC = {"contract", "reassoc", "arcp", "nsz"}


class Changes(NamedTuple):
    """What burns must change. Vectors have their x towards the chaser in the middle of the leg."""

    first_km_s: float  # along the track, to enter a drift orbit at departure
    last_km_s: float  # and to leave it on arrival
    e_x_km_s: float  # the eccentricity vector, times half the speed
    e_y_km_s: float
    i_x_km_s: float  # the angle between the planes, towards their node, times the speed
    i_y_km_s: float


@kernel(forceinline=True, fastmath=_ARITHMETIC)
def long_leg_km_s(changes: Changes, drifting_share: float) -> float:
    """Edelbaum's three kinds of optimum (1967), for burns anywhere in two revolutions.

    A burn reversed half a revolution on changes eccentricity and plane alike, and size the other
    way. So entering and leaving a drift orbit costs what one change by their sum would.
    """
    first, last, e_x, e_y, i_x, i_y = changes
    size = max(abs(first + last), abs(first - last) / drifting_share)
    size2, e2, i2 = size * size, e_x * e_x + e_y * e_y, i_x * i_x + i_y * i_y
    skew = abs(e_x * i_y - e_y * i_x)  # the plane's change, times the eccentricity's off its node
    off2 = skew * skew / (i2 + _TINY_KM_S**2)
    if i2 >= 12.0 * off2:
        if size2 <= e2 - off2:  # burns at the nodes
            return math.sqrt(i2 + e2 + 3.0 * off2)
    elif size2 <= e2 + skew / math.sqrt(3.0) - 0.25 * i2:  # the singular case
        return math.sqrt(e2 + math.sqrt(3.0) * skew + 0.75 * i2)
    root = math.sqrt((i2 - 4.0 * (e2 - size2)) ** 2 + 16.0 * skew * skew)
    return math.sqrt(0.5 * (i2 + 4.0 * e2 - 2.0 * size2 + root))


@kernel
def workspace() -> Floats:
    """Room for `short_leg_km_s`."""
    return np.empty((_MOST_PLACES, 4))


@kernel(fastmath=_ARITHMETIC)
def short_leg_km_s(changes: Changes, angle_rad: float, enough_km_s: float, work: Floats) -> float:
    """Burns at even places along a leg of up to `SHORT_RAD`, by reweighted least squares.

    Each round gives burns that meet the goal and a primer vector, and so a bound from either
    side. A leg that is sure to cost over `enough_km_s` gets no further round.
    """
    count, half_rad = int(min(angle_rad, SHORT_RAD) / _PLACE_SPACING_RAD) + 3, 0.5 * angle_rad
    step_rad = angle_rad / (count - 1)
    turn, here = np.exp(1j * step_rad), np.exp(-1j * half_rad)
    for place in range(count):
        work[place, 0], work[place, 1] = here.real, here.imag
        work[place, 2] = place * step_rad / half_rad - 1.0
        work[place, 3] = 1.0 if place in (0, count - 1) else 0.3  # the ends have the most leverage
        here *= turn
    first, last, e_x, e_y, i_x, i_y = changes
    wanted, lag = (first + last, last - first, e_x, e_y), 2.0 / (3.0 * half_rad)
    upper, lower = math.inf, 0.0
    for _ in range(_MOST_ROUNDS):
        p = _prices(work, count, lag, wanted, i_x, i_y)
        total = peak = 0.0
        for place in range(count):
            cos, sin, share, weight = work[place, 0], work[place, 1], work[place, 2], work[place, 3]
            radial = 0.5 * (p[2] * sin - p[3] * cos) - lag * p[1]
            along = p[0] + p[1] * share + p[2] * cos + p[3] * sin
            primer2 = radial * radial + along * along + (p[4] * cos + p[5] * sin) ** 2
            total, peak = total + weight * math.sqrt(primer2), max(peak, primer2)
            work[place, 3] = weight * primer2  # the square gets there in half the rounds
        gain = p[0] * wanted[0] + p[1] * wanted[1] + p[2] * e_x + p[3] * e_y
        gain += p[4] * i_x + p[5] * i_y
        upper, lower = min(total, upper), max(gain / math.sqrt(peak + 1e-300), lower)
        if not upper > _BRACKET * lower + _TINY_KM_S or lower > enough_km_s:
            break
    return min(upper, _BRACKET * lower + 0.5 * (upper - _BRACKET * lower))


@kernel(forceinline=True, fastmath=_ARITHMETIC)
def _prices(
    work: Floats,
    count: int,
    lag: float,
    wanted: tuple[float, float, float, float],
    i_x: float,
    i_y: float,
) -> tuple[float, float, float, float, float, float]:
    """Solve the weighted normal equations, in the plane by blocks of two, and then across it."""
    one = u = uu = c = s = uc = us = cc = cs = 0.0
    for place in range(count):
        cos, sin, share, w = work[place, 0], work[place, 1], work[place, 2], work[place, 3]
        one, u, uu = one + w, u + w * share, uu + w * share * share
        c, s, uc, us = c + w * cos, s + w * sin, uc + w * share * cos, us + w * share * sin
        cc, cs = cc + w * cos * cos, cs + w * cos * sin
    ss, uu = one - cc, uu + lag * lag * one
    uc, us = uc - 0.5 * lag * s, us + 0.5 * lag * c
    c0, c1 = _solved(one, u, uu, c, uc)
    s0, s1 = _solved(one, u, uu, s, us)
    w0, w1 = _solved(one, u, uu, wanted[0], wanted[1])
    by_x, by_y = _solved(
        cc + 0.25 * ss - c * c0 - uc * c1,
        0.75 * cs - c * s0 - uc * s1,
        ss + 0.25 * cc - s * s0 - us * s1,
        wanted[2] - c * w0 - uc * w1,
        wanted[3] - s * w0 - us * w1,
    )
    across = _solved(cc + 1e-9 * one, cs, ss + 1e-9 * one, i_x, i_y)
    return w0 - c0 * by_x - s0 * by_y, w1 - c1 * by_x - s1 * by_y, by_x, by_y, across[0], across[1]


@kernel(forceinline=True, fastmath=_ARITHMETIC)
def _solved(xx: float, xy: float, yy: float, x: float, y: float) -> tuple[float, float]:
    scale = 1.0 / (xx * yy - xy * xy)
    return scale * (yy * x - xy * y), scale * (xx * y - xy * x)
