"""Ever tighter bounds on a tour: by walks, then over subsets, then on shorter and shorter cells."""

import math
from collections.abc import Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from orbtour.planner.bound.cells import LEAST_MARGIN, Cells
from orbtour.planner.bound.min_plus import MM_PER_KM, NEVER_MM_S, Costs
from orbtour.planner.bound.network import LayeredNetwork, Pair, Solution, Spans
from orbtour.planner.bound.subsets import Subsets
from orbtour.planner.bound.walks import Flags, Relaxation, Walks
from orbtour.planner.problem import Problem
from orbtour.planner.run import Run

# Work is counted, not timed, so that a mission has one bound on every machine.
_FIRST_CELLS_A_LEG = 16  # with fewer, too many subsets stay under the ceiling
_MOST_CELLS_A_LEG = 1024
_MOST_ENTRIES = 2e8  # in a table of legs, at four bytes each
_MOST_WALK_SUMS = 2e10  # for one solution of the walks, were they to remember nothing
_MOST_WALK_STATES = 5e7  # at four bytes each
_MOST_NEIGHBOURS = 6
_PRIZE_SUMS, _MOST_PRIZE_ROUNDS = 3e10, 80  # for all the rounds, counted likewise
_MOST_NETWORK_CELLS = 2e8  # of all nodes together, at four bytes each
_MOST_NETWORK_SUMS = 4e10  # for one pass
_CLOSE_ENOUGH = 0.001  # of the plan's estimate, beyond the margin
_WORTHWHILE = 3e-4  # two passes that raise the bound by a smaller share are the last
_LOWER = 0.8  # what is left of the way from the bound to the ceiling, when too much is under it


class OutOfTimeError(Exception):
    """The time limit has come. The bounds given until then hold."""


class Bound(NamedTuple):
    """No tour is estimated to cost less than this."""

    km_s: float
    cells: int
    order: tuple[int, ...] | None = None  # the places of the relaxed tour, if it is solved


def first_cells(problem: Problem) -> int:
    """How many cells the table of all legs can have. It is even, and may be too few to use."""
    legs, pairs = problem.rules.legs, len(problem.places) ** 2
    most = math.sqrt(min(_MOST_ENTRIES, 2 * _MOST_WALK_SUMS / legs) / pairs)
    return 2 * int(min(_FIRST_CELLS_A_LEG * legs, most) / 2)


