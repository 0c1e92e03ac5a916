"""The estimate for real orbits, whose planes drift.

It has two manoeuvres, at departure and at arrival, as in Shen and Casalino's estimate. The first
sets a drift orbit, whose size and inclination change how fast the node turns. Beyond theirs, it
minimises the sum of the two rather than of their squares; it keeps the drift orbit above the floor;
and the drift orbit must bring the chaser to the target's phase, which is what short legs pay for.

All changes are in km/s of ΔV: x along the track, y of inclination, z of node.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, wrapped_rad
from orbtour.dynamics.forces import Zonals
from orbtour.dynamics.mean import frozen_eccentricity, secular_rates_rad_s
from orbtour.jit import Floats, Ints, Singles, kernel, single_literals
from orbtour.transfers.estimates.base import NO_LEG_KM_S


class _Row(NamedTuple):
    """The columns of a track. The eccentricity vector is counted from its frozen value."""

    t_s: float
    speed_km_s: float
    e_cos: float
    e_sin: float
    i_rad: float
    sin_i: float
    cos_i: float
    raan_rad: float
    arg_latitude_rad: float
    raan_rad_s: float
    argp_rad_s: float
    arg_latitude_rad_s: float


class Gap(NamedTuple):
    """What is left to do after a plain coast."""

    x: float
    y: float
    z: float
    e2: float  # the square of what the change of eccentricity would cost alone
    z_by_x: float  # the z that drift gives for each unit of x in the first manoeuvre
    z_by_y: float
    speed_km_s: float
    most_x: float  # of the first manoeuvre, for the floor
    drifting_rad: float
    lead_rad: float


COLUMNS = len(_Row._fields)
LANES = 8  # rows are padded to a multiple of this, so that no arrival is left to scalar code
_BATCH = 136  # legs that are worked on together
_GUESS, _GAP, _WORK_ROWS = 1, 5, 15  # rows of the work on a batch; row 0 has the costs
_TINY_KM_S, _TURN_RAD, _INFINITY = np.array([1e-5, TURN_RAD, math.inf], np.float32)
_DEAREST = 1.4  # of the orbital speed: about a right angle between planes, where designs fail

Four = tuple[float, float, float, float]


@dataclass(frozen=True)
class DriftEstimate:
    """An `Estimate` for near-circular orbits in any planes."""

    zonals: Zonals
    min_radius_km: float
    relative_cost: ClassVar[float] = 10.0

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        return _track(t_s, mean, self.zonals)

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        return _costs_km_s(leaving, tracks, targets, firsts, width, self.floor_km_s)

    @property
    def floor_km_s(self) -> float:
        return math.sqrt(MU_KM3_S2 / max(self.min_radius_km, 1.0))

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        of: Any = _Row(*rows.T)
        speed_km_s, turned_rad = np.median(of.speed_km_s), of.raan_rad_s * leg_s
        # A gap between nodes is cheap to the extent that a drift orbit can close it.
        leverage = of.sin_i * np.hypot(7.0 * turned_rad, turned_rad * of.sin_i / (of.cos_i + 1e-12))
        node = of.sin_i * np.exp(1j * of.raan_rad) / np.hypot(1.0, 0.5 * np.median(leverage))
        apsis = 0.5 * (of.e_cos + 1j * of.e_sin) * np.exp(1j * of.cos_i.round() * of.raan_rad)
        shape = np.column_stack([of.i_rad, node.real, node.imag, apsis.real, apsis.imag])
        return np.column_stack([of.speed_km_s, speed_km_s * shape])


@kernel
def _track(t_s: Floats, mean: Floats, zonals: Zonals) -> Floats:
    track = np.empty((len(t_s), COLUMNS))
    for n in range(len(t_s)):
        a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = mean[n]
        sin_i, cos_i = math.sin(i_rad), math.cos(i_rad)
        node, argp, anomaly = secular_rates_rad_s(a_km, e_cos**2 + e_sin**2, cos_i, zonals)
        e_sin -= frozen_eccentricity(a_km, zonals) * sin_i
        row = (t_s[n], math.sqrt(MU_KM3_S2 / a_km), e_cos, e_sin, i_rad, sin_i, cos_i, raan_rad,
               arg_latitude_rad, node, argp, argp + anomaly)  # fmt: skip
        for column in range(COLUMNS):
            track[n, column] = row[column]
    return track


# What follows has no branch and no library call, and is inlined, so that the loop over arrivals
# is vectorised: that makes it four times as fast.
ARITHMETIC = {"contract", "reassoc", "arcp", "nsz"}
inlined = kernel(forceinline=True, fastmath=ARITHMETIC)


@kernel(fastmath=ARITHMETIC)
def _costs_km_s(
    leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int, floor_km_s: float
) -> Singles:
    """`gap_km_s`, in single precision once the gap is known.

    Each step waits for the divisions and roots of the last. In loops of one step each, the
    processor fills that wait with other legs.
    """
    costs_km_s = np.empty((len(leaving), width), np.float32)
    work = np.empty(_WORK_ROWS * _BATCH, np.float32)
    arrivals = np.empty(COLUMNS * _BATCH)
    for n in range(len(leaving)):
        here, stop = row_of(leaving.T, n), min(width, tracks.shape[1] - firsts[n])
        for m in range(max(stop, 0), width):
            costs_km_s[n, m] = NO_LEG_KM_S
        for first in range(0, stop, _BATCH):
            count, track = min(stop - first, _BATCH), tracks[targets[n], firsts[n] + first :]
            padded, row_km_s = -(-count // LANES) * LANES, costs_km_s[n, first:]
            for m in range(padded):
                for column in range(COLUMNS):
                    arrivals[column * _BATCH + m] = track[np.uint64(min(m, count - 1)), column]
            for m in range(padded):
                there = _Row(
                    *(_four(arrivals, 0, m) + _four(arrivals, 4, m) + _four(arrivals, 8, m))
                )
                gap = gap_between(here, there, floor_km_s)
                _store(work, _GUESS, m, _first_guess(gap))
                _store(work, _GAP, m, gap[:4])
                _store(work, _GAP + 4, m, gap[4:8])
                _store(work, _GAP + 6, m, gap[6:])
            for _ in range(3):
                for m in range(padded):
                    _store(work, _GUESS, m, freer(_stored_gap(work, m), _four(work, _GUESS, m)))
            for m in range(padded):
                work[m] = _in_phase_km_s(_stored_gap(work, m), _four(work, _GUESS, m))
            for m in range(count):  # a cost is NaN where SGP4 failed
                row_km_s[m] = work[m] if work[m] < _DEAREST * here.speed_km_s else NO_LEG_KM_S
    return costs_km_s


@inlined
def _store(rows: Singles, row: int, m: int, values: Four) -> None:
    """Rows lie a constant apart in one flat array, so the compiler knows that none overlap."""
    at = row * _BATCH + m
    rows[at], rows[at + _BATCH], rows[at + 2 * _BATCH], rows[at + 3 * _BATCH] = values


@inlined
def _four(rows: Any, row: int, m: int) -> Four:
    at = row * _BATCH + m
    return rows[at], rows[at + _BATCH], rows[at + 2 * _BATCH], rows[at + 3 * _BATCH]


@inlined
def _stored_gap(work: Singles, m: int) -> Gap:
    return Gap(*(_four(work, _GAP, m) + _four(work, _GAP + 4, m)[:2] + _four(work, _GAP + 6, m)))


@inlined
def row_of(columns: Floats, n: int) -> _Row:
    c, at = columns, np.uint64(n)
    return _Row(
        c[0, at], c[1, at], c[2, at], c[3, at], c[4, at], c[5, at],
        c[6, at], c[7, at], c[8, at], c[9, at], c[10, at], c[11, at],
    )  # fmt: skip


@inlined
def gap_between(here: _Row, there: _Row, floor_km_s: float) -> Gap:
    t_s, mean_km_s = there.t_s - here.t_s, 0.5 * (here.speed_km_s + there.speed_km_s)
    flown_rad, turned_rad = here.arg_latitude_rad_s * t_s, here.raan_rad_s * t_s
    raan_rad = wrapped_rad(there.raan_rad - here.raan_rad - turned_rad)
    lead_rad = wrapped_rad(
        there.arg_latitude_rad - here.arg_latitude_rad - flown_rad + here.cos_i * raan_rad
    )
    per_node_km_s = mean_km_s * math.sqrt(here.sin_i * there.sin_i)
    cos, sin = _cos_sin(0.5 * (here.argp_rad_s + there.argp_rad_s) * t_s - here.cos_i * raan_rad)
    e_cos, e_sin = cos * here.e_cos - sin * here.e_sin, sin * here.e_cos + cos * here.e_sin
    x = there.speed_km_s - here.speed_km_s
    # Entering and leaving the drift orbit take half a revolution each, half of it on the way.
    drifting_rad = flown_rad - math.pi
    # The node's rate goes as speed⁷ and as cos i.
    z_by_x = 7.0 * turned_rad * per_node_km_s / here.speed_km_s
    z_by_y = -turned_rad * per_node_km_s * here.sin_i / ((here.cos_i + 1e-12) * mean_km_s)
    # Drift has to close the whole angle. Only the part that is left to burns costs its chord.
    burnt_rad = raan_rad / (1.0 + 0.25 * (z_by_x * z_by_x + z_by_y * z_by_y))
    return Gap(
        x,
        mean_km_s * (there.i_rad - here.i_rad),
        per_node_km_s * raan_rad * (1.0 - burnt_rad * burnt_rad / 24.0),
        0.25 * mean_km_s**2 * ((there.e_cos - e_cos) ** 2 + (there.e_sin - e_sin) ** 2),
        z_by_x,
        z_by_y,
        here.speed_km_s,
        max(floor_km_s - here.speed_km_s, 0.0, x) if drifting_rad > 0.0 else -math.inf,
        max(drifting_rad, 0.5 * flown_rad),
        lead_rad - 1.5 * min(math.pi, 0.5 * flown_rad) * x / here.speed_km_s,
    )


@inlined
def _cos_sin(angle_rad: float) -> tuple[float, float]:
    """Good to 1e-4: short series for a quarter of the angle, then doubled twice."""
    x = 0.25 * wrapped_rad(angle_rad)
    x2 = x * x
    cos, sin = 1.0 - x2 * (1 / 2 - x2 * (1 / 24 - x2 / 730)), x * (1.0 - x2 * (1 / 6 - x2 / 121.5))
    cos, sin = cos * cos - sin * sin, 2.0 * sin * cos
    return cos * cos - sin * sin, 2.0 * sin * cos


@inlined
def gap_km_s(gap: Gap) -> float:
    """Find the best drift orbit with the phase left free, then try the two nearest in phase."""
    return _in_phase_km_s(gap, freer(gap, freer(gap, freer(gap, _first_guess(gap)))))


@inlined
def _first_guess(gap: Gap) -> Four:
    return 0.5 * gap.x, 1.0, 1.0, 1.0


@inlined
@single_literals
def _in_phase_km_s(gap: Gap, guess: Four) -> float:
    x1, first, second, _ = guess
    rise = 1.0 + min(x1, max(gap.most_x, 0.0)) / gap.speed_km_s
    ahead_rad = gap.lead_rad - gap.drifting_rad * (rise * rise * rise - 1.0)  # rate goes as speed³
    ahead_rad -= _TURN_RAD * np.floor(ahead_rad / _TURN_RAD)
    return min(
        _phased_km_s(gap, rise, ahead_rad, first, second),
        _phased_km_s(gap, rise, ahead_rad - _TURN_RAD, first, second),
    )


@inlined
@single_literals
def freer(gap: Gap, guess: Four) -> Four:
    """One step of reweighted least squares, from and to (x1, both manoeuvres' sizes, ease)."""
    x1, first, second, ease = guess
    by_x = gap.z_by_x * (1.0 + 3.0 * x1 / gap.speed_km_s)
    share, both = first / (first + second), first + second
    joint = share * second
    pull = (gap.z - share * (by_x * gap.x + gap.z_by_y * gap.y)) / (
        both + joint * (ease * by_x * by_x + gap.z_by_y * gap.z_by_y)
    )
    x1 = share * gap.x + joint * ease * by_x * pull
    x1 = min(max(x1, -0.1 * gap.speed_km_s), 0.1 * gap.speed_km_s)
    y1 = share * gap.y + joint * gap.z_by_y * pull
    z2 = (both * pull) ** 2 + gap.e2
    first = _size(x1, y1, z2 * share * share)
    second = _size(gap.x - x1, gap.y - y1, z2 * (1.0 - share) ** 2)
    # Burns that change the eccentricity change the size for free.
    along = abs(x1) + abs(gap.x - x1)
    return x1, first, second, 1.0 + gap.e2 / (along * along + 0.25 * gap.e2 + _TINY_KM_S**2)


@inlined
@single_literals
def _phased_km_s(gap: Gap, rise: float, ahead_rad: float, first: float, second: float) -> float:
    """The cost by the drift orbit that gains `ahead_rad` on one `rise` times as fast."""
    step = ahead_rad / (3.0 * gap.drifting_rad * rise * rise)
    gain = rise - 1.0 + step * (1.0 - min(step, 0.25))
    x1 = gain * gap.speed_km_s
    z = gap.z - gap.z_by_x * x1 * (1.0 + gain * (3.0 + 5.0 * gain))
    by_y = gap.z_by_y * (1.0 + 7.0 * gain)
    first, second = _split(gap, x1, z, by_y, _split(gap, x1, z, by_y, (first, second)))
    total2, along2 = (first + second) ** 2, (abs(x1) + abs(gap.x - x1)) ** 2
    # Burns along the track change the eccentricity for free, up to their own size. A change of
    # plane ties them to its nodes, where they suit the eccentricity less.
    total2 += max(gap.e2 - along2, 0.0) + 0.5 * gap.e2 * (total2 - along2) / (total2 + gap.e2)
    return math.sqrt(total2) if x1 <= gap.most_x else _INFINITY


@inlined
@single_literals
def _split(
    gap: Gap, x1: float, z: float, by_y: float, sizes: tuple[float, float]
) -> tuple[float, float]:
    """Like `freer`, with x1 fixed: better sizes of the two manoeuvres."""
    first, second = sizes
    share = first / (first + second)
    pull = (z - share * by_y * gap.y) / (first + second + share * second * by_y * by_y)
    y1 = share * (gap.y + second * by_y * pull)
    return _size(x1, y1, (first * pull) ** 2), _size(gap.x - x1, gap.y - y1, (second * pull) ** 2)


@inlined
@single_literals
def _size(x: float, y: float, z2: float) -> float:
    return math.sqrt(x * x + y * y + z2) + _TINY_KM_S  # type: ignore[no-any-return]
