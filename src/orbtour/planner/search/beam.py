"""Beam search over (objects visited, last object, step), by cost so far plus a bound to go."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.planner.search.graph import Graph
from orbtour.planner.search.ng_bound import Memory, NgBound, ng_bounds
from orbtour.planner.search.timetable import Order
from orbtour.runtime.kernels import Ints, Singles, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_LEAST_WIDTH = 64
# A state keeps a few other orders within this share of a leg's cost, as the grid and the estimate
# are too coarse to choose among them.
_RIVALS = 4
_RIVAL_SHARE = 0.25
_PARENTS_PER_CALL = 20_000
_ROUNDING_KM_S = 1e-5

_LABEL = np.dtype(
    [
        ("rank_km_s", np.float32),
        ("spent_km_s", np.float32),  # prizes deducted
        ("parent", np.int32),
        ("last", np.int32),
        ("step", np.int32),
        ("cell", np.int32),
        ("order_hash", np.uint32),
        ("set_hash", np.uint64),
    ]
)
Labels = NDArray[Any]


class Trail(NamedTuple):
    """For each label of each level so far, its object and its label in the level before."""

    last: Ints
    parent: Ints


def beam_search(
    graph: Graph,
    prizes_km_s: Singles,
    widths: Iterable[int],
    count: int,
    rng: np.random.Generator,
    stop: Callable[[], bool],
) -> list[Order]:
    """Up to `count` distinct orders of the graph's members, the best first.

    The beam is run at each width in turn, until a wider one has found nothing better. If every
    label runs out of neighbours or time, the orders are the longest that were reached.
    """
    memory = Memory.of(graph, prizes_km_s)
    ahead, ranks_km_s = ng_bounds(graph, memory, prizes_km_s), dict[Order, float]()
    best_km_s, ceiling_km_s = math.inf, 0.5 * NO_LEG_KM_S
    for width in widths:
        beam = _Beam(graph, memory, prizes_km_s, ahead, max(width, _LEAST_WIDTH), rng)
        while beam.level < graph.grid.legs and beam.advance(ceiling_km_s):
            if stop():
                beam.width = _LEAST_WIDTH
        ranks_km_s = _longest(ranks_km_s | beam.ranks_km_s(count), count)
        (best, km_s), *_ = ranks_km_s.items()
        if len(best) <= graph.grid.legs:
            continue
        if stop() or km_s > best_km_s - _ROUNDING_KM_S:
            break
        best_km_s = km_s
        if len(ranks_km_s) == count:  # no label that ranks worse can lead to a better order
            ceiling_km_s = max(ranks_km_s.values()) + _ROUNDING_KM_S
    return list(ranks_km_s)


def _longest(ranks_km_s: dict[Order, float], count: int) -> dict[Order, float]:
    """The best of the longest orders."""
    length = max(map(len, ranks_km_s))
    by_rank = sorted((km_s, order) for order, km_s in ranks_km_s.items() if len(order) == length)
    return {order: km_s for km_s, order in by_rank[:count]}


class _Beam:
    def __init__(
        self,
        graph: Graph,
        memory: Memory,
        prizes_km_s: Singles,
        ahead: list[NgBound],
        width: int,
        rng: np.random.Generator,
    ) -> None:
        self.graph, self.memory, self.prizes_km_s = graph, memory, prizes_km_s
        self.ng_bounds, self.width = ahead, width
        objects, grid = len(graph.members), graph.grid
        self.keys = rng.integers(2**63, size=objects, dtype=np.uint64)
        # Labels that differ only in a step within one cell are one state. Long tours have so many
        # sets of objects to try that they can spare only three cells a leg.
        self.cell = math.ceil(grid.last / grid.legs / max(3.0, 1000 / grid.legs**2))
        self.trail, self.level = Trail(*np.empty((2, grid.legs + 1, width), np.int32)), -1
        roots = np.arange(1 if graph.has_start else objects)
        labels = np.zeros(len(roots), _LABEL)
        labels["last"] = labels["order_hash"] = roots
        labels["set_hash"], labels["spent_km_s"] = self.keys[roots], -prizes_km_s[roots]
        labels["rank_km_s"] = self.ng_bounds[0].to_go_km_s[roots, 0, 0] - prizes_km_s[roots]
        self.near_km_s = float(_RIVAL_SHARE * abs(labels["rank_km_s"].min()) / grid.legs)
        self._push(self._best(labels))

    def advance(self, worst_km_s: float) -> bool:
        """Extend the labels by one leg. False if none can be."""
        parents, width = self.labels[: self.width], self.width
        arrays = self.graph.arrays(self.level)
        children = np.empty(3 * width + arrays[1][0, 0].size, _LABEL)
        done = count = 0
        # A child never ranks better than its parent, so the rest of the parents cannot matter.
        while done < len(parents) and parents["rank_km_s"][done] <= worst_km_s:
            done, count = _expand(
                *arrays, self.memory, self.prizes_km_s, self.keys,
                self.ng_bounds[self.level + 1], self.trail, self.level,
                parents[: done + _PARENTS_PER_CALL], done, children, count, worst_km_s, self.cell,
            )  # fmt: skip
            if count > 2 * width:
                kept = self._best(children[:count])
                count, children[: len(kept)].view(np.uint8)[:] = len(kept), kept.view(np.uint8)
                if count == width:
                    worst_km_s = float(kept["rank_km_s"][-1])
        if count:
            self._push(self._best(children[:count]))
        return count > 0

    def ranks_km_s(self, count: int) -> dict[Order, float]:
        """The distinct orders of the first labels, which are as a rule more than `count`."""
        labels, backwards = self.labels[: 20 * count], []
        at = np.arange(len(labels))
        for level in range(self.level, -1, -1):
            backwards.append(self.graph.members[self.trail.last[level, at]])
            at = self.trail.parent[level, at]
        orders = map(tuple, np.transpose(backwards[::-1])[::-1].tolist())  # so the best is kept
        return dict(zip(orders, labels["rank_km_s"][::-1].tolist(), strict=True))

    def _best(self, labels: Labels) -> Labels:
        keys, kept = _sort_keys(labels), np.empty(min(self.width, len(labels)), _LABEL)
        keys.sort()  # NumPy sorts integers several times as fast as it sorts indices
        return kept[: _survivors(labels, keys, kept, self.near_km_s)]

    def _push(self, labels: Labels) -> None:
        self.labels, self.level = labels, self.level + 1
        self.trail.last[self.level, : len(labels)] = labels["last"]
        self.trail.parent[self.level, : len(labels)] = labels["parent"]


@kernel(fastmath=True)
def _expand(
    neighbours: Ints,
    costs_km_s: Singles,
    shortest: int,
    memory: Memory,
    prizes_km_s: Singles,
    keys: NDArray[np.uint64],
    ahead: NgBound,
    trail: Trail,
    level: int,
    parents: Labels,
    done: int,
    children: Labels,
    count: int,
    worst_km_s: float,
    cell: int,
) -> tuple[int, int]:
    """Add the children of parents from `done` on, while there is room. Returns both new counts."""
    fan, width = costs_km_s.shape[2:]
    seen_by = np.full(len(prizes_km_s), -1)
    while done < len(parents) and count + fan * width <= len(children):
        parent, at = parents[done], done
        for back in range(level, -1, -1):
            seen_by[trail.last[back, at]], at = done, trail.parent[back, at]
        origin, offset = parent.last, parent.step + shortest - ahead.first
        for n in range(fan):
            target = neighbours[parent.step, origin, n]
            if seen_by[target] == done:
                continue
            mask = 0
            for bit in range(memory.companions.shape[1]):
                mask |= (seen_by[memory.companions[target, bit]] == done) << bit
            paid_km_s = parent.spent_km_s - prizes_km_s[target]
            opened = count
            for m in range(max(-offset, 0), min(width, ahead.to_go_km_s.shape[1] - offset)):
                spent_km_s = paid_km_s + costs_km_s[parent.step, origin, n, m]
                if spent_km_s + ahead.least_km_s[target, offset + m] >= worst_km_s:
                    continue
                rank_km_s = spent_km_s + ahead.to_go_km_s[target, offset + m, mask]
                if rank_km_s >= worst_km_s:
                    continue
                step = parent.step + shortest + m
                if count > opened:
                    last = children[count - 1]
                    if rank_km_s >= last.rank_km_s:
                        # A later arrival with a worse rank must be cheaper, and not much the same.
                        if spent_km_s >= last.spent_km_s or step // cell == last.cell:
                            continue
                    elif step // cell == last.cell:
                        count -= 1
                child = children[count]
                child.rank_km_s, child.spent_km_s = rank_km_s, spent_km_s
                child.parent, child.last, child.step, child.cell = done, target, step, step // cell
                child.order_hash = parent.order_hash * 0x01000193 + (keys[target] >> np.uint64(32))
                child.set_hash = parent.set_hash ^ keys[target]
                count += 1
        done += 1
    return done, count


@kernel
def _sort_keys(labels: Labels) -> Ints:
    """Integers that sort as the ranks do, with each label's place in their lower half."""
    keys = np.empty(len(labels), np.int64)
    for at in range(len(labels)):
        bits = np.int64(np.float32(labels[at].rank_km_s).view(np.int32))
        keys[at] = ((bits ^ 0x7FFFFFFF if bits < 0 else bits) << 32) + at
    return keys


@kernel
def _survivors(labels: Labels, keys: Ints, kept: Labels, near_km_s: float) -> int:
    """Fill `kept` with the first that are the best of their state, or its rivals. How many?"""
    slots, count = 4, 0
    while slots < 2 * len(kept):
        slots *= 2
    states, firsts = np.zeros(slots, np.uint64), np.empty(slots, np.int32)
    for key in keys:
        label = labels[key & 0xFFFFFFFF]
        place = np.uint64((label.last << 24) + label.cell)
        state = (label.set_hash ^ place * np.uint64(0x9E3779B97F4A7C15)) | np.uint64(1)
        slot, rivals = np.int64(state >> np.uint64(32)) & (slots - 1), 0
        while states[slot] != 0 and rivals <= _RIVALS:  # open addressing
            if states[slot] == state:
                other, rivals = kept[firsts[slot]], rivals + 1
                behind_km_s = label.rank_km_s - other.rank_km_s
                if other.order_hash == label.order_hash or behind_km_s > near_km_s:
                    rivals += _RIVALS
            slot = (slot + 1) & (slots - 1)
        if rivals <= _RIVALS:
            states[slot], firsts[slot], kept[count] = state, count, label
            count += 1
            if count == len(kept):
                break
    return count
