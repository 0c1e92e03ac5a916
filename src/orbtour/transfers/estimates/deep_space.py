"""The estimate for high orbits, whose planes Sun and Moon turn and whose longitudes drift.

It works out what a plain coast leaves to be done, and prices that by linear theory. Averaged
over a revolution, the torque of Sun and Moon is linear in their tidal tensor. A track therefore
carries that tensor's integral over time, and a leg of any length needs only a difference of two.
"""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from orbtour.astro.constants import (
    C22,
    DAY_S,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    MU_KM3_S2,
    MU_MOON_KM3_S2,
    MU_SUN_KM3_S2,
    S22,
)
from orbtour.astro.elements import TURN_RAD, wrapped_rad
from orbtour.dynamics.forces import ZONALS, Zonals
from orbtour.dynamics.mean import secular_rates_rad_s
from orbtour.dynamics.sky import greenwich_rad, sky_over
from orbtour.jit import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S
from orbtour.transfers.estimates.linear_theory import (
    SHORT_RAD,
    Changes,
    long_leg_km_s,
    short_leg_km_s,
    workspace,
)


class _Row(NamedTuple):
    """The columns of a track, which `_row` packs."""

    t_s: float
    speed_km_s: float
    longitude_rad: float  # mean
    longitude_rad_s: float
    raan_rad_s: float
    periapsis_rad_s: float
    e: complex  # f + ig
    tilt: complex  # h + ik
    bulge: complex  # the direction of twice the longitude from the equator's long axis
    tide_zz: float  # the integral of the tidal tensor, in 1/s, by its spherical parts
    tide_z: complex
    tide_xy: complex


_COLUMNS = 17
_ARITHMETIC = {"contract", "reassoc", "arcp", "nsz"}
_inlined = kernel(forceinline=True, fastmath=_ARITHMETIC)
_TIDE_SPAN_S = 60 * DAY_S  # tables of tides begin and end at multiples of this, so few are made
_BULGE_RAD = math.atan2(S22, C22)
_BULGE_KM2 = 6.0 * math.hypot(C22, S22) * EARTH_RADIUS_KM**2
_UNUSED_RAD = 2.0  # of a long leg, before its drift orbit is entered and after it is left
_DEAR = 0.03  # of the orbital speed: linear theory is rough beyond it, so little work is spent
_DEAREST = 1.4  # of the orbital speed: about a right angle between planes, where designs fail
_FASTEST_DASH = 0.4  # of the orbital speed, on a short leg; a faster one may escape


@dataclass(frozen=True)
class DeepSpaceEstimate:
    """An `Estimate` for near-circular orbits with periods of hours or more, under the sky."""

    epoch: datetime
    relative_cost: ClassVar[float] = 20.0

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        spans = t_s / _TIDE_SPAN_S
        ends = math.floor(spans.min(initial=0.0)), math.ceil(spans.max(initial=0.0))
        earth_rad = greenwich_rad(self.epoch)
        return _track(t_s, mean, ZONALS["deep-space"], earth_rad, *_tides(self.epoch, *ends))

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        return _costs_km_s(leaving, tracks, targets, firsts, width)

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        _, speeds_km_s, longitude_rad, rate_rad_s, _, _, f, g, h, k = rows.T[:10]
        scale = 2.0 / (1.0 + h * h + k * k)
        per_rad = min(2.0 / (3.0 * np.median(rate_rad_s) * leg_s), 1.0)
        place = per_rad * np.cos(longitude_rad), per_rad * np.sin(longitude_rad)
        shape = np.column_stack([scale * h, scale * k, scale, 0.5 * f, 0.5 * g, *place])
        return np.column_stack([speeds_km_s, np.median(speeds_km_s) * shape])


@lru_cache(maxsize=64)
def _tides(epoch: datetime, first_span: int, last_span: int) -> tuple[int, Floats]:
    """A first day, and for each from it on the integral of Σ μ d dᵀ / |d|⁵ since time zero."""
    sky = sky_over(epoch, first_span * _TIDE_SPAN_S, last_span * _TIDE_SPAN_S)
    x, y, z = np.moveaxis(sky.terms_km[:, :, 0], -1, 0)
    strength = DAY_S * np.array([MU_SUN_KM3_S2, MU_MOON_KM3_S2]) * (x * x + y * y + z * z) ** -2.5
    parts = z * z - 0.5 * (x * x + y * y), x * z, y * z, 0.5 * (x * x - y * y), x * y
    daily = np.stack([(strength * part).sum(axis=1) for part in parts], axis=1)
    tides: Any = np.vstack([np.zeros(5), daily.cumsum(axis=0)])
    return sky.first_day, tides - tides[-sky.first_day]


