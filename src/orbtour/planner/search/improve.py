"""Local search on an order, with exact epochs for every order tried."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count

from orbtour.planner.search.costs import BlockPool
from orbtour.planner.search.goal import Goal
from orbtour.planner.search.graph import Graph
from orbtour.planner.search.timetable import Order, Timetable

_NEAR = 12  # objects tried after each place
_LONGEST_SHIFT = 3
_LONGEST_TURN = 12


def completed(order: Order, graph: Graph, pool: BlockPool, stop: Callable[[], bool]) -> Order:
    """Insert members into an order that is too short, each where it costs least."""
    while len(order) <= graph.grid.legs:
        timetable = Timetable(pool, len(order) + 1)
        missing = [body for body in graph.members.tolist() if body not in order]
        if len(order) + len(missing) == graph.grid.legs + 1:
            del missing[1:]  # each of them needs a place, so there is nothing to choose
        places = range(len(order), len(order) - 1 if stop() else 0, -1)
        trials = [
            ((*order[:at], body, *order[at:]), at) for body in missing[:_NEAR] for at in places
        ]
        order, _ = min(trials, key=lambda trial: timetable.cost_km_s(*trial))
    return order


def improve(
    order: Order, graph: Graph, pool: BlockPool, goal: Goal, moves: int, stop: Callable[[], bool]
) -> tuple[dict[Order, float], Counter[str]]:
    """Descend from an order. Returns the cost of each order tried, and the improvements by kind."""
    timetable, improvements = Timetable(pool, len(order)), Counter[str]()
    tour = timetable.timed(order)
    tried, unchanged = {order: tour.cost_km_s}, 0
    for turn in count():
        if unchanged == len(order) - 1 or len(tried) > moves or stop():
            break
        place, unchanged = turn % (len(order) - 1), unchanged + 1
        depart_s = tour.departs_s[place] if tour.departs_s else place * pool.grid.mean_leg_s
        best_rank, best = goal.rank(order, tried[order]), None
        for kind, trial, split in _moves(order, place, depart_s, graph):
            if trial not in tried:
                tried[trial] = timetable.cost_km_s(trial, split)
                rank = goal.rank(trial, tried[trial])
                if rank < best_rank and not math.isclose(rank, best_rank, rel_tol=1e-6):
                    best_rank, best = rank, (kind, trial)
        if best:
            kind, order = best
            improvements[kind] += 1
            tour, unchanged = timetable.timed(order), 0
    return tried, improvements


def _moves(
    order: Order, place: int, depart_s: float, graph: Graph
) -> Iterator[tuple[str, Order, int]]:
    """Orders in which an object near to that at `place` comes next, or before a launch."""
    head, tail, first = order[: place + 1], order[place + 1 :], int(graph.has_start)
    for body in graph.near(order[place], depart_s, _NEAR):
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
        if at == place + 1:
            continue
        for end in range(at + 1, min(at + _LONGEST_SHIFT, place if at < place else len(order)) + 1):
            rest = order[:at] + order[end:]
            after = rest.index(order[place]) + 1
            yield "insert", rest[:after] + order[at:end] + rest[after:], after
        if abs(at - place) <= _LONGEST_TURN or len(order) < 4 * _LONGEST_TURN:
            swapped = list(order)
            swapped[place + 1], swapped[at] = body, order[place + 1]
            yield "swap", tuple(swapped), place + 1
        if place + 2 < at <= place + _LONGEST_TURN:
            yield "reverse", head + order[at:place:-1] + order[at + 1 :], place + 1
