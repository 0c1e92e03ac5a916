"""Arcs flown in the full dynamics, beside the mean model that gives their derivatives."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, Orbit, State, orbit_of, rotated, state_of
from orbtour.dynamics.integrators.collocation import powered_flight
from orbtour.mission.arc_tables import throttles_for
from orbtour.runtime.kernels import Floats, Ints
from orbtour.transfers.finite_thrust.arcs import Arcs
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.goals import Meeting, miss_and_slopes
from orbtour.transfers.finite_thrust.model import (
    ANGLE,
    FRAME,
    SPEED,
    TIME,
    F,
    H,
    K,
    Stages,
    mean_state,
    pulled_back,
)

_CLOSE_KM = 2e-5  # The miss that is aimed for is far inside the verifier's metre.
_CLOSE_TURNS = 2000  # On a longer leg, rounding grows with the power 1.5 of the length.
_CLOSE_KM_S = 1e-6  # This is the miss that is aimed for when the goal is only an orbit.
_PIECE_RAD = 0.6  # The mean model takes up to this much of an arc as one place.
# An engine is strong if it can change the rate of the true longitude by this share. Arcs that were
# tied to that longitude would change their length by more than their throttle can make up.
_STRONG_TWIST = 0.005


class Flight(NamedTuple):
    """Arcs as flown."""

    arcs: Arcs
    path: Floats
    """The states of the same arcs in the mean model."""
    longitudes_rad: Floats
    """The planned true longitudes, at [arc, edge]."""
    shifts_rad: Floats
    """What a strong engine has added to those longitudes in flight."""
    rows: Floats
    """(p_km, f, g, h, k, t_s), at [arc, edge]."""
    sizes_km_s: Floats
    throttles: Floats
    end: State
    end_s: float
    miss: Floats
    farness: float
    """The miss as a multiple of the one that is aimed for. It is infinite after a fall."""

    @property
    def cost_km_s(self) -> float:
        return float(self.sizes_km_s.sum())

    @property
    def lowest_km(self) -> float:
        """The least osculating periapsis radius after an arc."""
        p_km, f, g = self.rows[:, 1, :3].T
        return float((p_km / (1.0 + np.hypot(f, g))).min(initial=math.inf))


@dataclass(frozen=True)
class TrueCourse:
    """A course with the true states that it joins. The second is None if it has no target."""

    course: Course
    start: State
    goal: State | None

    def flown(self, arcs: Arcs) -> Flight:
        """Fly to the target's longitude, or else to the end of the last arc."""
        course = self.course
        goal = course.goal
        dynamics = course.dynamics
        stages, owners, shares = _stages(arcs, course.first_rad)
        path = course.path(stages, arcs.dv_km_s[owners] * shares)
        if isinstance(goal, Meeting):
            # The angle of the end depends on how far the frame has turned by then, so it takes
            # two rounds to find the last coast.
            for _ in range(2):
                end_angle_rad = np.array(goal.ends_rad(path[-1])[:1])
                last_coast = Stages(np.zeros(2, np.int64), end_angle_rad, stages.places)
                path[-1] = dynamics.path(path[-2], last_coast, arcs.dv_km_s)[-1]
        known_rad = np.append(course.first_rad, np.maximum.accumulate(path[1:, ANGLE]))
        longitudes_rad = arcs.edges_rad + np.interp(arcs.edges_rad, known_rad, path[:, FRAME])
        # Rounding must not start an arc before the leg does, or before the last arc ends.
        edges_rad = np.maximum.accumulate(np.append(course.first_rad, longitudes_rad))
        longitudes_rad = edges_rad[1:].reshape(-1, 2)
        end_rad = float(goal.true_rad if isinstance(goal, Meeting) else edges_rad[-1])

        a_km, f, g, h, k, _ = orbit_of(*self.start, course.first_rad)
        rows, sizes_km_s, shifts_rad = powered_flight(
            start=np.array([a_km * (1.0 - f * f - g * g), f, g, h, k, course.start[TIME]]),
            edges_rad=np.append(edges_rad, end_rad),
            dv_km_s=arcs.dv_km_s,
            exhaust_km_s=course.engine.exhaust_km_s,
            field=dynamics.field,
            mirror=dynamics.mirror,
            strong=_is_strong(course),
        )
        end_rad += float(shifts_rad[-1])
        p_km, f, g, h, k, end_s = rows[-1].tolist()
        state = state_of(Orbit(p_km / (1.0 - f * f - g * g), f, g, h, k, end_rad))

        miss = goal.misses(self._mean(state, end_s, end_rad, path[-1, FRAME])[None])[0]
        farness = float(np.linalg.norm(goal.binding @ miss)) / _CLOSE_KM_S
        if self.goal is not None and isinstance(goal, Meeting) and farness < math.inf:
            # A miss in velocity counts as the distance that it makes in a thousand seconds.
            miss_km = max(
                math.dist(state[0], self.goal[0]), 1e3 * math.dist(state[1], self.goal[1])
            )
            miss_km += abs(end_s - goal.state[TIME]) * math.hypot(*state[1])
            turns = (end_rad - course.first_rad) / TURN_RAD
            farness = miss_km / (_CLOSE_KM * max(turns / _CLOSE_TURNS, 1.0) ** 1.5)

        rows = rows[1:-1].reshape(-1, 2, 6)
        throttles = throttles_for(rows[:, :, 5], sizes_km_s, course.engine, course.mass_kg)
        return Flight(
            arcs=arcs,
            path=path,
            longitudes_rad=longitudes_rad,
            shifts_rad=shifts_rad[1:-1].reshape(-1, 2),
            rows=rows,
            sizes_km_s=sizes_km_s,
            throttles=throttles,
            end=state,
            end_s=end_s,
            miss=miss,
            farness=farness if farness < math.inf else math.inf,
        )

    def effects(self, flight: Flight) -> Floats:
        """At [row, arc, axis], what the mean model says that a change of ΔV does to the miss."""
        stages, owners, shares = _stages(flight.arcs, self.course.first_rad)
        stages.centres_rad[-1] = flight.path[-1, ANGLE]
        dv_km_s = flight.arcs.dv_km_s[owners] * shares
        model = self.course.dynamics.linearised(flight.path, stages, dv_km_s)
        slopes = miss_and_slopes(self.course.goal, flight.path[-1])[1]
        pieces = pulled_back(slopes, np.full(len(slopes), len(flight.path) - 2), stages, *model)
        return np.add.reduceat(pieces * shares, stages.firsts[:-2], axis=1)

    def _mean(self, state: State, t_s: float, near_rad: float, frame_rad: float) -> Floats:
        """The mean state of a true one, in a frame that has turned so far."""
        mean = mean_state(self.course.dynamics.mean_orbit(state, t_s, near_rad), t_s)
        mean[FRAME] = frame_rad
        mean[ANGLE] -= frame_rad
        for first in (F, H):
            mean[first : first + 2] = rotated(mean[first], mean[first + 1], -frame_rad)
        return mean


