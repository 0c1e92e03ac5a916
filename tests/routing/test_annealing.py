"""One annealing, against every way to choose, share and order a few targets."""

from dataclasses import replace

import numpy as np
import pytest
from networks import (
    BruteForce,
    RandomNetwork,
    annealed,
    assert_is_true,
    best_rank,
    evenly_timed,
    every_sharing,
    problem_of,
)

from orbtour.routing.annealing import anneal, cooling
from orbtour.routing.network import NO_LEG
from orbtour.routing.objective import Objective, Prices
from orbtour.routing.problem import RoutingProblem

SEEDS = range(3)
FLEET = {"last": 28, "latest_start": 28, "first_leg": (0, 3), "last_leg": (0, 2)}
BY_MASS = Prices(per_travel=0.0, per_mass=1.0, fuel_range=2.0)


def assert_finds_the_best(network, objective, vehicles=1):
    """Check every schedule that an annealing returns, and return the first."""
    truth = BruteForce(network)
    schedules = annealed(problem_of(network, objective), vehicles, count=4)
    for schedule in schedules:
        assert_is_true(schedule, truth, objective)
    assert schedules == sorted(schedules, key=lambda schedule: schedule.rank)
    assert len({tuple(r.order for r in each.routes) for each in schedules}) == len(schedules)
    assert schedules[0].rank == pytest.approx(best_rank(truth, objective, vehicles), rel=1e-5)
    return schedules[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("targets", "visits", "vehicles"),
    [
        (1, 1, 1),
        (2, 1, 1),
        (2, 2, 1),
        (2, 2, 2),
        (6, 6, 1),
        (5, 5, 2),
        (4, 4, 4),
        (7, 3, 1),
        (6, 4, 2),
    ],
)
def test_it_finds_the_least_travel(targets, visits, vehicles, seed):
    assert_finds_the_best(RandomNetwork(seed, targets), Objective.of(targets, visits), vehicles)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("visits", "gap"), [(5, -2), (5, 0), (4, 9)])
