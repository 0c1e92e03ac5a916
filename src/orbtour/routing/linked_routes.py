"""Routes that can be changed quickly, and that always know their best times.

A route is a linked list of nodes. The nodes are the targets, and then a beginning and a finish for
each vehicle. Where routes take turns, each finish is linked to the next beginning, so that all of
them form one chain and can trade time with one another.

Each node has a window of steps, and two vectors over it: the least cost so far to reach the node at
each step, and the least cost to go on from there. Their least sum is the cost of the whole chain.
A change is costed from the vectors on its two sides, and is then passed on to a few neighbours
only. So after several changes the travel is an estimate, until `retime` makes it exact again.

Any two steps are joined at a cost of NO_LEG. So a route that cannot be flown still has times, and
its travel tells how many of its legs are broken.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.routing.network import NO_LEG, Layout, durations_of
from orbtour.routing.table import LANES, NO_SLOT, Halves, LegTable, to_single
from orbtour.runtime.compiler import COMPILER
from orbtour.runtime.kernels import Singles, bare_kernel, shared_kernel

NONE = -1
"""It stands for no node, or for no vehicle."""

_NO_IDLING = -1.0  # With this price for idling, every leg must be flown as it is.
_UNREACHED = 1e9
_TIE = 1.00001  # Costs within this ratio differ only by rounding.

_least_sums = COMPILER.make_least_sums(LANES)

NODE = np.dtype(
    [
        ("site", np.int64),
        ("vehicle", np.int64),  # It is NONE for a target that is on no route.
        ("before", np.int64),
        ("after", np.int64),
        ("step", np.int64),  # The node is reached at about this step.
        ("first", np.int64),  # The node's window of steps begins at this step.
        ("block", np.int64),  # This block of the table holds the node's whole window.
        ("least_so_far", np.float32),
        ("least_to_go", np.float32),
        ("is_to_go_stale", np.bool_),  # The next node's cost to go has changed since.
        ("is_changed", np.bool_),
    ],
    align=True,
)
VEHICLE = np.dtype(
    [
        ("visits", np.int64),
        ("shed_mass", np.float64),
        ("late_mass", np.float64),
        ("local_travel", np.float64),
        ("surcharge", np.float64),
        ("prizes", np.float64),
        ("travel", np.float64),
        ("price", np.float64),  # It includes any penalty.
        ("slope", np.float64),
        # Routes that take turns share out time by their slopes, as those were when last timed.
        ("weight", np.float64),
        ("breaks_rule", np.bool_),
        ("is_changed", np.bool_),
    ],
    align=True,
)
Records = NDArray[Any]


class Legs(NamedTuple):
    """A table in which any pair of sites can be looked up."""

    layout: Layout
    costs: Halves
    slots: NDArray[np.int32]
    """At [block, origin, target]."""
    stride: int
    window: int

    @classmethod
    def of(cls, table: LegTable) -> "Legs":
        sites = table.layout.sites
        slots = np.full((table.blocks.count, sites, sites), NO_SLOT, np.int32)
        blocks, origins = table.owners
        numbers = np.arange(len(table.costs))[table.real_slots]
        slots[blocks, origins, table.targets[numbers]] = numbers
        return cls(table.layout, table.costs, slots, table.blocks.stride, table.blocks.window)


class LinkedRoutes(NamedTuple):
    nodes: Records
    vehicles: Records
    so_far: Singles
    """At [node, LANES + step - first]. The window lies between columns that are never reached."""
    to_go: Singles
    gap: int
    """The least steps from a finish to the beginning that it is linked to."""

    @classmethod
    def unlinked(cls, legs: Legs, vehicles: int, gap: int) -> "LinkedRoutes":
        targets = legs.layout.targets
        nodes = np.zeros(targets + 2 * vehicles, NODE)
        nodes["site"] = [*range(targets), *[legs.layout.beginning, legs.layout.finish] * vehicles]
        nodes["vehicle"] = nodes["before"] = nodes["after"] = NONE
        shape = (2, len(nodes), legs.window + 2 * LANES)
        so_far, to_go = np.full(shape, _UNREACHED, np.float32)
        return cls(nodes, np.zeros(vehicles, VEHICLE), so_far, to_go, gap)

    def copy(self) -> "LinkedRoutes":
        return LinkedRoutes(
            self.nodes.copy(), self.vehicles.copy(), self.so_far.copy(), self.to_go.copy(), self.gap
        )


@bare_kernel
def beginning_of(legs: Legs, vehicle: int) -> int:
    """Return the node at which a vehicle's route begins. It finishes at the next node."""
    return legs.layout.targets + 2 * vehicle


