"""One new schedule: made from nothing, by changing one parent, or by crossing two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.routing.annealing import anneal, cooling
from orbtour.routing.crossing import cross, random_run
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.regrowth import grow_all_routes, regrow
from orbtour.routing.scale import Scale
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.tuning import TUNING

ProblemSource = Callable[[], RoutingProblem]
"""Gives a worker its problem. A table is too large to be sent with each task."""


@dataclass(frozen=True)
class Birth:
    """A task for any worker: make one schedule, and anneal it."""

    source: ProblemSource
    vehicles: int
    parents: tuple[Schedule, ...]
    """With none, the schedule is a founder. A single parent is only annealed again."""
    trials: int
    seed: tuple[int, ...]

    def __call__(self) -> Schedule:
        problem = self.source()
        rng = np.random.default_rng(self.seed)
        if not self.parents:
            return _founder(problem, self.vehicles, self.trials, rng)

        parents = self.parents
        scale = problem.scale(parents[0].routes)
        if len(parents) == 1:
            routes: Sequence[Route] = parents[0].routes
            parents = ()
        elif rng.random() < TUNING.crossed_share and parents[0].links != parents[1].links:
            routes = cross(problem, parents[0], parents[1], rng)
        else:
            routes = _with_new_stretch(problem, parents[0].routes, scale, rng)
            parents = parents[:1]
        routes = _without_surplus(problem, routes, rng)
        hottest = float(np.exp(rng.uniform(*np.log(TUNING.child_temperature_legs))))
        return anneal(problem, routes, scale, cooling(hottest, self.trials), rng, parents=parents)[
            0
        ]


def _founder(
    problem: RoutingProblem, vehicles: int, trials: int, rng: np.random.Generator
) -> Schedule:
    if _has_use_for_beam(problem, vehicles):
        routes = _without_surplus(problem, grow_all_routes(problem, vehicles, rng), rng)
    else:
        routes = [_random_route(problem, rng)]
    # A few trials go downhill first, to find the scale for the temperatures.
    descent = np.zeros(round(TUNING.descent_share * trials))
    [rough] = anneal(problem, routes, problem.scale(routes), descent, rng)
    temperatures = cooling(TUNING.founder_temperature_legs, trials - len(descent))
    return anneal(problem, rough.routes, problem.scale(rough.routes), temperatures, rng)[0]


def _has_use_for_beam(problem: RoutingProblem, vehicles: int) -> bool:
    """A beam is good at choosing targets. If all are visited, it leaves the dearest for last."""
    return vehicles > 1 or problem.objective.is_choice


def _random_route(problem: RoutingProblem, rng: np.random.Generator) -> Route:
    """Return all targets at an even pace, in an order that is random within their windows."""
    layout = problem.layout
    earliest, latest = problem.windows
    order = np.argsort(earliest + rng.random(layout.targets) * (latest - earliest), kind="stable")
    first = min(layout.first_leg.longest, layout.pace)
    last = min(layout.last, first + (layout.targets - 1) * layout.middle_leg.longest)
    steps = np.linspace(first, last, layout.targets).clip(earliest[order], latest[order])
    arrivals = tuple(layout.times(steps).tolist())
    return Route(tuple(order.tolist()), arrivals, layout.origin, arrivals[-1])


def _with_new_stretch(
    problem: RoutingProblem, routes: Sequence[Route], scale: Scale, rng: np.random.Generator
) -> Sequence[Route]:
    """Have the beam regrow a stretch of a route, or take one out for the annealing to mend."""
    count = int(rng.integers(3, TUNING.longest_stretch + 1))
    if not _has_use_for_beam(problem, len(routes)) or rng.random() < 0.5:
        visited = [target for route in routes for target in route.order]
        places = random_run(len(visited), min(count, len(visited) // 2 + 1), rng)
        removed = set(visited[places.start : places.stop])
        return [route.without(removed) for route in routes]

    vehicle = int(rng.integers(len(routes)))
    length = len(routes[vehicle].order)
    places = random_run(length, count, rng)
    visits = len(places)
    if len(routes) > 1:
        # The route may change its length a little, and a short one may grow to the mean length.
        shortfall = max(problem.objective.visits // len(routes) - length, 0)
        visits += int(rng.choice([0, shortfall]) + rng.integers(-1, 3))
    return regrow(problem, routes, vehicle, places, max(visits, 1), scale, rng)


def _without_surplus(
    problem: RoutingProblem, routes: Sequence[Route], rng: np.random.Generator
) -> Sequence[Route]:
    """If there are too many optional targets, drop those that are nearest an end of their route."""
    objective = problem.objective
    if not objective.is_choice:
        return routes
    depths = {}
    for route in routes:
        offset = rng.uniform(0.0, 2.0)
        for place, target in enumerate(route.order[:: rng.choice([1, -1])]):
            if not objective.required[target]:
                depths[target] = offset + place
    surplus = max(len(depths) - (objective.visits - int(objective.required.sum())), 0)
    dropped = set(sorted(depths, key=lambda target: depths[target])[:surplus])
    return [route.without(dropped) for route in routes]
