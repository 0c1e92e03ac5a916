"""Make do with fewer burns than the cheapest design has."""

import math

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.dynamics.mean.zonal import equinoctial_rates_rad_s, mean_coast
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.impulsive.convex import offered_places, optimised
from orbtour.transfers.impulsive.linear import model_about, survey_spacing_rad
from orbtour.transfers.impulsive.quadratic import KM_S_PER_KM, descended
from orbtour.transfers.impulsive.schedule import (
    Design,
    MeanLeg,
    cheapest,
    ends_rad,
    kicked,
    lowest_km,
    mended,
    miss_of,
    swept_rad,
    with_goal_at,
)
from orbtour.transfers.impulsive.sketch import Sketch

_SLIGHT_SHARE = 0.002  # of the cost: a cap that adds less is not worth a search
_SPACING_SHARE = 0.75  # of the survey's: the cost of a pair has narrow valleys
_PROMISE = 1.1  # a pair that linear theory prices at this many times the best is still tried
_ALIKE_RAD = 1.0  # pairs this near to one that was tried lead to the same optimum
_TRUSTED_SHARE = 0.02  # of the revolutions, by which a pair may change their count
_DIP_PRICE = 4.0  # times the burn that would lift a periapsis to the floor
_HOPELESS_DIP = 0.04  # that burn, as a share of the cost: no move of the places mends a deeper dip


def with_one_burn_less(design: Design, tolerance: float) -> Design:
    """Leave out the burn that is missed least."""
    trials = (np.delete(design.schedule, burn, axis=0) for burn in range(len(design.schedule)))
    return cheapest(
        Design(*optimised(design.leg, each, False, tolerance, math.inf)) for each in trials
    )


def capped(design: Design, most_burns: int, tolerance: float, tries: int) -> Design:
    """The cheapest design found with no more burns. More `tries` find a cheaper pair at times."""
    fewer = design
    while len(fewer.schedule) > max(most_burns, 3):
        fewer = with_one_burn_less(fewer, tolerance)
    if most_burns > 3:
        return fewer
    if most_burns == 3:
        if fewer.cost_km_s < design.cost_km_s * (1.0 + _SLIGHT_SHARE):
            return fewer
        return cheapest([_polished(fewer, tolerance), _best_pair(design, tolerance, tries)])
    pair = _best_pair(design, tolerance, tries)
    if math.isinf(pair.cost_km_s) and math.isfinite(fewer.cost_km_s):
        return _polished(with_one_burn_less(fewer, tolerance), tolerance)
    return pair


def _polished(design: Design, tolerance: float) -> Design:
    if math.isinf(design.cost_km_s):
        return design
    return cheapest([design, descended(design.leg, design.schedule, tolerance)])


def _best_pair(design: Design, tolerance: float, tries: int) -> Design:
    """Two burns have no freedom but their places, so try all of those in linear theory."""
    _, leg, schedule = design
    spacing_rad = _SPACING_SHARE * survey_spacing_rad(leg)
    reach = int(_TRUSTED_SHARE * swept_rad(leg) / TURN_RAD + 0.9) if leg.zonals.j2 else 0
    scans = [_scanned(leg, schedule, offered_places(leg, schedule, 0.0, spacing_rad), reach)]
    for turns in range(-min(reach, tries), min(reach, tries) + 1):
        way = with_goal_at(leg, leg.goal.true_longitude_rad + turns * TURN_RAD)
        if (hohmann := _hohmann_in_phase(way)) is not None:
            near_rad = hohmann[0, 0] + np.arange(-0.75 * math.pi, 1.75 * math.pi, spacing_rad)
            places_rad = np.union1d(near_rad.clip(*ends_rad(way)), hohmann[:, 0])
            scans.append(_scanned(way, hohmann, places_rad, 0))
    pairs, best = np.vstack(scans), Design(math.inf, leg, schedule[:0])
    for _ in range(tries):
        cost_km_s, goal_rad, *burns = pairs[pairs[:, 0].argmin()].tolist()
        if not cost_km_s < _PROMISE * best.cost_km_s:
            break
        seed, way = np.reshape(burns, (2, 4)), with_goal_at(leg, goal_rad)
        pairs[np.abs(pairs[:, 2::4] - seed[:, 0]).max(axis=1) < _ALIKE_RAD, 0] = math.inf
        seed, met = mended(way, seed)
        dip_km_s = KM_S_PER_KM * (leg.floor_km - lowest_km(way, seed))
        if met and dip_km_s < _HOPELESS_DIP * cost_km_s:
            best = cheapest([best, descended(way, seed, tolerance)])
    return best


