"""The least ΔV between neighbouring coplanar circles, by linear theory, in tables.

A row is an angle flown. A column is the root of the share that phasing has in a unit of work, of
which the rest is a change of radius. A cost is divided by `flattening`, to interpolate well.
"""

import math
from functools import cache

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.impulsive.cone import cheapest_burns, empty_basis

ANGLE_STEP_RAD = math.pi / 16
_ANGLES, _SHARES = 8 * 32 + 2, 21  # eight revolutions; further ones repeat the last, fading
_PAIR_ANGLES, _PAIR_SHARES = 64 * 32 + 2, 41  # the cost of two burns does not fade, and bends more
# Half the angle between two burns, but for half turns. The best is near none if phasing dominates.
_HALVES_RAD = 0.5 * math.pi * (1.0 - np.cos(np.linspace(0.0, math.pi, 66)[1:-1]))


@kernel
def free_lead(angle_rad: float) -> float:
    """The share of the drift between two circles that the timing of a Hohmann transfer controls."""
    return max(0.0, 1.0 - math.pi / angle_rad)


@kernel
def flattening(angle_rad: float) -> float:
    """Short legs cost about 1/angle² more."""
    return 1.0 + 4.0 / (angle_rad * angle_rad)


@cache
def table(only_two_burns: bool) -> Floats:
    return _two_burn_table() if only_two_burns else _solved_table()


@kernel
def _solved_table() -> Floats:
    table = np.empty((_ANGLES, _SHARES))
    wanted = np.zeros(4)
    for row in range(_ANGLES):
        angle_rad = max(row, 0.5) * ANGLE_STEP_RAD
        effects = np.zeros((4, 3, 2 * 32))
        for place in range(2 * 32):  # the first and the last revolution
            s = 0.5 * angle_rad - min(0.5 * angle_rad, TURN_RAD) * (place // 2) / 31
            s *= 1 - 2 * (place % 2)
            effects[0, 1, place] = 1.0
            effects[1, 0, place], effects[1, 1, place] = math.sin(s), 2.0 * math.cos(s)
            effects[2, 0, place], effects[2, 1, place] = -math.cos(s), 2.0 * math.sin(s)
            effects[3, 0, place], effects[3, 1, place] = -4.0 / (3.0 * angle_rad), 2 * s / angle_rad
        for column in range(_SHARES):
            share = (column / (_SHARES - 1)) ** 2
            wanted[0], wanted[3] = 1.0 - share, share + (1.0 - share) * free_lead(angle_rad)
            cost = cheapest_burns(effects, wanted, 4, empty_basis(len(wanted)))[0]
            table[row, column] = cost / flattening(angle_rad)
    return table


@kernel
def _two_burn_table() -> Floats:
    """The burns are under a revolution apart, or as many whole ones more as there is time for."""
    table, slopes = np.empty((_PAIR_ANGLES, _PAIR_SHARES)), np.tan(_HALVES_RAD)
    for row in range(_PAIR_ANGLES):
        angle_rad = max(row, 0.5) * ANGLE_STEP_RAD
        most_rad = 0.5 * angle_rad
        for column in range(_PAIR_SHARES):
            share = (column / (_PAIR_SHARES - 1)) ** 2
            climb = 1.0 - share
            lead_rad = 1.5 * angle_rad * (share + climb * free_lead(angle_rad))
            cost = _two_burns(climb, lead_rad, most_rad, math.tan(most_rad))
            for at in range(len(slopes)):
                short_rad = _HALVES_RAD[at]
                if short_rad < most_rad:
                    for half_rad in (short_rad, most_rad - (most_rad - short_rad) % math.pi):
                        # Coasts before and after close as much of the lead as they can.
                        left_rad = max(lead_rad - 3.0 * climb * (most_rad - half_rad), 0.0)
                        cost = min(cost, _two_burns(climb, left_rad, half_rad, slopes[at]))
            table[row, column] = (cost if column or angle_rad < math.pi else 1.0) / flattening(
                angle_rad
            )
    return table


@kernel
def _two_burns(climb: float, lead_rad: float, half_rad: float, slope: float) -> float:
    """The burns at either end of twice `half_rad`, whose tangent is `slope`, have no freedom."""
    along = lead_rad / (3.0 * half_rad - 4.0 * slope)  # the second's part, less the first's
    outward, apart = 2.0 * along * slope, 2.0 * climb / slope
    first2, second2 = (
        (climb - along) ** 2 + (outward + apart) ** 2,
        (climb + along) ** 2 + (outward - apart) ** 2,
    )
    return 0.5 * (math.sqrt(first2) + math.sqrt(second2))
