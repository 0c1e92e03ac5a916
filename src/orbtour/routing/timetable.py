"""The best times for a given order, exact on a network's steps.

It needs no table. Legs are costed when they are first asked for, so the steps can be fine.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from orbtour.routing.network import NO_LEG, Network, durations_of
from orbtour.routing.schedule import Route
from orbtour.routing.timing import step_backward
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Singles

_BLOCK_STEPS = 32
_KEPT_BYTES = 200e6
_TIE = np.float32(1.0 + 1e-6)  # Costs within this ratio differ only by rounding.


class Timetable:
    """Times orders one after another. Good orders share most legs, so it keeps those used last."""

    def __init__(self, network: Network) -> None:
        layout = network.layout

        # This is a closure, since a cached method would keep the timetable alive in a cycle.
        @lru_cache(max(int(_KEPT_BYTES / (4 * _BLOCK_STEPS * layout.width)), 1))
        def block(origin: int, target: int, first_step: int) -> Singles:
            steps = range(first_step, min(first_step + _BLOCK_STEPS, layout.last + 1))
            costs = network.costs(np.array([origin]), np.array([target]), steps)
            return np.ascontiguousarray(costs[0])

        self._layout = layout
        self._block = block

    def best(self, order: Sequence[int], near: Sequence[float] = ()) -> Route:
        """Return the order at its cheapest times. Its travel is infinite if it has none.

        With `near`, a time for each arrival, only steps around those are tried, if any will do.
        """
        layout = self._layout
        anywhere = range(layout.last + 1)
        if near:
            slack = math.ceil(TUNING.retiming_legs * layout.pace)
            steps = layout.nearest_steps(near).tolist()
            windows = [anywhere[max(step - slack, 0) : step + slack + 1] for step in steps]
            route = self._best_within(order, windows)
            if math.isfinite(route.travel):
                return route
        return self._best_within(order, self._reachable_steps(len(order)))

    def _reachable_steps(self, visits: int) -> list[range]:
        layout = self._layout
        middle = layout.middle_leg
        windows = []
        for visit in range(visits):
            earliest = layout.first_leg.shortest + visit * middle.shortest
            latest = layout.latest_start + layout.first_leg.longest + visit * middle.longest
            latest = min(latest, layout.last - (visits - 1 - visit) * middle.shortest)
            windows.append(range(earliest, latest + 1))
        return windows

    def _best_within(self, order: Sequence[int], windows: list[range]) -> Route:
        layout = self._layout
        legs = list(pairwise([layout.beginning, *order, layout.finish]))
        windows = [range(layout.latest_start + 1), *windows]

        # Each site gets the least cost to go on from it, for an arrival at each step.
        to_go = np.full((len(legs) + 1, layout.last + 1), NO_LEG, np.float32)
        to_go[-1] = 0.0
        for leg in reversed(range(len(legs))):
            shortest = durations_of(layout, *legs[leg]).shortest
            for step, costs in self._rows(*legs[leg], windows[leg]):
                step_backward(costs, to_go[leg, step:], to_go[leg + 1, step + shortest :])
        travel = float(to_go[0].min())
        if travel >= NO_LEG:
            return Route(tuple(order), (), 0.0, 0.0)

        steps = [middle_of_least(to_go[0])]
        for leg, sites in enumerate(legs):
            [(_, [costs])] = self._rows(*sites, range(steps[-1], steps[-1] + 1))
            first = steps[-1] + durations_of(layout, *sites).shortest
            onward = to_go[leg + 1, first : first + len(costs)]
            steps.append(first + middle_of_least(costs[: len(onward)] + onward))
        start, *arrivals, end = layout.times(np.array(steps)).tolist()
        return Route(tuple(order), tuple(arrivals), start, end, travel)

    def _rows(self, origin: int, target: int, steps: range) -> Iterator[tuple[int, Singles]]:
        """Yield a leg's costs at these steps, some rows at a time, each with its first step."""
        for first in range(steps.start - steps.start % _BLOCK_STEPS, steps.stop, _BLOCK_STEPS):
            start = max(steps.start, first)
            if start < steps.stop:
                yield start, self._block(origin, target, first)[start - first : steps.stop - first]


def middle_of_least(costs: Singles) -> int:
    """Of equally cheap steps the middle one is best, since it leaves room to refine either way."""
    ties = np.flatnonzero(costs <= costs.min() * _TIE)
    return int(ties[len(ties) // 2])
