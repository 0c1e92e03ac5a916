"""What the rest of a route will cost if it may visit some targets again. This guides the beam.

It is the ng-route relaxation: a path may repeat only the visits that it has forgotten.
`memories.py` says which those are.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from orbtour.routing.memories import carry_memories
from orbtour.routing.network import NO_LEG, Layout, Map, durations_of
from orbtour.routing.table import CHUNK, LegTable, to_single
from orbtour.routing.tuning import TUNING
from orbtour.runtime.compiler import COMPILER
from orbtour.runtime.kernels import Floats, Ints, Singles, bare_kernel, kernel

_least_sums = COMPILER.make_least_sums(CHUNK)

# Threads share the targets in this many parts, as the work on a target varies. No result changes.
_PARTS = 16

BARRED = -math.inf
"""The multiplier of a target that may not be visited."""
NO_SLOT_LEFT = -1
"""It ends a list of slots."""


class Stretch(NamedTuple):
    """A piece of a route that is to be grown between two sites."""

    root: int
    root_steps: range
    """The steps at which the root may be reached."""
    end: int
    end_steps: range
    visits: int

    @classmethod
    def whole_route(cls, layout: Layout, visits: int) -> "Stretch":
        starts = range(layout.latest_start + 1)
        return cls(layout.beginning, starts, layout.finish, range(layout.last + 1), visits)


class Guide(NamedTuple):
    """A level is the number of visits that a path has made, less one."""

    to_go: Singles
    """At [level, target, memory, CHUNK + step - first]. Its last level is room for the work."""
    firsts: Ints
    """The first step of each level. It is a whole number of chunks."""
    stops: Ints
    slots: Ints
    """At [chunk of steps, origin, n]: the slots of the legs that are worth trying."""
    companions: Ints
    """At [target, bit]."""
    charges: Singles
    """What a visit to each site costs. Never negative, and NO_LEG where there may be none."""


def greatest_multiplier(stretch: Stretch) -> float:
    """Return how much multipliers may differ, so that a path's charges stay well below NO_LEG."""
    return NO_LEG / max(8 * stretch.visits, 100)


