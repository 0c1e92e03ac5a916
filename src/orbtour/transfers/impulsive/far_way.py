"""The other ways round in node.

Convex steps from a coast close the nearer gap between the nodes. On a long leg a drift orbit can
as well close that gap less a whole turn, and the floor or the goal's own drift may favour that.
"""

import math
from collections.abc import Iterator

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, Orbit, wrapped_rad
from orbtour.dynamics.mean.zonal import equinoctial_rates_rad_s
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.schedule import Design, MeanLeg, with_goal_at
from orbtour.transfers.impulsive.sketch import (
    Sketch,
    between_km_s,
    circular_km_s,
    next_rad,
)

_DEAREST_DRIFT = 0.5  # of the orbital speed; a dearer drift orbit is not tried
_HIGHEST_DRIFT = 2.0  # times the radius of the higher end
_FEWEST_DRIFT_TURNS = 20


def drift_seeds(leg: MeanLeg, best_km_s: float) -> Iterator[Design]:
    """By a circle whose node gains a whole turn more on the goal's, or less, or neither.

    Only those come that promise to cost under `best_km_s`, and their cost is that promise.
    """
    start, goal, duration_s = leg.start, leg.goal, leg.duration_s
    speeds_km_s = circular_km_s(start.a_km), circular_km_s(goal.a_km)
    turns = speeds_km_s[0] * duration_s / (TURN_RAD * start.a_km)
    if leg.zonals.j2 == 0.0 or turns < _FEWEST_DRIFT_TURNS:
        return
    tilts_rad = _inclination_rad(start), _inclination_rad(goal)
    flat_rad = -1.5 * leg.zonals.j2 * (EARTH_RADIUS_KM / start.a_km) ** 2 * TURN_RAD * turns
    coast_rad, goal_rad = (equinoctial_rates_rad_s(o, leg.zonals)[0] * duration_s for o in leg[:2])
    gap_rad = wrapped_rad(_node_rad(goal) - _node_rad(start) - coast_rad)
    leverage_rad = -flat_rad * math.hypot(7.0 * math.cos(tilts_rad[0]), math.sin(tilts_rad[0]))
    best_km_s = min(best_km_s, _DEAREST_DRIFT * speeds_km_s[0])
    nearest = round((0.5 * (goal_rad - coast_rad) - gap_rad) / TURN_RAD)
    for way in sorted({0, nearest - 1, nearest, nearest + 1}, key=lambda way: abs(way - nearest)):
        turned_rad = coast_rad + gap_rad + way * TURN_RAD
        # An orbit between the two ends is free. This is half the linear cost of going beyond.
        beyond_rad = abs(turned_rad - 0.5 * (coast_rad + goal_rad)) - 0.5 * abs(
            goal_rad - coast_rad
        )
        if speeds_km_s[0] * beyond_rad > best_km_s * leverage_rad:
            continue
        if way == 0 and best_km_s < _DEAREST_DRIFT * speeds_km_s[0]:
            continue  # the convex steps have found it from a coast
        radii_km = np.geomspace(
            max(leg.floor_km, 0.5 * start.a_km), _HIGHEST_DRIFT * max(start.a_km, goal.a_km), 200
        )
        cosines = turned_rad / flat_rad * (radii_km / start.a_km) ** 3.5
        drift_km_s, drift_rad = np.sqrt(MU_KM3_S2 / radii_km), np.arccos(cosines.clip(-1.0, 1.0))
        costs_km_s = np.where(np.abs(cosines) < 1.0, 0.0, math.inf)
        for speed_km_s, tilt_rad in zip(speeds_km_s, tilts_rad, strict=True):
            costs_km_s += between_km_s(speed_km_s, drift_km_s, drift_rad - tilt_rad)
        at = costs_km_s.argmin()
        if costs_km_s[at] < best_km_s:
            yield Design(costs_km_s[at], *_by_circle(leg, radii_km[at], drift_rad[at]))


def _by_circle(leg: MeanLeg, radius_km: float, i_rad: float) -> tuple[MeanLeg, Floats]:
    """Hohmann transfers from node to node, in the first revolution and in the last."""
    start, goal = leg.start, leg.goal
    first_rad = next_rad(start.true_longitude_rad, _node_rad(start), math.pi)
    tilt_rad = 0.5 * (i_rad - _inclination_rad(start)) * math.cos(first_rad - _node_rad(start))
    sketch = Sketch(leg)
    sketch.burn(first_rad, radius_km, tilt_rad)
    sketch.burn(first_rad + math.pi, radius_km, -tilt_rad)
    rate_rad_s = equinoctial_rates_rad_s(sketch.orbit, leg.zonals)[2]
    end_rad = first_rad + math.pi + rate_rad_s * (leg.duration_s - sketch.t_s)
    end_rad += wrapped_rad(goal.true_longitude_rad - end_rad)
    last_rad = next_rad(end_rad - math.pi, _node_rad(goal), math.pi)
    tilt_rad = 0.5 * (_inclination_rad(goal) - i_rad) * math.cos(last_rad - _node_rad(goal))
    sketch.burn(last_rad - math.pi, goal.a_km, -tilt_rad)
    sketch.burn(last_rad, goal.a_km, tilt_rad)
    return with_goal_at(leg, end_rad), np.array(sketch.schedule)


def _node_rad(orbit: Orbit) -> float:
    return math.atan2(orbit.k, orbit.h)


def _inclination_rad(orbit: Orbit) -> float:
    return 2.0 * math.atan(math.hypot(orbit.h, orbit.k))
