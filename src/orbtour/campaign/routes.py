"""The vehicles' routes under change, each at its best epochs within its share of the calendar.

A route is a linked list of nodes. Nodes from 1 are the objects of the cost table; after them come
two for each vehicle, where its route begins and finishes.
"""

from typing import NamedTuple

import numpy as np

from orbtour.campaign.tariff import Load, Tariff, bill, loaded
from orbtour.planner.search.cost_table import LANES, BFloat16, LegCostTable
from orbtour.planner.search.windowed_dp import (
    UNREACHED_KM_S,
    Route,
    back,
    expect,
    forth,
    through_km_s,
)
from orbtour.runtime.kernels import Floats, Ints, bare_kernel

inner_kernel = bare_kernel(no_cpython_wrapper=True)
"""For kernels that only kernels call. Unpacking these records for Python is slow to compile."""

NOBODY = -1
_IDLE_LEGS = 0.4  # what a gap is charged for the time of a mean leg, in typical legs


class Links(NamedTuple):
    """Who goes where and about when. All arrays run over the nodes."""

    after: Ints
    before: Ints
    vehicle: Ints  # or NOBODY
    steps: Ints
    limits: Ints  # the earliest step of a beginning, and the latest of a finish


class Routes(NamedTuple):
    """Routes with their timing and their costs. The arrays from `stale` on run over vehicles."""

    links: Links
    timing: Route  # it shares its steps with the links
    stale: Ints  # whether a route differs from the one that the chain has kept
    untimed: Ints  # whether it has changed since it was timed
    visits: Ints
    shed_kg: Floats
    allowance_km_s: Floats
    idle_km_s: Floats  # the charge for the gaps that missing objects leave
    dv_km_s: Floats
    costs: Floats  # with any fine
    per_km_s: Floats
    faults: Floats  # how far a route is from one that can be flown; 0 if it can

    @classmethod
    def of(cls, table: LegCostTable, vehicles: int) -> "Routes":
        links = Links(*np.zeros((5, table.slots.shape[1]), np.int64))
        timing = Route.of(table, 0)._replace(steps=links.steps)
        return cls(links, timing, *np.zeros((3, vehicles), np.int64), *np.zeros((7, vehicles)))


class Terms(NamedTuple):
    """The rules of the search."""

    tariff: Tariff
    nearness_km_s: BFloat16  # [node, step >> coarsening, node]: a guess at the leg between them
    coarsening: int
    worths: Floats  # [object]: all 1 unless there is a choice among objects that differ in value
    required: Ints  # [object]
    visit: int
    optional: int  # how many of the visits are to objects that are not required
    consecutive: bool
    gap: int  # steps from one route's finish to the next one's beginning
    fines: Floats  # for an object left out, and for a fault


@inner_kernel
def beginning(terms: Terms, vehicle: int) -> int:
    """The node at which a route begins. It finishes at the next."""
    return len(terms.worths) + 2 * vehicle


@inner_kernel
def guess_km_s(terms: Terms, node: int, step: int, other: int) -> float:
    """About what a leg between two nodes costs, either way, if the first is reached at a step."""
    at = np.uint64(node), np.uint64(step >> terms.coarsening), np.uint64(other)  # so never wrapped
    return float(np.uint32(terms.nearness_km_s[at] << 16).view(np.float32))


@inner_kernel
def touch(routes: Routes, vehicle: int) -> None:
    routes.stale[vehicle] = routes.untimed[vehicle] = True


@inner_kernel
def copy_links(source: Links, copy: Links) -> None:
    for field in range(len(source)):
        given, taken = source[field], copy[field]
        for node in range(len(given)):
            taken[node] = given[node]


@inner_kernel
def unlink(routes: Routes, target: int) -> None:
    after, before, vehicle = routes.links[:3]
    after[before[target]], before[after[target]] = after[target], before[target]
    touch(routes, vehicle[target])
    vehicle[target] = NOBODY


@inner_kernel
def link(routes: Routes, origin: int, target: int) -> None:
    after, before, vehicle = routes.links[:3]
    after[target], before[target], vehicle[target] = after[origin], origin, vehicle[origin]
    before[after[origin]], after[origin] = target, target
    touch(routes, vehicle[target])


@inner_kernel
def idle_km_s(table: LegCostTable, steps: int) -> float:
    """The charge for a leg's steps beyond the longest, which draws objects into the gap."""
    return max(steps - table.longest, 0) * _IDLE_LEGS * table.typical_km_s / table.pace


