import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from salesman import KINDS, assert_sound, brute_force, paper_grid, random_problem, same
from support import PicklingExecutor

from orbtour.tsp import TDTSPB, TSP, solve
from orbtour.tsp.anneal import _landscape, _random_chain, _temperatures, _tour
from orbtour.tsp.grid import CostGrid
from orbtour.tsp.moves import OPERATORS, PAPER_OPERATORS


def anneal(problem, **options):
    return solve(problem, solver="anneal", **options)


def random_b(targets, divisions=3):
    shape = (targets + 1, targets + 1, targets * divisions, 4)
    return TDTSPB(np.random.default_rng(0).random(shape), closed=False)


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_moves_rise_is_the_change_in_the_whole_tours_cost(kind, operator):
    rng = np.random.default_rng(3)
    shaped = random_problem(kind, 13)
    grid = CostGrid.of(type(shaped)(rng.random(shaped.costs.shape)))
    land, chain = _landscape(grid, [operator]), _random_chain(grid, rng, None)
    changes = 0
    for _ in range(100):
        before = _tour(grid, chain.slots).cost
        (rise,) = chain.walk(land, 1e300, 1, sample=True)  # so hot that every move is taken
        after = _tour(grid, chain.slots)
        assert sorted(after.cities) == list(range(8))
        assert after.cost - before == pytest.approx(rise if rise < math.inf else 0, abs=1e-12)
        changes += after.cost != before
    assert changes > 20


def test_states_are_visited_as_boltzmann_says():
    costs = np.array([[0, 1, 2], [0, 0, 1], [0, 1, 0]])
    grid = CostGrid.of(TSP(costs, closed=False))
    land = _landscape(grid, ["scramble"])  # it proposes either order equally often
    chain = _random_chain(grid, np.random.default_rng(0), None)
    dearer = 0
    for _ in range(4000):
        chain.walk(land, 0.8, 50)
        dearer += chain.slots[1] == 2
    assert dearer / 4000 == pytest.approx(1 / (1 + math.exp(1 / 0.8)), abs=0.025)


def test_the_schedules_have_the_papers_forms():
    geometric = np.ravel(_temperatures(2.0, "geometric", 10))[:-1]
    assert geometric[0] == 2.0
    assert np.allclose(geometric, 2.0 * (geometric[1] / 2.0) ** np.arange(len(geometric)))
    logarithmic = np.ravel(_temperatures(2.0, "logarithmic", 10))[:-1]
    assert np.allclose(logarithmic, 2 * math.log(2) / np.log(2 + np.arange(len(logarithmic))))


@pytest.mark.parametrize("cooling", ["geometric", "logarithmic"])
def test_the_papers_four_operators_solve_its_ten_targets(cooling):
    problem, optimum = paper_grid("10x3")
    solution = anneal(problem, cooling=cooling, operators=PAPER_OPERATORS)
    assert solution.cost == pytest.approx(optimum, abs=1e-5)
    assert tuple(solution.improvements) == PAPER_OPERATORS
    assert all(0 < count < solution.moves for count in solution.improvements.values())


def test_the_trace_and_the_progress_fall_to_the_result():
    reports = []
    solution = anneal(random_b(12), effort=0.02, progress=lambda *report: reports.append(report))
    moves, costs = zip(*solution.trace, strict=True)
    assert list(moves) == sorted(set(moves))
    assert list(costs) == sorted(costs, reverse=True)
    assert costs[0] > costs[-1]
    assert solution.trace[-1] == (solution.moves, solution.cost)
    assert reports[-1] == (1.0, solution.cost)


@pytest.mark.slow
def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    problem = random_b(15)
    results = [anneal(problem, effort=0.01), anneal(problem, effort=0.01, time_limit_s=1e6)]
    processes = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    for executor in (ThreadPoolExecutor(1), ThreadPoolExecutor(5), PicklingExecutor(), processes):
        with executor:
            results.append(anneal(problem, effort=0.01, executor=executor))
    assert all(result == results[0] for result in results)
    assert anneal(problem, effort=0.01, seed=1).trace != results[0].trace


def test_finds_the_one_allowed_order():
    order = [0, *np.random.default_rng(4).permutation(25) + 1]
    free = random_b(25).costs
    costs = np.full(free.shape, np.inf)
    costs[order[:-1], order[1:]] = free[order[:-1], order[1:]]
    problem = TDTSPB(costs, closed=False)
    assert list(anneal(problem, effort=0.002).tour) == order


def test_finds_a_tour_hidden_among_forbidden_arcs():
    rng = np.random.default_rng(5)
    costs = np.where(rng.random((40, 40)) < 0.08, rng.random((40, 40)), np.inf)
    hidden = rng.permutation(40)
    costs[hidden, np.roll(hidden, 1)] = 2.0
    assert_sound(TSP(costs), anneal(TSP(costs), effort=0.05))


@pytest.mark.parametrize("cost", [0.0, -3.0, 1e90])
def test_all_costs_may_be_equal(cost):
    problem = TSP(np.full((6, 6), cost))
    for solver in ("anneal", "exact", "milp"):
        assert same(solve(problem, solver=solver, effort=0.01).cost, brute_force(problem))


def test_huge_costs_in_place_of_infinity_do_not_overheat_it():
    rng = np.random.default_rng(1)
    costs = np.where(rng.random((50, 50)) < 0.25, rng.integers(1, 100, (50, 50)), np.inf)
    forbidden, huge = (anneal(TSP(c), effort=0.03) for c in (costs, np.minimum(costs, 1e7)))
    assert huge.cost < 1.05 * forbidden.cost
