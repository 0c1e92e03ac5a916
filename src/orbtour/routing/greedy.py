"""An itinerary that takes almost no time to find, for when a search is not finished in time."""

import math

import numpy as np

from orbtour.routing.itinerary import Itinerary
from orbtour.routing.tuning import TUNING
from orbtour.routing.user_problem import UserProblem


def greedy_itinerary(problem: UserProblem, pace: float) -> Itinerary | None:
    """Always take the cheapest next leg. Each lasts `pace`. Return None at a dead end."""
    least_flight = max(problem.min_flight, pace - problem.max_wait)
    flights = np.linspace(min(pace, problem.max_flight), least_flight, TUNING.fewest_flights)
    flights = flights[flights > 0.0]

    order = [problem.start or 0]
    departures: list[float] = []
    arrivals: list[float] = []
    ready = 0.0
    for leg in range(1, problem.legs + 1):
        targets = np.setdiff1d(problem.targets, order)
        if problem.returns and leg == problem.legs:
            targets = np.array(order[:1])
        arrival = min(leg * pace, problem.latest_end)
        trials = np.maximum(arrival - flights, ready)
        costs = problem.cost(order[-1], targets[:, None], trials, arrival)
        if math.isinf(costs.min()):
            return None
        target, trial = np.unravel_index(costs.argmin(), costs.shape)
        order.append(int(targets[target]))
        departures.append(float(trials[trial]))
        arrivals.append(arrival)
        ready = arrival
    return problem.itinerary(order, departures, arrivals)
