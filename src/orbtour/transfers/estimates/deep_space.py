"""The estimate for high orbits, whose planes Sun and Moon turn and whose longitudes drift.

It works out what a plain coast leaves to be done, and prices that by linear theory.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from orbtour.astro.constants import (
    C22,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    MU_KM3_S2,
    S22,
)
from orbtour.astro.elements import TURN_RAD, wrapped_rad
from orbtour.dynamics.forces.model import ForceModel
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S
from orbtour.transfers.estimates.deep_space_track import Row, mirrored, row_of, track_of
from orbtour.transfers.estimates.linear_theory import (
    SHORT_RAD,
    Changes,
    long_leg_km_s,
    short_leg_km_s,
    workspace,
)

_ARITHMETIC = {"contract", "reassoc", "arcp", "nsz"}
_inlined = kernel(forceinline=True, fastmath=_ARITHMETIC)
_BULGE_KM2 = 6.0 * math.hypot(C22, S22) * EARTH_RADIUS_KM**2
_UNUSED_RAD = 2.0  # of a long leg, before its drift orbit is entered and after it is left
_DEAR = 0.03  # of the orbital speed: linear theory is rough beyond it, so little work is spent
_DEAREST = 1.4  # of the orbital speed: about a right angle between planes, where designs fail
_FASTEST_DASH = 0.4  # of the orbital speed, on a short leg; a faster one may escape


@dataclass(frozen=True)
class DeepSpaceEstimate:
    """An `Estimate` for near-circular orbits of hours or more, which Sun and Moon perturb."""

    forces: ForceModel
    relative_cost: ClassVar[float] = 20.0

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        return track_of(self.forces, t_s, mean)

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


@kernel(fastmath=_ARITHMETIC)
def _costs_km_s(
    leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
) -> Singles:
    costs_km_s, work = np.full((len(leaving), width), NO_LEG_KM_S, np.float32), workspace()
    for n in range(len(leaving)):
        here = row_of(leaving[n])
        for m in range(min(width, tracks.shape[1] - firsts[n])):
            there = row_of(tracks[targets[n], firsts[n] + m])
            changes, from_rad, angle_rad = changes_between(here, there)
            if not angle_rad > 0.0:  # or NaN, where SGP4 failed
                continue
            cost_km_s = long_leg_km_s(changes, 1.0 - _UNUSED_RAD / max(angle_rad, TURN_RAD))
            dearest = _DEAREST if angle_rad > SHORT_RAD else _FASTEST_DASH
            # A short leg is worked out in full unless that formula shows it to be dear.
            worth = _DEAR if angle_rad > TURN_RAD else 2.0 * _FASTEST_DASH
            if angle_rad <= SHORT_RAD and cost_km_s < worth * here.speed_km_s:
                changes = _seen_from(changes, from_rad + 0.5 * angle_rad)
                cost_km_s = short_leg_km_s(changes, angle_rad, _DEAR * here.speed_km_s, work)
            cost_km_s *= _hohmann_share(here.speed_km_s, there.speed_km_s)
            if cost_km_s < dearest * here.speed_km_s:
                costs_km_s[n, m] = cost_km_s
    return costs_km_s


@_inlined
def changes_between(here: Row, there: Row) -> tuple[Changes, float, float]:
    """What a coast leaves to do, in equinoctial axes; the first longitude, and the angle flown."""
    if min(_norm2(here.tilt), _norm2(there.tilt)) > 1.0:
        here, there = mirrored(here), mirrored(there)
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
    changes = Changes(first, last, e.real, e.imag, plane.real, plane.imag)
    return changes, here.longitude_rad, angle_rad


@_inlined
def _hohmann_share(from_km_s: float, to_km_s: float) -> float:
    """The cost of Hohmann's transfer between two circles, over that which linear theory gives."""
    return (from_km_s + to_km_s) * math.sqrt(2.0 / (from_km_s**2 + to_km_s**2)) - 1.0


@_inlined
def _halfway(
    row: Row, t_s: float, tide_zz: float, tide_z: complex, tide_xy: complex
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
    here: Row, there: Row, east_rad: float, speed_km_s: float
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