@kernel
def _track(
    t_s: Floats, mean: Floats, zonals: Zonals, earth_rad: float, first_day: int, tides: Floats
) -> Floats:
    track = np.empty((len(t_s), _COLUMNS))
    for n in range(len(t_s)):
        a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = mean[n]
        node, argp, anomaly = secular_rates_rad_s(
            a_km, e_cos**2 + e_sin**2, math.cos(i_rad), zonals
        )
        longitude_rad, line = raan_rad + arg_latitude_rad, np.exp(1j * raan_rad)
        e, tilt = complex(e_cos, e_sin) * line, math.tan(0.5 * i_rad) * line
        bulge_rad = 2.0 * (longitude_rad - earth_rad - EARTH_RATE_RAD_S * t_s[n]) - _BULGE_RAD
        row = (t_s[n], math.sqrt(MU_KM3_S2 / a_km), longitude_rad, node + argp + anomaly, node,
               node + argp, e.real, e.imag, tilt.real, tilt.imag, math.cos(bulge_rad),
               math.sin(bulge_rad))  # fmt: skip
        for column in range(len(row)):
            track[n, column] = row[column]
        days = t_s[n] / DAY_S - first_day
        day = int(days)
        for part in range(5):
            rise = tides[day + 1, part] - tides[day, part]
            track[n, len(row) + part] = tides[day, part] + (days - day) * rise
    return track


@_inlined
def _row(c: Floats) -> _Row:
    return _Row(
        c[0], c[1], c[2], c[3], c[4], c[5], complex(c[6], c[7]), complex(c[8], c[9]),
        complex(c[10], c[11]), c[12], complex(c[13], c[14]), complex(c[15], c[16]),
    )  # fmt: skip


@kernel(fastmath=_ARITHMETIC)
def _costs_km_s(
    leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
) -> Singles:
    costs_km_s, work = np.full((len(leaving), width), NO_LEG_KM_S, np.float32), workspace()
    for n in range(len(leaving)):
        here = _row(leaving[n])
        for m in range(min(width, tracks.shape[1] - firsts[n])):
            there = _row(tracks[targets[n], firsts[n] + m])
            first, last = here, there
            if min(_norm2(here.tilt), _norm2(there.tilt)) > 1.0:
                first, last = _mirrored(here), _mirrored(there)
            changes, angle_rad = _changes(first, last)
            if not angle_rad > 0.0:  # or NaN, where SGP4 failed
                continue
            cost_km_s = long_leg_km_s(changes, 1.0 - _UNUSED_RAD / max(angle_rad, TURN_RAD))
            dearest = _DEAREST if angle_rad > SHORT_RAD else _FASTEST_DASH
            # A short leg is worked out in full unless that formula shows it to be dear.
            worth = _DEAR if angle_rad > TURN_RAD else 2.0 * _FASTEST_DASH
            if angle_rad <= SHORT_RAD and cost_km_s < worth * here.speed_km_s:
                changes = _seen_from(changes, first.longitude_rad + 0.5 * angle_rad)
                cost_km_s = short_leg_km_s(changes, angle_rad, _DEAR * here.speed_km_s, work)
            if cost_km_s < dearest * here.speed_km_s:
                costs_km_s[n, m] = cost_km_s
    return costs_km_s


@kernel
def _mirrored(row: _Row) -> _Row:
    """The image in y of a retrograde orbit, and of the tides on it. Its elements are regular."""
    twice_rad, twice_rad_s = 2.0 * math.atan2(row.tilt.imag, row.tilt.real), 2.0 * row.raan_rad_s
    return _Row(
        row.t_s, row.speed_km_s, row.longitude_rad - twice_rad, row.longitude_rad_s - twice_rad_s,
        -row.raan_rad_s, row.periapsis_rad_s - twice_rad_s, row.e * _turn(-twice_rad),
        1.0 / row.tilt, 0j, row.tide_zz, row.tide_z.conjugate(), row.tide_xy.conjugate(),
    )  # fmt: skip


@_inlined
def _changes(here: _Row, there: _Row) -> tuple[Changes, float]:
    """What is left to do after a plain coast, in equinoctial axes; and the angle flown."""
    t_s, speed_km_s = there.t_s - here.t_s, 0.5 * (here.speed_km_s + there.speed_km_s)
    tide = there.tide_zz - here.tide_zz, there.tide_z - here.tide_z, there.tide_xy - here.tide_xy
    # Both ends coast to the middle of the leg, and are compared there.
    e1, tilt1, rad1 = _halfway(here, t_s, tide[0], tide[1], tide[2])
    e2, tilt2, rad2 = _halfway(there, -t_s, -tide[0], -tide[1], -tide[2])
    # A change of plane carries the axes that longitudes are counted from along with it.
    twist = 1.0 + tilt1.conjugate() * tilt2
    scale = 1.0 / math.sqrt((1.0 + _norm2(tilt1)) * (1.0 + _norm2(tilt2)))
    twist_rad = 2.0 * _angle_rad(twist)
    plane = 2.0 * scale * speed_km_s * (tilt2 - tilt1)
    e = 0.5 * speed_km_s * (e2 * _turn(-0.5 * twist_rad) - e1 * _turn(0.5 * twist_rad))
    lead_rad = wrapped_rad(rad2 - rad1 - twist_rad)
    natural_rad = 0.5 * (here.longitude_rad_s + there.longitude_rad_s) * t_s
    angle_rad = natural_rad + lead_rad
    rise_km_s = here.speed_km_s - there.speed_km_s
    faster = lead_rad / natural_rad  # the speed goes as the cube root of the rate
    drift_km_s = speed_km_s * faster / (3.0 + min(faster, 3.0))
    early, late = _bulge_push_km_s(here, there, angle_rad - EARTH_RATE_RAD_S * t_s, speed_km_s)
    first, last = 0.5 * rise_km_s - drift_km_s - early, 0.5 * rise_km_s + drift_km_s - late
    plane = _eased(plane, tilt1 + tilt2, 0.5 * (here.raan_rad_s + there.raan_rad_s) * t_s)
    return Changes(first, last, e.real, e.imag, plane.real, plane.imag), angle_rad


