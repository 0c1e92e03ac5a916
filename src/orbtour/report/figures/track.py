"""The chaser's flight as points to draw.

A few revolutions are drawn as they are flown. Thousands would alias into noise at any number
of points that a page can hold, so those are drawn in mean elements, which change slowly.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.mean import mean_elements
from orbtour.jit import Floats
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Plan
from orbtour.planner.itinerary import Span


@dataclass(frozen=True)
class Track:
    """States in order of time. A burn has two: one before it and one after."""

    t_s: Floats
    states: Floats
    mean: Floats  # rows as in `astro.mean`

    @classmethod
    def along(cls, plan: Plan, spans: Iterable[Span], points: float) -> "Track":
        """Spread about `points` evenly over the spans, and give each span its two ends."""
        spans, times_s, states = list(spans), [], []
        step_s = max(1.0, sum(abs(span.duration_s) for span in spans)) / points
        for span in spans:
            count = 1 + max(0, math.ceil(span.duration_s / step_s))
            times_s.append(np.linspace(span.start_s, span.end_s, count))
            states.append(span.states(times_s[-1]))
        joined = np.vstack(states)
        return cls(np.hstack(times_s), joined, mean_elements(joined, Motion.of(plan).zonals))

    def after(self, t_s: list[float], values: Floats) -> Floats:
        """Read off `values`, one for each of the track's times, after any burn at other times."""
        return values[np.searchsorted(self.t_s, t_s, side="right") - 1]

    def before(self, t_s: list[float], values: Floats) -> Floats:
        return values.take(np.searchsorted(self.t_s, t_s), mode="clip")


def radius_km(states: Floats) -> Floats:
    lengths_km: Floats = np.linalg.norm(states[:, :3], axis=1)
    return lengths_km


def period_s(plan: Plan) -> float:
    """That of the lowest orbit of the route."""
    return math.tau * math.sqrt(min(body.a_km for body in plan.bodies) ** 3 / MU_KM3_S2)
