"""A leg in mean elements: what a schedule of burns misses by, and Newton's step to mend that.

A schedule has a row for each burn: its true longitude, and its radial, along-track and
cross-track parts in km/s. Burns are tied to longitudes, not times, because a small early burn
shifts the chaser by whole revolutions weeks later; tied this way the problem is nearly linear.
The leg ends at the target's longitude, and being there on time is one of the conditions.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import Orbit, State, Vector, blend, inertial_of, orbit_of, state_of
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.dynamics.mean.zonal import mean_coast
from orbtour.runtime.kernels import Floats, kernel, linking_kernel

Miss = tuple[float, float, float, float, float, float]
"""Errors of size, eccentricity (2), timing and plane (2), scaled to km/s."""

NO_MISS: Miss = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
PROBE_KM_S = 1e-6  # the burn by which derivatives are taken
_PROBE_RAD = 1e-4  # The same for the place of a burn.
_MENDED_KM_S = 1e-9
_MOST_SLOPES = 15
_FAST_SHARE = 0.05  # Slopes are used again for as long as each step leaves this share of the miss.


class MeanLeg(NamedTuple):
    """One leg, for one count of revolutions: the goal's longitude is not wrapped."""

    start: Orbit
    goal: Orbit
    duration_s: float
    zonals: Zonals
    floor_km: float  # least mean periapsis radius
    conditions: int  # 4 in a plane, else 6
    bias: Miss  # what true flight is known to miss by beyond this model


class Design(NamedTuple):
    """A schedule in mean elements. Its cost is infinite if it does not meet the goal."""

    cost_km_s: float
    leg: MeanLeg
    schedule: Floats


def cheapest(designs: Iterable[Design]) -> Design:
    """Of equals, the first."""
    return min(designs, key=lambda design: design.cost_km_s)


@kernel
def ends_rad(leg: MeanLeg) -> tuple[float, float]:
    """The true longitudes at which the leg begins and ends."""
    return leg.start.true_longitude_rad, leg.goal.true_longitude_rad


@kernel
def swept_rad(leg: MeanLeg) -> float:
    return leg.goal.true_longitude_rad - leg.start.true_longitude_rad


@kernel
def with_goal_at(leg: MeanLeg, goal_rad: float) -> MeanLeg:
    a_km, f, g, h, k, _ = leg.goal
    goal = Orbit(a_km, f, g, h, k, goal_rad)
    return MeanLeg(
        leg.start, goal, leg.duration_s, leg.zonals, leg.floor_km, leg.conditions, leg.bias
    )


@kernel
def size_km_s(schedule: Floats, burn: int) -> float:
    return math.sqrt(schedule[burn, 1] ** 2 + schedule[burn, 2] ** 2 + schedule[burn, 3] ** 2)


@kernel
def total_km_s(schedule: Floats) -> float:
    total = 0.0
    for burn in range(len(schedule)):
        total += size_km_s(schedule, burn)
    return total


@kernel
def kicked(orbit: Orbit, rtn_km_s: Vector) -> Orbit:
    return orbit_after_kick(state_of(orbit), rtn_km_s, orbit.true_longitude_rad)


@kernel
def orbit_after_kick(state: State, rtn_km_s: Vector, near_rad: float) -> Orbit:
    r_km, v_km_s = state
    return orbit_of(r_km, blend(1.0, v_km_s, 1.0, inertial_of(r_km, v_km_s, rtn_km_s)), near_rad)


@linking_kernel
def after_burn(leg: MeanLeg, schedule: Floats, burn: int, orbit: Orbit) -> tuple[Orbit, float]:
    """Coast to a burn and make it. Returns the new orbit and the seconds of the coast."""
    orbit, coast_s = mean_coast(orbit, schedule[burn, 0], leg.zonals)
    return kicked(orbit, (schedule[burn, 1], schedule[burn, 2], schedule[burn, 3])), coast_s


@kernel
def arrival_miss(leg: MeanLeg, orbit: Orbit, t_s: float) -> Miss:
    """The miss after a coast to the goal from `orbit` at `t_s`."""
    (a_km, f, g, h, k, _), coast_s = mean_coast(orbit, leg.goal.true_longitude_rad, leg.zonals)
    goal_km, goal_f, goal_g, goal_h, goal_k, _ = leg.goal
    tilt, goal_tilt = math.hypot(h, k), math.hypot(goal_h, goal_k)
    if min(math.hypot(leg.start.h, leg.start.k), goal_tilt) > 0.05:
        # Drift moves the node along a circle, so polar coordinates keep it linear.
        raan_rad = math.atan2(k * goal_h - h * goal_k, h * goal_h + k * goal_k)
        across, along = tilt - goal_tilt, goal_tilt * raan_rad
    else:
        across, along = h - goal_h, k - goal_k
    speed_km_s = math.sqrt(MU_KM3_S2 / goal_km)
    late = (t_s + coast_s - leg.duration_s) / (leg.duration_s + goal_km / speed_km_s)
    per_tilt_km_s, bias = 2.0 * speed_km_s / (1.0 + goal_tilt**2), leg.bias
    return (
        bias[0] + 0.5 * speed_km_s * (1.0 - goal_km / a_km),
        bias[1] + 0.5 * speed_km_s * (f - goal_f),
        bias[2] + 0.5 * speed_km_s * (g - goal_g),
        bias[3] + speed_km_s * late / 3.0,
        bias[4] + per_tilt_km_s * across,
        bias[5] + per_tilt_km_s * along,
    )


