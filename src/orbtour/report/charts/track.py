"""The chaser's flight as points to draw.

A few revolutions are drawn as they are flown. Thousands would alias into noise at any number
of points that a page can hold, so those are drawn in mean elements, which change slowly.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from orbtour.analysis.itinerary import Span, coasts, end_s, spans
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.dynamics.motion import Motion
from orbtour.runtime.kernels import Floats

_MEAN_POINTS = 1000  # of a whole mission
NODE_STEP_S = 5 * DAY_S  # no node turns half a circle in this time, so its turns can be counted


@dataclass(frozen=True)
class Track:
    """States in order of time. A burn has two: one before it and one after."""

    t_s: Floats
    states: Floats
    motion: Motion

    @classmethod
    def along(cls, spans: Iterable[Span], step_s: float, motion: Motion) -> "Track":
        """Points at most `step_s` apart, with the two ends of each span."""
        times_s, states = [], []
        for span in spans:
            count = 1 + max(0, math.ceil(span.duration_s / step_s))
            times_s.append(np.linspace(span.start_s, span.end_s, count))
            states.append(span.states(times_s[-1]))
        return cls(np.hstack(times_s), np.vstack(states), motion)

    @cached_property
    def mean(self) -> Floats:
        """Rows as in `dynamics.mean`."""
        return self.motion.mean_of(self.states, self.t_s)

    def after(self, t_s: list[float], values: Floats) -> Floats:
        """Read off `values`, one for each of the track's times, after any burn at other times."""
        return values[np.searchsorted(self.t_s, t_s, side="right") - 1]

    def before(self, t_s: list[float], values: Floats) -> Floats:
        return values.take(np.searchsorted(self.t_s, t_s), mode="clip")


class Tracks:
    """The tracks of a plan. Flying is slow, so the figures of mean elements share theirs."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.motion = plan, plan.motion
        self._step_s = min(shown_s(plan) / _MEAN_POINTS, NODE_STEP_S)
        self._legs: dict[int, Track] = {}

    def fine(self, spans: Iterable[Span], points: float) -> Track:
        """About `points`, spread evenly over the spans."""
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
        """The whole mission, likewise."""
        parts = [
            self._coarse(group) if index is None else self.coarse_leg(index)
            for index, group in groupby(spans(self.plan), key=lambda span: span.leg)
        ]
        t_s, states = np.hstack([p.t_s for p in parts]), np.vstack([p.states for p in parts])
        return Track(t_s, states, self.motion)

    def _coarse(self, spans: Iterable[Span]) -> Track:
        return Track.along(spans, self._step_s, self.motion)


def shown_s(plan: Plan) -> float:
    """The length of the axis of time."""
    return max(end_s(plan), 0.0) or plan.rules.duration_s


def radius_km(states: Floats) -> Floats:
    lengths_km: Floats = np.linalg.norm(states[:, :3], axis=1)
    return lengths_km


def period_s(plan: Plan) -> float:
    """That of the lowest orbit of the route."""
    return math.tau * math.sqrt(min(body.a_km for body in plan.bodies) ** 3 / MU_KM3_S2)
