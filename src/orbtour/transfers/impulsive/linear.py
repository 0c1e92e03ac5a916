"""A leg linearised about a schedule, and the cone program's answer to it."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, Orbit, rotated, state_of
from orbtour.dynamics.mean.zonal import equinoctial_rates_rad_s, mean_coast
from orbtour.runtime.kernels import Floats, Ints, bare_kernel, kernel, linking_kernel
from orbtour.transfers.impulsive.cone import cheapest_burns, empty_basis
from orbtour.transfers.impulsive.schedule import (
    PROBE_KM_S,
    MeanLeg,
    Miss,
    after_burn,
    arrival_miss,
    kicked,
    miss_of,
    orbit_after_kick,
    swept_rad,
)

FLOOR_MARGIN_KM = 0.04  # the program aims this far above the floor, for what it cannot see
_MOST_CUTS = 32
_PLACES_PER_TURN = 16

_Outcome = tuple[float, float, float, float, float, float, float, float, float]
"""Six numbers for the end of an arc, and three for its shape.

The end is (a_km, f, g, h, k, t_s) just before the next burn. That of the last arc is the miss.
"""
_SHAPE = 6
_OUTCOME_PARTS = 9
# Each of these changes an end about as much as a burn of `PROBE_KM_S` does.
_END_PROBES = (1e-3, 1e-7, 1e-7, 1e-7, 1e-7, 0.1)


class Linear(NamedTuple):
    """The effect of a burn at each of some places. Its arrays have room for cuts.

    A shape is (a_km, f, g), with the steady turning of the line of apsides undone.
    """

    places_rad: Floats
    t_s: Floats
    present_km_s: Floats  # [place, axis]: the schedule's own burns
    effects: Floats  # [row, axis, place]: on the miss, then on each cut
    wanted: Floats  # [row]
    arcs: Ints  # [place]: how many of the schedule's burns come up to and at it
    shapes: Floats  # [arc, part]
    reshapes: Floats  # [arc, place, axis, part]: the effect on the shape of a later arc
    aim_km: float  # the least periapsis radius that a cut asks for


@linking_kernel
def linearised(leg: MeanLeg, schedule: Floats, places_rad: Floats, margin_km: float) -> Linear:
    """`places_rad` must rise, and hold the place of every burn."""
    count, rows, arcs = len(places_rad), leg.conditions + _MOST_CUTS, len(schedule) + 1
    model = Linear(
        places_rad, np.zeros(count), np.zeros((count, 3)), np.zeros((rows, 3, count)),
        np.zeros(rows), np.zeros(count, np.int64), np.zeros((arcs, 3)),
        np.zeros((arcs, count, 3, 3)), leg.floor_km + margin_km,
    )  # fmt: skip
    # A change on one arc reaches the later ones only through the six numbers at the arc's end. So
    # each arc is probed once for what it does to those, and each place only as far as its own end.
    turning_rad_s = equinoctial_rates_rad_s(leg.start, leg.zonals)[1]
    transitions = _transitions(leg, schedule, turning_rad_s, model.shapes)
    change = np.zeros(_OUTCOME_PARTS)
    orbit, t_s, burn = leg.start, 0.0, 0
    for place in range(count):
        here, coast_s = mean_coast(orbit, places_rad[place], leg.zonals)
        model.t_s[place] = t_s + coast_s
        base = _outcome(leg, schedule, turning_rad_s, burn, here, t_s + coast_s)
        state = state_of(here)
        for axis in range(2 if leg.conditions == 4 else 3):
            probe = PROBE_KM_S * (axis == 0), PROBE_KM_S * (axis == 1), PROBE_KM_S * (axis == 2)
            after = orbit_after_kick(state, probe, places_rad[place])
            probed = _outcome(leg, schedule, turning_rad_s, burn, after, t_s + coast_s)
            for part in range(_OUTCOME_PARTS):
                change[part] = (probed[part] - base[part]) / PROBE_KM_S
            for arc in range(burn, arcs):
                if arc > burn:
                    _carry(transitions, arc, change)
                for part in range(3):
                    model.reshapes[arc, place, axis, part] = change[_SHAPE + part]
            for row in range(leg.conditions):
                model.effects[row, axis, place] = change[row]
        while burn < len(schedule) and schedule[burn, 0] <= places_rad[place]:
            orbit, coast_s = after_burn(leg, schedule, burn, orbit)
            for axis in range(3):
                model.present_km_s[place, axis] += schedule[burn, axis + 1]
            t_s, burn = t_s + coast_s, burn + 1
        model.arcs[place] = burn
    return model


@kernel
def _outcome(
    leg: MeanLeg, schedule: Floats, turning_rad_s: float, arc: int, orbit: Orbit, t_s: float
) -> _Outcome:
    """What comes of an orbit that the chaser has at `t_s`, somewhere on the arc of this number.

    `turning_rad_s` is the steady turning of the line of apsides, which a shape leaves out.
    """
    shape_f, shape_g = rotated(orbit.f, orbit.g, -turning_rad_s * t_s)
    if arc == len(schedule):
        end = arrival_miss(leg, orbit, t_s)
    else:
        there, coast_s = mean_coast(orbit, schedule[arc, 0], leg.zonals)
        end = (there.a_km, there.f, there.g, there.h, there.k, t_s + coast_s)
    return end[0], end[1], end[2], end[3], end[4], end[5], orbit.a_km, shape_f, shape_g


@linking_kernel
def _transitions(leg: MeanLeg, schedule: Floats, turning_rad_s: float, shapes: Floats) -> Floats:
    """At [arc, n, part], the slope of an arc's outcome by number n of the end of the arc before.

    It also writes down the shape of each arc.
    """
    transitions = np.zeros((len(shapes), _SHAPE, _OUTCOME_PARTS))
    outcome = _outcome(leg, schedule, turning_rad_s, 0, leg.start, 0.0)
    end = np.zeros(_SHAPE)
    for arc in range(len(shapes)):
        if arc > 0:
            for n in range(_SHAPE):
                end[n] = outcome[n]
            outcome = _outcome_after_burn(leg, schedule, turning_rad_s, arc - 1, end)
            for n in range(_SHAPE):
                unprobed = end[n]
                end[n] += _END_PROBES[n]
                probed = _outcome_after_burn(leg, schedule, turning_rad_s, arc - 1, end)
                end[n] = unprobed
                for part in range(_OUTCOME_PARTS):
                    transitions[arc, n, part] = (probed[part] - outcome[part]) / _END_PROBES[n]
        for part in range(3):
            shapes[arc, part] = outcome[_SHAPE + part]
    return transitions


@linking_kernel
def _outcome_after_burn(
    leg: MeanLeg, schedule: Floats, turning_rad_s: float, burn: int, end: Floats
) -> _Outcome:
    """The outcome of the arc that follows a burn, from the end of the arc that leads to it."""
    orbit = Orbit(end[0], end[1], end[2], end[3], end[4], schedule[burn, 0])
    orbit = kicked(orbit, (schedule[burn, 1], schedule[burn, 2], schedule[burn, 3]))
    return _outcome(leg, schedule, turning_rad_s, burn + 1, orbit, end[5])


@bare_kernel(fastmath={"contract"})
def _carry(transitions: Floats, arc: int, change: Floats) -> None:
    """Turn a small change in the outcome of the arc before into the change in this arc's."""
    before = (change[0], change[1], change[2], change[3], change[4], change[5])
    for part in range(_OUTCOME_PARTS):
        total = 0.0
        for n in range(_SHAPE):
            total += transitions[arc, n, part] * before[n]
        change[part] = total


