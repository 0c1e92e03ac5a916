"""The paper's leg of four burns between coplanar circles: a yArc, a Lambert arc and a yArc.

A leg's shape is six numbers: the radius, angle and y of its first arc, then those of its last.
"""

import math

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.lambert import EndSpeeds, conics, end_speeds, triangle
from orbtour.astro.yarc import yarc
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.coplanar.hohmann import (
    are_together,
    hohmann_dv_km_s,
    hohmann_fits,
    mean_motion_rad_s,
)

Shape = tuple[float, float, float, float, float, float]

PENALTY_KM_S = 1000.0
"""A shape that cannot be flown costs this much, and more the further it is from one that can."""

_LOWEST_PERIAPSIS_KM = 100.0  # even with no altitude limit: nearer the centre, no flight is exact
_GREATEST_X = 0.999  # keeps the middle arc clearly bound


@kernel
def _depth(radius_km: float, outward_km_s: float, ahead_km_s: float, floor_km: float) -> float:
    """How far an orbit's periapsis lies under `floor_km`, as a share of that."""
    ratio = radius_km * ahead_km_s / MU_KM3_S2
    e = math.sqrt((ratio * ahead_km_s - 1.0) ** 2 + (ratio * outward_km_s) ** 2)
    return max(0.0, 1.0 - ratio * radius_km * ahead_km_s / ((1.0 + e) * floor_km))


@kernel
def _size(outward_km_s: float, ahead_km_s: float) -> float:
    return math.sqrt(outward_km_s**2 + ahead_km_s**2)  # hypot is several times slower


@kernel
def fly_shape(
    from_km: float,
    to_km: float,
    lead_rad: float,
    duration_s: float,
    min_radius_km: float,
    shape: Shape,
) -> tuple[float, EndSpeeds]:
    """The cost of a shape in km/s, and the velocities on its middle arc."""
    first_km, first_rad, first_y, last_km, last_rad, last_y = shape
    first, first_s = yarc(from_km, first_km, first_rad, first_y)
    last, last_s = yarc(last_km, to_km, last_rad, last_y)
    middle_s = duration_s - first_s - last_s
    if not middle_s > 0.0:
        return PENALTY_KM_S * (4.0 - middle_s / (first_s + last_s)), first

    floor_km = max(min_radius_km, _LOWEST_PERIAPSIS_KM)
    outer_depth = _depth(from_km, first.from_outward, first.from_ahead, floor_km)
    outer_depth += _depth(to_km, last.to_outward, last.to_ahead, floor_km)
    outer_km_s = _size(first.from_outward, first.from_ahead - math.sqrt(MU_KM3_S2 / from_km))
    outer_km_s += _size(last.to_outward, last.to_ahead - math.sqrt(MU_KM3_S2 / to_km))

    whole_rad = lead_rad + mean_motion_rad_s(to_km) * duration_s
    middle_rad = whole_rad - first_rad - last_rad
    middle_rad -= math.tau * math.floor(middle_rad / math.tau)
    points = triangle(first_km, last_km, middle_rad)
    # The six candidates: both branches, with as many revolutions as a circle between the two
    # orbits would make, or one more, or one less.
    drift_rad = mean_motion_rad_s(0.5 * (from_km + to_km)) * middle_s
    likely = max(0, math.floor((drift_rad - middle_rad) / math.tau + 0.5))
    best_km_s, best = 4.0 * PENALTY_KM_S, first
    for turns in range(max(0, likely - 1), likely + 2):
        for x in conics(points.lam, middle_s / points.unit_s, turns):
            if math.isnan(x):
                break
            arc = end_speeds(points, x)
            cost_km_s = outer_km_s
            cost_km_s += _size(arc.from_outward - first.to_outward, arc.from_ahead - first.to_ahead)
            cost_km_s += _size(last.from_outward - arc.to_outward, last.from_ahead - arc.to_ahead)
            if cost_km_s < best_km_s:
                fault = outer_depth + _depth(first_km, arc.from_outward, arc.from_ahead, floor_km)
                fault += max(0.0, 1.0 - _GREATEST_X / abs(x))
                if fault > 0.0:
                    cost_km_s += PENALTY_KM_S * (1.0 + 0.5 * fault)
                if cost_km_s < best_km_s:
                    best_km_s, best = cost_km_s, arc
    return best_km_s, best


@kernel
def _shape_at(points: Floats, i: int, k: int) -> Shape:
    row = points[i]
    return row[k], row[k + 1], row[k + 2], row[k + 3], row[k + 4], row[k + 5]


@kernel
def leg_costs(
    from_km: float,
    to_km: float,
    lead_rad: float,
    duration_s: float,
    min_radius_km: float,
    shapes: Floats,
) -> Floats:
    """The cost of the shape in each row."""
    costs_km_s = np.empty(len(shapes))
    for i in range(len(shapes)):
        shape = _shape_at(shapes, i, 0)
        costs_km_s[i] = fly_shape(from_km, to_km, lead_rad, duration_s, min_radius_km, shape)[0]
    return costs_km_s


@kernel
def mission_costs(
    circles: Floats,
    first_stay_s: float,
    stay_s: float,
    max_leg_s: float,
    min_radius_km: float,
    points: Floats,
) -> Floats:
    """The cost of the mission in each row: the paper's objective, in eight variables a leg.

    They are the target's row in `circles` (its radius, and its phase at time zero), the time of
    arrival, and the shape. The chaser is on circle 0 at time zero. A leg that has
    time for a Hohmann transfer costs that, whatever its shape.
    """
    costs_km_s = np.zeros(len(points))
    for i in range(len(points)):
        origin, arrived_s = 0, 0.0
        for k in range(0, points.shape[1], 8):
            target, arrive_s = round(points[i, k]), points[i, k + 1]
            depart_s = arrived_s + (stay_s if k else first_stay_s)
            duration_s, overrun_s = arrive_s - depart_s, arrive_s - arrived_s - max_leg_s
            from_km, to_km = circles[origin, 0], circles[target, 0]
            lead_rad = circles[target, 1] - circles[origin, 1]
            lead_rad += (mean_motion_rad_s(to_km) - mean_motion_rad_s(from_km)) * depart_s
            repeated = target == 0
            for before in range(0, k, 8):
                repeated |= round(points[i, before]) == target
            if repeated or duration_s < 0.0 or overrun_s > 1e-6:
                costs_km_s[i] += PENALTY_KM_S * 10.0 + max(0.0, -duration_s, overrun_s)
            elif hohmann_fits(from_km, to_km, lead_rad, duration_s):
                costs_km_s[i] += hohmann_dv_km_s(from_km, to_km)
            elif not are_together(from_km, to_km, lead_rad):
                shape = _shape_at(points, i, k + 2)
                leg = fly_shape(from_km, to_km, lead_rad, duration_s, min_radius_km, shape)
                costs_km_s[i] += leg[0]
            origin, arrived_s = target, arrive_s
    return costs_km_s
