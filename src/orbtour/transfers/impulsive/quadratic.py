"""Improve a schedule by sequential quadratic programming, where convex steps stall.

A convex step is blind to curvature: that a burn which raises the orbit makes a later change of
plane cheaper, say. On a large leg it therefore overshoots, is refused, and leaves the cost some
per cent high. These steps learn the curvature, but take longer, and cannot find a new burn by
themselves: the cone program says where to add one.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.impulsive.convex import offered_places
from orbtour.transfers.impulsive.linear import (
    FLOOR_MARGIN_KM,
    cheapest_change,
    merging_reach_rad,
    model_about,
    survey_spacing_rad,
)
from orbtour.transfers.impulsive.schedule import (
    PROBE_KM_S,
    Design,
    MeanLeg,
    after_burn,
    arrival_miss,
    cheapest,
    ends_rad,
    lowest_km,
    mended,
    total_km_s,
    with_goal_at,
)

_MOST_STEPS = 80
_MOST_TRIALS = 150  # steps that find no way to the goal try ten lengths each
_FARTHEST_KM = 1.5e5  # further out the Moon rules, and a leg is too sensitive to correct
_MOST_ROUNDS = 5
_GLANCE = 3e-4  # the tolerance at which seeds are compared, and the least gain of a round
_SPENT_SHARE = 1e-3  # of the cost: a smaller burn has vanished, and the cost is rounded off there
_NEW_SHARE = 0.1  # of what the cone program asks for, with which a new burn begins
KM_S_PER_KM = 2.7e-4  # of a burn that moves the periapsis of a low orbit


def improved(design: Design, tolerance: float, most_burns: float) -> Design:
    """Move the burns, near and far, and add some, for as long as that pays."""
    if math.isinf(design.cost_km_s):
        return design
    best = cheapest([design, descended(design.leg, design.schedule, tolerance)])
    for _ in range(_MOST_ROUNDS):
        before, seeds = best, list(_hops(best))
        if len(best.schedule) < most_burns:
            seeds += [(best.leg, more) for more in _with_new_burn(best)]
        best = cheapest([best, *(descended(*seed, _GLANCE) for seed in seeds)])
        if best is not before:
            best = cheapest([best, descended(best.leg, best.schedule, tolerance)])
        if not best.cost_km_s < before.cost_km_s * (1.0 - _GLANCE):
            break
    return best


def _hops(design: Design) -> Iterator[tuple[MeanLeg, Floats]]:
    """What small steps cannot reach: a burn at the other node, and a revolution more or less."""
    _, leg, schedule = design
    first_rad, last_rad = ends_rad(leg)
    for burn, way in product(range(len(schedule)), (1, -1)):
        across, later = schedule.copy(), schedule.copy()
        across[burn, 0] += way * math.pi
        across[burn, 3] *= -1.0
        if first_rad <= across[burn, 0] <= last_rad:
            yield leg, across[across[:, 0].argsort()]
        later[burn:, 0] += way * TURN_RAD
        if later[burn, 0] >= (schedule[burn - 1, 0] if burn else first_rad):
            yield with_goal_at(leg, last_rad + way * TURN_RAD), later


def descended(leg: MeanLeg, schedule: Floats, tolerance: float) -> Design:
    """The nearest optimum with no more burns. The schedule need not meet the goal."""
    from scipy.optimize import minimize  # slow to import, and most missions never come here

    count, rows, unit_km_s = len(schedule), leg.conditions, total_km_s(schedule)
    if not 0.0 < unit_km_s < math.inf:
        return Design(math.inf, leg, schedule)
    units = np.tile([1.0, unit_km_s, unit_km_s, unit_km_s], count)

    def moved(x: Floats) -> Floats:
        return np.asarray(schedule + (x * units).reshape(count, 4))

    @lru_cache(1)
    def problem(x: bytes) -> tuple[Floats, Floats]:
        values, slopes = _values_and_slopes(leg, moved(np.frombuffer(x)), unit_km_s)
        return values, slopes * units

    def part(at: int | slice) -> dict[str, object]:
        return {
            "fun": lambda x: problem(x.tobytes())[0][at],
            "jac": lambda x: problem(x.tobytes())[1][at].copy(),
        }

    def give_up_if_lost(intermediate_result: object) -> None:  # SciPy reads this name
        if problem.cache_info().misses > _MOST_TRIALS:
            raise StopIteration

    found = minimize(
        x0=np.zeros(4 * count),
        **part(0),
        method="SLSQP",
        constraints=[
            {"type": "eq", **part(slice(1, 1 + rows))},
            {"type": "ineq", **part(slice(1 + rows, None))},
        ],
        callback=give_up_if_lost,
        options={"maxiter": _MOST_STEPS, "ftol": 0.01 * tolerance},
    )
    whole = moved(found.x)
    whole[:, 0] = np.maximum.accumulate(whole[:, 0]).clip(*ends_rad(leg))
    for each in (whole[np.linalg.norm(whole[:, 1:], axis=1) > _SPENT_SHARE * unit_km_s], whole):
        exact, met = mended(leg, each)
        if met and lowest_km(leg, exact) >= leg.floor_km:
            return Design(total_km_s(exact), leg, exact)
    return Design(math.inf, leg, schedule)


def _with_new_burn(design: Design) -> Iterator[Floats]:
    """The schedule, and a little of a burn that the cone program would put elsewhere."""
    cost_km_s, leg, schedule = design
    places_rad = offered_places(leg, schedule, 0.0, survey_spacing_rad(leg))
    model = model_about(leg, schedule, places_rad)
    least_km_s, burns_km_s, _ = cheapest_change(leg, schedule, model, math.inf)
    if least_km_s < (1.0 - _GLANCE) * cost_km_s:
        apart_rad = np.abs(places_rad[:, None] - schedule[:, 0]).min(axis=1)
        for place in np.flatnonzero(burns_km_s.any(axis=1) & (apart_rad > merging_reach_rad(leg))):
            burn = [places_rad[place], *(_NEW_SHARE * burns_km_s[place])]
            yield np.insert(schedule, np.searchsorted(schedule[:, 0], burn[0]), burn, axis=0)


@kernel
def highest_km(leg: MeanLeg) -> float:
    """The farthest apoapsis that a design may use."""
    return max(_FARTHEST_KM, 2.0 * leg.start.a_km, 2.0 * leg.goal.a_km)


@kernel
def _values_and_slopes(leg: MeanLeg, schedule: Floats, unit_km_s: float) -> tuple[Floats, Floats]:
    """The cost, the miss and what must not be negative; and their derivatives by the schedule."""
    size = 1 + leg.conditions + 3 * len(schedule) + 1
    values, ahead, behind = np.empty(size), np.empty(size), np.empty(size)
    slopes, trial = np.empty((size, schedule.size)), schedule.copy()
    _write_values(leg, schedule, unit_km_s, values)
    for burn in range(len(schedule)):
        for part in range(4):
            trial[burn, part] += PROBE_KM_S
            _write_values(leg, trial, unit_km_s, ahead)
            trial[burn, part] -= 2.0 * PROBE_KM_S
            _write_values(leg, trial, unit_km_s, behind)
            trial[burn, part] = schedule[burn, part]
            for row in range(size):
                slopes[row, 4 * burn + part] = (ahead[row] - behind[row]) / (2.0 * PROBE_KM_S)
    return values, slopes


@kernel
def _write_values(leg: MeanLeg, schedule: Floats, unit_km_s: float, values: Floats) -> None:
    orbit, t_s, row = leg.start, 0.0, 1 + leg.conditions
    values[0], farthest_km = 0.0, highest_km(leg)
    for burn in range(len(schedule)):
        place_rad, x, y, z = schedule[burn]
        values[0] += math.sqrt((x * x + y * y + z * z) / unit_km_s**2 + (0.1 * _SPENT_SHARE) ** 2)
        values[row] = place_rad - orbit.true_longitude_rad
        orbit, coast_s = after_burn(leg, schedule, burn, orbit)
        e = math.hypot(orbit.f, orbit.g)
        clear_km = orbit.a_km * (1.0 - e) - leg.floor_km - FLOOR_MARGIN_KM
        values[row + 1] = KM_S_PER_KM * clear_km / unit_km_s
        values[row + 2] = farthest_km / orbit.a_km - (1.0 + e)
        t_s, row = t_s + coast_s, row + 3
    values[row - 2] = 1.0  # the last orbit is the goal, however low
    values[row] = leg.goal.true_longitude_rad - orbit.true_longitude_rad
    miss = arrival_miss(leg, orbit, t_s)
    for condition in range(leg.conditions):
        values[1 + condition] = miss[condition] / unit_km_s
