"""One short annealing of a schedule: it mends what is missing or broken, and then improves it.

Temperatures are stated in legs. At a temperature of one leg, a trial that costs one mean leg more
is accepted with a chance of 1/e.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbtour.campaign.costs.fleet_problem import FleetProblem
from orbtour.campaign.schedule import Schedule, VehicleTour
from orbtour.campaign.search.ruin_recreate import (
    LEFT_OUT,
    NO_VEHICLE,
    VIOLATION,
    AnnealingState,
    Links,
    TrialRoutes,
    run_trials,
)

_TEMPERATURES = 6
_LAST_TEMPERATURE_LEGS = 0.25
_LEFT_OUT_KM_S = 7.0  # At first, an object is left out only if a visit would take more than this.
_VIOLATION_RATIO = 1.5  # A route that cannot be flown is this much worse than an object left out.
_PENALTY_GROWTH = 3.0  # A penalty that is still paid at the end of a temperature grows this much.


def anneal(
    problem: FleetProblem,
    tours: Sequence[VehicleTour],
    *,
    trials: int,
    first_temperature_legs: float,
    leg_km_s: float,
    rng: np.random.Generator,
) -> Schedule:
    """Return the best schedule that the annealing meets, or its last if none can be flown."""
    table = problem.table
    cost_per_km_s = problem.cost_per_km_s(leg_km_s)
    penalties = np.empty(2)
    penalties[LEFT_OUT] = cost_per_km_s * _LEFT_OUT_KM_S
    penalties[VIOLATION] = _VIOLATION_RATIO * penalties[LEFT_OUT]
    rules = problem.rules._replace(penalties=penalties)
    routes = TrialRoutes.of(table, problem.vehicles)
    stream = rng.integers(2**64, size=1, dtype=np.uint64)
    state = AnnealingState.starting_from(_links_of(problem, tours), stream)

    run_trials(table, rules, state, routes, 0.0, 0)  # With no trials, it only repairs.
    if trials > 0:
        last_temperature_legs = min(_LAST_TEMPERATURE_LEGS, first_temperature_legs)
        for legs in np.geomspace(first_temperature_legs, last_temperature_legs, _TEMPERATURES):
            temperature = legs * leg_km_s * cost_per_km_s
            run_trials(table, rules, state, routes, temperature, math.ceil(trials / _TEMPERATURES))
            if routes.visits.sum() < rules.visits:
                penalties[LEFT_OUT] *= _PENALTY_GROWTH
            if routes.violations.any():
                penalties[VIOLATION] *= _PENALTY_GROWTH
            penalties[VIOLATION] = max(penalties[VIOLATION], _VIOLATION_RATIO * penalties[LEFT_OUT])

    lack, cost = state.best_rank.tolist()
    if math.isinf(lack):
        return Schedule(_tours_of(problem, state.accepted))
    return Schedule(_tours_of(problem, state.best), lack=round(lack), cost=cost)


def _links_of(problem: FleetProblem, tours: Sequence[VehicleTour]) -> Links:
    links = Links.zeros(problem.table.slots.shape[1])
    links.vehicle[:] = NO_VEHICLE
    limits = problem.step_limits(tours)
    for vehicle, tour in enumerate(tours):
        opens, closes = limits[vehicle]
        begin = problem.beginning_node(vehicle)
        finish = begin + 1
        path = [begin, *tour.order, finish]
        links.after[path[:-1]] = path[1:]
        links.before[path[1:]] = path[:-1]
        links.vehicle[path] = vehicle
        links.limits[begin] = opens
        links.limits[finish] = closes
        steps = [problem.calendar.start_step(tour.start_s), *problem.arrival_steps(tour), closes]
        links.steps[path] = np.clip(steps, 0, problem.table.last)
    return links


def _tours_of(problem: FleetProblem, links: Links) -> tuple[VehicleTour, ...]:
    calendar = problem.calendar
    after = links.after.tolist()
    tours = []
    for vehicle in range(problem.vehicles):
        begin = problem.beginning_node(vehicle)
        finish = begin + 1
        order = []
        node = after[begin]
        while node != finish:
            order.append(node)
            node = after[node]
        arrivals_s = calendar.arrivals_s(links.steps[order]).tolist()
        opens_s = calendar.grid.step_s * int(links.limits[begin])
        start_s = calendar.grid.step_s * int(links.steps[begin])
        if calendar.is_launched and arrivals_s:
            start_s = arrivals_s[0]
        tour = VehicleTour(
            order=tuple(order),
            arrivals_s=tuple(arrivals_s),
            opens_s=opens_s,
            start_s=max(start_s, opens_s),
        )
        tours.append(tour)
    return tuple(tours)