@kernel
def _present_effect(model: Linear, row: int) -> float:
    total = 0.0
    for place in range(len(model.places_rad)):
        for axis in range(3):
            total += model.effects[row, axis, place] * model.present_km_s[place, axis]
    return total


@linking_kernel
def solved(
    leg: MeanLeg, model: Linear, miss: Miss, rows: int, enough_km_s: float
) -> tuple[float, Floats, Floats]:
    """The cost, burns and prices of the cheapest change that cancels the schedule's `miss`.

    The first `rows` rows of the model are in use. A cut is added wherever the answer dips
    below the floor, so there may be more prices than that. Cuts only raise the cost, so they stop
    at `enough_km_s`.
    """
    for row in range(leg.conditions):
        model.wanted[row] = _present_effect(model, row) - miss[row]
    basis = empty_basis(len(model.wanted))
    while True:
        cost, burns_km_s, prices = cheapest_burns(
            model.effects, model.wanted[:rows], leg.conditions, basis
        )
        if (
            cost >= enough_km_s
            or rows == len(model.wanted)
            or not _cut(leg, model, burns_km_s, rows)
        ):
            return cost, burns_km_s, prices
        rows += 1


# Python's ways in. To call the two kernels above from Python would compile each a second time.


@kernel
def model_about(leg: MeanLeg, schedule: Floats, places_rad: Floats) -> Linear:
    """`linearised`, with the usual margin above the floor."""
    return linearised(leg, schedule, places_rad, FLOOR_MARGIN_KM)


