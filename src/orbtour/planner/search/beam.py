"""Beam search over (objects visited, last object, step), ranked by cost so far plus outlook."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from orbtour.jit import Ints, Singles, kernel
from orbtour.planner.search.graph import Graph
from orbtour.planner.search.outlook import Memory, Outlook, outlooks
from orbtour.transfers.estimate import NO_LEG_KM_S

_HURRIED_WIDTH = 64
_CELLS_PER_LEG = 3  # labels that differ only in a step of one cell are one state
_PARENTS_PER_CALL = 20_000

_LABEL = np.dtype(
    [
        ("rank_km_s", np.float32),
        ("spent_km_s", np.float32),  # tolls included
        ("parent", np.int32),
        ("last", np.int32),
        ("step", np.int32),
        ("cell", np.int32),
        ("set_hash", np.uint64),
    ]
)


class Trail(NamedTuple):
    """For each label of each level so far, its object and its label in the level before."""

    last: Ints
    parent: Ints


def beam_search(
    graph: Graph,
    memory: Memory,
    tolls_km_s: Singles,
    width: int,
    count: int,
    rng: np.random.Generator,
    stop: Callable[[], bool],
) -> list[tuple[int, ...]]:
    """Up to `count` distinct orders of the graph's members, the best first.

    If every label runs out of neighbours or time, they are the longest that were reached.
    """
    objects, ahead = len(graph.members), outlooks(graph, memory, tolls_km_s)
    keys = rng.integers(2**63, size=objects, dtype=np.uint64)
    roots = np.arange(1 if graph.has_start else objects)
    labels = np.zeros(len(roots), _LABEL)
    labels["last"], labels["set_hash"], labels["spent_km_s"] = roots, keys[roots], tolls_km_s[roots]
    labels["rank_km_s"] = tolls_km_s[roots] + ahead[0].to_go_km_s[roots, 0, 0]
    labels = _best_distinct(labels, width)
    trail = Trail(*np.empty((2, len(ahead), width), np.int32))
    for level in range(len(ahead)):
        trail.last[level, : len(labels)] = labels["last"]
        trail.parent[level, : len(labels)] = labels["parent"]
        if level == graph.grid.legs:
            break
        if stop():
            width = min(width, _HURRIED_WIDTH)
        children = _next_level(
            graph, memory, tolls_km_s, keys, ahead[level + 1], trail, level, labels[:width], width
        )
        if not len(children):
            break
        labels = children
    at, orders = np.arange(min(len(labels), 20 * count)), []
    for back in range(level, -1, -1):
        orders.append(graph.members[trail.last[back, at]])
        at = trail.parent[back, at]
    return list(dict.fromkeys(map(tuple, np.transpose(orders[::-1]).tolist())))[:count]


def _next_level(
    graph: Graph,
    memory: Memory,
    tolls_km_s: Singles,
    keys: np.ndarray,
    ahead: Outlook,
    trail: Trail,
    level: int,
    parents: np.ndarray,
    width: int,
) -> np.ndarray:
    children = np.empty(3 * width + graph.costs_km_s[0, 0].size, _LABEL)
    done, count, worst_km_s = 0, 0, 0.5 * NO_LEG_KM_S
    cell = math.ceil(graph.grid.last / graph.grid.legs / _CELLS_PER_LEG)
    # A child never ranks better than its parent, so the rest of the parents cannot matter.
    while done < len(parents) and parents["rank_km_s"][done] <= worst_km_s:
        done, count = _expand(
            *graph.arrays, memory, tolls_km_s, keys, ahead,
            trail, level, parents[: done + _PARENTS_PER_CALL], done, children, count, worst_km_s, cell,
        )  # fmt: skip
        if count > 2 * width:
            kept = _best_distinct(children[:count], width)
            count, children[: len(kept)] = len(kept), kept
            if count == width:
                worst_km_s = float(kept["rank_km_s"][-1])
    return _best_distinct(children[:count], width)


@kernel(fastmath=True)
def _expand(
    neighbours: Ints,
    costs_km_s: Singles,
    shortest: int,
    memory: Memory,
    tolls_km_s: Singles,
    keys: np.ndarray,
    ahead: Outlook,
    trail: Trail,
    level: int,
    parents: np.ndarray,
    done: int,
    children: np.ndarray,
    count: int,
    worst_km_s: float,
    cell: int,
) -> tuple[int, int]:
    """Add the children of parents from `done` on, while there is room. Returns both new counts."""
    fan, width = costs_km_s.shape[2:]
    seen_by = np.full(len(tolls_km_s), -1)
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
            paid_km_s = parent.spent_km_s + tolls_km_s[target]
            opened = count
            for m in range(max(-offset, 0), min(width, ahead.to_go_km_s.shape[1] - offset)):
                spent_km_s = paid_km_s + costs_km_s[parent.step, origin, n, m]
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
                child.set_hash = parent.set_hash ^ keys[target]
                count += 1
        done += 1
    return done, count


def _best_distinct(labels: np.ndarray, width: int) -> np.ndarray:
    """The best `width` labels, best first, with one for each state."""
    by_rank = np.argsort(np.ascontiguousarray(labels["rank_km_s"]))
    return labels.take(_first_of_each_state(labels, by_rank, width))


@kernel
def _first_of_each_state(labels: np.ndarray, by_rank: Ints, width: int) -> Ints:
    slots = 4
    while slots < 2 * width:
        slots *= 2
    table, kept, count = np.zeros(slots, np.uint64), np.empty(width, np.int64), 0
    for at in by_rank:
        label = labels[at]
        place = np.uint64((label.last << 24) + label.cell)
        state = (label.set_hash ^ place * np.uint64(0x9E3779B97F4A7C15)) | np.uint64(1)
        slot = np.int64(state >> np.uint64(32)) & (slots - 1)
        while table[slot] != 0 and table[slot] != state:
            slot = (slot + 1) & (slots - 1)
        if table[slot] == 0:
            table[slot], kept[count] = state, at
            count += 1
            if count == width:
                break
    return kept[:count]
