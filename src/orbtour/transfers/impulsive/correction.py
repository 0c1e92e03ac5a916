"""Fly a schedule in the full dynamics, and correct it until it meets the target there."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.elements import State, Vector, blend, inertial_of
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.convex import optimised
from orbtour.transfers.impulsive.leg_dynamics import LegDynamics
from orbtour.transfers.impulsive.quadratic import descended
from orbtour.transfers.impulsive.schedule import (
    NO_MISS,
    MeanLeg,
    Miss,
    advanced,
    arrival_miss,
    length_km_s,
    miss_of,
    newton_step,
    swept_rad,
)

_CLOSE_KM = 2e-5  # far inside the verifier's metre, which leaves room for both integrators
_CLOSE_ENOUGH_KM = 3e-4  # where rounding stops Newton's method first
_MOST_FLIGHTS = 25
_MOST_APPROACHES = 4
_SETBACK = 10.0  # a step that multiplies the miss by this is learnt from, but not taken


class Ends(NamedTuple):
    """The true states that a leg joins."""

    dynamics: LegDynamics
    start: State
    goal: State


class FlownSchedule(NamedTuple):
    """A schedule as flown."""

    schedule: Floats
    burns: list[tuple[float, Vector]]  # seconds from departure, and inertial ΔV in km/s
    miss: Miss
    miss_km: float  # in position, or in the distance that the error of velocity covers in 1000 s


def corrected(
    leg: MeanLeg, schedule: Floats, ends: Ends, tolerance: float, most_burns: float, curved: bool
) -> tuple[MeanLeg, FlownSchedule] | None:
    """Correct a schedule that meets the goal in mean elements. None if that does not converge.

    A `curved` schedule is of a kind that a convex step would spoil.
    """
    flight = _flown(leg, schedule, ends)
    perturbed = leg.zonals.j2 != 0.0
    for approach in range(_MOST_APPROACHES if perturbed else 1):
        if perturbed and math.isfinite(flight.miss_km):
            # Optimise once more about the flown path, so that the correction too is the cheapest.
            bias = np.subtract(flight.miss, miss_of(leg._replace(bias=NO_MISS), flight.schedule))
            biased = leg._replace(bias=tuple(bias.tolist()))
            # Burns all on one line can hardly turn the plane about another: look for one more.
            exploring = approach > 0 and len(flight.schedule) < most_burns
            km_s, biased, better = (
                descended(biased, flight.schedule, tolerance)
                if curved and not approach
                else optimised(biased, flight.schedule, exploring, tolerance, math.inf)
            )
            if math.isfinite(km_s) and len(better) <= most_burns:
                leg, flight = biased, _flown(biased, better, ends)
        closest = _closest(leg, flight, ends)
        if closest.miss_km < _CLOSE_ENOUGH_KM:
            return leg, closest
    return None


def _closest(leg: MeanLeg, flight: FlownSchedule, ends: Ends) -> FlownSchedule:
    """Newton's method with the mean model's derivatives, and Broyden's updates for their error."""
    response, best = ends.dynamics.response(leg, flight.schedule), flight
    for _ in range(_MOST_FLIGHTS):
        if not _CLOSE_KM < flight.miss_km < math.inf or not len(flight.schedule):
            break
        aim = np.linalg.lstsq(response, flight.miss)[0]
        step = newton_step(leg, flight.schedule, tuple(aim.tolist()))
        trial = _flown(leg, advanced(leg, flight.schedule, step, 1.0), ends)
        if not math.isfinite(trial.miss_km):
            break
        gained = np.subtract(flight.miss, trial.miss)
        response += np.outer(gained - response @ aim, aim) / (aim @ aim)
        if length_km_s(trial.miss) < _SETBACK * length_km_s(flight.miss):
            flight = trial
        best = min(best, trial, key=lambda each: each.miss_km)
    return best


def _flown(leg: MeanLeg, schedule: Floats, ends: Ends) -> FlownSchedule:
    """Integrate each arc for as long as the mean model takes to reach the next burn's place."""
    (r_km, v_km_s), t_s, near_rad = ends.start, 0.0, leg.start.true_longitude_rad
    burns: list[tuple[float, Vector]] = []
    for place_rad, *rtn_km_s in [*schedule.tolist(), [leg.goal.true_longitude_rad]]:
        orbit = ends.dynamics.mean_orbit((r_km, v_km_s), t_s, near_rad)
        coast_s = ends.dynamics.coast_s(orbit, t_s, place_rad)
        if not math.isfinite(coast_s):
            return FlownSchedule(schedule, burns, (math.inf, *NO_MISS[1:]), math.inf)
        until_s = min(max(t_s + coast_s, t_s), leg.duration_s) if rtn_km_s else leg.duration_s
        near_rad = place_rad + _rate_rad_s(leg) * (until_s - t_s - coast_s)
        r_km, v_km_s = ends.dynamics.coasted((r_km, v_km_s), t_s, until_s)
        t_s = until_s
        if rtn_km_s:
            burns.append((t_s, inertial_of(r_km, v_km_s, (rtn_km_s[0], rtn_km_s[1], rtn_km_s[2]))))
            v_km_s = blend(1.0, v_km_s, 1.0, burns[-1][1])
    arrived = ends.dynamics.mean_orbit((r_km, v_km_s), t_s, near_rad)
    miss = arrival_miss(leg._replace(bias=NO_MISS), arrived, t_s)
    miss_km = max(math.dist(r_km, ends.goal[0]), 1e3 * math.dist(v_km_s, ends.goal[1]))
    # After a wild step the last orbit may be unbound, and have no mean elements.
    return FlownSchedule(schedule, burns, miss, miss_km if math.isfinite(sum(miss)) else math.inf)


def _rate_rad_s(leg: MeanLeg) -> float:
    return swept_rad(leg) / leg.duration_s