def _is_strong(course: Course) -> bool:
    """Whether thrust across the plane moves the true longitude by much, at either end."""
    ends = [course.start]
    if isinstance(course.goal, Meeting):
        ends.append(course.goal.state)
    tan_half_i = max(math.hypot(end[H], end[K]) for end in ends)
    gravity_km_s2 = min(end[SPEED] for end in ends) ** 4 / MU_KM3_S2
    push_km_s2 = course.engine.acceleration_km_s2(course.mass_kg)
    return bool(tan_half_i * push_km_s2 > _STRONG_TWIST * gravity_km_s2)


def _stages(arcs: Arcs, first_rad: float) -> tuple[Stages, Ints, Floats]:
    """Return a stage for each arc, and for each piece the arc that owns it and its share of it."""
    widths_rad = np.diff(arcs.edges_rad)[:, 0]
    centres_rad = arcs.edges_rad.mean(axis=1)
    counts = (widths_rad / _PIECE_RAD).astype(np.int64) + 1
    # The last stage is the coast after the last arc, and has no pieces.
    firsts = np.cumsum([0, *counts.tolist(), 0])
    owners = np.repeat(np.arange(len(counts)), counts)
    numbers_in_arc = np.arange(len(owners)) - firsts[owners]
    late_rad = widths_rad[owners] * ((numbers_in_arc + 0.5) / counts[owners] - 0.5)
    places_rad = centres_rad[owners] + late_rad
    places = np.column_stack([np.cos(places_rad), np.sin(places_rad), late_rad])
    centres_rad = np.append(centres_rad, arcs.edges_rad.max(initial=first_rad))
    return Stages(firsts, centres_rad, places), owners, 1.0 / counts[owners, None]
