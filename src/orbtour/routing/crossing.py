"""Routes made of two parents' parts. Some targets are then missing, and none comes twice."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.tuning import TUNING


def cross(
    problem: RoutingProblem, parent: Schedule, donor: Schedule, rng: np.random.Generator
) -> Sequence[Route]:
    """Give a parent up to half of a donor. Of a few ways, take the one with least to mend."""
    children = []
    for _ in range(TUNING.crossings):
        if len(parent.routes) == 1:
            routes = [_cross_by_times(parent.routes[0], donor.routes[0], rng)]
        elif problem.objective.gap is None:
            routes = _cross_by_likeness(parent.routes, donor.routes, rng)
        else:
            routes = _cross_by_turns(problem, parent.routes, donor.routes, rng)
        children.append(Schedule(tuple(routes)))
    return min(children, key=lambda child: _damage(parent, child)).routes


def _damage(parent: Schedule, child: Schedule) -> float:
    """Return the visits that a crossing lost, for each new link that it brought."""
    lost = abs(len(parent.visited) - len(child.visited))
    new_links = len(child.links - parent.links)
    return (lost + 1) / new_links if new_links else math.inf


def _cross_by_times(parent: Route, donor: Route, rng: np.random.Generator) -> Route:
    """Take a run of the donor's visits, in place of the parent's at the same times."""
    count = int(rng.integers(1, len(donor.order) // 2 + 2))
    places = random_run(len(donor.order), count, rng)
    if not places:
        return parent
    order = donor.order[places.start : places.stop]
    arrivals = donor.arrivals[places.start : places.stop]
    others = parent.without(set(order))
    earlier = others.keeping([arrival < arrivals[0] for arrival in others.arrivals])
    later = others.keeping([arrival > arrivals[-1] for arrival in others.arrivals])
    return replace(
        parent,
        order=earlier.order + order + later.order,
        arrivals=earlier.arrivals + arrivals + later.arrivals,
    )


def random_run(length: int, count: int, rng: np.random.Generator) -> range:
    """Draw a run of places. One that would pass an end is moved inside, so ends come up often."""
    count = min(count, length)
    first = int(rng.integers(-(count // 2), length - count + count // 2 + 1))
    first = min(max(first, 0), length - count)
    return range(first, first + count)


def _cross_by_turns(
    problem: RoutingProblem,
    parent: Sequence[Route],
    donor: Sequence[Route],
    rng: np.random.Generator,
) -> list[Route]:
    """Take a run of the donor's routes. The parent's others lose the visits that overlap it."""
    turns = random_run(len(parent), int(rng.integers(1, len(parent) // 2 + 1)), rng)
    donated = donor[turns.start : turns.stop]
    taken = {target for route in donated for target in route.order}
    # The annealing can win back up to half a leg of overlap.
    gap = problem.layout.step * ((problem.objective.gap or 0) - problem.layout.pace // 2)
    closes = donated[0].start - gap
    opens = donated[-1].end + gap
    routes = []
    for route in parent[: turns.start]:
        routes.append(route.keeping([time <= closes for time in route.arrivals]).without(taken))
    routes += donated
    for route in parent[turns.stop :]:
        routes.append(route.keeping([time >= opens for time in route.arrivals]).without(taken))
    return routes


def _cross_by_likeness(
    parent: Sequence[Route], donor: Sequence[Route], rng: np.random.Generator
) -> list[Route]:
    """Take some of the donor's routes, each in place of the route that is most like it."""
    vehicles = len(parent)
    count = int(rng.integers(1, vehicles // 2 + 1))
    donated = [donor[number] for number in rng.choice(vehicles, count, replace=False)]
    taken = {target for route in donated for target in route.order}
    routes = [route.without(taken) for route in parent]
    open_vehicles = rng.permutation(vehicles).tolist()  # So that ties are broken at random.
    for route in donated:
        shared = [len(set(parent[vehicle].order) & set(route.order)) for vehicle in open_vehicles]
        routes[open_vehicles.pop(shared.index(max(shared)))] = route
    return routes
