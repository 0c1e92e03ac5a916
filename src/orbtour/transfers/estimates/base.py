"""What the search asks of a leg estimate."""

from typing import ClassVar, Protocol

import numpy as np

from orbtour.jit import Floats, Ints, Singles
from orbtour.mission.catalog import Body

NO_LEG_KM_S = 1e3
"""The cost of a leg that cannot be flown. It is finite so that kernels may use fast arithmetic."""


class Estimate(Protocol):
    """Costs legs in well under a microsecond each, from tracks that are worked out beforehand."""

    relative_cost: ClassVar[float]
    """Time per leg, as a multiple of a table look-up's. The search sizes its work by it."""

    def track(self, body: Body, t_s: Floats) -> Floats:
        """One row for each time, of whatever `costs_km_s` needs to know about the body."""

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        """At [n, m], the cost from the row `leaving[n]` to `tracks[targets[n], firsts[n] + m]`.

        Where the track has ended, it is `NO_LEG_KM_S`.
        """

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        """For rows of one time, points that are near if a leg of about `leg_s` is cheap."""


def estimated_km_s(
    estimate: Estimate, origin: Body, target: Body, depart_s: float, arrive_s: float
) -> float | None:
    """The estimate of one leg, or None if it takes the leg to be impossible."""
    leaving = estimate.track(origin, np.array([depart_s], np.float64))
    reaching, zero = estimate.track(target, np.array([arrive_s], np.float64)), np.zeros(1, np.int64)
    cost_km_s = float(estimate.costs_km_s(leaving, reaching[None], zero, zero, 1)[0, 0])
    return cost_km_s if cost_km_s < NO_LEG_KM_S else None
