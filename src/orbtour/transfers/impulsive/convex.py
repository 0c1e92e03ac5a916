"""Design a leg by convex steps: linearise, solve the cone program, mend what is left, repeat.

Exploring offers burns all round the first, the last and some middle revolutions, and so finds
how many there are. Polishing offers only places ever nearer to the burns found.
"""

import math

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.dynamics.mean.zonal import equinoctial_rates_rad_s
from orbtour.runtime.kernels import Floats, kernel, linking_kernel
from orbtour.transfers.impulsive.linear import (
    FLOOR_MARGIN_KM,
    Linear,
    linearised,
    merging_reach_rad,
    solved,
    survey_spacing_rad,
)
from orbtour.transfers.impulsive.schedule import (
    MeanLeg,
    ends_rad,
    lowest_km,
    mended,
    miss_of,
    swept_rad,
    total_km_s,
    with_goal_at,
)

_END_TURNS = 1.25  # the primer is a trend plus a wave, so its peaks lie this near to the ends
_MOST_MIDDLE_TURNS = 5
_MOST_ROUNDS = 40
_TRUSTED_SHARE = 0.15  # of the revolutions, by which one step may change their count
_RESCUE_SHARE = 0.004  # the same while polishing below the floor
_MOST_LIFT_KM = 2.0


@kernel
def optimised(
    leg: MeanLeg, schedule: Floats, exploring: bool, tolerance: float, give_up_km_s: float
) -> tuple[float, MeanLeg, Floats]:
    """Improve a schedule, which may be empty, until its cost is within a relative `tolerance`.

    Returns the cost, the leg with its count of revolutions, and the schedule. The cost is
    infinite if no step met the goal above the floor, or the first cost over `give_up_km_s`.
    """
    best_km_s, best_leg, best = math.inf, leg, schedule
    spacing_rad = survey_spacing_rad(leg)
    spread_rad, last_km_s = 0.5 * spacing_rad, math.inf
    margin_km, trust = FLOOR_MARGIN_KM, _TRUSTED_SHARE
    for number in range(_MOST_ROUNDS):
        places_rad = offered_places(leg, schedule, spread_rad, spacing_rad if exploring else 0.0)
        model = linearised(leg, schedule, places_rad, margin_km)
        share = trust if exploring else _RESCUE_SHARE * (last_km_s < best_km_s)
        cost_km_s, leg, schedule = _convex_step(leg, schedule, model, share, give_up_km_s)
        if not cost_km_s < give_up_km_s:
            break
        give_up_km_s = math.inf
        schedule, met = mended(leg, schedule)
        cost_km_s = total_km_s(schedule)
        gain = 1.0 - cost_km_s / last_km_s
        dip_km = leg.floor_km - lowest_km(leg, schedule)
        if met and cost_km_s < best_km_s and dip_km <= 0.0:
            best_km_s, best_leg, best = cost_km_s, leg, schedule
            margin_km = max(0.3 * margin_km, FLOOR_MARGIN_KM)
        elif not cost_km_s < best_km_s:
            if math.isinf(best_km_s):
                break
            cost_km_s, leg, schedule = best_km_s, best_leg, best
            trust *= 0.3
        elif met and not exploring:
            # A drift orbit at the floor must be round, which cuts can only approach: aim higher.
            margin_km += min(dip_km, _MOST_LIFT_KM)
        last_km_s = cost_km_s
        if exploring:
            exploring = number == 0 or (number < 8 and (not met or abs(gain) > 0.003))
        elif not gain > 0.02 * spread_rad**2:  # else the burns are still on the move
            spread_rad *= 0.35
            unsafe = not best_km_s <= cost_km_s  # finer steps may yet clear the floor
            if spread_rad**2 < tolerance * (0.01 if unsafe else 1.0):
                break
    return best_km_s, best_leg, best


