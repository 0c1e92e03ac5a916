"""Crossing and regrowth make routes that the annealing can take, and a birth mends them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from networks import BruteForce, RandomNetwork, assert_is_true, evenly_timed, problem_of

from orbtour.routing.breeding import Birth
from orbtour.routing.crossing import cross, random_run
from orbtour.routing.objective import Objective
from orbtour.routing.regrowth import grow_all_routes, regrow
from orbtour.routing.schedule import Schedule

NETWORK = RandomNetwork(0, 14, last=130, latest_start=130, pace=7, middle_leg=(2, 16))
CASES = [(1, 14, None), (1, 8, None), (3, 14, None), (3, 9, None), (4, 14, 3), (3, 11, -2)]
with_each_case = pytest.mark.parametrize(("vehicles", "visits", "gap"), CASES)


@cache
def founded(vehicles, visits, gap):
    """Return a problem, and two rough schedules for it."""
    problem = problem_of(NETWORK, replace(Objective.of(14, visits, required=[0, 1]), gap=gap))
    return problem, [Birth(lambda: problem, vehicles, (), 30, (seed,))() for seed in range(2)]


def assert_can_be_annealed(routes, vehicles):
    """A target that came twice would link the routes into a ring, and hang the annealing."""
    visited = Schedule(tuple(routes)).visited
    assert len(routes) == vehicles
    assert len(set(visited)) == len(visited)
    assert set(visited) <= set(range(14))
    assert all(len(route.order) == len(route.arrivals) for route in routes)


def test_a_random_run_lies_within_the_places_and_reaches_each():
    rng = np.random.default_rng(0)
    for length, count in [(0, 3), (1, 1), (4, 9), (9, 1), (9, 4)]:
        runs = [random_run(length, count, rng) for _ in range(100)]
        assert {len(run) for run in runs} == {min(length, count)}
        assert set().union(*runs) == set(range(length))


@with_each_case
def test_a_crossing_has_parts_of_both_parents(vehicles, visits, gap):
    problem, (parent, donor) = founded(vehicles, visits, gap)
    rng = np.random.default_rng(0)
    children = [Schedule(tuple(cross(problem, parent, donor, rng))) for _ in range(30)]
    for child in children:
        assert_can_be_annealed(child.routes, vehicles)
        assert set(child.visited) <= {*parent.visited, *donor.visited}
    only_parent = parent.links - donor.links
    only_donor = donor.links - parent.links
    assert any(child.links & only_parent and child.links & only_donor for child in children)


@with_each_case
def test_a_regrown_stretch_leaves_the_other_visits_in_their_order(vehicles, visits, gap):
    problem, (parent, _) = founded(vehicles, visits, gap)
    scale = problem.scale(parent.routes)
    rng = np.random.default_rng(0)
    changed = 0
    for _ in range(25):
        vehicle = int(rng.integers(vehicles))
        order = parent.routes[vehicle].order
        places = random_run(len(order), int(rng.integers(1, 8)), rng)
        count = int(rng.integers(1, 16))  # It may ask for more targets than there are.
        routes = regrow(problem, parent.routes, vehicle, places, count, scale, rng)
        assert_can_be_annealed(routes, vehicles)
        taken = set(routes[vehicle].order)
        assert taken >= {*order[: places.start], *order[places.stop :]}
        for other in set(range(vehicles)) - {vehicle}:
            assert routes[other] == parent.routes[other].without(taken)
        changed += routes[vehicle].order != order
    assert changed > 15


def test_a_regrown_stretch_takes_a_far_cheaper_way():
    network = RandomNetwork(0, 9)
    for pair in [(0, 7), (7, 5), (5, 3)]:
        network.values[pair] /= 1024
    network.values[1:5, 1:5] *= 8
    problem = problem_of(network, Objective.of(9, 4))
    routes = evenly_timed(network.layout, [(0, 1, 2, 3)])
    scale = problem.scale(routes)._replace(leg=1e-3)
    [route] = regrow(problem, routes, 0, range(1, 3), 2, scale, np.random.default_rng(0))
    assert route.order == (0, 7, 5, 3)


@with_each_case
def test_routes_grown_from_nothing_make_most_visits(vehicles, visits, gap):
    problem, _ = founded(vehicles, visits, gap)
    for seed in range(4):
        routes = grow_all_routes(problem, vehicles, np.random.default_rng(seed))
        assert_can_be_annealed(routes, vehicles)
        assert 0.7 * visits <= len(Schedule(tuple(routes)).visited) <= visits


@with_each_case
def test_every_child_is_true_and_has_the_required_targets(vehicles, visits, gap):
    problem, parents = founded(vehicles, visits, gap)
    truth = BruteForce(NETWORK)
    for seed in range(15):
        birth = Birth(lambda: problem, vehicles, tuple(parents), trials=100, seed=(seed,))
        child = birth()
        assert_is_true(child, truth, problem.objective)
        assert child.lack == 0
    assert birth() == child


@with_each_case
def test_a_single_parent_is_never_made_worse(vehicles, visits, gap):
    problem, (parent, _) = founded(vehicles, visits, gap)
    child = Birth(lambda: problem, vehicles, (parent,), trials=20, seed=(0,))()
    assert child.rank <= (parent.lack, parent.cost * (1 + 1e-5))
