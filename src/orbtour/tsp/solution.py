"""What a solver returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from orbtour.tsp.grid import CityTour

Stopped = Literal["optimal", "finished", "time-limit", "memory-limit"]


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The best tour found, and how good it is known to be.

    Attributes
    ----------
    tour
        Each city once, starting with home, which is 0.
    times
        The step at each city of the tour, then at home again if the tour is closed.
    cost
        The sum of its legs' costs.
    lower_bound
        No tour costs less.
    stopped
        "optimal" with a proof, "finished" when the work is done without one, or the limit that
        cut the run short.
    solver
        The last solver that ran.
    moves
        Moves that the annealer tried. Every solver starts from an annealed tour.
    improvements
        The annealer's downhill moves, by operator.
    trace
        Pairs of the moves tried and the best cost so far.
    """

    tour: tuple[int, ...]
    times: tuple[int, ...]
    cost: float
    lower_bound: float
    stopped: Stopped
    solver: str
    moves: int = 0
    improvements: Mapping[str, int] = field(default_factory=dict)
    trace: tuple[tuple[int, float], ...] = field(default=(), repr=False)

    @property
    def proven_optimal(self) -> bool:
        """Whether it is proven that no tour costs less."""
        return self.stopped == "optimal"

    @property
    def gap(self) -> float:
        """How far the optimum may lie below the cost, as a share of the cost."""
        if self.lower_bound >= self.cost:
            return 0.0
        return (self.cost - self.lower_bound) / abs(self.cost) if self.cost else math.inf


class Proof(NamedTuple):
    """How far an exact solver got. "optimal" with no tour proves that there is none."""

    best: CityTour | None
    lower_bound: float  # on the tours that beat the one it was given
    stopped: Stopped
