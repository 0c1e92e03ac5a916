"""What a solver returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from orbtour.tsp.grid import CityTour

Stopped = Literal["optimal", "finished", "time-limit", "memory-limit"]


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The best tour found, and how good it is known to be."""

    tour: tuple[int, ...]  # each city once, starting with home, which is 0
    times: tuple[int, ...]  # the step at each city of the tour, then at home again if it is closed
    cost: float
    lower_bound: float  # no tour costs less
    stopped: Stopped  # "finished": the work is done, and proves nothing
    solver: str  # the last that ran
    # The annealer's record. Every solver starts from an annealed tour.
    moves: int = 0
    improvements: Mapping[str, int] = field(default_factory=dict)  # downhill moves, by operator
    trace: tuple[tuple[int, float], ...] = field(default=(), repr=False)  # moves, best cost so far

    @property
    def proven_optimal(self) -> bool:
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
