"""Which schedules survive, and which become parents."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from orbtour.routing.population import Population, unlike
from orbtour.routing.schedule import Route, Schedule


def schedule(*orders, cost=1.0, lack=0):
    return Schedule(tuple(Route(order, (), 0.0, 0.0) for order in orders), lack, cost)


def distance(one, other):
    return len(one.links - other.links) / len(one.links)


def test_a_population_keeps_its_distance_at_first_and_its_best_at_last():
    best = schedule((1, 2, 3, 4, 5, 6, 7), cost=1.0)
    copy = schedule((1, 2, 3, 4, 5, 6, 7), cost=1.5)
    near = schedule((1, 2, 3, 4, 5, 7, 6), cost=2.0)
    far = schedule((2, 4, 6, 1, 3, 7, 5), cost=9.0)
    early, late = (
        Population(1).with_children([far, copy, near, best], 2, progress) for progress in (0, 1)
    )
    assert (early.members, late.members) == ((best, far), (best, near))
    assert early.births == 4
    assert all(distance(one, other) > 0 for one, other in combinations((best, near, far), 2))


def test_more_visits_beat_a_lower_cost_and_any_beat_a_broken_rule():
    whole = schedule((0, 1, 2), cost=9.0)
    short = schedule((0, 2), cost=1.0, lack=1)
    broken = Schedule(schedule((1, 0, 2)).routes, cost=0.1)
    assert unlike([broken, short, whole], 3, 0.0) == (whole, short, broken)
    assert [each.keeps_rules for each in (whole, short, broken)] == [True, True, False]


def test_the_same_routes_for_other_vehicles_are_a_copy():
    first = schedule((0, 1), (2, 3), cost=1.0)
    assert unlike([schedule((2, 3), (0, 1), cost=2.0), first], 2, 0.0) == (first,)


@pytest.mark.parametrize("least_distance", [0.0, 0.45, 0.95])
def test_each_pick_is_the_best_that_is_far_enough_or_else_the_farthest(least_distance):
    rng = np.random.default_rng(0)
    orders = [tuple(rng.permutation(6).tolist()[: rng.integers(4, 7)]) for _ in range(40)]
    schedules = [schedule(order[:2], order[2:], cost=rng.random()) for order in orders]
    picked = unlike(schedules, 12, least_distance)
    assert len(picked) == 12
    assert picked[0].cost == min(each.cost for each in schedules)
    for count in range(1, 12):
        apart = {each: min(distance(each, old) for old in picked[:count]) for each in schedules}
        far = [each for each in schedules if apart[each] > least_distance]
        if far:
            assert picked[count].cost == min(each.cost for each in far)
        else:
            assert apart[picked[count]] == pytest.approx(max(apart.values()))


def test_better_members_are_the_first_parent_more_often():
    members = tuple(schedule((target,), cost=target) for target in range(3))
    rng = np.random.default_rng(0)
    pairs = [Population(1, members).draw_parents(rng) for _ in range(900)]
    firsts = Counter(parent for parent, _ in pairs)
    assert [firsts[member] for member in members] == pytest.approx([500, 300, 100], abs=45)


def test_a_parent_gets_the_mate_that_is_most_like_it():
    orders = [(0, 1, 2, 3, 4), (0, 1, 2, 4, 3), (2, 0, 4, 1, 3)]
    best, relative, stranger = members = tuple(schedule(order) for order in orders)
    rng = np.random.default_rng(0)
    pairs = [Population(1, members).draw_parents(rng) for _ in range(900)]
    mates = Counter(mate for parent, mate in pairs if parent is best)
    # Three draws miss the relative with a chance of 8 in 27, and meet only the parent with 1 in 27.
    shares = [mates[mate] / mates.total() for mate in (relative, stranger, best)]
    assert shares == pytest.approx([19 / 27, 7 / 27, 1 / 27], abs=0.06)


def test_a_lone_route_and_its_reverse_both_survive():
    forward, backward = schedule((0, 1, 2, 3)), schedule((3, 2, 1, 0), cost=1.0)
    survivors = Population(1).with_children([forward, backward], size=2, progress=0.0).members
    assert set(survivors) == {forward, backward}