@bare_kernel
def copy_changed(legs: Legs, changed: Records, source: LinkedRoutes, copy: LinkedRoutes) -> None:
    """Copy all vehicles, and the nodes that are marked in `changed`. No mark is left on either."""
    for vehicle in range(len(source.vehicles)):
        source.vehicles[vehicle].is_changed = False
        copy.vehicles[vehicle] = source.vehicles[vehicle]
    for node in range(len(changed)):
        if changed[node].is_changed:
            changed[node].is_changed = False
            copy.nodes[node] = source.nodes[node]
            _copy_window(legs, source.so_far, copy.so_far, node)
            _copy_window(legs, source.to_go, copy.to_go, node)


@bare_kernel
def _copy_window(legs: Legs, source: Singles, copy: Singles, node: int) -> None:
    source_row = source[node, LANES:]
    copy_row = copy[node, LANES:]
    for column in range(legs.window):
        copy_row[column] = source_row[column]


# Changes


@bare_kernel
def relink(
    legs: Legs,
    routes: LinkedRoutes,
    origin: int,
    middle: int,
    onward: int,
    spread: int,
    idle_price: float,
) -> None:
    """Put `middle`, or nothing, in place of whatever lies between two nodes of a route.

    The change is passed on to `spread` more nodes each way, and the route's travel is estimated.
    """
    nodes = routes.nodes
    vehicle = nodes[origin].vehicle
    old_cost = cost_between(legs, routes, origin, onward, idle_price)
    first = onward if middle == NONE else middle
    last = origin if middle == NONE else middle
    nodes[origin].after = first
    nodes[first].before = origin
    nodes[last].after = onward
    nodes[onward].before = last
    nodes[first].vehicle = vehicle
    nodes[origin].is_changed = True
    nodes[onward].is_changed = True
    changed = last

    has_targets = middle != NONE or min(origin, onward) < legs.layout.targets
    if has_targets and nodes[origin].site == legs.layout.beginning:
        _follow_first_target(legs, routes, origin)
        first = origin
    if has_targets and nodes[onward].site == legs.layout.finish:
        _follow_last_target(legs, routes, onward)
        last = onward
    _pass_forward(legs, routes, first, spread + 1 + (first == origin), idle_price)
    _pass_backward(legs, routes, last, spread + 1 + (last == onward), idle_price)
    routes.vehicles[vehicle].travel += cost_through(legs, routes, changed) - old_cost
    routes.vehicles[vehicle].is_changed = True


@bare_kernel
def cost_between(
    legs: Legs, routes: LinkedRoutes, origin: int, onward: int, idle_price: float
) -> float:
    """Return the chain's cost by the vectors of two of its nodes, and the legs that join them."""
    nodes = routes.nodes
    node = onward
    while node != origin:
        node = nodes[node].before
        if nodes[node].is_to_go_stale:
            _pass_backward(legs, routes, node, 1, idle_price)
    return cost_through(legs, routes, origin)


@bare_kernel
def cost_by_way_of(
    legs: Legs, routes: LinkedRoutes, origin: int, target: int, step: int, idle_price: float
) -> float:
    """Return the chain's cost if an unvisited target came after a node, at about a step."""
    centre_window(legs, routes, target, step)
    _leg_forward(legs, routes, origin, target, idle_price)
    _leg_backward(legs, routes, target, routes.nodes[origin].after, idle_price)
    return cost_through(legs, routes, target)


