"""The cost table of a campaign: legs between near objects, and a mission's two ends."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.campaign.calendar import Calendar
from orbtour.campaign.ends import begin_km_s, finish_km_s
from orbtour.campaign.schedule import Tour
from orbtour.planner.search.cost_table import (
    BUCKET,
    NO_SLOT,
    STRIDE,
    TIME_PRICE,
    BFloat16,
    LegCostTable,
    block_layout,
    distances_km_s,
    slot_guesses_km_s,
    to_bfloat16,
)
from orbtour.planner.search.leg_costs import LegCosts, Tracks
from orbtour.runtime.kernels import Ints, Singles
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_ENTRIES = 60e6  # of two bytes each: all pairs of GTOC9 just fit
_FINE_ENTRIES = 15e6
_LEAST_FAN = 30  # neighbours of an object, whatever the entries
_MOST_GUESSES = 100e6
_GUESSES_AT_ONCE = 1_000_000
_TYPICAL_RANK = 2  # a typical leg leads to the third cheapest neighbour

Each = Callable[..., Iterable[Any]]
"""A `map`, such as that of a pool of threads."""


class CampaignTable(NamedTuple):
    """Nodes from 1 are the targets. The last two are a mission's beginning and its finish."""

    legs: LegCostTable
    nearness_km_s: BFloat16  # see `Terms`
    coarsening: int


def build_table(
    costs: LegCosts, calendar: Calendar, around: Sequence[Tour], each: Each
) -> CampaignTable:
    """Cost the legs from each object to as many of the nearest as there is room for.

    Given tours to stay `around`, and no room for all pairs, it costs only legs like theirs.
    """
    problem, grid, last = costs.problem, costs.grid, max(calendar.closes, 1)
    count, first = len(problem.targets), int(problem.has_start)
    window, steps = block_layout(calendar.pace, last)
    columns, on_grid = steps.shape[1], np.clip(steps - calendar.lead, 0, grid.last)
    tracks = costs.tracks(np.arange(len(problem.places)), each)
    fan = (_FINE_ENTRIES if around else _ENTRIES) / (steps.size * grid.width * count)
    wanted = np.zeros((len(steps), count + 3, count + 3), bool)
    if fan >= count - 1:
        wanted[:, 1:-2, 1:-2] = ~np.eye(count, dtype=bool)
    elif around:
        _want_likes(wanted, calendar, around, window)
    else:
        _want_nearest(wanted[:, 1:-2, 1:-2], costs, tracks, on_grid, max(int(fan), _LEAST_FAN))
    if fan >= count - 1 or not around:
        wanted[:, -2, 1:-2] = wanted[:, 1:-2, -1] = True
    slots = np.full(wanted.shape, NO_SLOT, np.int32)
    slots[wanted] = NO_SLOT + 1 + np.arange(wanted.sum())
    costs_km_s = np.empty((slots.max() + 2, grid.width, columns), np.uint16)
    costs_km_s[: NO_SLOT + 1] = costs_km_s[-1] = to_bfloat16(np.array([NO_LEG_KM_S], np.float32))

    def store(slot: NDArray[np.int32], rows_km_s: Singles, known: NDArray[np.bool_]) -> None:
        rows_km_s = np.where(known[..., None], rows_km_s, np.float32(NO_LEG_KM_S))
        costs_km_s[slot] = to_bfloat16(rows_km_s).mT

    def fill(node: int) -> None:
        place, known = node - 1 + first, on_grid == steps - calendar.lead
        for block, at in enumerate(on_grid):
            if len(onward := np.flatnonzero(wanted[block, node, :-2])):
                ends = np.full(len(onward) * columns, place), np.repeat(onward - 1 + first, columns)
                legs_km_s = costs.block_km_s(
                    tracks, ends[0], tracks, ends[1], np.tile(at, len(onward))
                ).reshape(len(onward), columns, -1)
                store(slots[block, node, onward], legs_km_s, known[block])
            if wanted[block, -2, node]:
                legs_km_s = begin_km_s(costs, tracks, place, np.minimum(steps[block], grid.last))
                store(slots[block, -2, node], legs_km_s, steps[block] <= grid.last)
            if wanted[block, node, -1]:
                store(slots[block, node, -1], finish_km_s(costs, tracks, place, at), known[block])

    list(each(fill, range(1, count + 1)))
    typical_km_s = _typical_km_s(slots, slot_guesses_km_s(costs_km_s, 0.0, 0), bool(around))
    time_km_s = TIME_PRICE * typical_km_s / calendar.pace
    guesses_km_s = slot_guesses_km_s(costs_km_s, time_km_s, calendar.pace)
    unused = np.zeros((1, 1), np.float32), np.zeros((count + 3, 0), np.int64)
    legs = LegCostTable(
        slots, costs_km_s, guesses_km_s, *unused, typical_km_s, 0, last,
        grid.shortest, grid.shortest + grid.width - 1, calendar.pace, window, grid.width,
    )  # fmt: skip
    return CampaignTable(legs, *_nearness(legs))


