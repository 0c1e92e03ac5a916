"""Local search on an order, with exact epochs for every order tried."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count

from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.leg_costs import BlockPool
from orbtour.planner.search.timetable import Order, Timetable

_NEAR = 12  # objects tried after each place
_LONGEST_SHIFT = 3
_LONGEST_TURN = 12
_LONG_TOUR = 4 * _LONGEST_TURN

Near = Callable[[int, float], list[int]]
"""The objects to which one has its cheapest legs at a time, the cheapest first."""


def improve(
    order: Order, near: Near, pool: BlockPool, context: SearchContext
) -> tuple[dict[Order, float], Counter[str]]:
    """Descend from an order. Returns the cost of each order tried, and the improvements by kind."""
    timetable, objective, improvements = Timetable(pool), context.objective, Counter[str]()
    tour = timetable.timed(order)
    tried, unchanged = {order: tour.cost_km_s}, 0
    for turn in count():
        if unchanged == len(order) - 1 or len(tried) > context.effort.moves or context.stop():
            break
        place, unchanged = turn % (len(order) - 1), unchanged + 1
        depart_s = tour.departs_s[place] if tour.departs_s else place * pool.grid.mean_leg_s
        best_rank, best = objective.rank(order, tried[order]), None
        nearest = near(order[place], depart_s)[:_NEAR]
        for kind, trial, split in _moves(order, place, nearest, int(context.problem.has_start)):
            if trial not in tried:
                tried[trial] = timetable.cost_km_s(trial, split)
                rank = objective.rank(trial, tried[trial])
                if rank < best_rank and not math.isclose(rank, best_rank, rel_tol=1e-6):
                    best_rank, best = rank, (kind, trial)
        if best:
            kind, order = best
            improvements[kind] += 1
            tour, unchanged = timetable.timed(order), 0
    return tried, improvements


def _moves(
    order: Order, place: int, nearest: list[int], first: int
) -> Iterator[tuple[str, Order, int]]:
    """Orders in which one of the nearest comes after `place`. The targets begin at `first`."""
    head, tail = order[: place + 1], order[place + 1 :]
    for body in nearest:
        if body not in order:
            yield "replace", (*head, body, *tail[1:]), place + 1
            if len(tail) > 1:
                yield "replace", (*head, body, *tail[:-1]), place + 1
            if place >= first:
                yield "replace", (*head[:first], *head[first + 1 :], body, *tail), place
            if place == 0 and not first:
                yield "replace", (body, *order[:-1]), 0
            continue
        at = order.index(body)
        # A move is timed over all the legs that it spans, so long tours leave far ones out.
        if at == place + 1 or (abs(at - place) > _LONGEST_TURN and len(order) > _LONG_TOUR):
            continue
        for end in range(at + 1, min(at + _LONGEST_SHIFT, place if at < place else len(order)) + 1):
            rest = order[:at] + order[end:]
            after = rest.index(order[place]) + 1
            yield "insert", rest[:after] + order[at:end] + rest[after:], after
        swapped = list(order)
        swapped[place + 1], swapped[at] = body, order[place + 1]
        yield "swap", tuple(swapped), place + 1
        if place + 2 < at <= place + _LONGEST_TURN:
            yield "reverse", head + order[at:place:-1] + order[at + 1 :], place + 1
