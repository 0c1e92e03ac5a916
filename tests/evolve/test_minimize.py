import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import rosen
from support import PicklingExecutor

from orbtour.errors import InputError
from orbtour.evolve import Params, Stop, minimize
from orbtour.evolve.archipelago import migrate
from orbtour.evolve.records import STRATEGIES

BOX = [(-5.12, 5.12)] * 4


def rastrigin(x):
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def rosenbrock(x):
    return rosen(x.T)


def sphere(x):
    return ((x - 1) ** 2).sum(axis=1)


@pytest.mark.parametrize("variables", [10, 30])
@pytest.mark.parametrize(("objective", "reach", "at"), [(rastrigin, 5.12, 0), (rosenbrock, 30, 1)])
def test_solves_the_classic_functions_with_its_defaults(objective, reach, at, variables):
    result = minimize(objective, [(-reach, reach)] * variables, stop=Stop(target=1e-8))
    assert result.stopped == "target"
    assert result.x == pytest.approx(at, abs=1e-3)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_strategy_converges_alone(strategy):
    params = Params(islands=1, rings=(strategy,))
    assert minimize(sphere, BOX, params=params, stop=Stop(target=1e-9)).stopped == "target"


def test_the_seed_alone_decides_the_result():
    def run(seed, executor):
        stop = Stop(evaluations=40_000)
        result = minimize(rastrigin, BOX, seed=seed, stop=stop, executor=executor)
        return result.x.tolist(), result.cost, result.evaluations, result.epidemics

    with ThreadPoolExecutor(3) as threads:
        assert run(1, None) == run(1, threads) == run(1, PicklingExecutor()) != run(2, None)


def test_an_epidemic_frees_a_greedy_island_from_a_local_minimum():
    def solved(epidemic):
        params = Params(islands=1, size=10, rings=("best/1",), epidemic=epidemic)
        stop = Stop(evaluations=30_000, target=1e-6, patience=None)
        runs = [minimize(rastrigin, BOX, seed=s, params=params, stop=stop) for s in range(8)]
        assert any(run.epidemics for run in runs) == bool(epidemic)
        return sum(run.stopped == "target" for run in runs)

    assert solved(1e-6) > 2 * solved(None)


@pytest.mark.parametrize(
    ("outward", "arrivals"), [(True, [2, 0, 10, 32, 30, 40]), (False, [10, 20, 22, 40, 50, 52])]
)
def test_a_tide_runs_along_each_spoke(outward, arrivals):
    costs = 10.0 * np.arange(6)[:, None] + np.arange(3)
    genes = costs[:, :, None].copy()
    migrate(genes, costs, rings=3, migrants=1, outward=outward)
    assert costs[:, 2].tolist() == arrivals
    assert (genes[:, :, 0] == costs).all()


def test_stays_within_bounds_and_counts_its_evaluations():
    seen = []
    bounds = np.array([(2.0, 3.0), (0.5, 0.5), (-1.0, 4.0)])
    result = minimize(lambda x: (seen.append(x), sphere(x))[1], bounds)
    points = np.concatenate(seen)
    assert ((bounds[:, 0] <= points) & (points <= bounds[:, 1])).all()
    assert (result.evaluations, result.stopped) == (len(points), "stalled")
    assert result.x == pytest.approx([2.0, 0.5, 1.0], abs=1e-5)


def test_never_loses_an_initial_point():
    def needle(x):
        return np.where((x == 0.25).all(axis=1), -1.0, sphere(x))

    costs = []
    result = minimize(needle, BOX, initial=[0.25] * 4, progress=lambda r: costs.append(r.cost))
    assert set(costs) == {result.cost} == {-1.0}


def test_nan_counts_as_infinite():
    result = minimize(lambda x: np.where(x[:, 0] < 2, np.nan, sphere(x)), BOX)
    assert result.cost == pytest.approx(1.0)
    assert minimize(lambda x: np.full(len(x), np.nan), BOX).cost == math.inf


def test_says_which_limit_stopped_it():
    result = minimize(rastrigin, BOX, stop=Stop(evaluations=1000))
    assert (result.stopped, result.evaluations) == ("evaluations", 768)
    result = minimize(rastrigin, BOX, stop=Stop(time_limit_s=0))
    assert (result.stopped, result.evaluations) == ("time-limit", 384)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: minimize(sphere, [0, 1]), "pair"),
        (lambda: minimize(sphere, [(0, 1), (2, 1)]), "variable 1"),
        (lambda: minimize(sphere, [(0, math.inf)]), "finite"),
        (lambda: minimize(sphere, [(0, 1), (0,)]), "table of numbers"),
        (lambda: minimize(sphere, BOX, initial=[1, 2]), "4 variables"),
        (lambda: minimize(sphere, BOX, seed=-1), "seed"),
        (lambda: minimize(np.sum, BOX), "a cost for each"),
        (lambda: minimize(sphere, BOX, stop=Stop(evaluations=10)), "at least 384"),
        (lambda: Params(size=4), "size"),
        (lambda: Params(migrants=24), "migrants"),
        (lambda: Params(rings=("best/3",)), "rings"),
        (lambda: Stop(tolerance=math.nan), "tolerance"),
        (lambda: Stop(evaluations=None, patience=None), "switched off"),
    ],
)
def test_refuses_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
