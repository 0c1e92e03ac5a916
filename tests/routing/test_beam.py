"""The beam and its guide, against every order of a few targets."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from networks import BruteForce, RandomNetwork, problem_of

from orbtour.routing import beam_guide
from orbtour.routing.beam import beam_search
from orbtour.routing.beam_guide import BARRED, Stretch, guide_of
from orbtour.routing.network import NO_LEG
from orbtour.routing.objective import Objective
from orbtour.routing.table import CHUNK, Blocks, build_table, nearest_pairs
from orbtour.routing.tuning import TUNING

LAYOUTS = [
    {},
    {"last": 11},
    {"last": 40, "pace": 9, "first_leg": (0, 20), "middle_leg": (1, 30), "last_leg": (1, 5)},
    {"latest_start": 24, "first_leg": (0, 1), "middle_leg": (2, 20)},
]


@pytest.fixture
def may_forget_all(monkeypatch):
    """Among six targets, even the usual shortest memory can be exact."""
    monkeypatch.setattr(beam_guide, "TUNING", replace(TUNING, companions=(0, 7)))


def guided(network, stretch, multipliers=None, entries=1e9, blocks_of=Blocks.for_beam):
    layout = network.layout
    objective = Objective.of(layout.targets, layout.targets)
    blocks = blocks_of(layout)
    table = build_table(network, blocks, nearest_pairs(network, blocks, objective, 1e9))
    if multipliers is None:
        multipliers = np.zeros(layout.targets)
    return table, guide_of(table, stretch, multipliers, entries=entries, neighbours=24)


def bound_of(guide, truth):
    """Return the least of a first leg and the guide's cost to go from there."""
    steps = np.arange(guide.firsts[0], min(guide.stops[0], truth.layout.last + 1))
    to_go = guide.to_go[0, :, 0][:, CHUNK + steps - guide.firsts[0]]
    return min(
        (truth.by_arrival((first,))[steps] + to_go[first]).min() for first in range(len(to_go))
    )


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("may_forget_all")
def test_the_guide_is_a_bound_that_a_full_memory_makes_exact(seed, layout):
    network = RandomNetwork(seed, 6, **layout)
    network.values[:3, :3] /= 8  # A path that forgets would go round and round among these.
    truth = BruteForce(network)
    least = min(truth.every_order(5).values())
    stretch = Stretch.whole_route(network.layout, 5)
    short, full = (guided(network, stretch, entries=entries)[1] for entries in (0.0, 1e9))
    assert bound_of(short, truth) < least
    assert bound_of(full, truth) == pytest.approx(least)


@pytest.mark.parametrize("blocks_of", [Blocks.for_beam, Blocks.for_annealing])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("targets", "visits"), [(1, 1), (2, 2), (6, 1), (6, 4), (5, 5)])
def test_with_an_exact_guide_the_narrowest_beam_finds_the_best(targets, visits, layout, blocks_of):
    network = RandomNetwork(0, targets, **layout)
    travels = BruteForce(network).every_order(visits)
    stretch = Stretch.whole_route(network.layout, visits)
    [route] = beam_search(*guided(network, stretch, blocks_of=blocks_of), stretch, 1, count=1)
    assert route.travel == pytest.approx(min(travels.values()))
    assert route.travel == pytest.approx(travels[route.order])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("may_forget_all")
def test_a_wide_beam_makes_up_for_a_short_memory(seed):
    network = RandomNetwork(seed, 6)
    truth = BruteForce(network)
    travels = truth.every_order(5)
    stretch = Stretch.whole_route(network.layout, 5)
    routes = beam_search(*guided(network, stretch, entries=0.0), stretch, 2000, count=10)
    assert len({route.order for route in routes}) == 10
    assert routes == sorted(routes, key=lambda route: route.travel)
    assert travels[routes[0].order] == min(travels.values())
    for route in routes:
        assert route.order in travels
        assert route.end == route.arrivals[-1]
        assert route.travel == pytest.approx(truth.travel_at_own_times(route))


@pytest.mark.parametrize("seed", range(3))
def test_multipliers_steer_a_path_but_are_no_part_of_its_travel(seed):
    network = RandomNetwork(seed, 6)
    travels = BruteForce(network).every_order(3)
    multipliers = np.random.default_rng(seed).uniform(-1.0, 1.0, 6)
    multipliers[multipliers.argmax()] = BARRED
    stretch = Stretch.whole_route(network.layout, 3)
    [route] = beam_search(*guided(network, stretch, multipliers), stretch, 5, count=1)
    assert route.order == min(travels, key=lambda o: travels[o] - multipliers[list(o)].sum())
    assert route.travel == pytest.approx(travels[route.order], rel=1e-5)


def test_a_stretch_joins_two_targets_in_a_later_block():
    network = RandomNetwork(1, 7, last=200)
    truth = BruteForce(network)
    stretch = Stretch(
        root=5, root_steps=range(120, 121), end=2, end_steps=range(134, 139), visits=3
    )
    multipliers = np.zeros(7)
    multipliers[[5, 2]] = BARRED

    def travel(order):
        by_step = truth.leg(5, order[0])[120]
        for pair in zip(order, (*order[1:], 2), strict=True):
            by_step = (by_step[:, None] + truth.leg(*pair)).min(axis=0)
        return by_step[134:139].min()

    table, guide = guided(network, stretch, multipliers, blocks_of=Blocks.for_annealing)
    [route] = beam_search(table, guide, stretch, 5, count=1)
    assert route.order == min(permutations([0, 1, 3, 4, 6], 3), key=travel)
    assert route.travel == pytest.approx(travel(route.order))
    assert route.start == network.layout.times(120)


def test_a_path_is_cut_short_where_no_more_visits_fit():
    network = RandomNetwork(0, 5)
    network.values[:, 3:5] = NO_LEG
    stretch = Stretch.whole_route(network.layout, 4)
    [route] = beam_search(*guided(network, stretch), stretch, 50, count=1)
    assert sorted(route.order) == [0, 1, 2]


def test_companions_are_the_closest_and_the_prized():
    network = RandomNetwork(0, 12)
    network.values[4, 9] /= 1024
    table = problem_of(network).table
    stretch = Stretch.whole_route(network.layout, 5)

    def companions(prized):
        guide = guide_of(table, stretch, np.zeros(12), entries=0.0, neighbours=12, prized=prized)
        return guide.companions.tolist()

    assert 9 in companions([])[4]
    assert 4 in companions([])[9]
    assert all(len({target, *row}) == len(row) + 1 for target, row in enumerate(companions([])))
    assert all(0 in row for row in companions([0])[1:])