@kernel
def offered_places(leg: MeanLeg, schedule: Floats, spread_rad: float, spacing_rad: float) -> Floats:
    """Each burn's place and two beside it; and with a spacing, a survey of the leg. Sorted."""
    first_rad, last_rad = ends_rad(leg)
    span_rad = last_rad - first_rad
    end_count = middle_count = middles = 0
    if spacing_rad > 0.0:
        end_count = int(min(_END_TURNS * TURN_RAD, 0.5 * span_rad) / spacing_rad) + 1
        middle_count = int(0.75 * TURN_RAD / spacing_rad)
    if leg.zonals.j2 != 0.0 and span_rad > 4 * TURN_RAD:
        # Burns in between pay only because the line of apsides turns against the line of nodes.
        raan_rad_s, periapsis_rad_s, _ = equinoctial_rates_rad_s(leg.start, leg.zonals)
        turned_rad = abs(periapsis_rad_s - raan_rad_s) * leg.duration_s
        middles = min(1 + int(turned_rad), _MOST_MIDDLE_TURNS)
    places_rad = np.empty(2 * end_count + middles * middle_count + 3 * len(schedule))
    count = 0
    for n in range(end_count):
        count = _insert(places_rad, count, first_rad + n * spacing_rad)
        count = _insert(places_rad, count, last_rad - n * spacing_rad)
    for middle in range(middles):
        centre_rad = first_rad + span_rad * (middle + 1) / (middles + 1)
        for n in range(middle_count):
            count = _insert(places_rad, count, centre_rad + TURN_RAD * (n / middle_count - 0.5))
    for burn in range(len(schedule)):
        for side in range(-1, 2):
            place_rad = schedule[burn, 0] + side * spread_rad
            count = _insert(places_rad, count, min(max(place_rad, first_rad), last_rad))
    return places_rad[:count]


@kernel
def _insert(rising: Floats, count: int, value: float) -> int:
    """Put a value among the first `count`, unless it is there. Returns the new count."""
    at = count
    while at > 0 and rising[at - 1] > value:
        at -= 1
    if at > 0 and rising[at - 1] == value:
        return count
    for n in range(count, at, -1):
        rising[n] = rising[n - 1]
    rising[at] = value
    return count + 1


@linking_kernel
def _convex_step(
    leg: MeanLeg, schedule: Floats, model: Linear, trust: float, enough_km_s: float
) -> tuple[float, MeanLeg, Floats]:
    """The cheapest change in the model. It may change the count of revolutions by a share `trust`.

    Under J2 a higher or lower drift orbit turns the plane too, so many more or fewer revolutions
    may pay. The cost is convex in their count. So the stride doubles while it gains, and then
    halves.
    """
    reach = int(trust * swept_rad(leg) / TURN_RAD) if leg.zonals.j2 != 0.0 else 0
    turns = 0
    miss = miss_of(leg, schedule)
    cost_km_s, burns_km_s, prices = solved(leg, model, miss, leg.conditions, enough_km_s)
    rows = len(prices)
    stride = min(reach, 1)
    is_widening = True
    while stride > 0:
        before = turns
        for trial in range(before - stride, before + stride + 1, 2 * stride):
            if abs(trial) > reach or turns != before:
                continue
            goal_rad = leg.goal.true_longitude_rad + trial * TURN_RAD
            other_miss = miss_of(with_goal_at(leg, goal_rad), schedule)
            # The prices of the best program bound the gain of any other, which spares most solving.
            most_gain_km_s = 0.0
            for row in range(leg.conditions):
                most_gain_km_s += prices[row] * (other_miss[row] - miss[row])
            if most_gain_km_s <= 0.0:
                continue
            other_km_s, other_burns_km_s, other_prices = solved(
                leg, model, other_miss, rows, cost_km_s
            )
            rows = len(other_prices)
            if other_km_s < cost_km_s:
                turns = trial
                miss = other_miss
                cost_km_s = other_km_s
                burns_km_s = other_burns_km_s
                prices = other_prices
        if turns == before:
            is_widening = False
            stride //= 2
        elif is_widening:
            stride *= 2
    schedule = _merged(model.places_rad, burns_km_s, merging_reach_rad(leg))
    first_rad, last_rad = ends_rad(leg)
    for burn in range(len(schedule)):
        share = (schedule[burn, 0] - first_rad) / (last_rad - first_rad)
        schedule[burn, 0] += TURN_RAD * float(np.floor(share * turns + 0.5))
    return cost_km_s, with_goal_at(leg, last_rad + turns * TURN_RAD), schedule


@kernel
def _merged(places_rad: Floats, burns_km_s: Floats, reach_rad: float) -> Floats:
    """Make a schedule, in which burns at neighbouring places are one burn between them."""
    schedule = np.zeros((len(places_rad), 4))
    count, opened_rad, weight = 0, -math.inf, 0.0
    for place in range(len(places_rad)):
        x, y, z = burns_km_s[place]
        size_km_s = math.sqrt(x * x + y * y + z * z)
        if size_km_s < 1e-10:
            continue
        if places_rad[place] > opened_rad + reach_rad:
            count, opened_rad, weight = count + 1, places_rad[place], 0.0
            schedule[count - 1, 0] = opened_rad
        weight += size_km_s
        schedule[count - 1, 0] += (places_rad[place] - schedule[count - 1, 0]) * size_km_s / weight
        for axis in range(3):
            schedule[count - 1, axis + 1] += burns_km_s[place, axis]
    return schedule[:count]