@linking_kernel
def miss_of(leg: MeanLeg, schedule: Floats) -> Miss:
    return _miss_from(leg, schedule, 0, leg.start, 0.0)


@linking_kernel
def _miss_from(leg: MeanLeg, schedule: Floats, first: int, orbit: Orbit, t_s: float) -> Miss:
    """The miss of a chaser that has `orbit` at `t_s`, and makes the burns from number `first`."""
    for burn in range(first, len(schedule)):
        orbit, coast_s = after_burn(leg, schedule, burn, orbit)
        t_s += coast_s
    return arrival_miss(leg, orbit, t_s)


@kernel
def length_km_s(miss: Miss) -> float:
    total = 0.0
    for part in miss:
        total += part * part
    return math.sqrt(total)


@linking_kernel
def lowest_km(leg: MeanLeg, schedule: Floats) -> float:
    """The least periapsis radius between the first burn and the last."""
    orbit, lowest = leg.start, math.inf
    for burn in range(len(schedule) - 1):
        orbit, _ = after_burn(leg, schedule, burn, orbit)
        lowest = min(lowest, orbit.a_km * (1.0 - math.hypot(orbit.f, orbit.g)))
    return lowest


@kernel
def newton_step(leg: MeanLeg, schedule: Floats, miss: Miss) -> Floats:
    """The least change to the burns and their places that cancels `miss`, to first order."""
    return _least_step(schedule, _slopes(leg, schedule, miss_of(leg, schedule)), miss)


@linking_kernel
def _slopes(leg: MeanLeg, schedule: Floats, miss: Miss) -> Floats:
    """At [burn, part, row], the slope of the schedule's `miss`, or zero if the part is fixed."""
    rows = leg.conditions
    slopes = np.zeros((len(schedule), 4, rows))
    trial = schedule.copy()
    orbit, t_s = leg.start, 0.0
    for burn in range(len(schedule)):
        inside = leg.start.true_longitude_rad < schedule[burn, 0] < leg.goal.true_longitude_rad
        for part in range(0 if inside else 1, 3 if rows == 4 else 4):
            probe = PROBE_KM_S if part else _PROBE_RAD
            trial[burn, part] += probe
            moved = _miss_from(leg, trial, burn, orbit, t_s)
            trial[burn, part] = schedule[burn, part]
            for row in range(rows):
                slopes[burn, part, row] = (moved[row] - miss[row]) / probe
        orbit, coast_s = after_burn(leg, schedule, burn, orbit)
        t_s += coast_s
    return slopes


@kernel
def _least_step(schedule: Floats, slopes: Floats, miss: Miss) -> Floats:
    """Each burn takes a share in proportion to its size, which disturbs the cost least."""
    count, _, rows = slopes.shape
    weights = np.zeros((count, 4))
    normal = np.zeros((rows, rows + 1))
    for burn in range(count):
        size = size_km_s(schedule, burn)
        for part in range(4):
            weights[burn, part] = size if part else 1.0 / (size + 1e-12)
            for row in range(rows):
                for other in range(row + 1):
                    term = weights[burn, part] * slopes[burn, part, row] * slopes[burn, part, other]
                    normal[row, other] += term
                    normal[other, row] = normal[row, other]
    for row in range(rows):
        normal[row, row] += 1e-12 * total_km_s(schedule)
        normal[row, rows] = -miss[row]
    _eliminate(normal)
    step = np.zeros((count, 4))
    for burn in range(count):
        for part in range(4):
            for row in range(rows):
                step[burn, part] += (
                    weights[burn, part] * slopes[burn, part, row] * normal[row, rows]
                )
    return step


@kernel
def _eliminate(system: Floats) -> None:
    """Solve a positive definite system in place; its last column becomes the solution."""
    for pivot in range(len(system)):
        for column in range(len(system), pivot - 1, -1):
            system[pivot, column] /= system[pivot, pivot]
            for row in range(len(system)):
                if row != pivot:
                    system[row, column] -= system[row, pivot] * system[pivot, column]


@kernel
def advanced(leg: MeanLeg, schedule: Floats, step: Floats, share: float) -> Floats:
    """Take a share of a step, keeping the burns in order and inside the leg."""
    moved, earliest_rad = schedule.copy(), leg.start.true_longitude_rad
    for burn in range(len(schedule)):
        for part in range(4):
            moved[burn, part] += share * step[burn, part]
        moved[burn, 0] = earliest_rad = min(
            max(moved[burn, 0], earliest_rad), leg.goal.true_longitude_rad
        )
    return moved


@linking_kernel
def mended(leg: MeanLeg, schedule: Floats) -> tuple[Floats, bool]:
    """Damped Newton steps until the schedule meets the goal; and whether it does."""
    miss = miss_of(leg, schedule)
    for _ in range(_MOST_SLOPES):
        if length_km_s(miss) < _MENDED_KM_S:
            return schedule, True
        slopes = _slopes(leg, schedule, miss)
        step = _least_step(schedule, slopes, miss)
        share = 1.0
        has_gained = False
        while True:
            trial = advanced(leg, schedule, step, share)
            trial_miss = miss_of(leg, trial)
            share_left = length_km_s(trial_miss) / length_km_s(miss)
            if share_left < 1.0:
                schedule, miss = trial, trial_miss
                has_gained = True
                if share_left > _FAST_SHARE or length_km_s(miss) < _MENDED_KM_S:
                    break
                step = _least_step(schedule, slopes, miss)
            elif has_gained:  # The slopes have grown stale.
                break
            else:
                share *= 0.3
                if share < 0.005:
                    return schedule, False
    return schedule, False
