"""The estimate for coplanar circles: the optimum of linear theory, read from a table.

Linearised about the mean radius, the least ΔV scales with the change of radius and the target's
lead together, and ignores their signs. So one table, over their ratio and the angle flown, serves
every leg. Where a Hohmann transfer fits, its exact cost is used.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, wrapped_rad
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.coplanar.hohmann import (
    hohmann_dv_km_s,
    hohmann_time_s,
    mean_motion_rad_s,
)
from orbtour.transfers.estimates.base import ENOUGH_BURNS, NO_LEG_KM_S
from orbtour.transfers.estimates.phasing_tables import ANGLE_STEP_RAD, flattening, free_lead, table

_FASTEST_DASH = 0.4  # of the orbital speed; a faster one may escape
_KICKED_RAD = 3.0  # times the climb: phasing that radial parts of Hohmann's burns do, not an orbit
_NEVER_S = 1e300  # fast arithmetic has no infinity

_T_S, _RADIUS_KM, _PHASE_RAD = range(3)  # columns of a track


@dataclass(frozen=True)
class PhasingEstimate:
    """An `Estimate` for circular coplanar orbits."""

    min_radius_km: float
    max_burns: int = ENOUGH_BURNS
    relative_cost: ClassVar[float] = 1.0

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        return np.column_stack([t_s, mean[:, 0], mean[:, 4] + mean[:, 5]])

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        limits = self.min_radius_km, self.max_burns, table(self.max_burns == 2)
        return _costs_km_s(leaving, tracks, targets, firsts, width, *limits)

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        per_rad_km_s = 2.0 * np.median(rows[:, _RADIUS_KM]) / (3.0 * leg_s)
        phases_rad = rows[:, _PHASE_RAD]
        speeds_km_s = np.sqrt(MU_KM3_S2 / rows[:, _RADIUS_KM])
        return np.column_stack(
            [speeds_km_s, per_rad_km_s * np.cos(phases_rad), per_rad_km_s * np.sin(phases_rad)]
        )


@kernel(fastmath=True)
def _looked_up(table: Floats, angle_rad: float, share: float, fades: bool) -> float:
    angles, shares = table.shape
    last_rad = (angles - 2) * ANGLE_STEP_RAD
    folded_rad = angle_rad - TURN_RAD * max(0.0, np.ceil((angle_rad - last_rad) / TURN_RAD))
    x, y = folded_rad / ANGLE_STEP_RAD, min(math.sqrt(share) * (shares - 1), shares - 1.001)
    row, column = int(x), int(y)
    low = table[row, column] + (y - column) * (table[row, column + 1] - table[row, column])
    high = table[row + 1, column] + (y - column) * (
        table[row + 1, column + 1] - table[row + 1, column]
    )
    cost = (low + (x - row) * (high - low)) * flattening(folded_rad)
    return float(1.0 + (cost - 1.0) * folded_rad / angle_rad if fades else cost)


@kernel(fastmath=True)
def _costs_km_s(
    leaving: Floats,
    tracks: Floats,
    targets: Ints,
    firsts: Ints,
    width: int,
    min_radius_km: float,
    max_burns: int,
    table: Floats,
) -> Singles:
    costs_km_s = np.full((len(leaving), width), NO_LEG_KM_S, np.float32)
    floor_rad_s, kicked_rad = mean_motion_rad_s(max(min_radius_km, 1.0)), -_NEVER_S
    entering_rad = math.pi * (max_burns >= ENOUGH_BURNS)  # is lost on the way to a round orbit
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
        if max_burns < ENOUGH_BURNS:  # a waiting orbit then touches the lower circle, or both
            touched_km = min(from_km, to_km) if max_burns > 2 else max(from_km, to_km)
            floor_rad_s = mean_motion_rad_s(0.5 * (min_radius_km + touched_km))
            kicked_rad = _KICKED_RAD * climb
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
            if angle_rad < ANGLE_STEP_RAD:  # too short for gravity to matter: out and stop
                dash = math.sqrt(lead_rad**2 + 4.0 * climb**2) / max(angle_rad, 1e-9)
                if dash < _FASTEST_DASH:
                    costs_km_s[n, m] = 2.0 * speed_km_s * dash
                continue
            for _ in range(2):  # the short way round, then the long one
                phasing = 2.0 * abs(lead_rad) / (3.0 * angle_rad) - climb * free_lead(angle_rad)
                drift = lead_rad / max(angle_rad - entering_rad, 0.5 * angle_rad)
                if phasing <= 0.0 and angle_rad >= math.pi:
                    best_km_s, fits_s = hohmann_km_s, arrive_s
                    break
                if (
                    rate_rad_s * (1.0 + drift) <= floor_rad_s or phasing * angle_rad < kicked_rad
                ) and angle_rad + lead_rad > ANGLE_STEP_RAD:
                    work = phasing + climb + 1e-15
                    unit = _looked_up(table, angle_rad + lead_rad, phasing / work, max_burns > 2)
                    extra = work * unit - climb
                    # Speed goes as the cube root of the rate, so falling behind costs more.
                    extra *= max(1.0 - lead_rad / (3.0 * angle_rad), 0.5)
                    best_km_s = min(best_km_s, hohmann_km_s + speed_km_s * extra)
                if best_km_s < NO_LEG_KM_S and abs(lead_rad) < 2.5:
                    break
                lead_rad -= math.copysign(TURN_RAD, lead_rad)
            costs_km_s[n, m] = best_km_s
    return costs_km_s
