"""What the engine is told about a problem: its sites, its steps of time, and its legs' costs.

The sites are numbered. The targets come first, from 0. After them come the beginning and the
finish, which every route leaves and reaches by a leg like any other.

A route reaches each site at a whole step. A leg lasts from one arrival to the next, so it includes
any stay at its origin. Its duration is counted in steps.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

import numpy as np

from orbtour.runtime.kernels import Floats, Ints, Singles, bare_kernel

NO_LEG = 1e3
"""The cost of a leg that is impossible.

Callers choose their unit so that a route's travel, the sum of its legs' costs, stays under 0.9 of
this. The annealing counts impossible legs from that sum, and would take a dearer route to have one.
"""

Map = Callable[..., Iterable[Any]]
"""The built-in `map`, or that of a pool of workers."""


class Durations(NamedTuple):
    """The fewest and the most steps that one kind of leg may take."""

    shortest: int
    longest: int


class Layout(NamedTuple):
    """The sites and the steps. Make one with `Layout.of`."""

    targets: int
    beginning: int
    finish: int
    last: int
    """The last step. Every route finishes by then."""
    latest_start: int
    """The last step at which a route may begin."""
    pace: int
    """The steps that a leg takes on average."""
    first_leg: Durations
    middle_leg: Durations
    last_leg: Durations
    origin: float
    """The time of step 0, in the caller's unit."""
    step: float
    """The time from one step to the next."""

    @classmethod
    def of(cls, targets: int, **steps: Any) -> "Layout":
        return cls(targets, beginning=targets, finish=targets + 1, **steps)

    @property
    def sites(self) -> int:
        return self.targets + 2

    @property
    def width(self) -> int:
        """The most durations that any kind of leg has."""
        kinds = (self.first_leg, self.middle_leg, self.last_leg)
        return max(kind.longest - kind.shortest + 1 for kind in kinds)

    def times(self, steps: Ints | Floats) -> Floats:
        return self.origin + self.step * steps

    def nearest_steps(self, times: Iterable[float]) -> Ints:
        steps = np.rint((np.fromiter(times, float) - self.origin) / self.step)
        return np.asarray(steps.clip(0, self.last), np.int64)


@bare_kernel
def durations_of(layout: Layout, origin: int, target: int) -> Durations:
    """Return how long a leg between two sites may take."""
    if origin == layout.beginning:
        return layout.first_leg
    if target == layout.finish:
        return layout.last_leg
    return layout.middle_leg


class Network(Protocol):
    """The source of all costs. It is called from several threads at once."""

    @property
    def layout(self) -> Layout: ...

    @property
    def windows(self) -> tuple[Ints, Ints]:
        """The first and the last step at which each target may be reached.

        They only guide the search to likely times. To forbid an arrival, make its legs cost NO_LEG.
        """

    def costs(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        """Return the costs of legs between pairs of sites, at [pair, step, extra steps].

        A leg's origin is reached at the step, and the leg takes the extra steps more than the
        shortest of its kind. All pairs of a call are of one kind, and the last axis holds all the
        durations of that kind. No cost is negative, and an impossible leg costs NO_LEG or more.
        """

    def nearest(self, steps: range, count: int) -> Ints:
        """Return, at [target, n], the others to which legs in these steps are likely cheapest."""


def allow_waiting(costs: Singles) -> Singles:
    """Lower each cost, at [pair, step, extra steps], to that of the best later start.

    The arrival stays the same. The array is changed in place, and returned.
    """
    for extra in range(1, costs.shape[2]):
        np.minimum(costs[:, :-1, extra], costs[:, 1:, extra - 1], out=costs[:, :-1, extra])
    return costs
