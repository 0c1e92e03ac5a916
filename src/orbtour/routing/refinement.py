"""The times of itineraries, moved off the grid.

In a sweep, each departure and each arrival may move by a few spans either way, and dynamic
programming finds the best of all combinations. When that gains no more, the span is halved. No
derivative is needed, so a cost may have kinks and jumps, and the best time may lie on a limit.
"""

import math
from collections.abc import Callable, Sequence
from operator import attrgetter

import numpy as np

from orbtour.routing.itinerary import Itinerary
from orbtour.routing.timing import cheapest_arrivals
from orbtour.routing.tuning import TUNING
from orbtour.routing.user_problem import ROUNDING, UserProblem
from orbtour.runtime.kernels import Floats

_MOVES = np.array([0, -1, 1, -2, 2, -3, 3])  # In spans. Of equally cheap moves, the first is made.


def refined(
    problem: UserProblem, itineraries: Sequence[Itinerary], is_late: Callable[[], bool]
) -> Itinerary:
    """Return the best of these itineraries once refined. Fewer go on at each halving."""
    best = min(itineraries, key=attrgetter("cost"))
    span_legs = 1.0 / TUNING.polish_steps
    while span_legs > TUNING.finest_span_legs:
        span = span_legs * best.arrivals[-1] / problem.legs
        settled = [_settled(problem, itinerary, span, is_late) for itinerary in itineraries]
        settled.sort(key=attrgetter("cost"))
        itineraries = settled[: max(int(TUNING.kept_share * len(settled)), 1)]
        best = itineraries[0]
        span_legs /= 2.0
    return best


def _settled(
    problem: UserProblem, itinerary: Itinerary, span: float, is_late: Callable[[], bool]
) -> Itinerary:
    # If every leg is to be a little shorter, the last has to move by about a span for each leg.
    for _ in range(TUNING.most_sweeps + problem.legs):
        if is_late():
            break
        moved = _swept(problem, itinerary, span)
        if moved.cost >= itinerary.cost:
            break
        itinerary = moved
    return itinerary


def _swept(problem: UserProblem, itinerary: Itinerary, span: float) -> Itinerary:
    """Return the itinerary at the best of its trial times, which are at [leg, move]."""
    moves = span * _MOVES
    arrivals = np.add.outer(itinerary.arrivals, moves).clip(0.0, problem.latest_end)
    departures = np.add.outer(itinerary.departures, moves).clip(0.0, problem.latest_end)
    readies = np.vstack([np.zeros(len(moves)), arrivals[:-1]])
    # A length of time is the difference of two times, each of which has been rounded several times.
    tolerances = 10.0 * ROUNDING * np.array(itinerary.arrivals)[:, None, None]
    departures = _without_tiny_waits(departures, readies, tolerances)

    waits = departures[:, None, :] - readies[:, :, None]
    may_wait = (waits >= 0.0) & (waits <= problem.max_wait + tolerances)
    wait_costs = np.where(may_wait, 0.0, math.inf)

    flights = arrivals[:, None, :] - departures[:, :, None]
    may_fly = flights >= np.maximum(problem.min_flight - tolerances, tolerances)
    may_fly &= flights <= problem.max_flight + tolerances
    order = np.array(itinerary.order)[:, None, None]
    flight_costs = problem.cost(
        order[:-1],
        order[1:],
        departures[:, :, None],
        np.where(may_fly, arrivals[:, None, :], math.nan),
    )
    flight_costs[-1] += problem.time_price * arrivals[-1]

    # To the dynamic program, a wait and a flight are two legs.
    tables = [table for leg in zip(wait_costs, flight_costs, strict=True) for table in leg]
    total, columns = cheapest_arrivals(tables.__getitem__, len(tables))
    if math.isinf(total):
        return itinerary
    legs = np.arange(problem.legs)
    return problem.itinerary(
        itinerary.order,
        departures[legs, columns[0::2]].tolist(),
        arrivals[legs, columns[1::2]].tolist(),
    )


def _without_tiny_waits(departures: Floats, readies: Floats, tolerances: Floats) -> Floats:
    """Make a departure equal to the arrival before it, if only rounding keeps them apart."""
    is_same = np.abs(departures[:, None, :] - readies[:, :, None]) <= tolerances
    same_readies = np.where(is_same, readies[:, :, None], -math.inf).max(axis=1)
    return np.where(is_same.any(axis=1), same_readies, departures)
