"""What the search asks of a leg estimate."""

from typing import ClassVar, Protocol

from orbtour.runtime.kernels import Floats, Ints, Singles

NO_LEG_KM_S = 1e3
"""The cost of a leg that cannot be flown. It is finite so that kernels may use fast arithmetic."""

ENOUGH_BURNS = 4
"""With this many a leg can enter a round drift orbit and leave it. More gain little."""


class Estimate(Protocol):
    """Costs legs in well under a microsecond each, from tracks that are worked out beforehand."""

    relative_cost: ClassVar[float]
    """Time per leg, as a multiple of a table look-up's. The search sizes its work by it."""

    def track(self, t_s: Floats, mean: Floats) -> Floats:
        """For each time and row of mean elements, a row of whatever `costs_km_s` needs."""

    def costs_km_s(
        self, leaving: Floats, tracks: Floats, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        """At [n, m], the cost from the row `leaving[n]` to `tracks[targets[n], firsts[n] + m]`.

        Where the track has ended, it is `NO_LEG_KM_S`.
        """

    def points_km_s(self, rows: Floats, leg_s: float) -> Floats:
        """For rows of one time, points that are near if a leg of about `leg_s` is cheap."""
