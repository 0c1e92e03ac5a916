"""The tours that may still cost less than a ceiling, as a layered network.

A node is a set of visited places and the last of them, with the cells in which the chaser may be
there. Solving the network shows which nodes, arcs and cells no cheap tour uses. Without those it
is small enough to be solved again with cells of half the length.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbtour.planner.bound.min_plus import NEVER_MM_S, Costs, allow_waiting, least_sum, lower_to
from orbtour.runtime.kernels import Ints, kernel

Pair = tuple[int, int]
Spans = dict[Pair, tuple[range, range]]
"""For each pair of places that an arc joins, the cells of its departures and of its arrivals."""


class Layer(NamedTuple):
    """The nodes after some number of legs, and the arcs that lead to them."""

    places: Ints
    firsts: Ints  # each node's first cell
    offsets: Ints  # where each node's cells begin in a flat array of costs, and where they end
    tails: Ints  # nodes of the layer before
    heads: Ints

    @classmethod
    def of(cls, places: Ints, firsts: Ints, widths: Ints, tails: Ints, heads: Ints) -> "Layer":
        return cls(places, firsts, np.concatenate([[0], np.cumsum(widths)]), tails, heads)

    @property
    def widths(self) -> Ints:
        return np.diff(self.offsets)

    def cells(self, nodes: Ints) -> range:
        """The span of these nodes' cells."""
        firsts = self.firsts[nodes]
        stops = firsts + self.offsets[nodes + 1] - self.offsets[nodes]
        return range(firsts.min(), stops.max())


@dataclass(frozen=True)
class LayeredNetwork:
    """A layer for each number of legs flown, from none to all."""

    layers: list[Layer]

    def halved(self) -> "LayeredNetwork":
        """With each cell split in two."""
        return LayeredNetwork(
            [
                each._replace(firsts=2 * each.firsts, offsets=2 * each.offsets)
                for each in self.layers
            ]
        )

    @property
    def sums(self) -> int:
        """How many additions one pass over it takes."""
        steps = pairwise(self.layers)
        return sum(int(old.widths[new.tails] @ new.widths[new.heads]) for old, new in steps)

    @property
    def entries(self) -> int:
        """How many costs of legs a pass needs."""
        return sum(len(leaves) * len(arrives) for leaves, arrives in self.spans.values())

    @cached_property
    def spans(self) -> Spans:
        spans: Spans = {}
        for (old, new), bundles in zip(pairwise(self.layers), self.bundles, strict=True):
            for pair, arcs in bundles.items():
                ends = old.cells(new.tails[arcs]), new.cells(new.heads[arcs])
                leaves, arrives = map(_hull, ends, spans.get(pair, ends))
                spans[pair] = leaves, arrives
        return spans

    @cached_property
    def bundles(self) -> list[dict[Pair, Ints]]:
        """For each leg of a tour, its arcs by the places that they join."""
        return [dict(_bundles(old, new)) for old, new in pairwise(self.layers)]


def _hull(one: range, other: range) -> range:
    return range(min(one.start, other.start), max(one.stop, other.stop))


def _bundles(old: Layer, new: Layer) -> Iterator[tuple[Pair, Ints]]:
    origins, targets = old.places[new.tails], new.places[new.heads]
    order = np.lexsort((origins, targets))
    changes = np.flatnonzero(np.diff(origins[order]) | np.diff(targets[order])) + 1
    for arcs in np.split(order, changes) if len(order) else ():
        yield (int(origins[arcs[0]]), int(targets[arcs[0]])), arcs