def test_it_finds_the_least_travel_of_routes_that_take_turns(visits, gap, seed):
    network = RandomNetwork(seed, 5, **FLEET | {"last": 20, "latest_start": 20})
    objective = replace(Objective.of(5, visits), gap=gap)
    truth = BruteForce(network)
    schedules = annealed(problem_of(network, objective), vehicles=2, count=4)
    for schedule in schedules:
        assert_is_true(schedule, truth, objective)
    least = min(truth.least_sum(orders, gap) for orders in every_sharing(objective, 2, visits))
    assert schedules[0].rank == pytest.approx((0, least), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("required", [[0], [0, 1, 2]])
def test_required_targets_are_visited_however_dear(required, seed):
    network = RandomNetwork(seed, 7)
    network.values[:, 0] *= 16
    best = assert_finds_the_best(network, Objective.of(7, 3, required))
    assert set(required) <= set(best.visited)


@pytest.mark.parametrize("seed", SEEDS)
def test_it_finds_the_least_price_for_the_worth(seed):
    network = RandomNetwork(seed, 7)
    worths = np.random.default_rng(seed).uniform(1.0, 9.0, 7).tolist()
    objective = replace(Objective.of(7, 3, worths=worths), overhead=0.1)
    assert_finds_the_best(network, objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_windows_hold(seed):
    network = RandomNetwork(seed, 6).with_window(1, 20, 20).with_window(4, 0, 4)
    best = assert_finds_the_best(network.with_window(5, 9, 13), Objective.of(6, 6))
    [route] = best.routes
    assert route.arrivals[route.order.index(1)] == network.layout.times(20)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_limit_on_each_route_changes_the_sharing(seed):
    network = RandomNetwork(seed, 5).launched()
    free = assert_finds_the_best(network, Objective.of(5, 5), vehicles=2)
    prices = Prices(most_travel=0.99 * max(route.travel for route in free.routes))
    limited = assert_finds_the_best(network, replace(Objective.of(5, 5), prices=prices), 2)
    assert limited.rank > free.rank


@pytest.mark.parametrize("seed", SEEDS)
def test_a_limit_that_leaves_no_room_for_all_costs_only_the_fewest_visits(seed):
    """Some routes that keep the limit are given, and the search must not stop at those."""
    network = RandomNetwork(seed, 6)
    truth = BruteForce(network)
    prices = Prices(most_travel=1.15 * min(truth.every_order(4).values()))
    objective = replace(Objective.of(6, 6), prices=prices)
    problem = problem_of(network, objective)
    singles = truth.every_order(1)
    routes = evenly_timed(network.layout, [min(singles, key=singles.get)])
    rng = np.random.default_rng(0)
    [best] = anneal(problem, routes, problem.scale(routes), cooling(3.0, 3000), rng)
    assert_is_true(best, truth, objective)
    assert best.lack == best_rank(truth, objective)[0] == 2


@pytest.mark.parametrize("seed", SEEDS)
def test_surcharges_are_paid_but_do_not_count_toward_the_limit(seed):
    network = RandomNetwork(seed, 5)
    network.values = np.rint(32 * network.values) / 32
    least = min(BruteForce(network).every_order(5).values())
    network.values[:, :5] += 0.5

    def best_within(most_travel):
        objective = replace(Objective.of(5, 5), prices=Prices(most_travel=most_travel))
        problem = problem_of(network, objective)
        problem = replace(problem, surcharges=lambda route: np.full(len(route.order), 0.5))
        routes = evenly_timed(network.layout, [range(5)])
        rng = np.random.default_rng(0)
        return anneal(problem, routes, problem.scale(routes), cooling(3.0, 2000), rng)[0]

    assert best_within(least + 0.01).rank == pytest.approx((0, least + 2.5))
    assert best_within(least - 0.01).lack == 1


def test_heavy_loads_are_shed_first_where_legs_are_all_alike():
    network = RandomNetwork(0, 5)
    network.values[:] = 0.25
    shed_mass = np.array([0.2, 0.9, 0.1, 0.5, 0.7])
    objective = replace(Objective.of(5, 5), prices=BY_MASS, shed_mass=shed_mass)
    assert assert_finds_the_best(network, objective).visited == [1, 4, 3, 0, 2]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_route_that_loses_its_only_load_is_priced_as_empty(seed):
    objective = replace(
        Objective.of(5, 5),
        prices=BY_MASS._replace(per_route=3.0, per_mass_squared=0.5),
        shed_mass=np.array([2.0, 0.0, 0.0, 0.0, 0.0]),
        local_travel=np.linspace(0.0, 0.2, 5),
    )
    assert_finds_the_best(RandomNetwork(seed, 5), objective, vehicles=2)


@pytest.mark.parametrize("gap", [None, 1])
def test_a_price_on_the_square_of_the_mass_alone_copes_with_free_routes(gap):
    network = RandomNetwork(0, 4, **FLEET).launched()
    prices = Prices(per_travel=0.0, per_mass_squared=1.0, fuel_range=2.0)
    objective = replace(Objective.of(4, 4), prices=prices, gap=gap)
    for vehicles in (3, 4):
        [best] = annealed(problem_of(network, objective), vehicles, trials=500)
        assert_is_true(best, BruteForce(network), objective)
        assert best.lack == 0
    assert best.cost == 0.0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_short_calendar_gets_as_many_visits_as_fit(seed):
    assert assert_finds_the_best(RandomNetwork(seed, 6, last=8), Objective.of(6, 6)).lack == 2


def test_a_target_that_no_leg_reaches_is_left_out():
    network = RandomNetwork(0, 5)
    network.values[:, 3] = NO_LEG
    assert assert_finds_the_best(network, Objective.of(5, 5), vehicles=2).lack == 1
    # No optional target may take the place of a required one.
    [best] = annealed(problem_of(network, Objective.of(5, 3, required=[3])))
    assert (best.lack, len(best.visited)) == (1, 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_it_finds_a_way_where_half_the_legs_are_impossible(seed):
    network = RandomNetwork(seed, 6)
    network.values[np.random.default_rng(seed).random((8, 8)) < 0.5] = np.inf
    assert_finds_the_best(network, Objective.of(6, 6))


def test_without_a_possible_route_the_schedule_says_so():
    network = RandomNetwork(0, 3)
    network.values[network.layout.beginning] = NO_LEG
    assert not annealed(problem_of(network), trials=200)[0].keeps_rules
    # A vehicle that is left with no target breaks a rule too.
    assert not annealed(problem_of(RandomNetwork(0, 2)), vehicles=3, trials=200)[0].keeps_rules


@pytest.mark.parametrize("seed", range(12))
def test_every_schedule_is_true_under_random_rules_on_a_long_calendar(seed):
    rng = np.random.default_rng(seed)
    vehicles = int(rng.integers(1, 5))
    layout = {"last": 150, "latest_start": 150, "pace": 7, "middle_leg": (2, 20)}
    network = RandomNetwork(seed, 20, **FLEET | layout).with_window(0, 30, 70)
    network.values[rng.random((22, 22)) < 0.1] = NO_LEG
    objective = replace(
        Objective.of(
            20, [20, 12][seed % 2], required=[0, 1], worths=rng.uniform(1, 3, 20).tolist()
        ),
        prices=[Prices(), BY_MASS._replace(tank=12.0), Prices(most_travel=4.0 / vehicles)][
            seed % 3
        ],
        shed_mass=rng.integers(3, size=20) / 8,
        gap=[None, -2, 5][int(rng.integers(3))],
    )
    truth = BruteForce(network)
    problem = RoutingProblem.of(network, objective, entries=1.0)
    for schedule in annealed(problem, vehicles, seed, trials=800, count=6):
        assert_is_true(schedule, truth, objective)
