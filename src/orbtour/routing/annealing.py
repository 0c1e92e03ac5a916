"""One annealing of some routes: it mends what is missing or broken, and then improves them.

Temperatures are stated in legs. At a temperature of one leg, a trial that costs one mean leg more
is accepted with a chance of 1/e.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbtour.routing.linked_routes import NODE, NONE, VEHICLE, LinkedRoutes, Records
from orbtour.routing.network import NO_LEG
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.ruin_recreate import GAP, KEPT, TARGET, TrialRules, Workspace, run_trials
from orbtour.routing.scale import Scale
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints

NO_TRIALS = np.zeros(0)
"""With these temperatures, routes are only timed and costed, and their lacking visits are made."""


def cooling(first_temperature_legs: float, trials: int) -> Floats:
    """Return a temperature for each trial."""
    return np.geomspace(first_temperature_legs, TUNING.last_temperature_legs, trials)


def anneal(
    problem: RoutingProblem,
    routes: Sequence[Route],
    scale: Scale,
    temperatures_legs: Floats,
    rng: np.random.Generator,
    *,
    parents: Sequence[Schedule] = (),
    count: int = 1,
) -> list[Schedule]:
    """Make a trial at each temperature. Return up to `count` different schedules, the best first.

    If none that was met keeps the rules, the last is returned. The trials are focused on where the
    routes differ from their parents.
    """
    rules = _rules(problem, routes, scale)
    work = _workspace(problem, routes, rules, scale, parents, count, rng)
    temperatures = temperatures_legs * scale.leg * scale.slope
    # The first trial only costs the routes, and the second makes the lacking visits.
    run_trials(problem.legs, problem.guesses, rules, work, np.append([0.0, math.inf], temperatures))

    if _is_held_back_by_limits(work, parents):
        # The limits may leave no room for all visits. So now a visit is dropped to keep them.
        rules = rules._replace(
            excess_penalty=rules.broken_leg_penalty, excess_price=rules.lack_penalty / scale.leg
        )
        work.trial.vehicles["is_changed"] = True
        coldest = temperatures[len(temperatures) // 2 :]
        run_trials(problem.legs, problem.guesses, rules, work, np.append(0.0, coldest))

    energies = work.kept["energy"]
    rows = [row for row in np.argsort(energies, kind="stable") if energies[row] < math.inf]
    if not rows:
        last = work.accepted
        penalised_price = float(last.vehicles["price"].sum())
        return [Schedule(_routes(problem, last.nodes, last.vehicles), cost=penalised_price)]
    schedules = [_schedule(problem, work.kept_nodes[row], work.kept_vehicles[row]) for row in rows]
    if problem.surcharges is not None and len(temperatures) > 0:
        # The limits were judged by the surcharges of the routes as they came.
        schedules = [anneal(problem, each.routes, scale, NO_TRIALS, rng)[0] for each in schedules]
    return sorted(schedules, key=lambda schedule: schedule.rank)


def _is_held_back_by_limits(work: Workspace, parents: Sequence[Schedule]) -> bool:
    """Whether no schedule has kept the rules, or none with as many visits as the last.

    If a parent makes all visits, a child with fewer is of no use, and gets no further work.
    """
    is_kept = np.isfinite(work.kept["energy"])
    if not is_kept.any():
        return True
    if any(parent.lack == 0 for parent in parents):
        return False
    kept_visits = work.kept_vehicles["visits"][is_kept].sum(axis=1)
    return bool(kept_visits.max() < work.accepted.vehicles["visits"].sum())


def _rules(problem: RoutingProblem, routes: Sequence[Route], scale: Scale) -> TrialRules:
    objective = problem.objective
    targets = np.zeros(problem.layout.targets, TARGET)
    targets["prize"] = scale.prize_per_worth * objective.worths
    targets["shed_mass"] = objective.shed_mass
    targets["local_travel"] = objective.local_travel
    targets["drawback"] = problem.guesses.unavoidable - scale.multipliers(objective)
    targets["earliest"], targets["latest"] = problem.windows
    targets["is_required"] = objective.required
    if problem.surcharges is not None:
        for route in routes:
            targets["surcharge"][list(route.order)] = problem.surcharges(route)

    # Any visit is worth making that a leg can make, and any is dropped rather than a leg broken.
    lack_penalty = 0.5 * NO_LEG * scale.slope
    return TrialRules(
        prices=objective.prices,
        targets=targets,
        visits=objective.visits,
        optional_visits=objective.visits - int(objective.required.sum()),
        lack_penalty=lack_penalty,
        broken_leg_penalty=1.5 * lack_penalty + float(targets["prize"].max()),
        excess_penalty=0.0,
        excess_price=TUNING.excess_price
        * (scale.slope + float(targets["prize"].mean()) / scale.leg),
        gap_credit=problem.guesses.time_price,
        margin=TUNING.margin_legs * scale.leg * scale.slope,
        hope=TUNING.hope_legs * scale.leg * scale.slope,
        idle_price=TUNING.idle_legs * scale.leg / problem.layout.pace,
        most_removed=TUNING.most_removed,
        longest_string=TUNING.longest_string,
        near_share=TUNING.near_share,
        focus_draws=TUNING.focus_draws,
        timed_places=TUNING.timed_places,
        spread=TUNING.spread,
    )


def _workspace(
    problem: RoutingProblem,
    routes: Sequence[Route],
    rules: TrialRules,
    scale: Scale,
    parents: Sequence[Schedule],
    count: int,
    rng: np.random.Generator,
) -> Workspace:
    trial = _linked(problem, routes, rules, scale)
    nodes = len(trial.nodes)
    kept = np.zeros(count, KEPT)
    kept["energy"] = math.inf
    gaps = np.zeros(nodes, GAP)
    gaps["saved"] = -math.inf
    gaps["slope"] = scale.slope
    return Workspace(
        accepted=trial.copy(),
        trial=trial,
        inherited=_successors(problem, parents, nodes),
        kept=kept,
        kept_nodes=np.zeros((count, nodes), NODE),
        kept_vehicles=np.zeros((count, len(routes)), VEHICLE),
        stream=rng.integers(2**64, size=1, dtype=np.uint64),
        pending=np.zeros(nodes, np.int64),
        gaps=gaps,
        scores=np.zeros(nodes, np.int64),
    )


def _path(problem: RoutingProblem, vehicle: int, route: Route) -> list[int]:
    """Return a route's nodes, from its beginning to its finish."""
    beginning = problem.layout.targets + 2 * vehicle
    return [beginning, *route.order, beginning + 1]


