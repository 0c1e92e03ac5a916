"""Estimates for legs that may have only two or three burns.

Three burns cost much what more would, but cannot make a drift orbit round, so it must keep further
from the floor. Two must also leave that orbit where it crosses the target's, which can treble the
cost of phasing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from orbtour.astro.elements import TURN_RAD, wrapped_rad
from orbtour.dynamics.ephemerides.body import Body
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates import deep_space_track
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate
from orbtour.transfers.estimates.deep_space import DeepSpaceEstimate, changes_between
from orbtour.transfers.estimates.drift import DriftEstimate
from orbtour.transfers.estimates.drift_orbit import (
    ARITHMETIC,
    Gap,
    Row,
    first_guess,
    freer,
    gap_between,
    inlined,
    row_of,
)
from orbtour.transfers.estimates.phasing import PhasingEstimate
from orbtour.transfers.estimates.two_burns import PAIRS, Places, TwoBurns, best_places, burns

_SHORT_TURNS = 100  # revolutions in a leg
_DEAR = 0.012  # of the orbital speed: a dearer leg is seldom flown, so its places are not scanned
_DEAR_WHEN_HIGH = 0.096  # the same in high orbits, which are slow
_DEAR_RATIO = 1.08  # what two burns then cost on the whole, over what more would
_MIDWAY_RATIO = 1.2  # the same for two burns in the midst of the leg, where no scan looks
_MOST_RATIO = 4.0  # of the same: a scan that finds nothing better may have missed a narrow valley
_BETWEEN = 0.55  # of the change of speed, from its middle: a drift orbit between the two ends


def has_short_legs(bodies: Sequence[Body], flight_s: float) -> bool:
    """Whether scans pay. A longer leg can move its epochs until two burns cost little more."""
    periods_s = [body.period_s for body in bodies]
    return bool(periods_s and flight_s < _SHORT_TURNS * np.median(periods_s))


def with_burns(estimate: Estimate, burns: int, scans_pairs: bool) -> Estimate:
    """The estimate of the same orbits, for legs of at most this many burns."""
    if isinstance(estimate, PhasingEstimate | DriftEstimate):
        estimate = replace(estimate, max_burns=burns)
    if burns == 2 and scans_pairs and isinstance(estimate, DriftEstimate | DeepSpaceEstimate):
        return TwoBurnEstimate(estimate)
    return estimate


@dataclass(frozen=True)
class TwoBurnEstimate:
    """An `Estimate` for two burns between real orbits. It is never below `plain`."""

    plain: DriftEstimate | DeepSpaceEstimate
    relative_cost: ClassVar[float] = 10.0

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        return self.plain.track(t_s, mean)

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        legs = leaving, tracks, targets, firsts
        costs_km_s = self.plain.costs_km_s(*legs, width)
        if isinstance(self.plain, DriftEstimate):
            _raise_drifting(costs_km_s, *legs, self.plain.floor_km_s)
        else:
            _raise_deep(costs_km_s, *legs)
        return costs_km_s

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        return self.plain.points_km_s(rows, leg_s)


@kernel(fastmath=ARITHMETIC)
def _raise_drifting(
    costs_km_s: Singles,
    leaving: Floats,
    tracks: Floats,
    targets: Ints,
    firsts: Ints,
    floor_km_s: float,
) -> None:
    room = np.empty(PAIRS, np.float32)
    for n in range(len(leaving)):
        here = row_of(leaving.T, n)
        for m in range(costs_km_s.shape[1]):
            two_km_s = _DEAR_RATIO * costs_km_s[n, m]
            if costs_km_s[n, m] < _DEAR * here.speed_km_s:
                there = row_of(tracks[targets[n]].T, firsts[n] + m)
                two_km_s = _drifting_km_s(here, there, floor_km_s, costs_km_s[n, m], room)
            costs_km_s[n, m] = _kept_in_bounds(two_km_s, costs_km_s[n, m])


@kernel(fastmath=ARITHMETIC)
def _drifting_km_s(
    here: Row, there: Row, floor_km_s: float, plain_km_s: float, room: Singles
) -> float:
    """Scan about the drift orbit of the plain estimate, then finely about that of the best pair."""
    gap = gap_between(here, there, floor_km_s)
    free_x, first, second, _ = freer(gap, freer(gap, first_guess(gap)))
    share = first / (first + second)
    ease = share * (1.0 - share) * gap.z_by_y
    left = gap.z - gap.z_by_x * free_x - share * gap.z_by_y * gap.y
    y = share * gap.y + left * ease / (1.0 + ease * gap.z_by_y)
    goal = _drifting_goal(here, there, gap, floor_km_s, free_x, y, share)
    ends = _ends(here.arg_latitude_rad, there.arg_latitude_rad)
    places, two_km_s = best_places(goal, ends, False, room)
    if two_km_s < NO_LEG_KM_S:
        _, x, y, first = burns(goal, places)
        goal = _drifting_goal(here, there, gap, floor_km_s, x, y, first / two_km_s)
        two_km_s = min(best_places(goal, places, True, room)[1], _DEAR_RATIO * two_km_s)
    # If one end laps the other and no drift beyond theirs is needed, both burns can lie midway.
    lapped_rad = 3.0 * abs(gap.x) / here.speed_km_s * gap.drifting_rad
    if lapped_rad > TURN_RAD and abs(free_x - 0.5 * gap.x) < _BETWEEN * abs(gap.x):
        return min(two_km_s, _MIDWAY_RATIO * plain_km_s)
    return two_km_s


@kernel(fastmath=ARITHMETIC)
def _drifting_goal(
    here: Row, there: Row, gap: Gap, floor_km_s: float, x: float, y: float, share: float
) -> TwoBurns:
    """Linear about the drift orbit that a first burn of this x and y leads to."""
    t_s, speed_km_s, gain = there.t_s - here.t_s, here.speed_km_s, x / here.speed_km_s
    faster = gain * (7.0 + 29.0 * gain)  # are node and apsides, with the eccentricity that x adds
    z_by_x = gap.z_by_x * (1.0 + 58.0 / 7.0 * gain)
    z_by_y = gap.z_by_y * (1.0 + faster)
    drifted = gap.z_by_x * speed_km_s * faster / 7.0
    burnt_rad = (gap.z - drifted - z_by_y * y) / (speed_km_s * here.sin_i + 1e-9)
    node_rad = wrapped_rad(there.raan_rad - here.raan_rad - here.raan_rad_s * t_s)
    if abs(here.sin_i) < 0.1:  # where that ratio is ill defined, drift does little for the node
        burnt_rad = node_rad
    argp_rad_s = (
        here.argp_rad_s * (1.0 + faster) + 5.0 * here.sin_i * here.raan_rad_s * y / speed_km_s
    )
    turn = np.exp(1j * (argp_rad_s * t_s - here.cos_i * burnt_rad))
    own = 0.5 * speed_km_s * complex(here.e_cos, here.e_sin)
    other = 0.5 * speed_km_s * complex(there.e_cos, there.e_sin)
    flown_rad = here.arg_latitude_rad_s * t_s
    lead_rad = there.arg_latitude_rad - here.arg_latitude_rad - flown_rad + here.cos_i * node_rad
    lead_rad = wrapped_rad(lead_rad + flown_rad * gain * gain * (3.0 + 2.0 * gain))
    e, third_km_s = other - own * turn, speed_km_s / (3.0 * (1.0 + gain) ** 2)
    return _single(
        TwoBurns(
            gap.x, gap.y, gap.z - drifted + z_by_x * x, z_by_x, z_by_y, e.real, e.imag,
            turn.real, turn.imag, third_km_s * lead_rad, third_km_s * TURN_RAD, flown_rad,
            own.real, own.imag, max(floor_km_s - speed_km_s, abs(own), gap.x + abs(other)),
            min(max(share, 0.1), 0.9),
        )
    )  # fmt: skip


@kernel(fastmath=ARITHMETIC)
def _raise_deep(
    costs_km_s: Singles, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints
) -> None:
    room = np.empty(PAIRS, np.float32)
    for n in range(len(leaving)):
        for m in range(costs_km_s.shape[1]):
            here, two_km_s = deep_space_track.row_of(leaving[n]), _DEAR_RATIO * costs_km_s[n, m]
            if costs_km_s[n, m] < _DEAR_WHEN_HIGH * here.speed_km_s:
                there = deep_space_track.row_of(tracks[targets[n], firsts[n] + m])
                (first, last, e_x, e_y, i_x, i_y), from_rad, flown_rad = changes_between(
                    here, there
                )
                turn_km_s = here.speed_km_s * TURN_RAD / 3.0
                goal = TwoBurns(
                    -first - last, i_x, i_y, 0.0, 0.0, e_x, e_y, 1.0, 0.0, -first * flown_rad,
                    turn_km_s, flown_rad, 0.0, 0.0, here.speed_km_s, 0.5,
                )  # fmt: skip
                ends = _ends(from_rad, from_rad + flown_rad)
                places = best_places(_single(goal), ends, False, room)[0]
                two_km_s = best_places(_single(goal), places, True, room)[1]
            costs_km_s[n, m] = _kept_in_bounds(two_km_s, costs_km_s[n, m])


@inlined
def _kept_in_bounds(two_km_s: float, plain_km_s: float) -> float:
    return min(max(two_km_s, plain_km_s), _MOST_RATIO * plain_km_s, NO_LEG_KM_S)


@inlined
def _ends(from_rad: float, to_rad: float) -> Places:
    single: Any = np.float32
    zero = single(0.0)
    return Places(
        single(math.cos(from_rad)), single(math.sin(from_rad)), zero,
        single(math.cos(to_rad)), single(math.sin(to_rad)), zero,
    )  # fmt: skip


@inlined
def _single(goal: TwoBurns) -> TwoBurns:
    s: Any = np.float32
    g = goal
    return TwoBurns(
        s(g[0]), s(g[1]), s(g[2]), s(g[3]), s(g[4]), s(g[5]), s(g[6]), s(g[7]),
        s(g[8]), s(g[9]), s(g[10]), s(g[11]), s(g[12]), s(g[13]), s(g[14]), s(g[15]),
    )  # fmt: skip
