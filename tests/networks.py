"""Small networks with no orbits, and the truth about any small network by brute force."""

import math
from functools import cache, reduce
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from orbtour.routing.annealing import anneal, cooling
from orbtour.routing.network import NO_LEG, Durations, Layout
from orbtour.routing.objective import Objective
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Route

HALF_PRECISION = 2**-8
"""A table keeps a cost to within this share."""


def to_eight_bits(costs):
    mantissas, exponents = np.frexp(costs)
    return np.ldexp(np.rint(256 * mantissas) / 256, exponents)


def durations(layout, origin, target):
    if origin == layout.beginning:
        return layout.first_leg
    if target == layout.finish:
        return layout.last_leg
    return layout.middle_leg


class RandomNetwork:
    """Each pair's cost rises and falls with time, and a longer leg is cheaper.

    The costs have eight bits, so a table holds them exactly. `values` has them at [origin, target,
    step, extra steps], and a test may change it before the network is used.
    """

    def __init__(
        self,
        seed,
        targets,
        *,
        last=24,
        latest_start=0,
        pace=4,
        first_leg=(1, 8),
        middle_leg=(2, 9),
        last_leg=(0, 0),
    ):
        self.layout = layout = Layout.of(
            targets,
            last=last,
            latest_start=latest_start,
            pace=pace,
            first_leg=Durations(*first_leg),
            middle_leg=Durations(*middle_leg),
            last_leg=Durations(*last_leg),
            origin=-7.0,
            step=2.5,
        )
        self.windows = (np.zeros(targets, np.int64), np.full(targets, last))
        rng = np.random.default_rng(seed)
        size, rate, phase = rng.random((3, layout.sites, layout.sites, 1, 1))
        steps = np.arange(last + 1)[:, None]
        wave = 1.0 + 0.5 * np.sin((0.5 + rate) * steps / pace + 2 * np.pi * phase)
        haste = 1.0 + pace / (2.0 + np.arange(layout.width))
        self.values = to_eight_bits((0.05 + 0.5 * size) * wave * haste)

    def launched(self):
        """Make the first and the last legs free."""
        self.values[self.layout.beginning] = 0.0
        self.values[:, self.layout.finish] = 0.0
        return self

    def with_window(self, target, first, last):
        layout = self.layout
        self.windows[0][target] = first
        self.windows[1][target] = last
        lengths = np.arange(layout.last + 1)[:, None] + np.arange(layout.width)
        for origin in range(layout.sites):
            arrivals = lengths + durations(layout, origin, target).shortest
            self.values[origin, target, (arrivals < first) | (arrivals > last)] = NO_LEG
        return self

    def costs(self, origins, targets, steps):
        kinds = {durations(self.layout, *pair) for pair in zip(origins, targets, strict=True)}
        [(shortest, longest)] = kinds
        costs = self.values[origins, targets, steps.start : steps.stop, : longest - shortest + 1]
        return costs.astype(np.float32)

    def nearest(self, steps, count):
        targets = self.layout.targets
        least = self.values[:targets, :targets, steps.start : steps.stop].min(axis=(2, 3))
        np.fill_diagonal(least, np.inf)
        return np.argsort(least, axis=1)[:, :count]


