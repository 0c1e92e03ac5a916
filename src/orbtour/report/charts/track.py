"""The chaser's flight as points to draw.

A few revolutions are drawn as they are flown. Thousands would alias into noise at any number
of points that a page can hold, so those are drawn in mean elements, which change slowly.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from numbers import Integral

import numpy as np

from orbtour.analysis.itinerary import Span, coasts, spans
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError
from orbtour.mission.plan import Leg
from orbtour.runtime.kernels import Floats

LEG_POINTS = 1200
"""The points of a curve through one leg, unless a page has too many legs for that."""
NODE_STEP_S = 5 * DAY_S
"""No node turns by half a circle in this time, so its turns can be counted."""

_MEAN_POINTS_A_MISSION = 1000


@dataclass(frozen=True)
class Track:
    """States in order of time. A burn has two: one before it and one after."""

    t_s: Floats
    states: Floats
    motion: Motion

    @classmethod
    def along(cls, spans: Iterable[Span], step_s: float, motion: Motion) -> "Track":
        """Points at most `step_s` apart, with the two ends of each span."""
        times_s = []
        states = []
        for span in spans:
            count = 1 + max(0, math.ceil(span.duration_s / step_s))
            times_s.append(np.linspace(span.start_s, span.end_s, count))
            states.append(span.states(times_s[-1]))
        return cls(np.hstack(times_s), np.vstack(states), motion)

    @cached_property
    def mean(self) -> Floats:
        """The mean elements, as rows of (a_km, e·cos ω, e·sin ω, i, Ω, ω + M) in radians."""
        return self.motion.mean_of(self.states, self.t_s)

    def after(self, t_s: list[float], values: Floats) -> Floats:
        """Of values at the track's points, those just after any burn at each of these times."""
        return values[np.searchsorted(self.t_s, t_s, side="right") - 1]

    def before(self, t_s: list[float], values: Floats) -> Floats:
        """Of values at the track's points, those just before any burn at each of these times."""
        return values.take(np.searchsorted(self.t_s, t_s), mode="clip")


class Tracks:
    """The tracks of a plan. Flying is slow, so the figures of mean elements share theirs."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.motion = plan.motion
        self._step_s = min(shown_s(plan) / _MEAN_POINTS_A_MISSION, NODE_STEP_S)
        self._legs: dict[int, Track] = {}

    def fine(self, spans: Iterable[Span], points: float) -> Track:
        """A track of about so many points, spread evenly over the spans."""
        spans = list(spans)
        step_s = max(1.0, sum(abs(span.duration_s) for span in spans)) / points
        return Track.along(spans, step_s, self.motion)

    def coarse_leg(self, index: int) -> Track:
        """One leg, at enough points for mean elements."""
        if index not in self._legs:
            self._legs[index] = self._coarse(coasts(self.plan, index))
        return self._legs[index]

    @cached_property
    def coarse(self) -> Track:
        """The whole mission, at enough points for mean elements."""
        parts = []
        for index, group in groupby(spans(self.plan), key=lambda span: span.leg):
            if index is None:
                parts.append(self._coarse(group))
            else:
                parts.append(self.coarse_leg(index))
        t_s = np.hstack([part.t_s for part in parts])
        states = np.vstack([part.states for part in parts])
        return Track(t_s, states, self.motion)

    def _coarse(self, spans: Iterable[Span]) -> Track:
        return Track.along(spans, self._step_s, self.motion)


def numbered_leg(plan: Plan, number: int) -> Leg:
    """The leg that a user names. Legs are numbered from 1, as in the tables."""
    count = len(plan.legs)
    if not (isinstance(number, Integral) and 1 <= number <= count):
        raise InputError(f"there is no leg {number!r}: the plan has {count}, counted from 1")
    return plan.legs[number - 1]


def has_path(leg: Leg) -> bool:
    """Whether the leg has a path to draw. In a damaged plan it may fall, or leave the Earth."""
    check = leg.check
    if check is None:
        return False
    return math.isfinite(check.miss_m) and math.isfinite(check.lowest_altitude_km or 0.0)


def is_equatorial(body: Body) -> bool:
    """Whether an orbit is so near the equator that its node swings about, and tells nothing."""
    return not 1 < body.i_deg < 179


def shown_s(plan: Plan) -> float:
    """The length of the axis of time."""
    return max(plan.end_s, 0.0) or plan.rules.duration_s


def radius_km(states: Floats) -> Floats:
    lengths_km: Floats = np.linalg.norm(states[:, :3], axis=1)
    return lengths_km


def period_s(plan: Plan) -> float:
    """The period of the lowest orbit of the route."""
    return math.tau * math.sqrt(min(body.a_km for body in plan.bodies) ** 3 / MU_KM3_S2)
