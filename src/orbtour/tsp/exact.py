"""The exact dynamic program over subsets, pruned by bounds.

A label is the cheapest way to have visited a set of targets and to stand at one of them with so
many blanks used. Layer k holds the labels of k targets, sorted by set. Only labels that may still
beat the tour in hand are stored, so a good tour and a good bound leave few of them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.errors import InputError
from orbtour.runtime.kernels import Floats, Ints, kernel
from orbtour.tsp.bound import Walks, priced_walks
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import CityTour, CostGrid, leg_cost
from orbtour.tsp.solution import Proof, Stopped

MAX_CITIES = 63  # a set is the bits of one integer
LABEL_BYTES = 20
SORTING_BYTES = 50  # for each label of the layer being built: two copies, and their order
BATCH_LABELS = 100_000
BATCH_LEGS = 50_000_000  # costed in one call of the kernel


class _Layer(NamedTuple):
    sets: Ints  # bit c stands for city c
    spots: NDArray[np.int32]  # 64 times the blanks used, plus the city
    costs: Floats

    @classmethod
    def zeros(cls, size: int) -> "_Layer":
        return cls(np.zeros(size, np.int64), np.zeros(size, np.int32), np.zeros(size))


def table_bytes(grid: CostGrid) -> int:
    """The memory needed before any label is stored."""
    return 3 * Walks.size_bytes(grid) + LABEL_BYTES * _batch_size(grid)


def room_for_labels(grid: CostGrid, memory_bytes: float) -> float:
    """The bytes that the tables of bounds leave for labels. Refuses a problem that cannot start."""
    if grid.targets >= MAX_CITIES:
        raise InputError(
            f"the exact solver takes up to {MAX_CITIES} cities, not {grid.targets + 1:,}; "
            "use milp or anneal"
        )
    fixed_bytes = table_bytes(grid)
    if fixed_bytes > memory_bytes:
        raise InputError(
            f"the exact solver needs {math.ceil(fixed_bytes / 1e6):,} MB before it stores any "
            f"state, and may use {memory_bytes / 1e6:,g} MB; allow more, or use anneal"
        )
    return memory_bytes - fixed_bytes


def solve_exact(grid: CostGrid, best: CityTour | None, budget: Budget, room_bytes: float) -> Proof:
    """Find a tour that beats `best`, or prove that none does."""
    goal = grid.to_beat(best)
    walks = priced_walks(grid, goal, budget)
    layers, bound = [_Layer.zeros(1)], walks.bound
    for place in range(grid.targets):
        try:
            grown = _next_layer(grid, walks, layers[-1], place, goal, budget, room_bytes)
        except MemoryError:  # the system allows less than the caller does
            grown = "memory-limit"
        if isinstance(grown, str):
            return Proof(best, bound, grown)
        layer, least = grown
        if not len(layer.sets):
            return Proof(best, math.inf, "optimal")
        layers.append(layer)
        bound, room_bytes = max(bound, least), room_bytes - LABEL_BYTES * len(layer.sets)
        budget.report((place + 1) / grid.targets, best.cost if best else math.inf)
    return Proof(_trace_back(grid, layers), bound, "optimal")


def _batch_size(grid: CostGrid) -> int:
    return BATCH_LABELS + grid.targets * (grid.spare_steps + 1)


def _next_layer(
    grid: CostGrid,
    walks: Walks,
    layer: _Layer,
    place: int,
    goal: float,
    budget: Budget,
    room: float,
) -> tuple[_Layer, float] | Stopped:
    """The labels one leg on, and the least cost of a tour through them; or why it stopped."""
    batch, parts = _Layer.zeros(_batch_size(grid)), []
    start, size, bound = 0, 0, math.inf
    rest, onward = walks.rest[place + 1], walks.onward[place + 1]
    while start < len(layer.sets):
        if not budget.remaining_s:
            return "time-limit"
        start, count, least = _extend(
            grid.costs, grid.floor, walks.prices, rest, onward, place, goal, layer, start, batch
        )
        size, bound = size + count, min(bound, least)
        if SORTING_BYTES * size > room:
            return "memory-limit"
        parts.append([column[:count].copy() for column in batch])
    sets, spots, costs = (np.concatenate(column) for column in zip(*parts, strict=True))
    parts.clear()
    order = sets.argsort()
    return _Layer(sets[order], spots[order], costs[order]), bound


@kernel
def _extend(
    costs: Floats,
    floor: Floats,
    prices: Floats,
    rest: Floats,
    onward: Ints,
    place: int,
    goal: float,
    layer: _Layer,
    start: int,
    batch: _Layer,
) -> tuple[int, int, float]:
    """Extend whole sets from label `start` on, until the batch is full or enough work is done.

    Return the next label to extend, the number written, and the least of their bounds. A new label
    has only one set that it can come from, so no two batches hold the same one.
    """
    n, widths = rest.shape[:2]
    cheapest, least_rest = np.full(widths, np.inf), np.full(n, np.inf)
    for city in range(n):
        for used in range(widths):
            least_rest[city] = min(least_rest[city], rest[city, used, 0])
    count, work, least = 0, 0, math.inf
    while start < len(layer.sets) and count < BATCH_LABELS and work < BATCH_LEGS:
        visited, stop = layer.sets[start], start
        while stop < len(layer.sets) and layer.sets[stop] == visited:
            stop += 1
        owed = 0.0
        for city in range(1, n):
            owed += 0.0 if visited >> city & 1 else prices[city]
        for end in range(1, n):
            if visited >> end & 1:
                continue
            room, first = goal - owed + prices[end] - least_rest[end], widths
            for label in range(start, stop):
                city, used, cost = (
                    layer.spots[label] & 63,
                    layer.spots[label] >> 6,
                    layer.costs[label],
                )
                if cost + floor[city, end] > room:
                    continue
                first, work = min(first, used), work + widths - used
                for later in range(used, widths):
                    total = cost + leg_cost(costs, city, end, place + used, place + 1 + later)
                    cheapest[later] = min(cheapest[later], total)
            for used in range(first, widths):
                rank = visited >> onward[end, used, 0] & 1  # the best walk may be barred
                bound = cheapest[used] + rest[end, used, rank] + owed - prices[end]
                if bound <= goal:
                    batch.sets[count] = visited | 1 << end
                    batch.spots[count], batch.costs[count] = 64 * used + end, cheapest[used]
                    count, least = count + 1, min(least, bound)
                cheapest[used] = math.inf
        start, work = stop, work + n * (stop - start)
    return start, count, least


def _trace_back(grid: CostGrid, layers: list[_Layer]) -> CityTour:
    """Recover the best tour from the costs alone, which spares each label a link to its parent."""
    cities, steps = np.zeros(len(layers), np.int64), np.zeros(len(layers), np.int64)
    visited = layers[-1].sets[0]
    for place in range(grid.targets, 0, -1):
        layer = layers[place]
        group = np.arange(*layer.sets.searchsorted([visited, visited + 1]))
        group = group[layer.spots[group].argsort()]  # ties must not depend on how sets were sorted
        if place < grid.targets:
            group = group[place + (layer.spots[group] >> 6) < steps[place + 1]]
        at, when = layer.spots[group] & 63, place + (layer.spots[group] >> 6)
        if place < grid.targets:
            ahead = grid.legs(at, cities[place + 1], when, steps[place + 1])
        else:
            ahead = grid.finishes(at, when)
        choice = (layer.costs[group] + ahead).argmin()
        cities[place], steps[place] = at[choice], when[choice]
        visited ^= 1 << cities[place]
    return grid.tour(cities, steps)