@inner_kernel
def fined(
    table: LegCostTable, terms: Terms, load: Load, dv_km_s: float
) -> tuple[float, float, float]:
    """A route's cost with its fine, its cost for a little more ΔV, and its fault."""
    cost, per_km_s, excess_km_s = bill(terms.tariff, load, dv_km_s)
    fault = 0.0
    if excess_km_s > 0.0 or load.visits == 0:  # it shrinks as the route nears one that flies
        fault = 1.0 + min(max(excess_km_s, 0.0) / table.typical_km_s, 2.0 * load.visits)
    return cost + fault * terms.fines[1], per_km_s, fault


@inner_kernel
def retime(
    table: LegCostTable, terms: Terms, routes: Routes, vehicle: int, new: int, whole: bool
) -> None:
    """Time and cost a route, in which only the node `new` has changed, or any if that is 0.

    A route that is not `whole` may idle in the gaps that its missing objects leave.
    """
    links, timing, begin = routes.links, routes.timing, beginning(terms, vehicle)
    finish, load, idle, dv_km_s = begin + 1, Load(0, 0.0, 0.0), 0.0, 0.0
    node = links.after[begin]
    while node != finish:
        load, onward = loaded(terms.tariff, load, node), links.after[node]
        expect(table, timing, node, links.steps[node])
        if not whole and onward != finish:
            idle += idle_km_s(table, links.steps[onward] - links.steps[node])
        node = onward
    if load.visits:
        _open_ends(table, routes, begin)
        ahead, behind = (links.before[new], links.after[new]) if new else (begin, finish)
        while ahead != finish or behind != begin:  # in turn, so neither waits for its last result
            if ahead != finish:
                forth(table, timing, ahead, links.after[ahead], whole)
                ahead = links.after[ahead]
            if behind != begin:
                back(table, timing, links.before[behind], behind, whole)
                behind = links.before[behind]
        dv_km_s = through_km_s(table, timing, begin)
    routes.visits[vehicle], routes.shed_kg[vehicle], routes.allowance_km_s[vehicle] = load
    routes.idle_km_s[vehicle], routes.dv_km_s[vehicle], routes.untimed[vehicle] = (
        idle,
        dv_km_s,
        False,
    )
    costs = fined(table, terms, load, dv_km_s + idle)
    routes.costs[vehicle], routes.per_km_s[vehicle], routes.faults[vehicle] = costs


@inner_kernel
def _open_ends(table: LegCostTable, routes: Routes, begin: int) -> None:
    """Draw a route's two ends up to its objects, and let it use any step within its limits."""
    links, timing, finish = routes.links, routes.timing, begin + 1
    first, last = links.steps[links.after[begin]], links.steps[links.before[finish]]
    early = min(max(links.steps[begin], first - table.longest), first - table.shortest)
    late = max(min(links.steps[finish], last + table.longest), last + table.shortest)
    expect(table, timing, begin, early)
    expect(table, timing, finish, late)
    opens = links.limits[begin] - timing.firsts[begin]
    closes = links.limits[finish] - timing.firsts[finish]
    free, barred = np.float32(0.0), np.float32(UNREACHED_KM_S)
    so_far_km_s, to_go_km_s = timing.so_far_km_s[begin, LANES:], timing.to_go_km_s[finish, LANES:]
    for column in range(table.window):
        so_far_km_s[column] = free if column >= opens else barred
        to_go_km_s[column] = free if column <= closes else barred


@inner_kernel
def settle_border(table: LegCostTable, terms: Terms, routes: Routes, vehicle: int) -> None:
    """Move the border between a route and the one before it to where the two cost least."""
    links, timing, begin = routes.links, routes.timing, beginning(terms, vehicle)
    finish, lag = begin - 1, timing.firsts[begin] - timing.firsts[begin - 1] - terms.gap
    so_far_km_s, to_go_km_s = timing.so_far_km_s[finish, LANES:], timing.to_go_km_s[begin, LANES:]
    earlier, later = routes.per_km_s[vehicle - 1], routes.per_km_s[vehicle]
    least, border, ended, column = np.inf, 0, 0, 0
    for begun in range(max(-lag, 0), table.window):
        while column <= min(begun + lag, table.window - 1):
            ended = column if so_far_km_s[column] < so_far_km_s[ended] else ended
            column += 1
        cost = earlier * so_far_km_s[ended] + later * to_go_km_s[begun]
        if cost <= least:  # time that neither needs is shared equally
            least, border = cost, timing.firsts[finish] + (ended + begun + lag) // 2
    if least < np.inf and border != links.limits[finish]:
        links.limits[finish], links.limits[begin] = border, border + terms.gap
        touch(routes, vehicle - 1)
        touch(routes, vehicle)