def bounds(problem: Problem, known_km_s: float, run: Run) -> Iterator[Bound]:
    """Bounds that each hold, and mostly rise. `known_km_s` is the estimate of some tour.

    Raises `OutOfTimeError` at the run's time limit.
    """

    def check_time() -> None:
        if run.is_past(1.0):
            raise OutOfTimeError

    def table(cells: Cells, spans: Spans) -> Iterator[tuple[Pair, Costs]]:
        def one(pair: Pair) -> tuple[Pair, Costs]:
            check_time()
            return pair, cells.legs_mm_s(*pair, *spans[pair])

        by_origin = [list(pairs) for _, pairs in groupby(sorted(spans), itemgetter(0))]
        return chain.from_iterable(run.threads.map(lambda pairs: [*map(one, pairs)], by_origin))

    legs, count = problem.rules.legs, first_cells(problem)
    ceiling_mm_s = math.ceil(MM_PER_KM * known_km_s) + legs  # with room for rounding
    spans = dict.fromkeys(_pairs(problem), (range(count), range(count)))
    cells = Cells.sampled(problem, count, len(spans) * count**2 // 2)
    walks = _walks(_relaxation(cells, table(cells, spans)))
    yield Bound(walks.solve(walks.prizes_mm_s, check_time) / MM_PER_KM, count)

    sums = legs * len(spans) * count**2 / 8
    rounds = int(min(_PRIZE_SUMS / sums, _MOST_PRIZE_ROUNDS))
    coarse = Walks(walks.tour.coarser(), walks.neighbours)
    best_mm_s = walks.solve(coarse.best_prizes_mm_s(ceiling_mm_s, rounds, check_time), check_time)
    subsets = Subsets(walks, ceiling_mm_s, int(_MOST_NETWORK_CELLS / legs))
    for _ in range(legs):
        yield Bound(best_mm_s / MM_PER_KM, count)
        best_mm_s = max(best_mm_s, subsets.grow(check_time))
        if best_mm_s > subsets.ceiling_mm_s:
            yield Bound(best_mm_s / MM_PER_KM, count)
            return

    network, ceiling_mm_s = subsets.network, subsets.ceiling_mm_s
    legs_mm_s = {
        pair: walks.tour.legs_mm_s[pair][a.start : a.stop, b.start : b.stop].copy()
        for pair, (a, b) in network.spans.items()
    }
    del walks, coarse, subsets
    found_km_s = [0.0, 0.0]
    while True:
        solution = Solution(network, legs_mm_s, cells.finish_mm_s, check_time)
        del legs_mm_s
        if solution.least_mm_s > ceiling_mm_s:
            yield Bound((ceiling_mm_s + 1) / MM_PER_KM, cells.count)
            return
        bound = Bound(solution.least_mm_s / MM_PER_KM, cells.count, solution.order())
        yield bound
        is_close = bound.km_s >= (1 - _CLOSE_ENOUGH - LEAST_MARGIN) * known_km_s
        found_km_s.append(bound.km_s)
        is_settled = bound.km_s <= (1 + _WORTHWHILE) * found_km_s[-3]
        if is_close or is_settled or cells.count >= _MOST_CELLS_A_LEG * legs:
            return
        while not _is_affordable(network := solution.within(ceiling_mm_s).halved()):
            check_time()
            if ceiling_mm_s - solution.least_mm_s <= _CLOSE_ENOUGH * ceiling_mm_s:
                return
            ceiling_mm_s -= math.ceil((1 - _LOWER) * (ceiling_mm_s - solution.least_mm_s))
        del solution
        cells = Cells.sampled(problem, 2 * cells.count, network.entries)
        legs_mm_s = dict(table(cells, network.spans))


def _is_affordable(network: LayeredNetwork) -> bool:
    return (
        network.sums <= _MOST_NETWORK_SUMS
        and sum(layer.offsets[-1] for layer in network.layers) <= _MOST_NETWORK_CELLS
        and network.entries <= _MOST_ENTRIES
    )


def _allowed(problem: Problem) -> Flags:
    """At [legs flown, place], whether a tour may then be there."""
    places, steps = np.arange(len(problem.places)), np.arange(problem.rules.legs + 1)[:, None]
    if problem.rules.order is not None:
        return np.asarray(steps == places)
    if problem.has_start:
        return np.asarray((steps == 0) == (places == 0))
    windows_s = map(problem.window_s, places.tolist())
    return np.asarray((steps > 0) | [first_s <= 0.0 <= last_s for first_s, last_s in windows_s])


def _pairs(problem: Problem) -> list[Pair]:
    allowed = _allowed(problem)
    joined = np.argwhere(allowed[:-1].T @ allowed[1:]).tolist()
    return [(origin, target) for origin, target in joined if origin != target]


def _relaxation(cells: Cells, table: Iterator[tuple[Pair, Costs]]) -> Relaxation:
    problem, count, places = cells.problem, cells.count, len(cells.problem.places)
    legs_mm_s = np.full((places, places, count, count), NEVER_MM_S, np.int32)
    for pair, costs_mm_s in table:
        legs_mm_s[pair] = costs_mm_s
    finish_mm_s = np.array([cells.finish_mm_s(place, range(count)) for place in range(places)])
    required = np.full(places, not problem.is_choice)
    required[problem.required] = True
    return Relaxation(legs_mm_s, finish_mm_s, _allowed(problem), required)


def _walks(tour: Relaxation) -> Walks:
    room = int(math.log2(_MOST_WALK_STATES / (len(tour.allowed) * tour.finish_mm_s.size)))
    return Walks(tour, tour.nearest(min(max(room, 1), _MOST_NEIGHBOURS, len(tour.required) - 1)))
