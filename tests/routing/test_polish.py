"""The polish on finer steps, with a table of only the legs near some schedules."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from networks import BruteForce, RandomNetwork, annealed, assert_is_true, best_rank, problem_of

from orbtour.routing.network import Durations
from orbtour.routing.objective import Objective
from orbtour.routing.polish import pairs_near, polish
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.search import RouteSearch


def coarse_and_fine(seed, targets, last, latest_start=0):
    """Return two networks. The coarse one has every second step of the fine one."""
    fine = RandomNetwork(
        seed,
        targets,
        last=2 * last,
        latest_start=2 * latest_start,
        pace=8,
        first_leg=(2, 12),
        middle_leg=(4, 14),
    )
    coarse = RandomNetwork(seed, targets, last=last, latest_start=latest_start)
    coarse.layout = coarse.layout._replace(
        first_leg=Durations(1, 6), middle_leg=Durations(2, 7), step=2 * fine.layout.step
    )
    coarse.values = fine.values[:, :, ::2, ::2]
    return coarse, fine


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("targets", "visits"), [(1, 1), (6, 6), (7, 3)])
def test_the_best_of_the_coarse_steps_leads_to_the_best_of_the_fine_ones(targets, visits, seed):
    coarse, fine = coarse_and_fine(seed, targets, last=20)
    objective = Objective.of(targets, visits)
    problem = problem_of(coarse, objective)
    polished = RouteSearch(effort=4.0).polished(problem, annealed(problem, trials=500), fine)
    assert polished[0].rank == pytest.approx(best_rank(BruteForce(fine), objective))


@pytest.mark.parametrize("entries", [0.0, 1e9])
@pytest.mark.parametrize(("vehicles", "gap"), [(1, None), (3, None), (3, 2)])
def test_a_long_schedule_is_true_and_no_dearer_however_small_the_table(vehicles, gap, entries):
    coarse, fine = coarse_and_fine(0, 24, last=110, latest_start=110)
    objective = replace(Objective.of(24, 24), gap=gap)
    problem = problem_of(coarse, objective)
    given = annealed(problem, vehicles, trials=300, count=2)
    objective = replace(objective, gap=gap and 2 * gap)
    sparse = RoutingProblem.of_pairs(fine, objective, pairs_near(problem, given, fine, entries))

    polished = polish(sparse, given, trials=200, count=2, seed=(0,))
    assert polished == sorted(polished, key=lambda schedule: schedule.rank)
    truth = BruteForce(fine)
    costs = {}
    for schedule in polished:
        assert_is_true(schedule, truth, objective)
        costs[frozenset(route.order for route in schedule.routes)] = schedule.cost
    assert len(costs) == len(polished)
    for schedule in given:
        assert costs[frozenset(route.order for route in schedule.routes)] <= schedule.cost + 1e-5
    with ThreadPoolExecutor(2) as threads:
        assert polish(sparse, given, 200, 2, (0,), threads.map) == polished
