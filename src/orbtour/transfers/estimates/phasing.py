"""The estimate for coplanar circles: the optimum of linear theory, read from a table.

Linearised about the mean radius, the least ΔV scales with the change of radius and the target's
lead together, and ignores their signs. So one table, over their ratio and the angle flown, serves
every leg. Where a Hohmann transfer fits, its exact cost is used.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, wrapped_rad
from orbtour.jit import Floats, Ints, Singles, kernel
from orbtour.transfers.coplanar.hohmann import (
    hohmann_dv_km_s,
    hohmann_time_s,
    mean_motion_rad_s,
)
from orbtour.transfers.estimates.base import NO_LEG_KM_S
from orbtour.transfers.impulsive.cone import cheapest_burns, empty_basis

_ANGLE_STEP_RAD = math.pi / 16
_ANGLES = 8 * 32 + 2  # eight revolutions; further ones repeat the last, fading
_SHARES = 21
_FASTEST_DASH = 0.4  # of the orbital speed; a faster one may escape

_NEVER_S = 1e300  # fast arithmetic has no infinity

_T_S, _RADIUS_KM, _PHASE_RAD = range(3)  # columns of a track


@dataclass(frozen=True)
class PhasingEstimate:
    """An `Estimate` for circular coplanar orbits."""

    min_radius_km: float
    relative_cost: ClassVar[float] = 1.0

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        return np.column_stack([t_s, mean[:, 0], mean[:, 4] + mean[:, 5]])

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        return _costs_km_s(leaving, tracks, targets, firsts, width, self.min_radius_km, _table())

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        per_rad_km_s = 2.0 * np.median(rows[:, _RADIUS_KM]) / (3.0 * leg_s)
        phases_rad = rows[:, _PHASE_RAD]
        speeds_km_s = np.sqrt(MU_KM3_S2 / rows[:, _RADIUS_KM])
        return np.column_stack(
            [speeds_km_s, per_rad_km_s * np.cos(phases_rad), per_rad_km_s * np.sin(phases_rad)]
        )


@kernel
def _free_lead(angle_rad: float) -> float:
    """The share of the drift between two circles that the timing of a Hohmann transfer controls."""
    return max(0.0, 1.0 - math.pi / angle_rad)


@kernel
def _flattening(angle_rad: float) -> float:
    """Short legs cost about 1/angle² more; the table is divided by this to interpolate well."""
    return 1.0 + 4.0 / (angle_rad * angle_rad)


@cache
def _table() -> Floats:
    return _solved_table()


@kernel
def _solved_table() -> Floats:
    """Cost by angle flown and by the root of the share that phasing has in a unit of work."""
    table = np.empty((_ANGLES, _SHARES))
    wanted = np.zeros(4)
    for row in range(_ANGLES):
        angle_rad = max(row, 0.5) * _ANGLE_STEP_RAD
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
            wanted[0], wanted[3] = 1.0 - share, share + (1.0 - share) * _free_lead(angle_rad)
            cost = cheapest_burns(effects, wanted, 4, empty_basis(len(wanted)))[0]
            table[row, column] = cost / _flattening(angle_rad)
    return table


@kernel(fastmath=True)
def _looked_up(table: Floats, angle_rad: float, share: float) -> float:
    last_rad = (_ANGLES - 2) * _ANGLE_STEP_RAD
    folded_rad = angle_rad - TURN_RAD * max(0.0, np.ceil((angle_rad - last_rad) / TURN_RAD))
    x, y = folded_rad / _ANGLE_STEP_RAD, min(math.sqrt(share) * (_SHARES - 1), _SHARES - 1.001)
    row, column = int(x), int(y)
    low = table[row, column] + (y - column) * (table[row, column + 1] - table[row, column])
    high = table[row + 1, column] + (y - column) * (
        table[row + 1, column + 1] - table[row + 1, column]
    )
    cost = (low + (x - row) * (high - low)) * _flattening(folded_rad)
    return float(1.0 + (cost - 1.0) * folded_rad / angle_rad)


@kernel(fastmath=True)
def _costs_km_s(
    leaving: Floats,
    tracks: Floats,
    targets: Ints,
    firsts: Ints,
    width: int,
    min_radius_km: float,
    table: Floats,
) -> Singles:
    costs_km_s = np.full((len(leaving), width), NO_LEG_KM_S, np.float32)
    floor_rad_s = mean_motion_rad_s(max(min_radius_km, 1.0))
    for n in range(len(leaving)):
        depart_s, from_km, from_rad = leaving[n]
        to_km = tracks[targets[n], 0, _RADIUS_KM]
        from_rad_s, to_rad_s = mean_motion_rad_s(from_km), mean_motion_rad_s(to_km)
        rate_rad_s, speed_km_s = (
            0.5 * (from_rad_s + to_rad_s),
            0.5 * (from_rad_s * from_km + to_rad_s * to_km),
        )
        hohmann_km_s, transfer_s = hohmann_dv_km_s(from_km, to_km), hohmann_time_s(from_km, to_km)
        climb = abs(from_rad_s - to_rad_s) / (3.0 * rate_rad_s)  # in units of the speed
        fits_s, track = _NEVER_S, tracks[targets[n], firsts[n] :]
        for m in range(min(width, len(track))):
            arrive_s, to_rad = track[m, _T_S], track[m, _PHASE_RAD]
            if arrive_s >= fits_s:  # a Hohmann transfer that fits a shorter leg fits this one
                costs_km_s[n, m] = hohmann_km_s
                continue
            # The angle flown with a Hohmann transfer in the middle of the leg. Counting the lead
            # from this makes the test for such a transfer exact, however far apart the radii are.
            spare_s = arrive_s - depart_s - transfer_s
            angle_rad = math.pi + spare_s * (rate_rad_s if spare_s > 0.0 else math.pi / transfer_s)
            lead_rad, best_km_s = wrapped_rad(to_rad - from_rad - angle_rad), NO_LEG_KM_S
            if angle_rad < _ANGLE_STEP_RAD:  # too short for gravity to matter: out and stop
                dash = math.sqrt(lead_rad**2 + 4.0 * climb**2) / max(angle_rad, 1e-9)
                if dash < _FASTEST_DASH:
                    costs_km_s[n, m] = 2.0 * speed_km_s * dash
                continue
            for _ in range(2):  # the short way round, then the long one
                phasing = 2.0 * abs(lead_rad) / (3.0 * angle_rad) - climb * _free_lead(angle_rad)
                drift = lead_rad / max(angle_rad - math.pi, 0.5 * angle_rad)
                if phasing <= 0.0 and angle_rad >= math.pi:
                    best_km_s, fits_s = hohmann_km_s, arrive_s
                    break
                if (
                    rate_rad_s * (1.0 + drift) <= floor_rad_s
                    and angle_rad + lead_rad > _ANGLE_STEP_RAD
                ):
                    work = phasing + climb + 1e-15
                    extra = work * _looked_up(table, angle_rad + lead_rad, phasing / work) - climb
                    # Speed goes as the cube root of the rate, so falling behind costs more.
                    extra *= max(1.0 - lead_rad / (3.0 * angle_rad), 0.5)
                    best_km_s = min(best_km_s, hohmann_km_s + speed_km_s * extra)
                if best_km_s < NO_LEG_KM_S and abs(lead_rad) < 2.5:
                    break
                lead_rad -= math.copysign(TURN_RAD, lead_rad)
            costs_km_s[n, m] = best_km_s
    return costs_km_s
