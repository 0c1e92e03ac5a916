"""The best epochs of a route under change, by dynamic programming in a window at each object.

A leg takes some tens of nanoseconds, so a search can time every route that it tries.
"""

from typing import NamedTuple

import numpy as np

from orbtour.planner.search.cost_table import LANES, STRIDE, LegCostTable
from orbtour.planner.search.epoch_dp import sortable
from orbtour.runtime.compiler import COMPILER
from orbtour.runtime.kernels import Ints, Singles, bare_kernel

UNREACHED_KM_S = 1e7  # This is more than any number of legs that cannot be flown.

_least_sums = COMPILER.make_least_sums(LANES, UNREACHED_KM_S)


class Route(NamedTuple):
    """Objects in order, from object 0. A window lies between LANES columns that are unreached."""

    order: Ints  # [place]
    steps: Ints  # [object]: about when it is reached
    firsts: Ints  # [object]: the first step of its window
    so_far_km_s: Singles  # [object, LANES + step - first]
    to_go_km_s: Singles

    @classmethod
    def of(cls, table: LegCostTable, length: int) -> "Route":
        objects = table.slots.shape[1]
        vectors = np.full((2, objects, table.window + 2 * LANES), UNREACHED_KM_S, np.float32)
        vectors[0, 0, LANES] = 0.0
        steps, firsts = np.full((2, objects), table.first)
        return cls(np.zeros(length, np.int64), steps, firsts, *vectors)


@bare_kernel
def expect(table: LegCostTable, route: Route, target: int, step: int) -> None:
    """Centre a target's window on a step."""
    route.steps[target] = max(min(step, table.last), 0)
    route.firsts[target] = max(min(step - table.window // 2, table.last + 1 - table.window), 0)


@bare_kernel
def best_step(table: LegCostTable, route: Route, target: int) -> int:
    """When the best timing reaches a target. Of equal steps, the middle one."""
    most_km_s = through_km_s(table, route, target) * np.float32(1.00001)
    total = 0
    count = 0
    so_far_km_s = route.so_far_km_s[target, LANES:]
    to_go_km_s = route.to_go_km_s[target, LANES:]
    for column in range(table.window):
        ties = so_far_km_s[column] + to_go_km_s[column] <= most_km_s
        total = total + ties * column
        count = count + ties
    return int(route.firsts[target] + total // count)


@bare_kernel(fastmath=True)
def through_km_s(table: LegCostTable, route: Route, target: int) -> float:
    """The cost of the route, from the two vectors of one of its objects."""
    so_far_km_s = route.so_far_km_s[target, LANES:]
    to_go_km_s = route.to_go_km_s[target, LANES:]
    least = np.int32(2**31 - 1)
    for column in range(table.window):
        least = min(least, sortable(so_far_km_s[column] + to_go_km_s[column]))
    return float(np.int32(least).view(np.float32))


@bare_kernel
def retimed_km_s(
    table: LegCostTable, route: Route, length: int, place: int, legs: int, whole: bool
) -> float:
    """Time some `legs` each way from `place`, or from both ends if that is 0.

    The cost returned is up to date only if they reach the start.
    A route that is not `whole` may idle in the gaps that its missing targets leave.
    """
    order = route.order
    for at in range(max(place, 1), min(place + legs + 1, length)):
        forth(table, route, order[at - 1], order[at], whole)
    last = place or length - 1
    for at in range(last, max(last - legs, 0) - 1, -1):
        back(table, route, order[at], order[at + 1] if at + 1 < length else 0, whole)
    return float(route.to_go_km_s[0, LANES])


@bare_kernel
def forth(table: LegCostTable, route: Route, origin: int, target: int, whole: bool) -> None:
    """Work out the target's cost so far from the origin's."""
    at, lag, width = _leg(table, route, origin, target, whole)
    columns = table.costs_km_s.shape[2]
    size = route.so_far_km_s.shape[1]
    for lane in range(0, table.window, LANES):
        # From this column of the origin, the shortest leg reaches this lane.
        leaves = lane + lag
        first_length = max(leaves - table.window + 1, 0)
        end_length = min(leaves + LANES, width)
        _least_sums(
            values=route.so_far_km_s,
            out=target * size + LANES + lane,
            count=end_length - first_length,
            value_at=origin * size + LANES + leaves - first_length,
            value_step=-1,
            costs=table.costs_km_s,
            cost_at=at + first_length * columns + leaves - first_length,
            cost_step=columns - 1,
        )


@bare_kernel
def back(table: LegCostTable, route: Route, origin: int, target: int, whole: bool) -> None:
    """Work out the origin's cost to go from the target's. With target 0, the route ends."""
    if target == 0:
        finish_km_s = table.finish_km_s[origin, max(route.firsts[origin], 0) :]
        for column in range(table.window):
            route.to_go_km_s[origin, LANES + column] = finish_km_s[column]
        return
    at, lag, width = _leg(table, route, origin, target, whole)
    columns = table.costs_km_s.shape[2]
    size = route.to_go_km_s.shape[1]
    for lane in range(0, table.window, LANES):
        # The shortest leg from this lane reaches this column of the target.
        reaches = lane - lag
        first_length = max(1 - LANES - reaches, 0)
        end_length = min(table.window - reaches, width)
        _least_sums(
            values=route.to_go_km_s,
            out=origin * size + LANES + lane,
            count=end_length - first_length,
            value_at=target * size + LANES + reaches + first_length,
            value_step=1,
            costs=table.costs_km_s,
            cost_at=at + first_length * columns + lane,
            cost_step=columns,
        )


@bare_kernel
def _leg(
    table: LegCostTable, route: Route, origin: int, target: int, whole: bool
) -> tuple[int, int, int]:
    """Where a leg's costs begin, how far the target's window lags, and the lengths to try."""
    first = max(route.firsts[origin], 0)
    _, width, columns = table.costs_km_s.shape
    slot = table.slots[first // STRIDE, origin, target]
    gap = route.steps[target] - route.steps[origin]
    longest = table.longest if origin or not table.first else table.shortest
    idle = 0 if whole else max(gap - longest, 0)
    lag = route.firsts[target] - route.firsts[origin] - table.shortest - idle
    lengths = min(max(gap - table.shortest, 0) + table.stretch, width)
    return slot * width * columns + first % STRIDE, lag, lengths
