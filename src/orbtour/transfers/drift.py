"""The estimate for real orbits, whose planes drift.

It has two manoeuvres, at departure and at arrival, as in Shen and Casalino's estimate. The first
sets a drift orbit, whose size and inclination change how fast the node turns. Beyond theirs, it
minimises the sum of the two rather than of their squares; it keeps the drift orbit above the floor;
and the drift orbit must bring the chaser to the target's phase, which is what short legs pay for.

All changes are in km/s of ΔV: x along the track, y of inclination, z of node.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from orbtour.astro.constants import MU_KM3_S2, Zonals
from orbtour.astro.elements import TURN_RAD, rotated, wrapped_rad
from orbtour.astro.mean import frozen_eccentricity, secular_rates_rad_s
from orbtour.jit import Floats, Ints, Singles, kernel
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.transfers.estimate import NO_LEG_KM_S

# Columns of a track. The eccentricity vector is counted from its frozen value.
(_T_S, _SPEED, _E_COS, _E_SIN, _I, _SIN_I, _COS_I, _NODE, _LATITUDE,
 _NODE_RATE, _ARGP_RATE, _LATITUDE_RATE) = range(12)  # fmt: skip
_COLUMNS = 12
_TINY_KM_S = 1e-5


@dataclass(frozen=True)
class DriftEstimate:
    """An `Estimate` for near-circular orbits in any planes."""

    motion: Motion
    min_radius_km: float
    relative_cost: ClassVar[float] = 10.0

    def track(self, body: Body, t_s: Floats) -> Floats:
        return _track(t_s, self.motion.mean_elements(body, t_s), self.motion.zonals)

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        floor_km_s = math.sqrt(MU_KM3_S2 / max(self.min_radius_km, 1.0))
        return _costs_km_s(leaving, tracks, targets, firsts, width, floor_km_s)

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        speed_km_s = np.median(rows[:, _SPEED])
        cos_i, sin_i, node_rad = rows[:, _COS_I], rows[:, _SIN_I], rows[:, _NODE]
        # A gap between nodes is cheap to the extent that a drift orbit can close it.
        turned_rad = rows[:, _NODE_RATE] * leg_s
        leverage = sin_i * np.hypot(7.0 * turned_rad, turned_rad * sin_i / (cos_i + 1e-12))
        across_km_s = speed_km_s * sin_i / np.hypot(1.0, 0.5 * np.median(leverage))
        periapsis = (rows[:, _E_COS] + 1j * rows[:, _E_SIN]) * np.exp(1j * cos_i.round() * node_rad)
        return np.column_stack(
            [
                rows[:, _SPEED],
                speed_km_s * rows[:, _I],
                across_km_s * np.cos(node_rad),
                across_km_s * np.sin(node_rad),
                0.5 * speed_km_s * periapsis.real,
                0.5 * speed_km_s * periapsis.imag,
            ]
        )


@kernel
def _track(t_s: Floats, mean: Floats, zonals: Zonals) -> Floats:
    track = np.empty((len(t_s), _COLUMNS))
    for n in range(len(t_s)):
        a_km, e_cos, e_sin, i_rad, node_rad, latitude_rad = mean[n]
        sin_i, cos_i = math.sin(i_rad), math.cos(i_rad)
        node, argp, anomaly = secular_rates_rad_s(a_km, e_cos**2 + e_sin**2, cos_i, zonals)
        e_sin -= frozen_eccentricity(a_km, zonals) * sin_i
        row = (t_s[n], math.sqrt(MU_KM3_S2 / a_km), e_cos, e_sin, i_rad, sin_i, cos_i, node_rad,
               latitude_rad, node, argp, argp + anomaly)  # fmt: skip
        for column in range(_COLUMNS):
            track[n, column] = row[column]
    return track


@kernel
def _costs_km_s(
    leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int, floor_km_s: float
) -> Singles:
    costs_km_s = np.full((len(leaving), width), NO_LEG_KM_S, np.float32)
    for n in range(len(leaving)):
        for m in range(min(width, tracks.shape[1] - firsts[n])):
            cost_km_s = _cost_km_s(leaving[n], tracks[targets[n], firsts[n] + m], floor_km_s)
            if cost_km_s < NO_LEG_KM_S:  # and not NaN, where SGP4 failed
                costs_km_s[n, m] = cost_km_s
    return costs_km_s


@kernel(fastmath={"contract", "reassoc", "arcp"})
def _cost_km_s(here: Floats, there: Floats, floor_km_s: float) -> float:
    t_s, speed_km_s, cos_i = there[_T_S] - here[_T_S], here[_SPEED], here[_COS_I]
    flown_rad = here[_LATITUDE_RATE] * t_s
    if not flown_rad > math.pi:
        return math.inf
    # What is left to do after a plain coast.
    turned_rad = here[_NODE_RATE] * t_s
    node_rad = wrapped_rad(there[_NODE] - here[_NODE] - turned_rad)
    lead_rad = wrapped_rad(there[_LATITUDE] - here[_LATITUDE] - flown_rad + cos_i * node_rad)
    mean_km_s = 0.5 * (speed_km_s + there[_SPEED])
    per_node_km_s = mean_km_s * math.sqrt(here[_SIN_I] * there[_SIN_I])
    x, y = there[_SPEED] - speed_km_s, mean_km_s * (there[_I] - here[_I])
    # The node's rate goes as speed⁷ and cos i; the chaser's own as speed³.
    by_x = 7.0 * turned_rad * per_node_km_s / speed_km_s
    by_y = -turned_rad * here[_SIN_I] / (cos_i + 1e-12) * per_node_km_s / mean_km_s
    z = per_node_km_s * node_rad * (1.0 - node_rad**2 / 24.0)
    argp_rad = 0.5 * (here[_ARGP_RATE] + there[_ARGP_RATE]) * t_s - cos_i * node_rad
    e_cos, e_sin = rotated(here[_E_COS], here[_E_SIN], argp_rad)
    e2 = 0.25 * mean_km_s**2 * ((there[_E_COS] - e_cos) ** 2 + (there[_E_SIN] - e_sin) ** 2)

    # First the best drift orbit with the phase left free, by reweighted least squares.
    first, second, ease, x1 = 1.0, 1.0, 1.0, 0.5 * x
    for _ in range(3):
        slope = by_x * (1.0 + 3.0 * x1 / speed_km_s)
        share, joint = first / (first + second), first * second / (first + second)
        pull = (z - share * (slope * x + by_y * y)) / (
            first + second + joint * (ease * slope**2 + by_y**2)
        )
        x1, y1 = share * x + joint * ease * slope * pull, share * y + joint * by_y * pull
        x1 = min(max(x1, -0.1 * speed_km_s), 0.1 * speed_km_s)
        first = math.sqrt(x1**2 + y1**2 + (first * pull) ** 2 + e2 * share**2) + _TINY_KM_S
        second = (
            math.sqrt((x - x1) ** 2 + (y - y1) ** 2 + (second * pull) ** 2 + e2 * (1 - share) ** 2)
            + _TINY_KM_S
        )
        # Burns that change the eccentricity change the size for free.
        ease = 1.0 + e2 / ((abs(x1) + abs(x - x1)) ** 2 + 0.25 * e2 + _TINY_KM_S**2)

    # Then the two nearest drift orbits that meet the target's phase. Setting one up and leaving
    # it takes half a revolution each, half of which counts towards the other orbit.
    drifting_rad = max(flown_rad - math.pi, 0.5 * flown_rad)
    lead_rad -= 1.5 * (flown_rad - drifting_rad) * x / speed_km_s
    top_km_s = max(floor_km_s - speed_km_s, 0.0, x)
    ratio = min(x1, top_km_s) / speed_km_s
    gained_rad = drifting_rad * ((1.0 + ratio) ** 3 - 1.0)
    below_rad = lead_rad + TURN_RAD * np.floor((gained_rad - lead_rad) / TURN_RAD)
    best_km_s = math.inf
    for side in range(2):
        step = (below_rad + side * TURN_RAD - gained_rad) / (
            3.0 * drifting_rad * (1.0 + ratio) ** 2
        )
        x1 = (ratio + step * (1.0 - min(step, 0.25))) * speed_km_s
        if x1 > top_km_s:
            continue
        gain = x1 / speed_km_s
        left = z - by_x * x1 * (1.0 + gain * (3.0 + 5.0 * gain))
        slope, one, two = by_y * (1.0 + 7.0 * gain), first, second
        for _ in range(2):
            share, joint = one / (one + two), one * two / (one + two)
            pull = (left - share * slope * y) / (one + two + joint * slope**2)
            y1 = share * y + joint * slope * pull
            one = math.sqrt(x1**2 + y1**2 + (one * pull) ** 2) + _TINY_KM_S
            two = math.sqrt((x - x1) ** 2 + (y - y1) ** 2 + (two * pull) ** 2) + _TINY_KM_S
        total2, along2 = (one + two) ** 2, (abs(x1) + abs(x - x1)) ** 2
        across2 = max(total2 - along2, 0.0)
        # A change of plane ties the burns to its nodes, where they suit the eccentricity less.
        total2 += max(e2 - along2, 0.0) + 0.5 * e2 * across2 / (total2 + e2)
        best_km_s = min(best_km_s, math.sqrt(total2))
    return best_km_s