def guide_of(
    table: LegTable,
    stretch: Stretch,
    multipliers: Floats,
    *,
    entries: float,
    neighbours: int,
    prized: Sequence[int] = (),
    each: Map = map,
) -> Guide:
    """Work out the costs to go, with as long a memory as fits in this many entries.

    A path earns each target's multiplier for a visit. It never visits one that is BARRED. The
    `prized` targets are everyone's companions, or a path would earn theirs again and again.
    """
    layout = table.layout
    firsts, stops = _step_limits(layout, stretch)
    columns = int((stops - firsts).max()) + 2 * CHUNK
    states = (stretch.visits + 1) * layout.targets * columns
    bits = int(math.log2(max(entries / states, 1.0)))
    fewest, most = TUNING.companions
    bits = min(max(bits, fewest), most, layout.targets - 1)

    # All paths make equally many visits, so only the differences between multipliers matter.
    differences = np.minimum(multipliers.max() - multipliers, 2 * greatest_multiplier(stretch))
    charges = np.full(layout.sites, NO_LEG, np.float32)
    charges[: layout.targets] = np.where(multipliers == BARRED, NO_LEG, differences)
    shape = (layout.last // CHUNK + 1, layout.targets, min(neighbours, layout.targets))
    guide = Guide(
        to_go=np.full((stretch.visits + 1, layout.targets, 1 << bits, columns), NO_LEG, np.float32),
        firsts=firsts,
        stops=stops,
        slots=np.full(shape, NO_SLOT_LEFT),
        companions=np.empty((layout.targets, bits), np.int64),
        charges=charges,
    )
    closeness = np.zeros((layout.targets, layout.targets), np.float32)
    _choose_slots(table, guide, closeness)
    closeness += closeness.T
    closeness[:, prized] = np.inf
    np.fill_diagonal(closeness, -1.0)
    guide.companions[:] = np.argpartition(-closeness, max(bits - 1, 0))[:, :bits]

    _reach_end(table, guide, stretch.end, stretch.end_steps.start, stretch.end_steps.stop)
    part = layout.targets if each is map else math.ceil(layout.targets / _PARTS)
    firsts_of_parts = range(0, layout.targets, part)
    stops_of_parts = [*firsts_of_parts[1:], layout.targets]
    for level in reversed(range(stretch.visits - 1)):
        list(each(partial(_relax, table, guide, level), firsts_of_parts, stops_of_parts))
    return guide


def _step_limits(layout: Layout, stretch: Stretch) -> tuple[Ints, Ints]:
    """Return the steps at which each level begins and stops, in whole chunks."""
    levels = np.arange(stretch.visits)
    first_leg = layout.first_leg if stretch.root == layout.beginning else layout.middle_leg
    last_leg = layout.last_leg if stretch.end == layout.finish else layout.middle_leg
    middle = layout.middle_leg
    opens = stretch.root_steps[0]
    closes = stretch.end_steps[-1] - last_leg.shortest
    earliest = opens + first_leg.shortest + levels * middle.shortest
    latest = np.minimum(
        stretch.root_steps[-1] + first_leg.longest + levels * middle.longest,
        closes - levels[::-1] * middle.shortest,
    )
    # A long route is held near an even pace, so that the work grows only with its length.
    even = opens + (closes - opens) * (levels + 1) / stretch.visits
    slack = max(middle.longest, (closes - opens) / 4)
    earliest = np.maximum(earliest, np.minimum(even, latest) - slack).astype(np.int64)
    latest = np.minimum(latest, even + slack).astype(np.int64)
    firsts = earliest.clip(0, layout.last) // CHUNK * CHUNK
    stops = (latest.clip(firsts, layout.last) // CHUNK + 1) * CHUNK
    return firsts, stops


@bare_kernel
def locate(table: LegTable, step: int) -> tuple[int, int]:
    """Return a block that holds a step, and the step's column there."""
    block = min(step // table.blocks.stride, table.blocks.count - 1)
    return block, step - block * table.blocks.stride


@kernel
def _choose_slots(table: LegTable, guide: Guide, closeness: Singles) -> None:
    """List the cheapest legs from each open target in each chunk, with their charges counted.

    Two targets are the closer, the cheaper such legs between them are. A path would most gladly go
    back and forth between close targets, so those become companions.
    """
    count = guide.slots.shape[2]
    costs = np.empty(count, np.float32)
    for step in range(guide.firsts.min(), guide.stops.max(), CHUNK):
        block, column = locate(table, step)
        for origin in range(table.layout.targets):
            chosen = guide.slots[step // CHUNK, origin]
            for place in range(count):
                costs[place] = NO_LEG
            if guide.charges[origin] >= NO_LEG:
                continue
            for slot in range(
                table.first_slots[block, origin], table.first_slots[block, origin + 1]
            ):
                cost = table.least[slot, column // CHUNK] + guide.charges[table.targets[slot]]
                place = count - 1
                if cost < costs[place]:
                    while place > 0 and cost < costs[place - 1]:
                        chosen[place] = chosen[place - 1]
                        costs[place] = costs[place - 1]
                        place -= 1
                    chosen[place] = slot
                    costs[place] = cost
            for place in range(count):
                if chosen[place] != NO_SLOT_LEFT:
                    cost = costs[place] + 1e-6
                    closeness[origin, table.targets[chosen[place]]] += (costs[0] + 1e-6) / cost**3


@kernel(allocates=False)
def _reach_end(table: LegTable, guide: Guide, end: int, first_step: int, stop_step: int) -> None:
    """Fill the last level with the cost of the leg to the end of the stretch."""
    level = len(guide.firsts) - 1
    for step in range(guide.firsts[level], guide.stops[level]):
        block, column = locate(table, step)
        for origin in range(table.layout.targets):
            # An origin's slots are sorted by their targets, and the finish is the last site.
            slot = table.first_slots[block, origin + 1] - 1
            while slot >= table.first_slots[block, origin] and table.targets[slot] > end:
                slot -= 1
            if slot < table.first_slots[block, origin] or table.targets[slot] != end:
                continue
            shortest, longest = durations_of(table.layout, origin, end)
            least = np.float32(NO_LEG)
            for steps in range(
                max(shortest, first_step - step), min(longest + 1, stop_step - step)
            ):
                least = min(least, to_single(table.costs[slot, steps - shortest, column]))
            for memory in range(guide.to_go.shape[2]):
                guide.to_go[level, origin, memory, CHUNK + step - guide.firsts[level]] = least


@kernel(fastmath=True)
def _relax(table: LegTable, guide: Guide, level: int, first: int, stop: int) -> None:
    """Work out one level's costs to go from the next level's, for a range of targets."""
    _, targets, memories, size = guide.to_go.shape
    _, width, columns = table.costs.shape
    shortest, longest = table.layout.middle_leg
    room = len(guide.firsts)
    onward = guide.to_go[
        room, first
    ]  # At [memory on arrival]: the cost by way of the target in hand.
    known_for = np.empty(memories, np.int64)
    becomes = np.empty(memories, np.int64)

    for origin in range(first, stop):
        for step in range(guide.firsts[level], guide.stops[level], CHUNK):
            _, column = locate(table, step)
            here = guide.to_go[level, origin, :, CHUNK + step - guide.firsts[level] :]
            reaches = step + shortest - guide.firsts[level + 1]
            fewest = max(1 - CHUNK - reaches, 0)
            most = min(guide.stops[level + 1] - step - shortest, longest - shortest + 1)
            for memory in range(memories):
                known_for[memory] = NO_SLOT_LEFT
            for slot in guide.slots[step // CHUNK, origin]:
                if slot == NO_SLOT_LEFT:
                    break
                target = table.targets[slot]
                barred = carry_memories(guide.companions, origin, target, becomes)
                for memory in range(memories):
                    after = becomes[memory]
                    if memory & barred:
                        continue
                    if known_for[after] != slot:
                        known_for[after] = slot
                        row = ((level + 1) * targets + target) * memories + after
                        _least_sums(
                            values=guide.to_go,
                            out=((room * targets + first) * memories + after) * size,
                            count=most - fewest,
                            value_at=row * size + CHUNK + reaches + fewest,
                            value_step=1,
                            costs=table.costs,
                            cost_at=(slot * width + fewest) * columns + column,
                            cost_step=columns,
                            charge=guide.charges[target],
                            ceiling=np.float32(NO_LEG),
                        )
                    # An empty memory has the least cost to go, and a full one the greatest. So if
                    # the former cannot lower the latter, this leg is of no use to any memory.
                    if memory == 0 and not _is_ever_less(onward[after], here[memories - 1]):
                        break
                    _lower(here[memory], onward[after])


@bare_kernel(fastmath=True)
def _is_ever_less(one: Singles, other: Singles) -> bool:
    less = 0
    for lane in range(CHUNK):
        less |= one[lane] < other[lane]
    return less != 0


@bare_kernel(fastmath=True)
def _lower(costs: Singles, others: Singles) -> None:
    for lane in range(CHUNK):
        costs[lane] = min(costs[lane], others[lane])
