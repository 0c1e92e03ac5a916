"""The travel and the times of linked routes, against brute force.

An annealing with no trials only times the routes that it is given.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from networks import BruteForce, RandomNetwork, evenly_timed, problem_of

from orbtour.routing.annealing import NO_TRIALS, anneal
from orbtour.routing.network import NO_LEG
from orbtour.routing.objective import Objective, Prices
from orbtour.routing.timetable import Timetable

# All durations of these are within a quarter of a window, so one timing tries them all.
FLEET = {"last": 31, "latest_start": 31, "first_leg": (1, 4), "middle_leg": (2, 8)}


def timed(problem, routes):
    [schedule] = anneal(problem, routes, problem.scale(routes), NO_TRIALS, np.random.default_rng(0))
    return schedule


def shared_at_random(rng, targets, vehicles):
    cuts = np.sort(rng.choice(np.arange(1, targets), vehicles - 1, replace=False))
    return [tuple(part.tolist()) for part in np.split(rng.permutation(targets), cuts)]


def assert_keep_their_gap(layout, routes, gap):
    for route, later in pairwise(routes):
        assert later.start >= route.end + gap * layout.step


@pytest.mark.parametrize("vehicles", [1, 3])
@pytest.mark.parametrize(
    "layout", [{"last": 14}, {"last": 31}, {"latest_start": 9, "last_leg": (1, 4)}]
)
def test_routes_that_do_not_meet_each_get_their_best_times(layout, vehicles):
    network = RandomNetwork(0, 6, first_leg=(1, 7), middle_leg=(2, 8), **layout)
    truth = BruteForce(network)
    problem = problem_of(network)
    rng = np.random.default_rng(0)
    for _ in range(20):
        orders = shared_at_random(rng, 6, vehicles)
        schedule = timed(problem, evenly_timed(network.layout, orders))
        assert [route.order for route in schedule.routes] == orders
        assert schedule.rank == (0, pytest.approx(truth.least_sum(orders, gap=None)))
        for route in schedule.routes:
            assert route.travel == pytest.approx(truth.travel(route.order))
            assert route.travel == pytest.approx(truth.travel_at_own_times(route))


@pytest.mark.parametrize("pace", [6, 12])  # The windows have one set of lanes, or two.
def test_a_long_route_is_timed_across_blocks(pace):
    network = RandomNetwork(1, 40, last=40 * pace, pace=pace, middle_leg=(pace - 3, pace + 3))
    truth = BruteForce(network)
    order = tuple(range(40))
    best = Timetable(network).best(order)
    late = replace(best, arrivals=tuple(time + 9 * network.layout.step for time in best.arrivals))
    [route] = timed(problem_of(network), [late]).routes
    assert route.travel == pytest.approx(truth.travel(order))
    assert route.travel == pytest.approx(truth.travel_at_own_times(route))


@pytest.mark.parametrize("gap", [-3, 0, 4])
@pytest.mark.parametrize("layout", [{}, {"last": 27, "last_leg": (1, 3)}, {"latest_start": 18}])
def test_routes_that_take_turns_trade_time_for_the_least_sum(layout, gap):
    network = RandomNetwork(2, 7, **FLEET | layout)
    truth = BruteForce(network)
    problem = problem_of(network, replace(Objective.of(7, 7), gap=gap))
    rng = np.random.default_rng(0)
    for _ in range(20):
        orders = shared_at_random(rng, 7, 3)
        schedule = timed(problem, evenly_timed(network.layout, orders))
        least = truth.least_sum(orders, gap)
        assert schedule.keeps_rules == np.isfinite(least)
        if schedule.keeps_rules:
            assert schedule.cost == pytest.approx(least, rel=1e-5)
            assert_keep_their_gap(network.layout, schedule.routes, gap)
            for route in schedule.routes:
                assert route.travel == pytest.approx(truth.travel_at_own_times(route), rel=1e-5)


def test_no_route_ends_after_the_calendar_though_turns_may_overlap():
    network = RandomNetwork(3, 4, **FLEET | {"last": 8, "latest_start": 8})
    truth = BruteForce(network)
    problem = problem_of(network, replace(Objective.of(4, 4), gap=-6))
    orders = [(0, 1, 2), (3,)]
    schedule = timed(problem, evenly_timed(network.layout, orders))
    assert schedule.cost == pytest.approx(truth.least_sum(orders, -6))


@pytest.mark.parametrize("gap", [-2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_route_whose_travel_is_dearer_wins_more_of_the_time(seed, gap):
    network = RandomNetwork(seed, 6, **FLEET | {"last": 22, "latest_start": 22})
    truth = BruteForce(network)
    # With so long a range a slope hardly changes with the travel. It is the route's mass.
    prices = Prices(per_travel=0.0, per_mass=1e5, fuel_range=1e5)
    shed_mass = np.array([6.0, 6.0, 6.0, 0.0, 0.0, 0.0])
    objective = replace(Objective.of(6, 6), gap=gap, prices=prices, shed_mass=shed_mass)
    problem = problem_of(network, objective)
    orders = [(0, 1, 2), (3, 4, 5)]
    if seed % 2:
        orders.reverse()
    schedule = timed(problem, evenly_timed(network.layout, orders))
    slopes = [objective.quote(route.order, route.travel).slope for route in schedule.routes]
    assert max(slopes) / min(slopes) == pytest.approx(19.0, rel=1e-3)
    travels = [route.travel for route in schedule.routes]
    assert np.dot(slopes, travels) == pytest.approx(truth.least_sum(orders, gap, slopes), rel=1e-4)
    assert_keep_their_gap(network.layout, schedule.routes, gap)
    assert travels == pytest.approx(list(map(truth.travel_at_own_times, schedule.routes)), rel=1e-4)


@pytest.mark.parametrize("gap", [None, 2])
@pytest.mark.parametrize("levels", [1, 2, 3])
def test_of_equally_cheap_times_the_stated_ones_belong_together(levels, gap):
    network = RandomNetwork(0, 6, **FLEET)
    network.values = np.random.default_rng(0).integers(levels, size=network.values.shape) / 4
    truth = BruteForce(network)
    problem = problem_of(network, replace(Objective.of(6, 6), gap=gap))
    rng = np.random.default_rng(0)
    for _ in range(10):
        orders = shared_at_random(rng, 6, 2)
        schedule = timed(problem, evenly_timed(network.layout, orders))
        assert schedule.cost == pytest.approx(truth.least_sum(orders, gap))
        for route in schedule.routes:
            assert route.travel == pytest.approx(truth.travel_at_own_times(route))
        if gap is not None:
            assert_keep_their_gap(network.layout, schedule.routes, gap)


def test_a_free_route_between_two_others_has_no_negative_travel():
    """Its travel is a difference of rounded sums, and one below zero would spoil the scale."""
    network = RandomNetwork(4, 7, **FLEET | {"last": 16, "first_leg": (0, 1)}).launched()
    prices = Prices(per_travel=0.0, per_mass=1.0, fuel_range=3.0)
    problem = problem_of(network, replace(Objective.of(7, 7), gap=2, prices=prices))
    rng = np.random.default_rng(0)
    for _ in range(20):
        order = rng.permutation(7).tolist()
        orders = [order[:3], order[3:4], order[4:]]
        schedule = timed(problem, evenly_timed(network.layout, orders))
        assert 0.0 <= schedule.routes[1].travel < 1e-6
        assert problem.scale(schedule.routes).leg < network.values.max()


@pytest.mark.parametrize("broken", [[(1, 2)], [(0, 1), (3, 4)]])
def test_the_travel_counts_broken_legs_and_the_times_stay_in_order(broken):
    network = RandomNetwork(5, 5)
    for pair in broken:
        network.values[pair] = NO_LEG
    schedule = timed(problem_of(network), evenly_timed(network.layout, [range(5)]))
    [route] = schedule.routes
    assert not schedule.keeps_rules
    assert route.travel // NO_LEG == len(broken)
    assert np.diff(route.arrivals).min() >= 2 * network.layout.step