def _linked(
    problem: RoutingProblem, routes: Sequence[Route], rules: TrialRules, scale: Scale
) -> LinkedRoutes:
    gap = problem.objective.gap
    linked = LinkedRoutes.unlinked(problem.legs, len(routes), gap or 0)
    nodes = linked.nodes
    path = np.array([node for each in enumerate(routes) for node in _path(problem, *each)])
    times = [time for route in routes for time in (route.start, *route.arrivals, route.end)]
    owners = np.repeat(np.arange(len(routes)), [len(route.order) + 2 for route in routes])
    nodes["step"][path] = problem.layout.nearest_steps(times)
    nodes["vehicle"][path] = owners
    is_linked = owners[:-1] == owners[1:] if gap is None else slice(None)
    nodes["after"][path[:-1][is_linked]] = path[1:][is_linked]
    nodes["before"][path[1:][is_linked]] = path[:-1][is_linked]

    is_target = path < problem.layout.targets
    visits = rules.targets[path[is_target]]
    vehicles = linked.vehicles
    vehicles["visits"] = [len(route.order) for route in routes]
    for total, part in (
        ("shed_mass", "shed_mass"),
        ("local_travel", "local_travel"),
        ("surcharge", "surcharge"),
        ("prizes", "prize"),
    ):
        vehicles[total] = np.bincount(owners[is_target], visits[part], len(routes))
    vehicles["slope"] = scale.slope
    vehicles["is_changed"] = True
    return linked


def _successors(problem: RoutingProblem, parents: Sequence[Schedule], nodes: int) -> Ints:
    after = np.full((len(parents), nodes), NONE)
    for successors, parent in zip(after, parents, strict=True):
        for vehicle, route in enumerate(parent.routes):
            path = _path(problem, vehicle, route)
            successors[path[:-1]] = path[1:]
    return after


def _schedule(problem: RoutingProblem, nodes: Records, vehicles: Records) -> Schedule:
    routes = _routes(problem, nodes, vehicles)
    visited = [target for route in routes for target in route.order]
    cost = problem.objective.cost(float(vehicles["price"].sum()), visited)
    return Schedule(routes, lack=problem.objective.visits - len(visited), cost=cost)


def _routes(problem: RoutingProblem, nodes: Records, vehicles: Records) -> tuple[Route, ...]:
    after = nodes["after"].tolist()
    times = problem.layout.times(nodes["step"]).tolist()
    routes = []
    for vehicle, travel in enumerate(vehicles["travel"].tolist()):
        beginning = problem.layout.targets + 2 * vehicle
        finish = beginning + 1
        order = []
        node = after[beginning]
        while node != finish:
            order.append(node)
            node = after[node]
        arrivals = tuple(times[target] for target in order)
        routes.append(Route(tuple(order), arrivals, times[beginning], times[finish], travel))
    return tuple(routes)