class BruteForce:
    """Tries every step and every order. It shares no code with the engine."""

    def __init__(self, network):
        self.layout = network.layout
        self._network = network
        self.leg = cache(self._leg)
        self.by_arrival = cache(self._by_arrival)
        self.spans = cache(self._spans)

    def _leg(self, origin, target):
        """Return a leg's costs at [step of the origin, step of the target]."""
        count = self.layout.last + 1
        [costs] = self._network.costs(np.array([origin]), np.array([target]), range(count))
        steps, extras = np.indices(costs.shape)
        arrivals = steps + extras + durations(self.layout, origin, target).shortest
        is_possible = (arrivals < count) & (costs < NO_LEG)
        if origin == self.layout.beginning:
            is_possible &= steps <= self.layout.latest_start
        square = np.full((count, count), np.inf)
        square[steps[is_possible], arrivals[is_possible]] = costs[is_possible]
        return square

    def _by_arrival(self, order):
        """Return the least cost of reaching an order's last site at each step."""
        if len(order) == 1:
            return self.leg(self.layout.beginning, order[0]).min(axis=0)
        return (self.by_arrival(order[:-1])[:, None] + self.leg(*order[-2:])).min(axis=0)

    def _spans(self, order):
        """Return a route's least travel at [step of its beginning, step of its finish]."""
        sites = (self.layout.beginning, *order, self.layout.finish)
        legs = [self.leg(*pair) for pair in pairwise(sites)]
        return reduce(lambda one, other: (one[:, :, None] + other).min(axis=1), legs)

    def travel(self, order):
        return float(self.by_arrival((*order, self.layout.finish)).min())

    def travel_at_own_times(self, route):
        layout = self.layout
        sites = (layout.beginning, *route.order, layout.finish)
        steps = (np.array([route.start, *route.arrivals, route.end]) - layout.origin) / layout.step
        np.testing.assert_allclose(steps, np.rint(steps), atol=1e-6)
        assert -0.5 < steps.min() <= steps.max() < layout.last + 0.5
        legs = zip(pairwise(sites), pairwise(np.rint(steps).astype(int)), strict=True)
        return float(sum(self.leg(*pair)[at] for pair, at in legs))

    def every_order(self, visits):
        orders = permutations(range(self.layout.targets), visits)
        return {order: self.travel(order) for order in orders}

    def least_sum(self, orders, gap, weights=None):
        """Return the least weighted travel of routes, which take turns unless the gap is None."""
        weighted = list(zip(orders, weights or [1.0] * len(orders), strict=True))
        if gap is None:
            return sum(weight * self.travel(order) for order, weight in weighted)
        steps = np.arange(self.layout.last + 1)
        waits = np.where(steps >= steps[:, None] + gap, 0.0, math.inf)
        by_start = np.zeros(len(steps))
        for order, weight in weighted:
            by_finish = (by_start[:, None] + weight * self.spans(order)).min(axis=0)
            by_start = (by_finish[:, None] + waits).min(axis=0)
        return float(by_finish.min())


def problem_of(network, objective=None):
    """Return the problem with a table of all legs. Without an objective, all are to be visited."""
    targets = network.layout.targets
    return RoutingProblem.of(network, objective or Objective.of(targets, targets), entries=1e9)


def evenly_timed(layout, orders):
    """Return routes that follow one another, with their visits spread over the calendar."""
    steps = np.linspace(0, layout.last, sum(len(order) + 1 for order in orders) + 1)
    times = layout.times(steps).tolist()
    routes = []
    for order in orders:
        start, *arrivals, end = times[: len(order) + 2]
        routes.append(Route(tuple(order), tuple(arrivals), start, end))
        times = times[len(order) + 1 :]
    return routes


def annealed(problem, vehicles=1, seed=0, trials=3000, count=1):
    """Anneal from empty routes, after a descent that finds the scale."""
    rng = np.random.default_rng(seed)
    routes = problem.empty_routes(vehicles)
    [rough] = anneal(problem, routes, problem.scale(routes), np.zeros(100), rng)
    scale = problem.scale(rough.routes)
    return anneal(problem, rough.routes, scale, cooling(3.0, trials), rng, count=count)


def every_sharing(objective, vehicles, visits):
    """Yield the orders of each way for the vehicles to make this many visits."""
    required = set(np.flatnonzero(objective.required).tolist())
    for order in permutations(range(len(objective.worths)), visits):
        if visits < objective.visits or required.issubset(order):
            for cuts in combinations(range(1, visits), vehicles - 1):
                yield [order[first:stop] for first, stop in pairwise((0, *cuts, visits))]


def best_rank(truth, objective, vehicles=1):
    """Return the least lack and then the least cost of routes that do not take turns."""
    quote = cache(lambda order: objective.quote(order, truth.travel(order)))
    fits = cache(lambda order: math.isfinite(truth.travel(order)) and quote(order).excess <= 0.0)
    for visits in range(objective.visits, vehicles - 1, -1):
        costs = [
            objective.cost(sum(quote(order).price for order in orders), sum(orders, ()))
            for orders in every_sharing(objective, vehicles, visits)
            if all(map(fits, orders))
        ]
        if costs:
            return objective.visits - visits, min(costs)
    return None


def assert_is_true(schedule, truth, objective):
    """Check a schedule's rules, and all that it says of itself."""
    visited = schedule.visited
    assert schedule.keeps_rules
    assert len(set(visited)) == len(visited) == objective.visits - schedule.lack
    optional_visits = len(visited) - objective.required[visited].sum()
    assert optional_visits <= objective.visits - objective.required.sum()
    price = 0.0
    for route in schedule.routes:
        assert route.order
        assert route.travel == pytest.approx(truth.travel_at_own_times(route), rel=1e-4, abs=1e-5)
        quote = objective.quote(route.order, route.travel)
        assert quote.excess <= 1e-9
        price += quote.price
    assert schedule.cost == pytest.approx(objective.cost(price, visited), rel=1e-6, abs=1e-9)
    if objective.gap is not None:
        for route, later in pairwise(schedule.routes):
            assert later.start >= route.end + objective.gap * truth.layout.step
