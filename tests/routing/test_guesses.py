"""Guesses at legs: what they leave out, and how they follow the costs through time."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from networks import RandomNetwork, problem_of

from orbtour.routing import guesses as guesses_module
from orbtour.routing.guesses import guesses_of
from orbtour.routing.network import NO_LEG
from orbtour.routing.table import to_singles
from orbtour.routing.tuning import TUNING


def test_a_guess_is_the_best_leg_with_prices_on_its_length_and_its_shift():
    network = RandomNetwork(0, 5, last=30)
    guesses = problem_of(network).guesses
    departures, extras = np.indices(network.values.shape[2:])
    arrivals = departures + network.layout.middle_leg.shortest + extras
    values = np.where(arrivals <= 30, network.values[:5, :5], NO_LEG)
    least = values.min(axis=(2, 3)) + np.diag([np.inf] * 5)
    to_leave = least.min(axis=1)
    to_reach = (least - to_leave[:, None]).min(axis=0)
    assert guesses.unavoidable == pytest.approx(to_leave + to_reach)

    shift_price = guesses.time_price * TUNING.shift_price_legs / TUNING.time_price_legs
    for origin, target in np.argwhere(~np.eye(5, dtype=bool)):
        priced = values[origin, target] + guesses.time_price * extras
        priced -= to_leave[origin] + to_reach[target]
        for step in range(guesses.period_steps // 2, 31, guesses.period_steps):
            leaving = to_singles(guesses.leaving[guesses.rows(origin, step)])[target]
            reaching = to_singles(guesses.reaching[guesses.rows(target, step)])[origin]
            expected = [
                (priced + shift_price * abs(at - step)).min() for at in (departures, arrivals)
            ]
            assert [leaving, reaching] == pytest.approx(expected, rel=0.005, abs=1e-5)


def test_a_toll_at_a_target_does_not_change_which_are_near():
    plain = RandomNetwork(1, 6)
    plain.values = np.rint(16 * plain.values) / 16  # So the table holds the sums exactly too.
    tolled = RandomNetwork(1, 6)
    tolled.values = plain.values.copy()
    tolled.values[3] += 2.0
    before, after = (problem_of(network).guesses for network in (plain, tolled))
    assert after.unavoidable - before.unavoidable == pytest.approx([0, 0, 0, 2, 0, 0])
    assert after.typical == pytest.approx(before.typical)
    assert to_singles(after.leaving) == pytest.approx(to_singles(before.leaving), abs=1e-5)


def test_a_leg_that_is_cheap_only_late_is_guessed_so_in_every_block():
    network = RandomNetwork(2, 4, last=250)
    network.values[0, 1, :200] = NO_LEG
    network.values[0, 2] = NO_LEG
    guesses = problem_of(network).guesses
    by_step = to_singles(guesses.leaving[guesses.rows(0, np.arange(251))])
    assert by_step[200:, 1].max() < by_step[100:150, 1].min()
    assert by_step[:, 2].min() > NO_LEG / 2


def test_threads_make_the_same_guesses(monkeypatch):
    problem = problem_of(RandomNetwork(3, 7, last=140))
    monkeypatch.setattr(guesses_module, "_SLOTS_AT_ONCE", 1)
    with ThreadPoolExecutor(3) as threads:
        shared = guesses_of(problem.table, threads.map)
    assert (shared.leaving == problem.guesses.leaving).all()
    assert (shared.reaching == problem.guesses.reaching).all()


@pytest.mark.parametrize("cost", [0.0, NO_LEG])
@pytest.mark.parametrize(("targets", "last"), [(1, 24), (3, 24), (3, 0)])
def test_the_scales_stay_positive_where_legs_tell_nothing(targets, last, cost):
    network = RandomNetwork(0, targets, last=last)
    network.values[:] = cost
    guesses = problem_of(network).guesses
    assert 0.0 < guesses.typical < NO_LEG
    assert 0.0 < guesses.time_price < NO_LEG
    assert (guesses.unavoidable == 0.0).all()
