"""From a survey to a flight: make arcs, correct them, and on failure try again more gently."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbtour.mission.arc_tables import throttled
from orbtour.mission.engine import ThrustArc
from orbtour.transfers.finite_thrust.arcs import arcs_of
from orbtour.transfers.finite_thrust.correction import corrected
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.flight import Flight, TrueCourse
from orbtour.transfers.finite_thrust.step import FLOOR_SLACK_KM, Survey
from orbtour.transfers.finite_thrust.survey import Aim, improved, thinned
from orbtour.transfers.finite_thrust.windows import FINE

_FAITHFUL = 1.015  # flown over surveyed cost, above which another attempt is worth making


class Attempt(NamedTuple):
    """One way to go from a survey to arcs. See `survey.thinned` and `arcs.arcs_of`."""

    thrust_share: float
    thinnings: int
    blur: float
    least_share: float
    duty_share: float = 1.0

    @property
    def aim(self) -> Aim:
        return Aim(FINE, sharpness=500.0, tolerance=0.002, thrust_share=self.thrust_share)


ATTEMPTS = (
    Attempt(0.97, 7, 0.02, 1e-3),
    Attempt(0.97, 7, 0.02, 3e-4),
    Attempt(0.93, 1, 0.01, 1e-4, 0.9),
    Attempt(0.85, 0, 0.005, 1e-5, 0.85),
    # A day that straddles two unlike revolutions of a high orbit may hold the thrust of both.
    Attempt(0.95, 1, 0.01, 1e-4, 0.6),
)
"""The first has the fewest arcs. Later ones leave the correction more arcs, and more thrust."""

AT_FULL_THRUST = (Attempt(0.996, 0, 0.004, 1e-5),) * 3
"""For a leg with no time to spare."""

# The thrust is lowered until the engine must run for each of these shares of the leg's time.
_SPREAD_LOADS = 0.002, 0.01, 0.04, 0.15, 0.4


def as_weaker_engines(load: float) -> Iterator[tuple[Attempt, ...]]:
    """Attempts with ever less thrust. At full thrust, the engine runs for `load` of the leg's time.

    A strong engine may put all its ΔV at the two ends of one diameter, from where the correction
    cannot turn the plane about that line. A weaker one must spread its thrust.
    """
    for spread in _SPREAD_LOADS:
        if load < 0.5 * spread:
            yield (Attempt(load / spread, 0, 0.005, 1e-5),) * 2


def realised(
    survey: Survey, true: TrueCourse, min_radius_km: float, attempts: tuple[Attempt, ...]
) -> Flight | None:
    """A flight that does what a survey does. Each attempt learns from the one before."""
    best: Flight | None = None
    for number, attempt in enumerate(attempts):
        if number:
            course = replace(survey.course, duty_share=attempt.duty_share)
            survey = improved(replace(survey, course=course), attempt.aim)
        if not survey.flies:
            break
        course, thin = survey.course, thinned(survey, attempt.aim, attempt.thinnings)
        true = replace(true, course=course)
        first = true.flown(arcs_of(thin, attempt.thrust_share, attempt.blur, attempt.least_share))
        flight = corrected(true, first)
        if flight and flight.lowest_km < min_radius_km:
            lift_km = min_radius_km - flight.lowest_km + FLOOR_SLACK_KM
            course, flight = replace(course, floor_km=course.floor_km + lift_km), None
        if flight and (best is None or flight.cost_km_s < best.cost_km_s):
            best = flight
        if best and (number or best.cost_km_s < _FAITHFUL * survey.cost_km_s):
            break
        if math.isfinite(first.farness):
            course = replace(course, bias=first.miss - course.goal.misses(first.path[-1:])[0])
        survey = replace(survey, course=course)
    return best


def thrust_arcs(course: Course, flight: Flight) -> tuple[ThrustArc, ...]:
    directions = flight.arcs.dv_km_s * (1.0, 1.0, course.dynamics.mirror)
    table = np.column_stack([flight.rows[:, :, 5], directions, flight.sizes_km_s])
    return throttled(table, course.engine, course.mass_kg)
