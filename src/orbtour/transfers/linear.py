"""A leg linearised about a schedule, and the cone program's answer to it."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, rotated
from orbtour.astro.mean import equinoctial_rates_rad_s, mean_coast
from orbtour.jit import Floats, kernel
from orbtour.transfers.cone import cheapest_burns
from orbtour.transfers.schedule import (
    PROBE_KM_S,
    Transfer,
    after_burn,
    kicked,
    miss_from,
    miss_of,
    with_goal_at,
)

FLOOR_MARGIN_KM = 0.04  # the program aims this far above the floor, for what it cannot see
_MOST_CUTS = 24


class Linear(NamedTuple):
    """The effect of a burn at each of some places. Its arrays have room for cuts."""

    places_rad: Floats
    t_s: Floats
    present_km_s: Floats  # [place, axis]: the schedule's own burns
    effects: Floats  # [row, axis, place]: on the miss, then on each cut
    wanted: Floats  # [row]
    shapes: Floats  # [place, (a_km, f, g)] after any burn, with the turning of (f, g) undone
    reshapes: Floats  # [place, axis, (a_km, f, g)]: the effect on those


@kernel
def linearised(leg: Transfer, schedule: Floats, places_rad: Floats) -> Linear:
    """`places_rad` must rise, and hold the place of every burn."""
    count, rows = len(places_rad), leg.conditions + _MOST_CUTS
    model = Linear(
        places_rad, np.zeros(count), np.zeros((count, 3)), np.zeros((rows, 3, count)),
        np.zeros(rows), np.zeros((count, 3)), np.zeros((count, 3, 3)),
    )  # fmt: skip
    orbit, t_s, turned_rad, burn = leg.start, 0.0, 0.0, np.int64(0)
    for place in range(count):
        here, coast_s = mean_coast(orbit, places_rad[place], leg.zonals)
        model.t_s[place] = t_s + coast_s
        back_rad = -turned_rad - equinoctial_rates_rad_s(orbit, leg.zonals)[1] * coast_s
        base = miss_from(leg, schedule, burn, here, t_s + coast_s)
        for axis in range(2 if leg.conditions == 4 else 3):
            probe = PROBE_KM_S * (axis == 0), PROBE_KM_S * (axis == 1), PROBE_KM_S * (axis == 2)
            probed = kicked(here, probe)
            moved = miss_from(leg, schedule, burn, probed, t_s + coast_s)
            for row in range(leg.conditions):
                model.effects[row, axis, place] = (moved[row] - base[row]) / PROBE_KM_S
            f, g = rotated(probed[1] - here[1], probed[2] - here[2], back_rad)
            for part, change in enumerate((probed[0] - here[0], f, g)):
                model.reshapes[place, axis, part] = change / PROBE_KM_S
        while burn < len(schedule) and schedule[burn, 0] <= places_rad[place]:
            here, coast_s = after_burn(leg, schedule, burn, orbit)
            orbit, t_s, turned_rad = here, t_s + coast_s, -back_rad
            for axis in range(3):
                model.present_km_s[place, axis] += schedule[burn, axis + 1]
            burn += 1
        model.shapes[place, 0] = here[0]
        model.shapes[place, 1], model.shapes[place, 2] = rotated(here[1], here[2], back_rad)
    return model


@kernel
def _present_effect(model: Linear, row: int) -> float:
    total = 0.0
    for place in range(len(model.places_rad)):
        for axis in range(3):
            total += model.effects[row, axis, place] * model.present_km_s[place, axis]
    return total


@kernel
def solved(
    leg: Transfer, schedule: Floats, model: Linear, turns: int, rows: int
) -> tuple[float, Floats, Floats]:
    """The cost, burns and prices of the cheapest change, for a goal `turns` revolutions further.

    The first `rows` rows of the model are in use. A cut is added wherever the answer dips
    below the floor, so there may be more prices than that.
    """
    miss = miss_of(with_goal_at(leg, leg.goal[5] + turns * TURN_RAD), schedule)
    for row in range(leg.conditions):
        model.wanted[row] = _present_effect(model, row) - miss[row]
    while True:
        cost, burns_km_s, prices = cheapest_burns(
            model.effects, model.wanted[:rows], leg.conditions
        )
        if rows == len(model.wanted) or not _cut(leg, model, burns_km_s, rows):
            return cost, burns_km_s, prices
        rows += 1


@kernel
def _cut(leg: Transfer, model: Linear, burns_km_s: Floats, row: int) -> bool:
    """If the burns dip below the floor, write a row that forbids it, and return True."""
    aim_km = leg.floor_km + FLOOR_MARGIN_KM
    at, deepest_km, apsis_rad = -1, 0.25 * FLOOR_MARGIN_KM, 0.0
    gained = np.zeros(3)
    for place in range(len(burns_km_s) - 1 if leg.floor_km > 0.0 else 0):
        for axis in range(3):
            change_km_s = burns_km_s[place, axis] - model.present_km_s[place, axis]
            for part in range(3):
                gained[part] += model.reshapes[place, axis, part] * change_km_s
        a_km, f, g = model.shapes[place]
        e = math.hypot(f + gained[1], g + gained[2])
        dip_km = aim_km - (a_km * (1.0 - e) + gained[0] * (1.0 - math.hypot(f, g)))
        # A cut late in a dip covers every burn that could have caused it.
        if dip_km > (deepest_km if at < 0 else 0.9 * deepest_km):
            at, deepest_km = place, max(dip_km, deepest_km)
            apsis_rad = math.atan2(g + gained[2], f + gained[1])
    if at < 0:
        return False
    a_km, f, g = model.shapes[at]
    cos, sin = math.cos(apsis_rad), math.sin(apsis_rad)
    per_km = 0.25 * math.sqrt(MU_KM3_S2 / a_km**3)  # to km/s, like the other rows
    for place in range(at + 1):
        for axis in range(3):
            da_km, df, dg = model.reshapes[place, axis]
            lift_km = da_km * (1.0 - math.hypot(f, g)) - a_km * (df * cos + dg * sin)
            model.effects[row, axis, place] = per_km * lift_km
    short_km = aim_km - a_km * (1.0 - f * cos - g * sin)
    model.wanted[row] = _present_effect(model, row) + per_km * short_km
    return True