def _want_nearest(
    wanted: NDArray[np.bool_], costs: LegCosts, tracks: Tracks, steps: Ints, fan: int
) -> None:
    """In each block, the objects that come nearest to each."""
    first, estimate = int(costs.problem.has_start), costs.problem.leg_model.estimate
    seekers, rows = costs.seekers(tracks)[first:], tracks.reaching.rows[first:]
    for block, at in enumerate(steps):
        apart_km_s = distances_km_s(estimate, seekers[:, at], rows[:, at], costs.grid)
        nearest = np.argsort(apart_km_s, kind="stable")[:, : min(fan, len(apart_km_s) - 1)]
        np.put_along_axis(wanted[block], nearest, True, axis=1)


def _want_likes(
    wanted: NDArray[np.bool_], calendar: Calendar, tours: Sequence[Tour], window: int
) -> None:
    """About the same time, the legs of these tours, those that skip an object, and those back."""
    for tour in tours:
        for place, step in enumerate(calendar.steps(np.array(tour.arrivals_s)).tolist()):
            first, last = np.clip([(step - window) // STRIDE, step // STRIDE], 0, len(wanted) - 1)
            path, node = [-2, *tour.order, -1], tour.order[place]
            near = [*tour.order[max(place - 1, 0) : place], *path[place + 2 : place + 4]]
            wanted[first : last + 1, node, near] = True
            if place < 2:  # a beginning may lie in any block before
                wanted[max(first - 1, 0) : last + 1, -2, node] = True


def _typical_km_s(slots: NDArray[np.int32], cheapest_km_s: Singles, sparse: bool) -> float:
    """The median over objects and times of the cost to a near neighbour."""
    buckets = np.linspace(0, len(cheapest_km_s) - 1, 5).astype(int)
    legs_km_s = np.sort(cheapest_km_s[buckets].T[slots[:, 1:-2, 1:-2]], axis=2)
    near_km_s = legs_km_s[:, :, : 1 if sparse else _TYPICAL_RANK + 1]
    possible_km_s = near_km_s[near_km_s < 0.5 * NO_LEG_KM_S]
    return float(np.median(possible_km_s)) + 1e-5 if possible_km_s.size else 1.0


def _nearness(legs: LegCostTable) -> tuple[BFloat16, int]:
    """The guesses again, laid out so that those of one node at one time lie together."""
    nodes, coarsening = legs.slots.shape[1], legs.pace.bit_length() - 1
    while nodes * nodes * (legs.last >> coarsening) > _MOST_GUESSES:
        coarsening += 1
    times = (max(legs.last, legs.window) >> coarsening) + 1  # a window may outlast the calendar
    nearness_km_s = np.empty((nodes, times, nodes), np.uint16)
    # A leg may lead to the node or from it, so it leaves half a leg early on average.
    middles = (2 * np.arange(times) + 1) << coarsening
    steps = np.minimum(np.maximum(middles - legs.pace, 0) // 2, legs.last)
    blocks = np.minimum(steps // STRIDE, len(legs.slots) - 1)
    buckets = (steps - blocks * STRIDE) // BUCKET
    batch = max(_GUESSES_AT_ONCE // nodes**2, 1)
    for first in range(0, times, batch):
        some = slice(first, first + batch)
        either_km_s = legs.guesses_km_s[buckets[some, None, None], legs.slots[blocks[some]]]
        least_km_s = np.minimum(either_km_s, either_km_s.mT)
        nearness_km_s[:, some] = to_bfloat16(least_km_s).swapaxes(0, 1)
    return nearness_km_s, coarsening
