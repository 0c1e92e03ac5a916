"""New stretches of routes, grown by the beam.

Annealing keeps a route among the targets that it has settled in. A regrown one may go quite another
way. Each target has a multiplier, as in a Lagrangian relaxation: a travel that is credited to the
stretch for visiting it. The multipliers draw it to the targets that the other routes find dear.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orbtour.routing.beam import beam_search
from orbtour.routing.beam_guide import BARRED, Stretch, guide_of
from orbtour.routing.network import Layout
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.scale import Scale
from orbtour.routing.schedule import Route
from orbtour.routing.table import to_singles
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats


def grow_all_routes(
    problem: RoutingProblem, vehicles: int, rng: np.random.Generator
) -> list[Route]:
    """Grow the routes one by one, each mostly through targets that the others have left."""
    routes = problem.empty_routes(vehicles)
    scale = problem.scale(routes)
    for grown, vehicle in enumerate(rng.permutation(vehicles).tolist()):
        lacking = problem.objective.visits - sum(len(route.order) for route in routes)
        visits = max(round(lacking / (vehicles - grown)), 1)
        routes = regrow(problem, routes, vehicle, range(0), visits, scale, rng)
    return routes


def regrow(
    problem: RoutingProblem,
    routes: Sequence[Route],
    vehicle: int,
    places: range,
    visits: int,
    scale: Scale,
    rng: np.random.Generator,
) -> list[Route]:
    """Return the routes with some new visits in place of those at these places of one.

    The new stretch may take targets from the other routes, or from the rest of its own.
    """
    route = routes[vehicle]
    stretch = _within_reach(problem.layout, _stretch(problem, routes, vehicle, places, visits), rng)
    multipliers = _multipliers(problem, routes, vehicle, places, scale, rng)
    for site in (stretch.root, stretch.end):
        if site < problem.layout.targets:
            multipliers[site] = BARRED
    has_time = bool(stretch.root_steps) and stretch.root_steps[0] <= stretch.end_steps[-1]
    if not has_time or multipliers.max() == BARRED:
        return list(routes)

    guide = guide_of(
        problem.table,
        stretch,
        multipliers,
        entries=0.0,
        neighbours=TUNING.beam_neighbours // 3,
    )
    [path] = beam_search(problem.table, guide, stretch, TUNING.regrowth_width, 1, is_narrow=True)
    taken = set(path.order)
    earlier = route.keeping([place < places.start for place in range(len(route.order))])
    later = route.keeping([place >= places.stop for place in range(len(route.order))])
    earlier = earlier.without(taken)
    later = later.without(taken)
    regrown = [each.without(taken) for each in routes]
    regrown[vehicle] = replace(
        route,
        order=earlier.order + path.order + later.order,
        arrivals=earlier.arrivals + path.arrivals + later.arrivals,
        start=path.start if places.start == 0 and path.order else route.start,
    )
    return regrown


def _stretch(
    problem: RoutingProblem, routes: Sequence[Route], vehicle: int, places: range, visits: int
) -> Stretch:
    """Return what lies between the visits that are kept, or between the other routes."""
    layout = problem.layout
    route = routes[vehicle]
    steps = layout.nearest_steps(route.arrivals).tolist()
    opens, closes = problem.free_steps(routes, vehicle)
    stretch = Stretch(
        root=layout.beginning,
        root_steps=range(opens, min(closes, layout.latest_start) + 1),
        end=layout.finish,
        end_steps=range(closes + 1),
        visits=visits,
    )
    if places.start > 0:
        step = steps[places.start - 1]
        root = route.order[places.start - 1]
        stretch = stretch._replace(root=root, root_steps=range(step, step + 1))
    if places.stop < len(steps):
        step = steps[places.stop]
        end_steps = range(max(step - layout.pace, 0), step + 1)
        stretch = stretch._replace(end=route.order[places.stop], end_steps=end_steps)
    return stretch


def _within_reach(layout: Layout, stretch: Stretch, rng: np.random.Generator) -> Stretch:
    """Cut a stretch's time down to what its legs can fill. If it may lie anywhere, draw where."""
    longest = layout.first_leg.longest + layout.last_leg.longest
    longest += stretch.visits * layout.middle_leg.longest
    starts = stretch.root_steps
    spare = stretch.end_steps.stop - starts.start - longest
    if spare <= 0 or not starts:
        return stretch
    if stretch.end != layout.finish:
        return stretch._replace(root_steps=starts[min(spare, len(starts) - 1) :])
    starts = starts[min(int(rng.integers(spare + 1)), len(starts) - 1) :]
    stop = min(stretch.end_steps.stop, starts.start + longest + 1)
    return stretch._replace(root_steps=starts[: stop - starts.start], end_steps=range(stop))


def _multipliers(
    problem: RoutingProblem,
    routes: Sequence[Route],
    vehicle: int,
    places: range,
    scale: Scale,
    rng: np.random.Generator,
) -> Floats:
    """Return what a visit to each target saves the other routes, or is worth, with some noise."""
    objective = problem.objective
    most = TUNING.most_multiplier_legs * scale.leg
    noise = rng.normal(0.0, TUNING.multiplier_noise_legs * scale.leg, problem.layout.targets)
    if not objective.is_choice:
        savings = _detours(problem, routes, vehicle, places).clip(0.0, most)
        return np.asarray(problem.guesses.unavoidable + rng.uniform(0.3, 1.0) * savings + noise)

    # To take a target from elsewhere saves nothing, since it must be replaced there.
    is_elsewhere = np.zeros(problem.layout.targets, bool)
    is_elsewhere[[target for route in routes for target in route.order]] = True
    is_elsewhere[list(routes[vehicle].order[places.start : places.stop])] = False
    is_wanted = (objective.required == 1) & ~is_elsewhere
    multipliers = scale.multipliers(objective) + noise
    multipliers[is_wanted] = multipliers.max() + most + problem.guesses.unavoidable[is_wanted]
    multipliers[is_elsewhere] = BARRED
    return multipliers


def _detours(
    problem: RoutingProblem, routes: Sequence[Route], vehicle: int, places: range
) -> Floats:
    """Guess the least that each target adds, or would add, to the routes outside a stretch."""
    layout = problem.layout
    guesses = problem.guesses
    least = np.full(layout.targets, np.inf)
    for number, route in enumerate(routes):
        if not route.order:
            continue
        sites = np.array([layout.beginning, *route.order, layout.finish])
        rows = guesses.rows(sites, layout.nearest_steps([route.start, *route.arrivals, route.end]))
        leaving = to_singles(guesses.leaving[rows[:-1]])
        reaching = to_singles(guesses.reaching[rows[1:]])
        gaps = np.arange(len(leaving))
        detours = leaving + reaching - leaving[gaps, sites[1:], None]
        # One of the route's own adds its two legs, less the leg that would skip it.
        own = leaving[gaps[:-1], sites[1:-1]] + reaching[gaps[1:], sites[1:-1]]
        detours[gaps[:-1], sites[1:-1]] = own - leaving[gaps[:-1], sites[2:]]
        if number == vehicle:
            detours[places.start : places.stop + 1] = np.inf
        least = np.minimum(least, detours.min(axis=0)[: layout.targets])
    return least