@bare_kernel
def centre_window(legs: Legs, routes: LinkedRoutes, node: int, step: int) -> None:
    record = routes.nodes[node]
    last = legs.layout.last
    record.step = max(min(step, last), 0)
    record.first = max(min(step - legs.window // 2, last + 1 - legs.window), 0)
    record.block = np.uint32(record.first) // np.uint32(legs.stride)
    record.is_changed = True


@bare_kernel
def _follow_first_target(legs: Legs, routes: LinkedRoutes, beginning: int) -> None:
    """Move a route's beginning to within a leg of its first target."""
    record = routes.nodes[beginning]
    arrival = routes.nodes[record.after].step
    durations = legs.layout.first_leg
    step = min(max(record.step, arrival - durations.longest), arrival - durations.shortest)
    centre_window(legs, routes, beginning, min(step, legs.layout.latest_start))


@bare_kernel
def _follow_last_target(legs: Legs, routes: LinkedRoutes, finish: int) -> None:
    record = routes.nodes[finish]
    arrival = routes.nodes[record.before].step
    durations = legs.layout.last_leg
    step = max(min(record.step, arrival + durations.longest), arrival + durations.shortest)
    centre_window(legs, routes, finish, step)


# Exact times


@bare_kernel
def retime(legs: Legs, routes: LinkedRoutes) -> None:
    """Make the travel of the changed routes exact, and of all that they take turns with."""
    nodes = routes.nodes
    vehicles = routes.vehicles
    is_one_chain = nodes[beginning_of(legs, 0) + 1].after != NONE
    for vehicle in range(len(vehicles)):
        vehicles[vehicle].is_changed |= is_one_chain
        if vehicles[vehicle].is_changed:
            vehicles[vehicle].weight = vehicles[vehicle].slope
            _centre_route(legs, routes, beginning_of(legs, vehicle))

    for vehicle in range(1 if is_one_chain else len(vehicles)):
        if vehicles[vehicle].is_changed:
            beginning = beginning_of(legs, vehicle)
            finish = len(nodes) - 1 if is_one_chain else beginning + 1
            _pass_forward(legs, routes, beginning, len(nodes), _NO_IDLING)
            _pass_backward(legs, routes, finish, len(nodes), _NO_IDLING)

    for vehicle in range(len(vehicles)):
        if vehicles[vehicle].is_changed:
            beginning = beginning_of(legs, vehicle)
            travel = cost_through(legs, routes, beginning)
            travel -= _neighbours_cost(legs, routes, beginning, routes.so_far)
            travel -= _neighbours_cost(legs, routes, beginning + 1, routes.to_go)
            vehicles[vehicle].travel = max(travel, 0.0)  # Rounding may leave less than nothing.


@bare_kernel
def _centre_route(legs: Legs, routes: LinkedRoutes, beginning: int) -> None:
    nodes = routes.nodes
    node = beginning
    while nodes[node].site != legs.layout.finish:
        centre_window(legs, routes, node, nodes[node].step)
        node = nodes[node].after
    centre_window(legs, routes, node, nodes[node].step)
    if nodes[beginning].after != node:
        _follow_first_target(legs, routes, beginning)
        _follow_last_target(legs, routes, node)


@bare_kernel
def _neighbours_cost(legs: Legs, routes: LinkedRoutes, end: int, outside: Singles) -> float:
    """Return what the best step of a route's end costs the routes beyond, unless it is barred."""
    best = LANES
    for column in range(LANES, LANES + legs.window):
        total = routes.so_far[end, column] + routes.to_go[end, column]
        if total < routes.so_far[end, best] + routes.to_go[end, best]:
            best = column
    return float(outside[end, best]) if outside[end, best] < NO_LEG else 0.0


@bare_kernel(fastmath=True)
def cost_through(legs: Legs, routes: LinkedRoutes, node: int) -> float:
    """Return the chain's cost, from the two vectors of one of its nodes."""
    so_far = routes.so_far[node, LANES:]
    to_go = routes.to_go[node, LANES:]
    # Floats that are not negative sort as their bits do, and that minimum runs as a vector.
    least = np.int32(2**31 - 1)
    for column in range(legs.window):
        least = min(least, np.float32(so_far[column] + to_go[column]).view(np.int32))
    return float(np.int32(least).view(np.float32))


@bare_kernel
def best_step(legs: Legs, routes: LinkedRoutes, node: int, cost: float) -> int:
    """Return the step at which a node gives the chain this least cost. Of several, the middle."""
    most = np.float32(cost * _TIE)
    so_far = routes.so_far[node, LANES:]
    to_go = routes.to_go[node, LANES:]
    total = np.int32(0)
    ties = np.int32(0)
    for column in range(legs.window):
        is_tie = so_far[column] + to_go[column] <= most
        total = np.int32(total + is_tie * np.int32(column))
        ties = np.int32(ties + is_tie)
    return min(
        int(routes.nodes[node].first + np.uint32(total) // np.uint32(ties)), legs.layout.last
    )


@bare_kernel
def trace_steps(legs: Legs, routes: LinkedRoutes) -> None:
    """Move the nodes of timed routes onto one cheapest path, and add up its legs as their travel.

    Where several paths are equally cheap, the nodes' own best steps need not lie on any of them.
    """
    nodes = routes.nodes
    for vehicle in range(len(routes.vehicles)):
        node = beginning_of(legs, vehicle)
        travel = _trace_to(legs, routes, node)
        while nodes[node].site != legs.layout.finish:
            node = nodes[node].after
            travel += _trace_to(legs, routes, node)
        routes.vehicles[vehicle].travel = travel


@bare_kernel
def _trace_to(legs: Legs, routes: LinkedRoutes, node: int) -> float:
    """Give a node the best step after its forerunner's, and return what it costs to get there.

    Of equally good steps, it takes the nearest to the one that it has.
    """
    record = routes.nodes[node]
    earliest = 0
    latest = legs.layout.latest_start
    slot = NO_SLOT
    column = 0
    is_leg = record.site != legs.layout.beginning
    if record.before != NONE:
        origin = routes.nodes[record.before]
        earliest = origin.step + _least_steps(legs, routes, record.before)
        if is_leg:
            latest = origin.step + durations_of(legs.layout, origin.site, record.site).longest
            slot = legs.slots[origin.block, origin.site, record.site]
            column = origin.step - origin.block * legs.stride

    least_total = np.float32(_UNREACHED)
    chosen_cost = np.float32(NO_LEG)
    chosen = record.first
    stop = min(latest + 1, record.first + legs.window, legs.layout.last + 1)
    for step in range(max(earliest, record.first), stop):
        cost = to_single(legs.costs[slot, step - earliest, column]) if is_leg else np.float32(0.0)
        total = cost + routes.to_go[node, LANES + step - record.first]
        is_nearer = abs(step - record.step) < abs(chosen - record.step)
        if total < least_total or (total == least_total and is_nearer):
            least_total = total
            chosen_cost = cost
            chosen = step
    record.step = chosen
    record.is_changed = True
    return float(chosen_cost)


@bare_kernel
def put_steps_in_order(legs: Legs, routes: LinkedRoutes) -> None:
    """Move nodes apart until every leg has its least time.

    A broken leg may lead back in time. A route that had come to rely on that could not be mended.
    """
    nodes = routes.nodes
    for beginning in range(legs.layout.targets, len(nodes), 2):
        if nodes[beginning].before != NONE:
            continue
        node = beginning
        while nodes[node].after != NONE:
            onward = nodes[nodes[node].after]
            onward.step = max(onward.step, nodes[node].step + _least_steps(legs, routes, node))
            node = nodes[node].after
        latest = legs.layout.last
        while node != NONE:
            if nodes[node].after != NONE:
                latest -= _least_steps(legs, routes, node)
            latest = min(latest, nodes[node].step, legs.layout.last)
            nodes[node].step = max(latest, 0)
            node = nodes[node].before


@bare_kernel
def _least_steps(legs: Legs, routes: LinkedRoutes, node: int) -> int:
    """Return the least steps from a node to the next."""
    record = routes.nodes[node]
    if record.site == legs.layout.finish:
        return routes.gap
    return durations_of(legs.layout, record.site, routes.nodes[record.after].site).shortest


# The dynamic program


@shared_kernel
def _pass_forward(
    legs: Legs, routes: LinkedRoutes, node: int, count: int, idle_price: float
) -> None:
    """Work out the cost so far of a node and of those after it, up to `count` in all."""
    nodes = routes.nodes
    for _ in range(count):
        if nodes[node].site == legs.layout.beginning:
            _open_beginning(legs, routes, node)
        else:
            _leg_forward(legs, routes, nodes[node].before, node, idle_price)
        nodes[node].is_changed = True
        node = nodes[node].after
        if node == NONE:
            break


@shared_kernel
def _pass_backward(
    legs: Legs, routes: LinkedRoutes, node: int, count: int, idle_price: float
) -> None:
    """Work out the cost to go of a node and of those before it, up to `count` in all."""
    nodes = routes.nodes
    for _ in range(count):
        if nodes[node].site == legs.layout.finish:
            _close_finish(legs, routes, node)
        else:
            _leg_backward(legs, routes, node, nodes[node].after, idle_price)
        nodes[node].is_to_go_stale = False
        nodes[node].is_changed = True
        node = nodes[node].before
        if node == NONE:
            return
    nodes[node].is_to_go_stale = True
    nodes[node].is_changed = True


class _Leg(NamedTuple):
    """Where a leg's costs are, and how the windows at its two ends lie to one another."""

    costs_at: int
    lag: int
    """The shortest leg from column c + lag of the origin reaches column c of the target."""
    fewest: int
    """Legs are tried from this many extra steps, up to but not including `most`."""
    most: int
    charge: float


@bare_kernel
def _leg(legs: Legs, routes: LinkedRoutes, origin: int, target: int, idle_price: float) -> _Leg:
    """Unless its price is negative, a vehicle may idle in a gap that is too long for any leg."""
    start = routes.nodes[origin]
    end = routes.nodes[target]
    shortest, longest = durations_of(legs.layout, start.site, end.site)
    _, width, columns = legs.costs.shape
    slot = legs.slots[np.uint64(start.block), np.uint64(start.site), np.uint64(end.site)]
    idle = 0
    if idle_price >= 0.0:
        idle = max(end.step - start.step - longest, 0)
    # A leg seldom changes its duration by more than a quarter of a window at once.
    extra = min(max(end.step - start.step, shortest), longest) - shortest
    return _Leg(
        costs_at=slot * width * columns + start.first - start.block * legs.stride,
        lag=end.first - start.first - shortest - idle,
        fewest=max(extra - legs.window // 4, 0),
        most=min(extra + legs.window // 4, longest - shortest + 1),
        charge=idle * max(idle_price, 0.0),
    )


@bare_kernel
def _leg_forward(
    legs: Legs, routes: LinkedRoutes, origin: int, target: int, idle_price: float
) -> None:
    """Work out the target's cost so far from the origin's."""
    leg = _leg(legs, routes, origin, target, idle_price)
    columns = legs.costs.shape[2]
    size = routes.so_far.shape[1]
    broken = np.float32(routes.nodes[origin].least_so_far + NO_LEG)
    least = broken
    for lane in range(0, legs.window, LANES):
        leaves = lane + leg.lag
        fewest = max(leaves - legs.window + 1, leg.fewest)
        lowest = _least_sums(
            values=routes.so_far,
            out=target * size + LANES + lane,
            count=min(leaves + LANES, leg.most) - fewest,
            value_at=origin * size + LANES + leaves - fewest,
            value_step=-1,
            costs=legs.costs,
            cost_at=leg.costs_at + fewest * columns + leaves - fewest,
            cost_step=columns - 1,
            charge=np.float32(leg.charge),
            ceiling=broken,
        )
        least = min(least, np.float32(lowest))
    routes.nodes[target].least_so_far = least


@bare_kernel
def _leg_backward(
    legs: Legs, routes: LinkedRoutes, origin: int, target: int, idle_price: float
) -> None:
    """Work out the origin's cost to go from the target's."""
    leg = _leg(legs, routes, origin, target, idle_price)
    columns = legs.costs.shape[2]
    size = routes.to_go.shape[1]
    broken = np.float32(routes.nodes[target].least_to_go + NO_LEG)
    least = broken
    for lane in range(0, legs.window, LANES):
        reaches = lane - leg.lag
        fewest = max(1 - LANES - reaches, leg.fewest)
        lowest = _least_sums(
            values=routes.to_go,
            out=origin * size + LANES + lane,
            count=min(legs.window - reaches, leg.most) - fewest,
            value_at=target * size + LANES + reaches + fewest,
            value_step=1,
            costs=legs.costs,
            cost_at=leg.costs_at + fewest * columns + lane,
            cost_step=columns,
            charge=np.float32(leg.charge),
            ceiling=broken,
        )
        least = min(least, np.float32(lowest))
    routes.nodes[origin].least_to_go = least


@bare_kernel
def _open_beginning(legs: Legs, routes: LinkedRoutes, beginning: int) -> None:
    """Work out what each step of a beginning costs the routes before it, in this route's travel."""
    record = routes.nodes[beginning]
    costs = routes.so_far[beginning, LANES:]
    if record.before == NONE:
        for column in range(legs.window):
            costs[column] = 0.0 if record.first + column <= legs.layout.latest_start else NO_LEG
        record.least_so_far = costs[0]
        return

    finish = routes.nodes[record.before]
    earlier_costs = routes.so_far[record.before, LANES:]
    ratio = routes.vehicles[finish.vehicle].weight / routes.vehicles[record.vehicle].weight
    lag = record.first - routes.gap - finish.first
    least = np.float32(_UNREACHED)
    for column in range(min(lag, legs.window)):
        least = min(least, earlier_costs[column])
    for column in range(legs.window):
        if 0 <= column + lag < legs.window:
            least = min(least, earlier_costs[np.uint64(column + lag)])
        costs[column] = min((least - finish.least_so_far) * ratio, NO_LEG)
    record.least_so_far = costs[legs.window - 1]


@bare_kernel
def _close_finish(legs: Legs, routes: LinkedRoutes, finish: int) -> None:
    """Work out what each step of a finish costs the routes after it, in this route's travel."""
    record = routes.nodes[finish]
    costs = routes.to_go[finish, LANES:]
    if record.after == NONE:
        for column in range(legs.window):
            costs[column] = 0.0 if record.first + column <= legs.layout.last else NO_LEG
        record.least_to_go = 0.0
        return

    beginning = routes.nodes[record.after]
    later_costs = routes.to_go[record.after, LANES:]
    ratio = routes.vehicles[beginning.vehicle].weight / routes.vehicles[record.vehicle].weight
    lag = record.first + routes.gap - beginning.first
    least = np.float32(_UNREACHED)
    for column in range(max(legs.window + lag, 0), legs.window):
        least = min(least, later_costs[column])
    for column in range(legs.window - 1, -1, -1):
        if 0 <= column + lag < legs.window:
            least = min(least, later_costs[np.uint64(column + lag)])
        costs[column] = min((least - beginning.least_to_go) * ratio, NO_LEG)
    record.least_to_go = costs[0]
