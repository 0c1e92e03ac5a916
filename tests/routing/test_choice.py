"""The choice among many targets, by the beams alone and by the whole search for one route."""

from dataclasses import replace

import numpy as np
import pytest
from networks import BruteForce, RandomNetwork, assert_is_true, best_rank, problem_of

from orbtour.routing.network import NO_LEG
from orbtour.routing.objective import Objective, Prices
from orbtour.routing.search import RouteSearch

SEEDS = range(4)


def worths_of(seed):
    return np.random.default_rng(seed).uniform(1.0, 9.0, 9).tolist()


def chosen_rank(network, objective):
    chooser = RouteSearch(effort=0.2).chooser(network, objective)
    routes = chooser.best_routes(40, is_late=lambda: False)
    assert len({route.order for route in routes}) == len(routes)
    best = routes[0]
    quote = objective.quote(best.order, best.travel)
    assert quote.excess <= 0.0
    return objective.visits - len(best.order), objective.cost(quote.price, best.order)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("required", [[], [0, 1]])
def test_the_chooser_finds_the_least_price_for_the_worth(required, seed):
    network = RandomNetwork(seed, 9)
    objective = replace(Objective.of(9, 3, required, worths_of(seed)), overhead=0.2)
    expected = best_rank(BruteForce(network), objective)
    assert chosen_rank(network, objective) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("room", [1.05, 1.5, 2.0, 50.0])
def test_the_chooser_finds_the_most_worth_within_a_limit(room, seed):
    network = RandomNetwork(seed, 9)
    truth = BruteForce(network)
    objective = replace(
        Objective.of(9, 3, worths=worths_of(seed)),
        prices=Prices(most_travel=room * min(truth.every_order(3).values())),
        wants_most_worth=True,
    )
    assert chosen_rank(network, objective) == pytest.approx(best_rank(truth, objective), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_chooser_avoids_heavy_targets(seed):
    network = RandomNetwork(seed, 9)
    objective = replace(
        Objective.of(9, 3),
        prices=Prices(per_travel=0.0, per_mass=1.0, fuel_range=3.0),
        shed_mass=np.array(worths_of(seed)) / 30,
    )
    expected = best_rank(BruteForce(network), objective)
    assert chosen_rank(network, objective) == pytest.approx(expected, rel=1e-4)


def test_a_chooser_that_is_late_still_answers():
    network = RandomNetwork(0, 9)
    chooser = RouteSearch().chooser(network, Objective.of(9, 3, worths=worths_of(0)))
    assert len(chooser.best_routes(3, is_late=lambda: True)[0].order) == 3


def test_a_shortlist_has_the_required_targets_and_the_best_route():
    network = RandomNetwork(0, 130, last=12, first_leg=(1, 4), middle_leg=(2, 5))
    network.values[:, 129] *= 4
    chosen, routes = RouteSearch(effort=0.1).shortlist(network, Objective.of(130, 2, [129]))
    assert len(set(chosen.tolist())) == len(chosen) < 130
    assert 129 in routes[0].order
    assert set(routes[0].order) <= set(chosen.tolist())


@pytest.mark.parametrize("last_leg", [(0, 0), (2, 5)])
def test_every_schedule_of_a_whole_choice_is_true(last_leg):
    """The beam also returns paths that cannot finish, and those are no schedules."""
    network = RandomNetwork(0, 5, last_leg=last_leg)
    network.values[1:, network.layout.finish] = NO_LEG
    objective = Objective.of(5, 2)
    truth = BruteForce(network)
    schedules = RouteSearch(effort=0.5).evolved(problem_of(network, objective))
    assert schedules[0].rank == pytest.approx(best_rank(truth, objective))
    for schedule in schedules:
        if schedule.keeps_rules:
            assert_is_true(schedule, truth, objective)
