"""Fly a schedule in the full dynamics, and correct it until it meets the target there."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.elements import Vector, blend, inertial_of
from orbtour.astro.mean import mean_coast, mean_orbit
from orbtour.astro.multistep import coasted
from orbtour.jit import Floats
from orbtour.transfers.convex import optimised
from orbtour.transfers.schedule import (
    NO_MISS,
    Miss,
    Transfer,
    advanced,
    arrival_miss,
    length_km_s,
    miss_of,
    newton_step,
)

State = tuple[Vector, Vector]

_CLOSE_KM = 2e-5  # far inside the verifier's metre, which leaves room for both integrators
_CLOSE_ENOUGH_KM = 3e-4  # where rounding stops Newton's method first
_MOST_FLIGHTS = 25
_MOST_APPROACHES = 4
_SETBACK = 10.0  # a step that multiplies the miss by this is learnt from, but not taken


class Flight(NamedTuple):
    """A schedule as flown."""

    schedule: Floats
    burns: list[tuple[float, Vector]]  # seconds from departure, and inertial ΔV in km/s
    miss: Miss
    miss_km: float  # in position, or in the distance that the error of velocity covers in 1000 s


def corrected(
    leg: Transfer, schedule: Floats, start: State, goal: State, tolerance: float, most_burns: float
) -> tuple[Transfer, Flight] | None:
    """Correct a schedule that meets the goal in mean elements. None if that does not converge."""
    flight = _flown(leg, schedule, start, goal)
    perturbed = leg.zonals[0] != 0.0
    for approach in range(_MOST_APPROACHES if perturbed else 1):
        if perturbed and math.isfinite(flight.miss_km):
            # Optimise once more about the flown path, so that the correction too is the cheapest.
            bias = np.subtract(flight.miss, miss_of(leg._replace(bias=NO_MISS), flight.schedule))
            biased = leg._replace(bias=tuple(bias.tolist()))
            # Burns all on one line can hardly turn the plane about another: look for one more.
            exploring = approach > 0 and len(flight.schedule) < most_burns
            km_s, biased, better = optimised(
                biased, flight.schedule, exploring, tolerance, math.inf
            )
            if math.isfinite(km_s) and len(better) <= most_burns:
                leg, flight = biased, _flown(biased, better, start, goal)
        closest = _closest(leg, flight, start, goal)
        if closest.miss_km < _CLOSE_ENOUGH_KM:
            return leg, closest
    return None


def _closest(leg: Transfer, flight: Flight, start: State, goal: State) -> Flight:
    """Newton's method with the mean model's derivatives, and Broyden's updates for their error."""
    response, best = np.eye(6), flight
    for _ in range(_MOST_FLIGHTS):
        if not _CLOSE_KM < flight.miss_km < math.inf or not len(flight.schedule):
            break
        aim = np.linalg.lstsq(response, flight.miss)[0]
        step = newton_step(leg, flight.schedule, tuple(aim.tolist()))
        trial = _flown(leg, advanced(leg, flight.schedule, step, 1.0), start, goal)
        if not math.isfinite(trial.miss_km):
            break
        gained = np.subtract(flight.miss, trial.miss)
        response += np.outer(gained - response @ aim, aim) / (aim @ aim)
        if length_km_s(trial.miss) < _SETBACK * length_km_s(flight.miss):
            flight = trial
        best = min(best, trial, key=lambda each: each.miss_km)
    return best


def _flown(leg: Transfer, schedule: Floats, start: State, goal: State) -> Flight:
    """Integrate each arc for as long as the mean model takes to reach the next burn's place."""
    (r_km, v_km_s), t_s, near_rad = start, 0.0, leg.start[5]
    burns: list[tuple[float, Vector]] = []
    for place_rad, *rtn_km_s in [*schedule.tolist(), [leg.goal[5]]]:
        _, coast_s = mean_coast(
            mean_orbit(r_km, v_km_s, near_rad, leg.zonals), place_rad, leg.zonals
        )
        if not math.isfinite(coast_s):
            return Flight(schedule, burns, (math.inf, *NO_MISS[1:]), math.inf)
        until_s = min(max(t_s + coast_s, t_s), leg.duration_s) if rtn_km_s else leg.duration_s
        near_rad = place_rad + _rate_rad_s(leg) * (until_s - t_s - coast_s)
        r_km, v_km_s = coasted(r_km, v_km_s, until_s - t_s, leg.zonals)
        t_s = until_s
        if rtn_km_s:
            burns.append((t_s, inertial_of(r_km, v_km_s, (rtn_km_s[0], rtn_km_s[1], rtn_km_s[2]))))
            v_km_s = blend(1.0, v_km_s, 1.0, burns[-1][1])
    arrived = mean_orbit(r_km, v_km_s, near_rad, leg.zonals)
    miss = arrival_miss(leg._replace(bias=NO_MISS), arrived, t_s)
    miss_km = max(math.dist(r_km, goal[0]), 1e3 * math.dist(v_km_s, goal[1]))
    # After a wild step the last orbit may be unbound, and have no mean elements.
    return Flight(schedule, burns, miss, miss_km if math.isfinite(sum(miss)) else math.inf)


def _rate_rad_s(leg: Transfer) -> float:
    return (leg.goal[5] - leg.start[5]) / leg.duration_s
