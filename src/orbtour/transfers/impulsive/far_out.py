"""Seeds for a large change of plane, which is cheapest where the chaser is high and slow."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, Orbit, state_of, wrapped_rad
from orbtour.dynamics.mean.zonal import equinoctial_rates_rad_s, mean_coast
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.quadratic import highest_km
from orbtour.transfers.impulsive.schedule import Design, MeanLeg, with_goal_at
from orbtour.transfers.impulsive.sketch import (
    Sketch,
    apsis_km_s,
    between_km_s,
    next_rad,
    polar,
)

_MOMENTS = 33  # at which the angle between two drifting planes is looked at
_EXTRA_TURNS = 12  # that are tried on each arc, to arrive on time


def apoapsis_seeds(leg: MeanLeg) -> Iterator[Design]:
    """Three burns on the line where the planes meet, the middle one far out where turning is cheap.

    With that one on the higher end's orbit, this is Hohmann's transfer. There is a seed for either
    end of the line, at the moment when the planes are nearest.
    """
    rates_rad_s = [equinoctial_rates_rad_s(end, leg.zonals)[2] for end in leg[:2]]

    def ends_at(t_s: float) -> list[Orbit]:
        return [
            mean_coast(end, end.true_longitude_rad + rate_rad_s * lapse_s, leg.zonals)[0]
            for end, rate_rad_s, lapse_s in zip(
                leg[:2], rates_rad_s, (t_s, t_s - leg.duration_s), strict=True
            )
        ]

    moments_s = np.linspace(0.0, leg.duration_s, _MOMENTS if leg.zonals.j2 else 1)
    t_s = max(moments_s.tolist(), key=lambda t_s: float(np.dot(*map(_pole, ends_at(t_s)))))
    start, goal = ends_at(t_s)
    line = np.cross(_pole(start), _pole(goal))
    angle_rad = math.atan2(np.linalg.norm(line), _pole(start) @ _pole(goal))
    for side in (1.0, -1.0):
        ends = [
            end._replace(true_longitude_rad=_longitude_rad(end, side * line))
            for end in (start, goal)
        ]
        if seed := _by_apoapsis(leg, ends[0], ends[1], side * angle_rad, t_s):
            yield seed


def _by_apoapsis(
    leg: MeanLeg, start: Orbit, goal: Orbit, angle_rad: float, near_s: float
) -> Design | None:
    """`start` and `goal` are at the first burn and the last, but for whole revolutions."""
    first_rad = next_rad(leg.start.true_longitude_rad, start.true_longitude_rad, TURN_RAD)
    tail_rad = (leg.goal.true_longitude_rad - goal.true_longitude_rad) % TURN_RAD
    spare_s = leg.duration_s - mean_coast(leg.start, first_rad, leg.zonals)[1]
    spare_s += mean_coast(leg.goal, leg.goal.true_longitude_rad - tail_rad, leg.zonals)[1]
    (from_km, _, from_km_s), (to_km, outward_km_s, to_km_s) = polar(start), polar(goal)
    higher_km, shares = max(from_km, to_km), np.linspace(0.0, math.sqrt(0.5), 16) ** 2 * angle_rad
    far_km, early_rad, late_rad = np.meshgrid(
        higher_km * (highest_km(leg) / higher_km) ** np.linspace(0.0, 1.0, 32) ** 2,
        shares,
        shares,
        sparse=True,
    )
    out_s, back_s = _period_s(0.5 * (from_km + far_km)), _period_s(0.5 * (to_km + far_km))
    costs_km_s = (
        between_km_s(from_km_s, apsis_km_s(from_km, far_km), early_rad)
        + between_km_s(
            apsis_km_s(far_km, from_km), apsis_km_s(far_km, to_km), angle_rad - early_rad - late_rad
        )
        + between_km_s(apsis_km_s(to_km, far_km), to_km_s, late_rad)
        + np.where(out_s + back_s < 2.0 * spare_s, 0.0, math.inf)
    )
    early, far, late = np.unravel_index(costs_km_s.argmin(), costs_km_s.shape)
    if math.isinf(costs_km_s[early, far, late]):
        return None
    periods_s = np.array(
        [_period_s(start.a_km), out_s.flat[far], back_s.flat[far], _period_s(goal.a_km)]
    )
    before, out, back, after = _turns_on_time(periods_s, spare_s, near_s)
    sketch, place_rad = Sketch(leg), first_rad + before * TURN_RAD
    sketch.burn(place_rad, far_km.flat[far], shares[early])
    sketch.burn(place_rad + out * TURN_RAD, to_km, shares[early] + shares[late] - angle_rad)
    place_rad += (out + back) * TURN_RAD
    sketch.turn(place_rad, outward_km_s, to_km_s, shares[late])
    end_rad = place_rad + after * TURN_RAD + tail_rad
    end_rad += wrapped_rad(leg.goal.true_longitude_rad - end_rad)
    return Design(
        costs_km_s[early, far, late], with_goal_at(leg, end_rad), np.array(sketch.schedule)
    )


def _turns_on_time(periods_s: Floats, spare_s: float, near_s: float) -> list[float]:
    """Revolutions on the four arcs that leave the least for the two ellipses to make up."""
    counts = np.array(list(product(range(_EXTRA_TURNS), repeat=3))) + np.array([0.0, 0.5, 0.5])
    flying_s = counts[:, 1:] @ periods_s[1:3]
    latest = np.minimum(
        near_s / periods_s[0] + _EXTRA_TURNS, (spare_s - flying_s) / periods_s[0] + 0.5
    )
    counts[:, 0] = np.maximum(np.floor(latest) - counts[:, 0], 0.0)
    left_s = spare_s - counts @ periods_s[:3]
    after = np.maximum(np.round(left_s / periods_s[3]), 0.0)
    at = (
        np.abs(left_s - after * periods_s[3]) / flying_s + 1e-3 * counts[:, 1:].sum(axis=1)
    ).argmin()
    return [*counts[at].tolist(), float(after[at])]


def _pole(orbit: Orbit) -> Floats:
    h, k = orbit.h, orbit.k
    return np.divide([2.0 * k, -2.0 * h, 1.0 - h * h - k * k], 1.0 + h * h + k * k)


def _longitude_rad(orbit: Orbit, direction: Floats) -> float:
    """The true longitude of a direction in the orbit's plane."""
    r_km, v_km_s = map(np.array, state_of(Orbit(1.0, 0.0, 0.0, orbit.h, orbit.k, 0.0)))
    return math.atan2(direction @ v_km_s / np.linalg.norm(v_km_s), direction @ r_km)


def _period_s(a_km: Floats | float) -> Floats:
    return np.asarray(TURN_RAD * np.sqrt(a_km**3 / MU_KM3_S2))
