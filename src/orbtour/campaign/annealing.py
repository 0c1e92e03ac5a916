"""One short annealing of a schedule: it mends what is missing or broken, and then improves it."""

import math

import numpy as np

from orbtour.campaign.board import Board
from orbtour.campaign.recreate import PLACES, Chain, walk
from orbtour.campaign.routes import NOBODY, Links, Routes
from orbtour.campaign.ruin import Taken
from orbtour.campaign.schedule import Schedule, Tour

_LEVELS = 6
_COLD_LEGS = 0.25  # the last temperature, in mean legs
_FINE_KM_S = 7.0  # an object is left out at first only if it takes more than this
_FAULT_FINES = 1.5  # so a route that cannot be flown is worse than an object left out
_ESCALATION = 3.0  # of a fine that was still being paid at the end of a level


def anneal(
    board: Board,
    schedule: Schedule,
    trials: int,
    hot_legs: float,
    leg_km_s: float,
    rng: np.random.Generator,
) -> Schedule:
    """The best schedule that a chain meets. Its first temperature is `hot_legs` such legs."""
    table, per_km_s = board.table, board.cost_per_km_s(leg_km_s)
    terms = board.terms._replace(fines=per_km_s * _FINE_KM_S * np.array([1.0, _FAULT_FINES]))
    nodes, routes = table.slots.shape[1], Routes.of(table, board.vehicles)
    chain = Chain(
        _links(board, schedule),
        _links(board, schedule),
        np.full(2, np.inf),
        rng.integers(2**64, size=1, dtype=np.uint64),
        Taken(np.zeros(nodes, np.int64), np.zeros(1, np.int64), np.zeros(nodes, np.int64)),
        np.zeros(PLACES, np.int64),
        np.zeros(PLACES),
    )
    walk(table, terms, chain, routes, 0.0, 0)
    for legs in np.geomspace(hot_legs, min(_COLD_LEGS, hot_legs), _LEVELS if trials else 0):
        walk(table, terms, chain, routes, legs * leg_km_s * per_km_s, math.ceil(trials / _LEVELS))
        terms.fines[0] *= _ESCALATION if routes.visits.sum() < terms.visit else 1.0
        terms.fines[1] *= _ESCALATION if routes.faults.any() else 1.0
        terms.fines[1] = max(terms.fines[1], _FAULT_FINES * terms.fines[0])
    lack, cost = chain.record.tolist()
    if math.isinf(lack):
        return Schedule(_tours(board, chain.kept))
    return Schedule(_tours(board, chain.best), round(lack), cost)


def _links(board: Board, schedule: Schedule) -> Links:
    links = Links(*np.zeros((5, board.table.slots.shape[1]), np.int64))
    links.vehicle[:] = NOBODY
    for vehicle, (tour, limits) in enumerate(
        zip(schedule.tours, board.limits(schedule.tours), strict=True)
    ):
        begin = board.beginning(vehicle)
        path = [begin, *tour.order, begin + 1]
        links.after[path[:-1]], links.before[path[1:]] = path[1:], path[:-1]
        links.vehicle[path], links.limits[begin : begin + 2] = vehicle, limits
        steps = [board.calendar.opening(tour.start_s), *board.steps(tour), limits[1]]
        links.steps[path] = np.clip(steps, 0, board.table.last)
    return links


def _tours(board: Board, links: Links) -> tuple[Tour, ...]:
    calendar, after, tours = board.calendar, links.after.tolist(), []
    for begin in map(board.beginning, range(board.vehicles)):
        order = [after[begin]]
        while order[-1] != begin + 1:
            order.append(after[order[-1]])
        arrivals_s = calendar.arrivals_s(links.steps[order[:-1]]).tolist()
        opens_s, start_s = (
            calendar.grid.step_s * int(step) for step in (links.limits[begin], links.steps[begin])
        )
        if calendar.launched and arrivals_s:
            start_s = arrivals_s[0]
        tours.append(Tour(tuple(order[:-1]), tuple(arrivals_s), opens_s, max(start_s, opens_s)))
    return tuple(tours)
