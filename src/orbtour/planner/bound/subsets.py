"""The dynamic program over subsets, which finds the network of all tours under a ceiling.

A beginning of a tour is dropped once its cost, with the cheapest walk from there to the end, is
above the ceiling. If too many are left, the ceiling comes down: no tour under it is ever lost.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from orbtour.planner.bound.min_plus import NEVER_MM_S, Costs, allow_waiting, lower_to
from orbtour.planner.bound.network import Layer, LayeredNetwork
from orbtour.planner.bound.walks import Flags, Walks, by_way_of
from orbtour.runtime.kernels import Ints, kernel

_NODE_CELLS = 16  # a node and its arcs take about the memory of this many cells
_FIRST, _WIDTH, _RANK, _SUBSET = range(4)  # columns of the nodes that `_extend` finds


class _Front(NamedTuple):
    """The last layer, with the subsets that its nodes have visited."""

    layer: Layer
    so_far_mm_s: Costs
    visited: Flags  # [subset, place]
    members: Ints  # the nodes, by subset
    starts: Ints  # where each subset's nodes begin among those, and where they end


class _Batch(NamedTuple):
    """New nodes at one place."""

    place: int
    nodes: Ints  # [node, column]. A rank is a bound on any tour through the node.
    so_far_mm_s: Costs
    arcs: Ints  # [arc, tail or head]

    def within(self, ceiling_mm_s: int) -> "_Batch":
        kept = self.nodes[:, _RANK] <= ceiling_mm_s
        arcs = self.arcs[kept[self.arcs[:, 1]]]
        arcs[:, 1] = (np.cumsum(kept) - 1)[arcs[:, 1]]
        so_far_mm_s = self.so_far_mm_s[np.repeat(kept, self.nodes[:, _WIDTH])]
        return _Batch(self.place, self.nodes[kept], so_far_mm_s, arcs)


class Subsets:
    """Grows the network one leg at a time, with about `most_cells` in a layer at most."""

    def __init__(self, walks: Walks, ceiling_mm_s: int, most_cells: int) -> None:
        self.walks, self.ceiling_mm_s, self.most_cells = walks, ceiling_mm_s, most_cells
        places, cells = walks.tour.finish_mm_s.shape
        starts, none = np.flatnonzero(walks.tour.allowed[0]), np.empty(0, np.int64)
        layer = Layer.of(starts, np.zeros_like(starts), np.full_like(starts, cells), none, none)
        visited = starts[:, None] == np.arange(places)
        self._front = _front(layer, np.zeros(layer.offsets[-1], np.int32), visited)
        self.network = LayeredNetwork([layer])

    def grow(self, check_time: Callable[[], None]) -> int:
        """Add a layer. Returns a bound on all tours, which is above the ceiling if none is left."""
        flown, batches = len(self.network.layers), list[_Batch]()
        visited, tour = self._front.visited, self.walks.tour
        unclaimed_mm_s = np.einsum("ij,j->i", ~visited, self.walks.prizes_mm_s)
        owed = (~visited[:, tour.required]).sum(axis=1)
        for place in np.flatnonzero(tour.allowed[flown]).tolist():
            check_time()
            can_finish = owed - tour.required[place] < len(tour.allowed) - flown
            subsets = np.flatnonzero(can_finish & ~visited[:, place])
            batches.append(self._batch(flown, place, subsets, unclaimed_mm_s))
            if sum(_sizes(each.nodes).sum() for each in batches) > 1.25 * self.most_cells:
                batches = self._thinned(batches)
        nodes, counts = np.concatenate([b.nodes for b in batches]), [len(b.nodes) for b in batches]
        places = np.repeat([each.place for each in batches], counts)
        tails, heads = np.concatenate([each.arcs for each in batches]).T.copy()
        heads += np.repeat(np.cumsum(counts) - counts, [len(each.arcs) for each in batches])
        layer = Layer.of(places, nodes[:, _FIRST].copy(), nodes[:, _WIDTH], tails, heads)
        visited = visited[nodes[:, _SUBSET]]
        visited[np.arange(len(places)), places] = True
        self._front = _front(layer, np.concatenate([b.so_far_mm_s for b in batches]), visited)
        self.network = LayeredNetwork([*self.network.layers, layer])
        return int(nodes[:, _RANK].min(initial=self.ceiling_mm_s + 1))

    def _batch(self, flown: int, place: int, subsets: Ints, unclaimed_mm_s: Ints) -> _Batch:
        walks, front = self.walks, self._front
        neighbours, ahead_mm_s = walks.neighbours[place], walks.to_go_mm_s[flown, place]
        memories = front.visited[:, neighbours][subsets] @ 2 ** np.arange(len(neighbours))
        # Room for the most that there can be. Pages that stay unwritten take no memory.
        nodes = np.empty((len(subsets), 4), np.int64)
        so_far_mm_s = np.empty(len(subsets) * ahead_mm_s.shape[1], np.int32)
        arcs = np.empty((len(front.members), 2), np.int64)
        used = _extend(
            front.layer, front.so_far_mm_s, front.members, front.starts, subsets, memories,
            unclaimed_mm_s[subsets] - walks.prizes_mm_s[place], walks.tour.legs_mm_s, place,
            ahead_mm_s, self.ceiling_mm_s, nodes, so_far_mm_s, arcs,
        )  # fmt: skip
        parts = zip((nodes, so_far_mm_s, arcs), used, strict=True)
        return _Batch(place, *(part[:count].copy() for part, count in parts))

    def _thinned(self, batches: list[_Batch]) -> list[_Batch]:
        """Lower the ceiling until what is under it fits."""
        nodes = np.concatenate([each.nodes for each in batches])
        nodes = nodes[nodes[:, _RANK].argsort()]
        fitting = np.searchsorted(np.cumsum(_sizes(nodes)), self.most_cells)
        self.ceiling_mm_s = int(nodes[fitting, _RANK]) - 1
        return [each.within(self.ceiling_mm_s) for each in batches]


def _sizes(nodes: Ints) -> Ints:
    return nodes[:, _WIDTH] + _NODE_CELLS


def _front(layer: Layer, so_far_mm_s: Costs, visited: Flags) -> _Front:
    """Gather the nodes that have visited the same places."""
    keys = np.packbits(visited, axis=1)
    members = np.lexsort(keys.T)
    is_new = np.ones(len(members), np.bool_)
    is_new[1:] = np.diff(keys[members], axis=0).any(axis=1)
    starts = np.append(np.flatnonzero(is_new), len(members))
    return _Front(layer, so_far_mm_s, visited[members[is_new]], members, starts)


@kernel
def _extend(
    old: Layer,
    old_so_far: Costs,
    members: Ints,
    starts: Ints,
    subsets: Ints,
    memories: Ints,
    unclaimed_mm_s: Ints,
    legs_mm_s: Costs,
    place: int,
    ahead_mm_s: Costs,
    ceiling_mm_s: int,
    nodes: Ints,
    so_far_mm_s: Costs,
    arcs: Ints,
) -> tuple[int, int, int]:
    """Go on to one place from each of some subsets. Fills the last three, and says how far."""
    count, cells = ahead_mm_s.shape
    via_mm_s = np.empty((len(legs_mm_s) * count, cells), np.int32)
    for row in range(len(via_mm_s)):
        via_mm_s[row, 0] = 2 * NEVER_MM_S  # not yet known
    reached, node_count, cell_count, arc_count = np.empty(cells, np.int32), 0, 0, 0
    for n in range(len(subsets)):
        ahead, most_mm_s = ahead_mm_s[memories[n]], ceiling_mm_s - unclaimed_mm_s[n]
        arcs_before = arc_count
        for cell in range(cells):
            reached[cell] = NEVER_MM_S
        for tail in members[starts[subsets[n]] : starts[subsets[n] + 1]]:
            leg_mm_s = legs_mm_s[old.places[tail], place]
            via = via_mm_s[old.places[tail] * count + memories[n]]
            if via[0] > NEVER_MM_S:
                by_way_of(leg_mm_s, ahead, via)
            here, is_used = old_so_far[old.offsets[tail] : old.offsets[tail + 1]], False
            for k in range(len(here)):
                cell = old.firsts[tail] + k
                if here[k] + via[cell] <= most_mm_s:
                    lower_to(reached[cell & -16 :], leg_mm_s[cell, cell & -16 :], here[k])
                    is_used = True
            if is_used:
                arcs[arc_count, 0], arcs[arc_count, 1] = tail, node_count
                arc_count += 1
        if arc_count == arcs_before:
            continue
        allow_waiting(reached)
        first, last, least_mm_s = cells, 0, most_mm_s
        for cell in range(cells):
            if reached[cell] + ahead[cell] <= most_mm_s:
                first, last = min(first, cell), cell
                least_mm_s = min(least_mm_s, reached[cell] + ahead[cell])
        for cell in range(first, last + 1):
            so_far_mm_s[cell_count] = reached[cell]
            cell_count += 1
        node = nodes[node_count]
        node[_FIRST], node[_WIDTH], node[_SUBSET] = first, last + 1 - first, subsets[n]
        node[_RANK] = least_mm_s + unclaimed_mm_s[n]
        node_count += 1
    return node_count, cell_count, arc_count