class Solution:
    """The least cost of a tour through each cell of each node, and along each arc.

    `legs_mm_s` has the costs over the network's spans, and `finish_mm_s` gives those of ending.
    """

    def __init__(
        self,
        network: LayeredNetwork,
        legs_mm_s: dict[Pair, Costs],
        finish_mm_s: Callable[[int, range], Costs],
        check_time: Callable[[], None],
    ) -> None:
        self.layers = layers = network.layers

        def each_bundle(leg: int) -> Iterator[tuple[Layer, Layer, Ints, Costs, int, int]]:
            for pair, arcs in network.bundles[leg].items():
                check_time()
                leaves, arrives = network.spans[pair]
                old, new = layers[leg : leg + 2]
                yield (old, new, arcs, legs_mm_s[pair], leaves.start, arrives.start)

        to_go = [np.full(layer.offsets[-1], NEVER_MM_S, np.int32) for layer in layers]
        last = layers[-1]
        for node, (start, stop) in enumerate(pairwise(last.offsets)):
            ending_mm_s = finish_mm_s(int(last.places[node]), last.cells(np.array([node])))
            to_go[-1][start:stop] = np.minimum.accumulate(ending_mm_s[::-1])[::-1]
        for leg in reversed(range(len(layers) - 1)):
            for bundle in each_bundle(leg):
                _back(*bundle, to_go[leg], to_go[leg + 1])
        so_far = np.zeros_like(to_go[0])
        self.through_mm_s, self.along_mm_s = to_go, [np.empty(0, np.int32)]
        for leg, layer in enumerate(layers[1:]):
            before, so_far = so_far, np.full(layer.offsets[-1], NEVER_MM_S, np.int32)
            self.along_mm_s.append(np.empty(len(layer.heads), np.int32))
            for bundle in each_bundle(leg):
                _forth(*bundle, before, so_far, to_go[leg + 1], self.along_mm_s[-1])
            self.through_mm_s[leg + 1] += so_far

    @property
    def least_mm_s(self) -> int:
        return int(self.through_mm_s[0].min(initial=NEVER_MM_S))

    def order(self) -> tuple[int, ...]:
        """The places of a cheapest tour."""
        first = self.layers[0]
        nodes = [np.searchsorted(first.offsets, self.through_mm_s[0].argmin(), "right") - 1]
        for layer, along_mm_s in zip(self.layers[1:], self.along_mm_s[1:], strict=True):
            arcs = np.flatnonzero(layer.tails == nodes[-1])
            nodes.append(layer.heads[arcs[along_mm_s[arcs].argmin()]])
        return tuple(int(each.places[n]) for each, n in zip(self.layers, nodes, strict=True))

    def within(self, ceiling_mm_s: int) -> LayeredNetwork:
        """The network of the tours that cost no more than this."""
        layers, numbers = [], np.empty(0, np.int64)
        for layer, through, along in zip(
            self.layers, self.through_mm_s, self.along_mm_s, strict=True
        ):
            live, arcs = np.flatnonzero(through <= ceiling_mm_s), along <= ceiling_mm_s
            edges = np.searchsorted(live, layer.offsets)
            kept = np.diff(edges) > 0
            starts, lasts = live[edges[:-1][kept]], live[edges[1:][kept] - 1]
            firsts = layer.firsts[kept] + starts - layer.offsets[:-1][kept]
            tails, numbers = numbers[layer.tails[arcs]], np.cumsum(kept) - 1
            heads = numbers[layer.heads[arcs]]
            layers.append(Layer.of(layer.places[kept], firsts, lasts + 1 - starts, tails, heads))
        return LayeredNetwork(layers)


@kernel
def _back(
    old: Layer,
    new: Layer,
    arcs: Ints,
    leg_mm_s: Costs,
    first_row: int,
    first_column: int,
    old_to_go: Costs,
    new_to_go: Costs,
) -> None:
    for arc in arcs:
        tail, head = new.tails[arc], new.heads[arc]
        here = old_to_go[old.offsets[tail] : old.offsets[tail + 1]]
        ahead = new_to_go[new.offsets[head] : new.offsets[head + 1]]
        row, column = old.firsts[tail] - first_row, new.firsts[head] - first_column
        for n in range(len(here)):
            here[n] = min(here[n], least_sum(ahead, leg_mm_s[row + n, column:]))
        allow_waiting(here[::-1])


@kernel
def _forth(
    old: Layer,
    new: Layer,
    arcs: Ints,
    leg_mm_s: Costs,
    first_row: int,
    first_column: int,
    old_so_far: Costs,
    new_so_far: Costs,
    new_to_go: Costs,
    along_mm_s: Costs,
) -> None:
    room = np.empty(leg_mm_s.shape[1], np.int32)
    for arc in arcs:
        tail, head = new.tails[arc], new.heads[arc]
        here = old_so_far[old.offsets[tail] : old.offsets[tail + 1]]
        start, stop = new.offsets[head], new.offsets[head + 1]
        row, column = old.firsts[tail] - first_row, new.firsts[head] - first_column
        reached = room[: stop - start]
        for n in range(len(reached)):
            reached[n] = NEVER_MM_S
        for n in range(len(here)):
            lower_to(reached, leg_mm_s[row + n, column:], here[n])
        allow_waiting(reached)
        along_mm_s[arc] = least_sum(reached, new_to_go[start:stop])
        lower_to(new_so_far[start:stop], reached, np.int32(0))  # type: ignore[arg-type]
