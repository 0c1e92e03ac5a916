"""The best schedules annealed again on finer steps.

Coarse steps misjudge each leg a little, and so rank good orders wrongly. A table of fine steps
could not hold all legs. It holds only those of the best schedules, and the legs that are near them.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from orbtour.routing.annealing import NO_TRIALS, anneal, cooling
from orbtour.routing.network import Layout, Map, Network
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.table import Blocks, Pairs, pairs_at_times, to_singles
from orbtour.routing.tuning import TUNING


def pairs_near(
    coarse: RoutingProblem, schedules: Sequence[Schedule], fine: Network, entries: float
) -> list[Pairs]:
    """Choose the legs of a fine table, with as many neighbours as fit in this many entries."""
    layout = fine.layout
    blocks = Blocks.for_annealing(layout)
    routes = dict.fromkeys(route for schedule in schedules for route in schedule.routes)
    own = [leg for route in routes for leg in _own_legs(layout, route)]
    neighbours = TUNING.polish_neighbours
    while True:
        near = [leg for route in routes for leg in _near_legs(coarse, route, neighbours)]
        pairs = pairs_at_times(layout, blocks, own + near, slack=layout.pace)
        slots = sum(len(set(zip(*block_pairs, strict=True))) for block_pairs in pairs)
        if neighbours == 0 or slots * blocks.columns * layout.width <= entries:
            return pairs
        neighbours //= 2


def polish_trials(visits: int, effort: float) -> int:
    """Return the trials for which each schedule is annealed."""
    return round(effort * 2 * TUNING.founder_trials_per_visit * visits)


def polish(
    fine: RoutingProblem,
    schedules: Sequence[Schedule],
    trials: int,
    count: int,
    seed: tuple[int, ...],
    each: Map = map,
) -> list[Schedule]:
    """Anneal each schedule. Return them and up to `count` that each one met, the best first."""

    def polished(number: int, schedule: Schedule) -> list[Schedule]:
        rng = np.random.default_rng([*seed, number])
        scale = fine.scale(schedule.routes)
        # It is also kept as it is, since annealing might turn all the schedules into one.
        [timed] = anneal(fine, schedule.routes, scale, NO_TRIALS, rng)
        temperatures = cooling(TUNING.child_temperature_legs[0] * 2, trials)
        return [timed, *anneal(fine, timed.routes, scale, temperatures, rng, count=count)]

    best: dict[tuple[tuple[int, ...], ...], Schedule] = {}
    found = [met for own in each(polished, range(len(schedules)), schedules) for met in own]
    for schedule in sorted(found, key=lambda schedule: schedule.rank):
        best.setdefault(tuple(sorted(route.order for route in schedule.routes)), schedule)
    return list(best.values())


def _own_legs(layout: Layout, route: Route) -> Iterator[tuple[int, int, float]]:
    """Yield a route's legs, those that skip a few visits, and those that go back by one."""
    sites = [layout.beginning, *route.order, layout.finish]
    times = [route.start, *route.arrivals]
    for place, time in enumerate(times):
        for onward in sites[place + 1 : place + 2 + TUNING.polish_skips]:
            if (sites[place], onward) != (layout.beginning, layout.finish):
                yield sites[place], onward, time
        if place > 1:
            yield sites[place], sites[place - 1], time
        if 0 < place <= TUNING.polish_skips:
            yield layout.beginning, sites[place], time  # The route may begin later without them.


def _near_legs(
    coarse: RoutingProblem, route: Route, count: int
) -> Iterator[tuple[int, int, float]]:
    """Yield the legs to and from each visit that the coarse table guesses to be the cheapest."""
    layout = coarse.layout
    count = min(count, layout.targets - 1)
    if count == 0 or not route.order:
        return
    guesses = coarse.guesses
    rows = guesses.rows(np.array(route.order), layout.nearest_steps(route.arrivals))
    drawbacks = np.zeros(layout.targets)
    if coarse.objective.is_choice:
        drawbacks = guesses.unavoidable - coarse.scale([route]).multipliers(coarse.objective)
    onward, earlier = (
        np.argpartition(to_singles(side[rows, : layout.targets]) + drawbacks, count - 1)[:, :count]
        for side in (guesses.leaving, guesses.reaching)
    )
    leg_time = layout.pace * layout.step
    for place, (target, time) in enumerate(zip(route.order, route.arrivals, strict=True)):
        for other in onward[place].tolist():
            yield target, other, time
            if place >= len(route.order) - TUNING.polish_skips:
                yield other, layout.finish, time + leg_time
        for other in earlier[place].tolist():
            yield other, target, time - leg_time
            if place < TUNING.polish_skips:
                yield layout.beginning, other, route.start