@kernel
def cheapest_change(
    leg: MeanLeg, schedule: Floats, model: Linear, enough_km_s: float
) -> tuple[float, Floats, Floats]:
    """`solved`, for the leg's own goal and a model with no cuts yet."""
    return solved(leg, model, miss_of(leg, schedule), leg.conditions, enough_km_s)


@kernel
def _cut(leg: MeanLeg, model: Linear, burns_km_s: Floats, row: int) -> bool:
    """If the burns dip below the floor, write a row that forbids it, and return True."""
    aim_km, reach_rad = model.aim_km, merging_reach_rad(leg)
    at, deepest_km, cos, sin = -1, 0.25 * FLOOR_MARGIN_KM, 1.0, 0.0
    changes = np.zeros((len(model.shapes), 3))
    last = -1  # the last place with a burn, old or new
    for place in range(len(burns_km_s) if leg.floor_km > 0.0 else 0):
        x, y, z = burns_km_s[place]
        if x == y == z == 0.0 and model.arcs[place] == (model.arcs[place - 1] if place else 0):
            continue
        # Between a burn's old place and its new one the model's path is no real arc. A real arc
        # is cut at its end, where the cut covers every burn that could have caused the dip.
        if last >= 0 and model.places_rad[place] - model.places_rad[last] > reach_rad:
            a_km, f, g = model.shapes[model.arcs[last]]
            da_km, df, dg = changes[model.arcs[last]]
            e = math.hypot(f + df, g + dg) + 1e-300
            dip_km = aim_km - (a_km * (1.0 - e) + da_km * (1.0 - math.hypot(f, g)))
            if dip_km > deepest_km:
                at, deepest_km, cos, sin = place - 1, dip_km, (f + df) / e, (g + dg) / e
                while at > last and model.places_rad[place] - model.places_rad[at] < reach_rad:
                    at -= 1
        last = place
        for arc in range(len(changes)):
            for axis in range(3):
                change_km_s = burns_km_s[place, axis] - model.present_km_s[place, axis]
                for part in range(3):
                    changes[arc, part] += model.reshapes[arc, place, axis, part] * change_km_s
    if at < 0:
        return False
    a_km, f, g = model.shapes[model.arcs[at]]
    per_km = 0.25 * math.sqrt(MU_KM3_S2 / a_km**3)  # to km/s, like the other rows
    for place in range(at + 1):
        for axis in range(3):
            da_km, df, dg = model.reshapes[model.arcs[at], place, axis]
            lift_km = da_km * (1.0 - math.hypot(f, g)) - a_km * (df * cos + dg * sin)
            model.effects[row, axis, place] = per_km * lift_km
    short_km = aim_km - a_km * (1.0 - f * cos - g * sin)
    model.wanted[row] = _present_effect(model, row) + per_km * short_km
    return True


@kernel
def survey_spacing_rad(leg: MeanLeg) -> float:
    return min(TURN_RAD, swept_rad(leg)) / _PLACES_PER_TURN


@kernel
def merging_reach_rad(leg: MeanLeg) -> float:
    """Burns nearer to each other than this are one burn between them."""
    return 1.15 * survey_spacing_rad(leg)
