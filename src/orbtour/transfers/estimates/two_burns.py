"""The least ΔV of two burns between neighbouring orbits in any planes, by linear theory.

Two burns have six parts and must meet six conditions, so their places settle them, but for the
count of revolutions between. The first lies in the first revolution and the second in the last.
A coarse grid of both places is scanned, and then ever finer ones about the best.

As in `drift_orbit`, x is the rise in orbital speed, y the change of inclination and z that of the
node. Eccentricity vectors are times half the speed. Angles count from the node.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.runtime.kernels import Singles, kernel, single_literals
from orbtour.transfers.estimates.base import NO_LEG_KM_S
from orbtour.transfers.estimates.drift_orbit import ARITHMETIC, inlined

_COARSE, _FINE, _LEVELS = (12, 10), 4, 3  # places for each burn, and the count of fine grids
_SHRINKING = 0.36  # of the spacing, from one fine grid to the next
_TURN_RAD, _NEVER_KM_S = np.array([TURN_RAD, NO_LEG_KM_S], np.float32)
PAIRS = math.prod(_COARSE)
_FINE_PAIRS = _FINE * _FINE


class TwoBurns(NamedTuple):
    """What two burns must do, in km/s. It is linear about one drift orbit."""

    x: float
    y: float
    z: float
    z_by_x: float  # the z that drift gives for each unit of x in the first burn
    z_by_y: float
    e_x: float  # the change of eccentricity, on arrival
    e_y: float
    turn_cos: float  # of the angle through which the drift orbit's apsides turn
    turn_sin: float
    lead: float  # of the target, in radians times a third of the speed
    turn: float  # a revolution in the same unit
    flown_rad: float
    own_x: float  # the eccentricity at departure
    own_y: float
    room: float  # x, with the drift orbit's eccentricity, may be this much above the floor
    share: float  # that the first burn is likely to have of the cost


class Places(NamedTuple):
    """Of two burns, and how far they lie after the departure and before the arrival."""

    first_cos: float
    first_sin: float
    after_rad: float
    last_cos: float
    last_sin: float
    before_rad: float


def _offsets() -> Singles:
    """Columns of `Places`, as turns from a centre: the coarse grid, and then each fine one."""
    spacings_rad = TURN_RAD / np.array(_COARSE)
    grids = [(np.indices(_COARSE).reshape(2, -1).T + 0.2) * spacings_rad]
    around = np.indices((_FINE, _FINE)).reshape(2, -1).T - 0.5 * (_FINE - 1)
    grids += [around * spacings_rad * _SHRINKING ** (level + 1) for level in range(_LEVELS)]
    after, before = np.vstack(grids).T
    columns = np.cos(after), np.sin(after), after, np.cos(before), -np.sin(before), before
    return np.array(columns, np.float32)


_OFFSETS = _offsets()


@kernel(fastmath=ARITHMETIC)
def best_places(
    goal: TwoBurns, centre: Places, fine: bool, costs_km_s: Singles
) -> tuple[Places, float]:
    """Scan coarsely from the ends of the leg, or finely about a centre. `costs_km_s` is room."""
    best_km_s = burns(goal, centre)[0] if fine else _NEVER_KM_S
    for level in range(_LEVELS if fine else 1):
        first, count = (PAIRS + level * _FINE_PAIRS, _FINE_PAIRS) if fine else (0, PAIRS)
        for pair in range(count):
            at = np.uint64(pair)
            costs_km_s[at] = burns(goal, _moved(centre, np.uint64(first) + at))[0]
        best = -1
        for pair in range(count):
            if costs_km_s[pair] < best_km_s:
                best, best_km_s = pair, costs_km_s[pair]
        if best >= 0:
            centre = _moved(centre, np.uint64(first + best))
    return centre, best_km_s


@inlined
@single_literals
def _moved(places: Places, at: np.uint64) -> Places:
    cos1, sin1, after_rad, cos2, sin2, before_rad = places
    after_rad, before_rad = after_rad + _OFFSETS[2, at], before_rad + _OFFSETS[5, at]
    return Places(
        cos1 * _OFFSETS[0, at] - sin1 * _OFFSETS[1, at],
        sin1 * _OFFSETS[0, at] + cos1 * _OFFSETS[1, at],
        after_rad - _TURN_RAD * np.floor(after_rad / _TURN_RAD),
        cos2 * _OFFSETS[3, at] - sin2 * _OFFSETS[4, at],
        sin2 * _OFFSETS[3, at] + cos2 * _OFFSETS[4, at],
        before_rad - _TURN_RAD * np.floor(before_rad / _TURN_RAD),
    )


@inlined
@single_literals
def burns(goal: TwoBurns, places: Places) -> tuple[float, float, float, float]:
    """The cost at these places; and the first burn's x, y and size.

    Every part is linear in that x: `part + x * part_x`.
    """
    cos1, sin1, after_rad, cos2, sin2, before_rad = places
    tilted = sin1 + goal.z_by_y * cos1
    turned_cos = cos1 * goal.turn_cos - sin1 * goal.turn_sin
    turned_sin = sin1 * goal.turn_cos + cos1 * goal.turn_sin
    across, apart_sin = cos1 * sin2 - tilted * cos2, turned_cos * sin2 - turned_sin * cos2
    per_both, apart_cos = 1.0 / (across * apart_sin), turned_cos * cos2 + turned_sin * sin2
    per_across, per_apart = per_both * apart_sin, 2.0 * per_both * across
    normal1 = per_across * (goal.y * sin2 - goal.z * cos2)
    normal2 = per_across * (goal.z * cos1 - goal.y * tilted)
    normal1_x, normal2_x = per_across * goal.z_by_x * cos2, -per_across * goal.z_by_x * cos1
    radial1 = -per_apart * (goal.e_x * cos2 + goal.e_y * sin2 + goal.x)
    radial2 = per_apart * (goal.e_x * turned_cos + goal.e_y * turned_sin + goal.x * apart_cos)
    radial_x = per_apart * (1.0 - apart_cos)
    # Least squares give the best x. The phase then asks for the nearest of a few.
    weight1, weight2 = 1.0 - goal.share, goal.share
    x = weight2 * (goal.x - normal2 * normal2_x - radial2 * radial_x)
    x -= weight1 * (normal1 * normal1_x + radial1 * radial_x)
    x /= (
        1.0
        + radial_x * radial_x
        + weight1 * normal1_x * normal1_x
        + weight2 * normal2_x * normal2_x
    )
    coast_rad = goal.flown_rad - after_rad - before_rad
    per_lead = 1.0 / (coast_rad - 4.0 / 3.0 * radial_x)
    phased = per_lead * (goal.lead - goal.x * before_rad + 2.0 / 3.0 * (radial1 + radial2))
    step, most = (
        abs(per_lead * goal.turn),
        0.5 * (goal.room + math.sqrt(_norm2(goal.own_x, goal.own_y))),
    )
    x = phased + step * np.floor((min(x + 0.5 * step, most) - phased) / step)
    normal1, radial1 = normal1 + x * normal1_x, radial1 + x * radial_x
    normal2, radial2, rest = normal2 + x * normal2_x, radial2 + x * radial_x, goal.x - x
    first = math.sqrt(x * x + _norm2(normal1, radial1))
    second = math.sqrt(rest * rest + _norm2(normal2, radial2))
    e_x = goal.own_x - x * cos1 + 0.5 * radial1 * sin1
    e_y = goal.own_y - x * sin1 - 0.5 * radial1 * cos1
    flies = (_norm2(e_x, e_y) <= (goal.room - x) * abs(goal.room - x)) & (coast_rad > 0.0)
    return first + second if flies else _NEVER_KM_S, x, normal1 * cos1, first


@inlined
def _norm2(x: float, y: float) -> float:
    return x * x + y * y
