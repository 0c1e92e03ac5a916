"""The best times of a given order, against brute force."""

import math
from itertools import permutations

import pytest
from networks import BruteForce, RandomNetwork

from orbtour.routing.network import NO_LEG
from orbtour.routing.timetable import Timetable

LAYOUTS = [
    {},
    {"last": 7},
    {"last": 75, "pace": 20, "middle_leg": (3, 40)},
    {"last": 70, "latest_start": 50, "first_leg": (0, 1), "last_leg": (2, 5)},
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_order_gets_its_cheapest_times(layout):
    network = RandomNetwork(0, 4, **layout).with_window(2, 3, 12)
    truth = BruteForce(network)
    timetable = Timetable(network)
    for order in [(3,), *permutations(range(4), 3)]:
        route = timetable.best(order)
        assert route.order == order
        assert route.travel == pytest.approx(truth.travel(order))
        if math.isfinite(route.travel):
            assert truth.travel_at_own_times(route) == pytest.approx(route.travel)


def test_an_order_that_cannot_be_flown_has_an_infinite_travel():
    network = RandomNetwork(0, 5, last=8)
    network.values[0, 1] = NO_LEG
    timetable = Timetable(network)
    assert timetable.best((1, 0, 2, 3)).travel < NO_LEG
    assert timetable.best((1, 0, 2, 3, 4)).travel == math.inf
    assert timetable.best((0, 1), near=(0.0, 10.0)).travel == math.inf


def test_times_near_a_hint_come_first_and_a_useless_hint_is_dropped():
    network = RandomNetwork(1, 2, last=90, latest_start=90).with_window(0, 0, 60)
    network.values[0, 1, 50:] /= 64
    layout = network.layout
    truth = BruteForce(network)
    timetable = Timetable(network)
    best = timetable.best((0, 1))
    assert timetable.best((0, 1), near=best.arrivals) == best

    early = timetable.best((0, 1), near=(layout.times(10), layout.times(15)))
    assert early.arrivals[0] < layout.times(20)
    assert best.travel < early.travel == pytest.approx(truth.travel_at_own_times(early))
    assert timetable.best((0, 1), near=(layout.times(80), layout.times(85))) == best


def test_free_legs_leave_room_on_both_sides():
    network = RandomNetwork(0, 1, first_leg=(2, 8))
    network.values[:] = 0.0
    assert Timetable(network).best((0,)).arrivals == (network.layout.times(5),)
