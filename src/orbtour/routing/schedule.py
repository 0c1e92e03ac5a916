"""The engine's answers: routes with their times, and schedules of one route for each vehicle."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

NEVER_FLOWN = 1 << 30
"""The `lack` of a schedule that is not known to keep the rules. It ranks below all others."""

MOST_SITES = 1 << 24
"""No problem has so many, so a pair of sites can be written as one number."""

_END = -1  # It stands for both ends of a route.


@dataclass(frozen=True)
class Route:
    """One vehicle's part of a schedule. It holds times, not steps, so that it fits any table."""

    order: tuple[int, ...]
    arrivals: tuple[float, ...]
    start: float
    """The time of the step at which it leaves the beginning."""
    end: float
    """The time of the step at which it reaches the finish.

    A beam does not time the last leg, so its routes end at their last arrival until they are timed.
    """
    travel: float = math.inf
    """The sum of its legs' costs when it was last timed. It is infinite until then."""

    def without(self, targets: Collection[int]) -> "Route":
        return self.keeping([target not in targets for target in self.order])

    def keeping(self, is_kept: Sequence[bool]) -> "Route":
        """Return the route with only the visits that are marked."""
        places = [place for place, keep in enumerate(is_kept) if keep]
        return replace(
            self,
            order=tuple(self.order[place] for place in places),
            arrivals=tuple(self.arrivals[place] for place in places),
        )


@dataclass(frozen=True)
class Schedule:
    """A route for each vehicle."""

    routes: tuple[Route, ...]
    lack: int = NEVER_FLOWN
    """How many of the visits that were asked for did not fit."""
    cost: float = 0.0
    """What `Objective.cost` makes of it."""

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better. A schedule with more visits beats any that is cheaper."""
        return self.lack, self.cost

    @property
    def keeps_rules(self) -> bool:
        """Whether every route is possible and within its limits, even if visits are lacking."""
        return self.lack < NEVER_FLOWN and math.isfinite(self.cost)

    @property
    def visited(self) -> list[int]:
        return [target for route in self.routes for target in route.order]

    @cached_property
    def links(self) -> frozenset[int]:
        """A number for each pair of sites that follow one another.

        A lone route flown backward is another answer, so there the order of a pair counts. In a
        fleet, what tells schedules apart is which targets go together.
        """
        links = set()
        for route in self.routes:
            for pair in pairwise((_END, *route.order, _END)):
                one, other = pair if len(self.routes) == 1 else sorted(pair)
                links.add(one * MOST_SITES + other)
        return frozenset(links)