def _hohmann_in_phase(leg: MeanLeg) -> Floats | None:
    """The transfer that splits the time between the two ends' orbits so as to arrive on time."""
    from_rad_s, to_rad_s = (equinoctial_rates_rad_s(end, leg.zonals)[2] for end in leg[:2])
    wait_s = (swept_rad(leg) - to_rad_s * leg.duration_s) / (from_rad_s - to_rad_s + 1e-30)
    first_rad, last_rad = ends_rad(leg)
    place_rad = first_rad + from_rad_s * wait_s - 0.5 * math.pi
    if not first_rad < place_rad < last_rad - math.pi:
        return None
    sketch = Sketch(leg)
    sketch.burn(place_rad, leg.goal.a_km, 0.0)
    sketch.burn(place_rad + math.pi, leg.goal.a_km, 0.0)
    return np.array(sketch.schedule)


def _scanned(leg: MeanLeg, schedule: Floats, places_rad: Floats, reach: int) -> Floats:
    """A row for each two places: the cost, the goal's longitude, and a schedule's two rows.

    They are linear about `schedule`, and may add or drop up to `reach` revolutions.
    """
    (first_rad, last_rad), rows = ends_rad(leg), leg.conditions
    model = model_about(leg, schedule, places_rad)
    effects, miss = model.effects[:rows], np.array(miss_of(leg, schedule))
    wanted = np.einsum("rap,pa->r", effects, model.present_km_s) - miss[:rows]
    per_turn = (miss - miss_of(with_goal_at(leg, last_rad + TURN_RAD), schedule))[:rows]
    pairs = _pairs(leg, places_rad, effects, wanted, per_turn, reach)
    shares = (pairs[:, 2::4] - first_rad) / swept_rad(leg)
    pairs[:, 2::4] += TURN_RAD * np.round(pairs[:, 1:2] * shares)
    pairs[:, 1] = last_rad + TURN_RAD * pairs[:, 1]
    return pairs


@kernel
def _pairs(
    leg: MeanLeg, places_rad: Floats, effects: Floats, wanted: Floats, per_turn: Floats, reach: int
) -> Floats:
    """As `_scanned`, with the revolutions added in place of the goal's longitude."""
    count, rows, axes = len(places_rad), len(wanted), len(wanted) // 2
    pairs, system = np.zeros((count * (count - 1) // 2, 10)), np.empty((rows, rows + 2))
    at = 0
    for first in range(count):
        here = mean_coast(leg.start, places_rad[first], leg.zonals)[0]
        for second in range(first + 1, count):
            for row in range(rows):
                for axis in range(axes):
                    system[row, axis] = effects[row, axis, first]
                    system[row, axes + axis] = effects[row, axis, second]
                system[row, rows], system[row, rows + 1] = wanted[row], per_turn[row]
            _solve(system)
            pair, turns = pairs[at], min(max(_best_turns(system), -reach), reach)
            pair[1], pair[2], pair[6] = turns, places_rad[first], places_rad[second]
            for row in range(rows):
                part = system[row, rows] + turns * system[row, rows + 1]
                pair[3 + 4 * (row // axes) + row % axes] = part
            a_km, f, g = kicked(here, (pair[3], pair[4], pair[5]))[:3]
            dip_km = max(leg.floor_km - a_km * (1.0 - math.hypot(f, g)), 0.0)
            cost_km_s = (
                math.sqrt(pair[3] ** 2 + pair[4] ** 2 + pair[5] ** 2)
                + math.sqrt(pair[7] ** 2 + pair[8] ** 2 + pair[9] ** 2)
                + _DIP_PRICE * KM_S_PER_KM * dip_km
            )
            pair[0] = cost_km_s if cost_km_s < math.inf else math.inf  # NaN, if singular
            at += 1
    return pairs


@kernel
def _best_turns(system: Floats) -> float:
    """The whole multiple of the last column that, added to the one before, leaves least burn."""
    rows, turns = len(system), 0.0
    for _ in range(3):  # reweighted least squares
        pull = stiffness = 0.0
        for burn in range(2):
            size2 = across = along = 0.0
            for row in range(burn * rows // 2, (burn + 1) * rows // 2):
                base, slope = system[row, rows], system[row, rows + 1]
                size2 += (base + turns * slope) ** 2
                across, along = across + base * slope, along + slope * slope
            pull, stiffness = pull - across / math.sqrt(size2), stiffness + along / math.sqrt(size2)
        turns = pull / stiffness
    return float(np.floor(turns + 0.5))


@kernel
def _solve(system: Floats) -> None:
    """Gauss-Jordan elimination with pivoting, in place: the last columns become the solutions."""
    rows, columns = system.shape
    for pivot in range(rows):
        largest = pivot
        for row in range(pivot + 1, rows):
            if abs(system[row, pivot]) > abs(system[largest, pivot]):
                largest = row
        scale = 1.0 / system[largest, pivot]
        for column in range(pivot, columns):
            value = scale * system[largest, column]
            system[largest, column], system[pivot, column] = system[pivot, column], value
        for row in range(rows):
            factor = system[row, pivot] * (row != pivot)
            for column in range(pivot, columns):
                system[row, column] -= factor * system[pivot, column]