@_inlined
def _halfway(
    row: _Row, t_s: float, tide_zz: float, tide_z: complex, tide_xy: complex
) -> tuple[complex, complex, float]:
    """Eccentricity, tilt and mean longitude after half of a coast that has these tides."""
    quarter = _turn(0.25 * row.raan_rad_s * t_s)
    w = row.tilt * quarter
    w2, per_rate_s = _norm2(w), 0.375 * MU_KM3_S2 / row.speed_km_s**3
    # The pole is (-2iw, 1 - |w|²)/(1 + |w|²). The tensor times the pole, in its two parts:
    flat, up = -2j * w, 1.0 - w2
    pull_flat = tide_xy * flat.conjugate() + tide_z * up
    pull_up = (tide_z * flat.conjugate()).real + tide_zz * up
    torque = pull_flat + w * w * pull_flat.conjugate() + 2j * w * pull_up
    moved = per_rate_s / (1.0 + w2) * torque
    twist_rad = 2.0 * (w.conjugate() * moved).imag / (1.0 + w2)
    e = row.e * _turn(0.5 * row.periapsis_rad_s * t_s + twist_rad)
    return e, (w + moved) * quarter, row.longitude_rad + 0.5 * row.longitude_rad_s * t_s + twist_rad


@_inlined
def _bulge_push_km_s(
    here: _Row, there: _Row, east_rad: float, speed_km_s: float
) -> tuple[float, float]:
    """The push of C22 and S22 on an even drift through `east_rad`, shared between the two ends."""
    t_s, flatness = there.t_s - here.t_s, 1.0 / (1.0 + _norm2(here.tilt)) ** 2
    push_km_s = -_BULGE_KM2 * flatness * (speed_km_s**2 / MU_KM3_S2) ** 3 * speed_km_s**2 * t_s
    a, b = here.bulge, there.bulge
    if abs(east_rad) < 0.1:
        whole, late = 0.5 * (a.imag + b.imag), (a.imag + 2.0 * b.imag) / 6.0
    else:
        per_rad = 0.5 / east_rad
        whole, late = (a.real - b.real) * per_rad, ((b.imag - a.imag) * per_rad - b.real) * per_rad
    return push_km_s * (whole - late), push_km_s * late


@_inlined
def _eased(plane: complex, tilts: complex, turned_rad: float) -> complex:
    """A drift orbit that is higher, lower or steeper closes part of a gap between nodes."""
    w2 = 0.25 * _norm2(tilts)
    sin2_i, cos2_i = 4.0 * w2 / (1.0 + w2) ** 2, ((1.0 - w2) / (1.0 + w2)) ** 2
    leverage2 = turned_rad**2 * sin2_i * (49.0 + sin2_i / (cos2_i + 1e-12))
    saved = 1.0 - 1.0 / math.sqrt(1.0 + 0.25 * leverage2)
    return plane - 1j * tilts * (saved * (plane * tilts.conjugate()).imag / (4.0 * w2 + 1e-30))


@_inlined
def _seen_from(changes: Changes, longitude_rad: float) -> Changes:
    first, last, e_x, e_y, i_x, i_y = changes
    turn = _turn(-longitude_rad)
    e, plane = complex(e_x, e_y) * turn, complex(i_x, i_y) * turn
    return Changes(first, last, e.real, e.imag, plane.real, plane.imag)


@_inlined
def _norm2(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@_inlined
def _turn(angle_rad: float) -> complex:
    """e^(i·angle). Most angles here are small, and a short series then saves the library call."""
    x2 = angle_rad * angle_rad
    if x2 < 0.01:
        return complex(1.0 - x2 * (0.5 - x2 / 24.0), angle_rad * (1.0 - x2 * (1 / 6 - x2 / 120.0)))
    return complex(math.cos(angle_rad), math.sin(angle_rad))


@_inlined
def _angle_rad(z: complex) -> float:
    if abs(z.imag) < 0.1 * z.real:
        slope = z.imag / z.real
        return slope * (1.0 - slope * slope / 3.0)
    return math.atan2(z.imag, z.real)
