"""The one form in which the solvers see all three problems: a path from home over time steps."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbtour.runtime.kernels import Floats, Ints, kernel
from orbtour.tsp.problems import TDTSPB, Problem


class CityTour(NamedTuple):
    """Each city once, from home, with the step at which it is reached."""

    cities: Ints
    steps: Ints
    cost: float


@dataclass(frozen=True, eq=False)
class CostGrid:
    """A problem of any kind, with what the solvers need to know of its costs."""

    costs: Floats  # [from, to, departure, duration - 1]; the last two axes repeat their last entry
    finish: Floats  # [city, step]: the cost of ending there, by the cheapest way home if closed
    last_step: int  # the latest at which a target may be reached
    floor: Floats  # [from, to]: the least cost at any time; column 0 is the least cost to finish
    least: float  # of the allowed legs and finishes
    most: float
    whole: bool  # every cost is an integer

    @classmethod
    def of(cls, problem: Problem) -> "CostGrid":
        n = problem.cities
        costs = np.expand_dims(problem.costs, tuple(range(problem.costs.ndim, 4)))
        steps = costs.shape[2] if isinstance(problem, TDTSPB) else problem.legs
        last_step = steps - problem.closed
        finish = np.zeros((n, 1 if costs.shape[2] == 1 else last_step + 1))
        if problem.closed:
            for step in range(finish.shape[1]):
                finish[:, step] = costs[:, 0, step, : steps - step].min(axis=1)
        floor = np.full((n, n), np.inf)
        most, whole = -math.inf, True
        for city in range(n):  # a call for each city, so that Ctrl-C is heard
            most_here, whole_here = _survey(costs, finish, last_step, city, floor[city])
            most, whole = max(most, most_here), whole and whole_here
        return cls(costs, finish, last_step, floor, float(floor.min()), most, whole)

    @property
    def targets(self) -> int:
        return len(self.costs) - 1

    @property
    def spare_steps(self) -> int:
        """The number of blanks in the permutation."""
        return self.last_step - self.targets

    @property
    def span(self) -> float:
        return self.most - self.least

    @property
    def timeless(self) -> bool:
        return bool(self.costs.shape[2] == 1)

    def legs(
        self, origins: Ints | int, ends: Ints | int, depart: Ints | int, arrive: Ints | int
    ) -> Floats:
        """The costs of legs, by NumPy's rules of broadcasting."""
        departures, durations = self.costs.shape[2:]
        duration = np.minimum(arrive - depart, durations)
        depart = np.minimum(depart, departures - 1)
        return np.asarray(self.costs[origins, ends, depart, duration - 1])

    def finishes(self, cities: Ints, steps: Ints) -> Floats:
        return np.asarray(self.finish[cities, np.minimum(steps, self.finish.shape[1] - 1)])

    def tour(self, cities: Ints, steps: Ints) -> CityTour:
        legs = self.legs(cities[:-1], cities[1:], steps[:-1], steps[1:])
        return CityTour(cities, steps, math.fsum([*legs, *self.finishes(cities[-1:], steps[-1:])]))

    def to_beat(self, best: CityTour | None) -> float:
        """A tour is better than `best` only if it costs this or less."""
        if best is None:  # any tour will do
            return (self.targets + 1) * self.most + (self.span or 1.0)
        rounding = 1e-9 * abs(best.cost) or 1e-300
        if self.whole and rounding < 0.25:
            return best.cost - 1 + max(rounding, 1e-3)
        return best.cost - rounding


@kernel(inline="always")
def leg_cost(costs: Floats, origin: int, end: int, depart: int, arrive: int) -> float:
    """`Grid.legs` for one leg."""
    duration = min(arrive - depart, costs.shape[3])
    # Unsigned indices spare Numba's test for negative ones.
    return costs[  # type: ignore[no-any-return]
        np.uint64(origin),
        np.uint64(end),
        np.uint64(min(depart, costs.shape[2] - 1)),
        np.uint64(duration - 1),
    ]


@kernel(inline="always")
def finish_cost(finish: Floats, city: int, step: int) -> float:
    """`Grid.finishes` for one city."""
    return finish[city, min(step, finish.shape[1] - 1)]  # type: ignore[no-any-return]


@kernel
def _survey(
    costs: Floats, finish: Floats, last_step: int, city: int, floor: Floats
) -> tuple[float, bool]:
    """Fill a city's row of the floor. Return its dearest allowed cost, and if all are integers."""
    n, _, departures, durations = costs.shape
    most, whole = -math.inf, True
    first, last = (0, 0) if city == 0 else (1, last_step)
    for end in range(n):
        if end == city:
            continue
        earliest, latest = (n - 1, last) if end == 0 else (first, min(last, last_step - 1))
        if departures == 1:
            earliest = latest = 0
        for step in range(earliest, latest + 1):
            longest = 1 if end == 0 else min(durations, last_step - step, last_step - n + 2)
            for extra in range(longest):
                cost = finish[city, step] if end == 0 else costs[city, end, step, extra]
                if cost < math.inf:
                    floor[end] = min(floor[end], cost)
                    most = max(most, cost)
                    whole = whole and cost == np.floor(cost)
    return most, whole
