"""The generations: their results on small networks, and their course under a made-up clock."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest
from networks import BruteForce, RandomNetwork, assert_is_true, best_rank, problem_of

from orbtour.routing import evolution as evolution_module
from orbtour.routing.evolution import Clock, Evolution, Generation
from orbtour.routing.fleet_sizes import FleetSizes
from orbtour.routing.objective import Objective, Prices
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.tuning import TUNING


def evolution_of(problem, sizes, effort=0.2):
    return Evolution(lambda _: lambda: problem, problem.objective.visits, sizes, effort, seed=(0,))


def generations(evolution, clock=None):
    first = evolution.founded(Generation())
    return [first, *(later for later, _ in evolution.evolve(first, clock or Clock()))]


@pytest.mark.parametrize("seed", range(2))
def test_it_finds_the_best_fleet_of_any_size(seed):
    network = RandomNetwork(seed, 5, last=12).launched()
    objective = replace(Objective.of(5, 5), prices=Prices(per_route=0.2))
    truth = BruteForce(network)
    ranks = {vehicles: best_rank(truth, objective, vehicles) for vehicles in range(1, 6)}
    sizes = FleetSizes(first=1, fewest=1, most=5, price=0.2)
    last = generations(evolution_of(problem_of(network, objective), sizes, effort=0.5))[-1]
    assert 1 < last.leader.vehicles < 5
    assert last.leader.best.rank == pytest.approx(min(ranks.values()))
    for population in last.populations:
        for member in population.members:
            assert len(member.routes) == population.vehicles
            assert_is_true(member, truth, objective)


def test_the_fleet_grows_until_all_fit_however_little_the_effort():
    network = RandomNetwork(0, 9, last=4)  # A vehicle has time for two visits.
    objective = replace(Objective.of(9, 9), prices=Prices(per_route=9.0))
    sizes = FleetSizes(first=1, fewest=1, most=9, price=9.0)
    last = generations(evolution_of(problem_of(network, objective), sizes, effort=1e-3))[-1]
    assert (last.leader.vehicles, last.leader.best.lack) == (5, 0)


def test_a_seed_gives_the_same_generations_with_any_workers_and_after_a_break():
    problem = problem_of(RandomNetwork(0, 12, last=30))
    evolution = evolution_of(problem, FleetSizes.only(2), effort=0.7)
    alone = generations(evolution)
    assert len(alone) > 2
    ranks = [generation.leader.best.rank for generation in alone]
    assert ranks == sorted(ranks, reverse=True)
    with ThreadPoolExecutor(3) as threads:
        assert generations(replace(evolution, each=threads.map)) == alone
    assert [later for later, _ in evolution.evolve(alone[1], Clock())] == alone[2:]
    assert replace(evolution, seed=(1,)).founded(Generation()) != alone[0]


class Workers:
    """Stands for the births and for the time. Each trial takes a millisecond."""

    def __init__(self, monkeypatch, gain):
        self.now_s = 0.0
        self.generation_sizes = []
        self._gain = gain
        self._numbers = count()
        monkeypatch.setattr(evolution_module, "time", SimpleNamespace(monotonic=lambda: self.now_s))
        self.evolution = Evolution(lambda _: None, 40, FleetSizes.only(1), 1.0, (0,), self._each)

    def _each(self, _, births):
        self.generation_sizes.append(len(births))
        for birth, number in zip(births, self._numbers, strict=False):
            self.now_s += 1e-3 * birth.trials
            yield Schedule((Route((number,), (0.0,), 0.0, 0.0),), 0, (1.0 - self._gain) ** number)

    def clock(self, limit_s, **options):
        return Clock(seconds_left=lambda: limit_s - self.now_s, **options)


def test_a_search_that_keeps_gaining_does_its_usual_work_and_a_settled_one_far_less(monkeypatch):
    gaining = Workers(monkeypatch, gain=1e-3).evolution
    assert generations(gaining)[-1].trials == pytest.approx(gaining.usual_trials, rel=0.02)
    for gain in (0.0, 1e-9):
        settled = generations(Workers(monkeypatch, gain).evolution)[-1]
        assert 0.2 * gaining.usual_trials < settled.trials < 0.5 * gaining.usual_trials


@pytest.mark.parametrize("gain", [0.0, 1e-3])
@pytest.mark.parametrize("limit_s", [200.0, 2000.0])  # The usual work takes 640 s.
def test_a_limit_that_is_to_be_filled_is_met_with_even_progress(monkeypatch, limit_s, gain):
    workers = Workers(monkeypatch, gain)
    first = workers.evolution.founded(Generation())
    clock = workers.clock(limit_s, is_to_be_filled=True, least_births=40)
    for _, progress in workers.evolution.evolve(first, clock):
        assert progress == pytest.approx(min(workers.now_s / limit_s, 1.0), abs=0.01)
    assert limit_s <= workers.now_s < limit_s + 40 * 0.3
    assert workers.generation_sizes[-1] >= 40


def test_a_generous_limit_changes_no_amount_of_work(monkeypatch):
    counted = generations(Workers(monkeypatch, gain=1e-3).evolution)[-1]
    workers = Workers(monkeypatch, gain=1e-3)
    timed = generations(workers.evolution, workers.clock(1e6))[-1]
    assert timed.trials == pytest.approx(counted.trials, rel=0.02)


def test_a_settled_search_does_not_fill_an_endless_limit(monkeypatch):
    workers = Workers(monkeypatch, gain=0.0)
    evolution = replace(workers.evolution, effort=0.1)
    last = generations(evolution, workers.clock(1e9, is_to_be_filled=True))[-1]
    assert (
        evolution.usual_trials < last.trials < TUNING.most_timed_work * evolution.usual_trials / 2
    )


def test_a_search_that_is_already_late_breeds_no_more(monkeypatch):
    workers = Workers(monkeypatch, gain=1e-3)
    assert len(generations(workers.evolution, workers.clock(1.0, is_to_be_filled=True))) == 1
