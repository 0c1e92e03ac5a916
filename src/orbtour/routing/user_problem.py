"""What a user asks of `solve`: places, rules for the times, and the cost of legs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.routing.itinerary import Itinerary
from orbtour.routing.user_cost import BroadcastCost
from orbtour.runtime.kernels import Ints

ROUNDING = 1e-13
"""Two times count as equal if they differ by no more than this share."""


@dataclass(frozen=True, kw_only=True)
class UserProblem:
    """The fields are the arguments of `solve`, checked. A limit that was not given is infinite."""

    cost: BroadcastCost
    bulk_cost: BroadcastCost
    """The same function, for calls that are large enough to be sent to an executor."""
    places: int
    start: int | None
    returns: bool
    visits: int
    latest_end: float
    min_flight: float
    max_flight: float
    max_wait: float
    time_price: float

    @property
    def targets(self) -> Ints:
        return np.array([place for place in range(self.places) if place != self.start])

    @property
    def legs(self) -> int:
        return len(self.with_ends(range(self.visits))) - 1

    @property
    def longest_leg(self) -> float:
        """The most time from one arrival to the next."""
        return self.max_wait + self.max_flight

    @property
    def horizon(self) -> float:
        """No itinerary can end later than this."""
        return min(self.latest_end, self.legs * self.longest_leg)

    def with_ends(self, visited: Sequence[int]) -> tuple[int, ...]:
        """Return the whole order of an itinerary that visits these targets."""
        if self.start is None:
            return tuple(visited)
        if self.returns:
            return (self.start, *visited, self.start)
        return (self.start, *visited)

    def itinerary(
        self, order: Sequence[int], departures: Sequence[float], arrivals: Sequence[float]
    ) -> Itinerary:
        """Cost an order at these times. Every itinerary is made here, so its cost is exact."""
        leg_costs = self.cost(order[:-1], order[1:], departures, arrivals).tolist()
        return Itinerary(
            order=tuple(order),
            departures=tuple(departures),
            arrivals=tuple(arrivals),
            leg_costs=tuple(leg_costs),
            cost=sum(leg_costs) + self.time_price * arrivals[-1],
        )
