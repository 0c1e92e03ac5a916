"""The table of leg costs that the beam and the annealing read.

The steps are cut into blocks. In each block, every site has legs to some others, and each such pair
has a slot that holds its costs at all steps of the block and for all durations. Blocks may overlap,
so that a dynamic program finds any window of steps within a single slot.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.routing.network import NO_LEG, Layout, Map, Network, durations_of
from orbtour.routing.objective import Objective
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints, Singles, bare_kernel, kernel

LANES = 32
"""The dynamic program works on this many steps at once."""
CHUNK = 16
"""The beam judges legs over this many steps at once. A block is a whole number of chunks."""
NO_SLOT = 1
"""This slot holds no leg. Slot 0 and the last are padding, since rows are read past their ends."""

_MOST_WINDOW_LANES = 4
_COSTS_PER_CALL = 300_000  # So many fit the processor's cache while they are packed.

Halves = NDArray[np.uint16]
"""The upper halves of single floats. They are good to 0.2 %, far better than a coarse grid is."""


class Blocks(NamedTuple):
    """How the steps are cut up. Block b begins at step b × stride."""

    count: int  # type: ignore[assignment]
    stride: int
    columns: int
    window: int
    """Any run of this many steps lies within one block."""

    @classmethod
    def for_annealing(cls, layout: Layout) -> "Blocks":
        wanted = min(TUNING.window_legs * layout.pace, layout.last + 1)
        window = LANES * min(math.ceil(wanted / LANES), _MOST_WINDOW_LANES)
        stride = 3 * LANES
        count = max(layout.last + 1 - window, 0) // stride + 1
        columns = min(stride + window, LANES * math.ceil((layout.last + 1) / LANES))
        return cls(count, stride, columns, window)

    @classmethod
    def for_beam(cls, layout: Layout) -> "Blocks":
        """Short blocks with no overlap, so that each site's neighbours can change often."""
        return cls(count=layout.last // CHUNK + 1, stride=CHUNK, columns=CHUNK, window=0)

    def steps(self, block: int, last: int) -> range:
        return range(block * self.stride, min(block * self.stride + self.columns, last + 1))

    def entries_per_neighbour(self, layout: Layout) -> int:
        """Return the size of a table in which each target has one leg in each block."""
        return layout.targets * self.count * self.columns * layout.width


class LegTable(NamedTuple):
    """The costs of some of a network's legs."""

    layout: Layout
    blocks: Blocks
    costs: Halves
    """At [slot, extra steps, column]. The column counts steps from the block's first."""
    first_slots: Ints
    """At [block, origin]. The origin's slots end where the next site's begin."""
    targets: Ints
    """The site that each slot leads to."""
    least: Singles
    """The cheapest leg at [slot, column // CHUNK]."""

    @property
    def owners(self) -> tuple[Ints, Ints]:
        """The block and the origin of each slot that holds legs."""
        counts = np.diff(self.first_slots, axis=1)
        blocks, origins = np.indices(counts.shape)
        return np.repeat(blocks, counts.ravel()), np.repeat(origins, counts.ravel())

    @property
    def real_slots(self) -> slice:
        return slice(NO_SLOT + 1, len(self.costs) - 1)


class Pairs(NamedTuple):
    """The legs of one block."""

    origins: Ints
    targets: Ints


def affordable_entries(visits: int, relative_cost: float, effort: float) -> float:
    """Return the size of a table whose costs each take as long as this many look-ups."""
    in_time = min(effort, 2.0) * TUNING.look_ups_per_visit * visits / relative_cost
    return min(in_time, TUNING.table_entries)


def least_neighbours(objective: Objective) -> int:
    """To visit every target, a route must make some long hops."""
    return TUNING.least_neighbours * (1 if objective.is_choice else 3)


def nearest_pairs(
    network: Network, blocks: Blocks, objective: Objective, entries: float, each: Map = map
) -> list[Pairs]:
    """Choose legs from each target to its nearest, to the required ones, and from and to the ends.

    Each target gets as many neighbours as fit in a table of this many entries.
    """
    layout = network.layout
    everyone = np.arange(layout.targets)
    least = least_neighbours(objective)
    required = np.flatnonzero(objective.required)
    if len(required) > least:
        required = required[:0]
    neighbours = max(int(entries / blocks.entries_per_neighbour(layout)), least)
    if objective.is_choice:
        neighbours = min(neighbours, 2 * TUNING.beam_neighbours)

    def pairs_of(block: int) -> Pairs:
        steps = blocks.steps(block, layout.last)
        if neighbours + len(required) >= layout.targets - 1:
            onward = np.tile(everyone, (layout.targets, 1))
        else:
            always = np.tile(required, (layout.targets, 1))
            onward = np.hstack([network.nearest(steps, neighbours), always])
        onward = np.column_stack([onward, np.full(layout.targets, layout.finish)])
        origins = np.repeat(everyone, onward.shape[1])
        targets = onward.ravel()
        if steps.start <= layout.latest_start:
            origins = np.append(origins, np.full(layout.targets, layout.beginning))
            targets = np.append(targets, everyone)
        return Pairs(origins, targets)

    return list(each(pairs_of, range(blocks.count)))


def pairs_at_times(
    layout: Layout, blocks: Blocks, legs: Iterable[tuple[int, int, float]], slack: int
) -> list[Pairs]:
    """Choose these legs, each an origin, a target and a time, with steps of slack either way."""
    origins, targets, times = map(np.array, zip(*legs, strict=True))
    centres = layout.nearest_steps(times)
    window_starts = centres - blocks.window // 2
    first_blocks = np.clip((window_starts - slack) // blocks.stride, 0, blocks.count - 1)
    last_blocks = np.clip((window_starts + slack) // blocks.stride, 0, blocks.count - 1)
    pairs = []
    for block in range(blocks.count):
        is_here = (first_blocks <= block) & (block <= last_blocks)
        pairs.append(Pairs(origins[is_here], targets[is_here]))
    return pairs


def build_table(network: Network, blocks: Blocks, pairs: list[Pairs], each: Map = map) -> LegTable:
    """Cost the chosen legs of each block. `each` may share that work among threads."""
    layout = network.layout
    sites = layout.sites
    pairs = [_distinct(block_pairs, sites) for block_pairs in pairs]
    first_slots = np.empty((blocks.count, sites + 1), np.int64)
    slot = NO_SLOT + 1
    for block, block_pairs in enumerate(pairs):
        first_slots[block] = slot + np.searchsorted(block_pairs.origins, np.arange(sites + 1))
        slot += len(block_pairs.origins)

    targets = np.concatenate([block_pairs.targets for block_pairs in pairs])
    table = LegTable(
        layout=layout,
        blocks=blocks,
        costs=np.empty((slot + 1, layout.width, blocks.columns), np.uint16),
        first_slots=first_slots,
        targets=np.pad(targets, (NO_SLOT + 1, 1)),
        least=np.full((slot + 1, blocks.columns // CHUNK), NO_LEG, np.float32),
    )
    table.costs[[0, NO_SLOT, slot]] = to_halves(np.array([NO_LEG], np.float32))

    def fill(batch: tuple[int, Ints]) -> None:
        block, chosen = batch
        origins, targets = pairs[block]
        origin = int(origins[chosen[0]])
        steps = blocks.steps(block, layout.last)
        costs = network.costs(origins[chosen], targets[chosen], steps)
        if origin == layout.beginning:
            costs = costs[:, : max(layout.latest_start + 1 - steps.start, 0)]
        shortest = durations_of(layout, origin, int(targets[chosen[0]])).shortest
        _pack(
            costs=np.ascontiguousarray(costs, np.float32),
            in_time=layout.last + 1 - shortest - steps.start,
            slots=first_slots[block, 0] + chosen,
            packed=table.costs,
            least=table.least,
        )

    list(each(fill, _batches(layout, blocks, pairs)))
    return table


def cheapest_legs(table: LegTable) -> tuple[Floats, Floats]:
    """Return the least cost of beginning at each target, and that of finishing from it."""
    layout = table.layout
    _, origins = table.owners
    targets = table.targets[table.real_slots]
    least = table.least[table.real_slots].min(axis=1)
    to_begin, to_finish = np.full((2, layout.sites), NO_LEG)
    is_first = origins == layout.beginning
    is_last = targets == layout.finish
    np.minimum.at(to_begin, targets[is_first], least[is_first])
    np.minimum.at(to_finish, origins[is_last], least[is_last])
    return to_begin[: layout.targets], to_finish[: layout.targets]


def _distinct(pairs: Pairs, sites: int) -> Pairs:
    """Return the pairs of different sites, each once, sorted by origin."""
    codes = np.unique((pairs.origins * sites + pairs.targets)[pairs.origins != pairs.targets])
    return Pairs(*np.divmod(codes.astype(np.int64), sites))


def kinds_of_legs(
    layout: Layout, origins: Ints, targets: Ints
) -> list[tuple[int, NDArray[np.bool_]]]:
    """Return the shortest duration of each kind of leg, and which pairs are of that kind."""
    is_first = origins == layout.beginning
    is_last = (targets == layout.finish) & ~is_first
    return [
        (layout.first_leg.shortest, is_first),
        (layout.last_leg.shortest, is_last),
        (layout.middle_leg.shortest, ~is_first & ~is_last),
    ]


def _batches(layout: Layout, blocks: Blocks, pairs: list[Pairs]) -> Iterator[tuple[int, Ints]]:
    """Yield a block and the numbers of some of its pairs, which are all of one kind."""
    size = max(_COSTS_PER_CALL // (blocks.columns * layout.width), 1)
    for block, (origins, targets) in enumerate(pairs):
        for _, is_of_kind in kinds_of_legs(layout, origins, targets):
            numbers = np.flatnonzero(is_of_kind)
            for start in range(0, len(numbers), size):
                yield block, numbers[start : start + size]


@kernel(allocates=False, fastmath=True)
def _pack(costs: Singles, in_time: int, slots: Ints, packed: Halves, least: Singles) -> None:
    """Store costs at [pair, step, extra steps] in the pairs' slots, and bar what is left empty.

    Only from the first `in_time` steps does the shortest leg arrive within the calendar.
    """
    no_leg = np.float32(NO_LEG)
    for pair in range(len(slots)):
        slot = slots[pair]
        for extra in range(packed.shape[1]):
            filled = min(costs.shape[1], in_time - extra) if extra < costs.shape[2] else 0
            for chunk in range(least.shape[1]):
                cheapest = least[slot, chunk]
                for column in range(chunk * CHUNK, (chunk + 1) * CHUNK):
                    cost = no_leg
                    if column < filled:
                        cost = min(costs[pair, np.uint64(column), np.uint64(extra)], no_leg)
                    cheapest = min(cheapest, cost)
                    rounded = np.float32(cost).view(np.uint32) + 0x8000
                    packed[slot, extra, np.uint64(column)] = rounded >> 16
                least[slot, chunk] = cheapest


def to_halves(singles: Singles) -> Halves:
    return ((singles.view(np.uint32) + np.uint32(0x8000)) >> np.uint32(16)).astype(np.uint16)


def to_singles(halves: Halves) -> Singles:
    return (halves.astype(np.uint32) << np.uint32(16)).view(np.float32)


@bare_kernel
def to_single(half: np.uint16) -> np.float32:
    return np.uint32(half << 16).view(np.float32)
