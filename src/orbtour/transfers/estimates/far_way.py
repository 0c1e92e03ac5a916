"""The drift estimate for legs so long that the node may as well go the other way round.

`drift` closes the gap that is left after a coast, by the nearer way. Another way can be cheaper:
the floor limits how much faster a drift orbit turns, and the target's own drift comes free.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, rotated, wrapped_rad
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates.drift import DriftEstimate
from orbtour.transfers.estimates.drift_orbit import (
    ARITHMETIC,
    Gap,
    Row,
    floor_between_km_s,
    gap_between,
    gap_km_s,
    row_of,
)

_LEAST_LEVERAGE_RAD = 35.0  # with less, half a turn of the node costs over a sixth of the speed
_DEAREST = 0.3  # of the orbital speed: beyond it the drift orbit is too far off to estimate
_HOPE = 0.7  # a way can cost as little as this share of its linear cost


def is_long(bodies: Sequence[Body], zonals: Zonals, leg_s: float) -> bool:
    """Whether legs of this length may go the far way. Without bodies, any low orbit is assumed."""
    a_km = np.array([body.a_km for body in bodies] or [EARTH_RADIUS_KM])
    i_rad = np.radians([body.i_deg for body in bodies] or [0.0])
    flat_rad_s = 1.5 * zonals.j2 * EARTH_RADIUS_KM**2 * math.sqrt(MU_KM3_S2) / a_km**3.5
    leverages_rad = flat_rad_s * leg_s * np.hypot(7.0 * np.cos(i_rad), np.sin(i_rad))
    return bool(np.median(leverages_rad) > _LEAST_LEVERAGE_RAD)


@dataclass(frozen=True)
class EitherWayEstimate(DriftEstimate):
    """An `Estimate` that takes the cheapest way round in node."""

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        costs_km_s = super().costs_km_s(leaving, tracks, targets, firsts, width)
        _lower(costs_km_s, leaving, tracks, targets, firsts, self.floor_km_s, self.max_burns)
        return costs_km_s


@kernel(fastmath=ARITHMETIC)
def _lower(
    costs_km_s: Singles,
    leaving: Floats,
    tracks: Floats,
    targets: Ints,
    firsts: Ints,
    floor_km_s: float,
    max_burns: int,
) -> None:
    """Try the two ways that are nearest to a drift between the two ends' own."""
    for n in range(len(leaving)):
        here, track = row_of(leaving.T, n), tracks[targets[n], firsts[n] :].T
        leverage_rad_s = abs(here.raan_rad_s) * math.hypot(7.0, here.sin_i / (here.cos_i + 1e-12))
        for m in range(min(costs_km_s.shape[1], track.shape[1])):
            there = row_of(track, m)
            t_s = there.t_s - here.t_s
            free_rad = 0.5 * (there.raan_rad_s - here.raan_rad_s) * t_s
            off_rad = wrapped_rad(there.raan_rad - here.raan_rad - here.raan_rad_s * t_s) - free_rad
            for side in range(2):
                turns = side - np.ceil(off_rad / TURN_RAD)
                beyond_rad = abs(off_rad + turns * TURN_RAD) - abs(free_rad)
                share = min(costs_km_s[n, m] / here.speed_km_s, _DEAREST)
                if turns != 0.0 and 2.0 * _HOPE * beyond_rad < share * leverage_rad_s * t_s:
                    lowest_km_s = floor_between_km_s(here, there, floor_km_s, max_burns)
                    cost_km_s = gap_km_s(_gap_by(here, there, lowest_km_s, turns * TURN_RAD))
                    if cost_km_s < share * here.speed_km_s:
                        costs_km_s[n, m] = cost_km_s


@kernel(fastmath=ARITHMETIC)
def _gap_by(here: Row, there: Row, floor_km_s: float, more_rad: float) -> Gap:
    """The gap if the node is to turn further. That carries phase and apsides along."""
    e_cos, e_sin = rotated(there.e_cos, there.e_sin, here.cos_i * more_rad)
    phase_rad = there.arg_latitude_rad + here.cos_i * more_rad
    there = Row(*(there[:2] + (e_cos, e_sin) + there[4:8] + (phase_rad,) + there[9:]))  # noqa: RUF005
    gap = gap_between(here, there, floor_km_s)
    per_node_km_s = 0.5 * (here.speed_km_s + there.speed_km_s) * math.sqrt(here.sin_i * there.sin_i)
    return Gap(*((gap.x, gap.y, gap.z + per_node_km_s * more_rad) + gap[3:]))  # noqa: RUF005
