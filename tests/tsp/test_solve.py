"""Known optima, limits and bad input."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from salesman import assert_sound, paper_grid, tsplib_optima
from support import DATA, rows

from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.tsp.cost_file import read_problem
from orbtour.tsp import TDTSPA, TDTSPB, TSP, minimum_latency, mps_text, solve
from orbtour.tsp.highs import Model

CASES = [row["case"] for row in rows(DATA / "coplanar" / "grid-optima.csv")]


def scattered(n):
    points = np.random.default_rng(n).random((n, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("case", sorted({*CASES} - {"20x3"}))  # benchmarks/tsp.py proves that too
@pytest.mark.slow
def test_exact_proves_the_papers_grids(case):
    problem, optimum = paper_grid(case)
    solution = solve(problem, solver="exact", effort=0.5)
    assert_sound(problem, solution)
    assert solution.cost == pytest.approx(optimum, abs=1e-5)
    assert solution.proven_optimal
    assert (solution.lower_bound, solution.gap) == (solution.cost, 0)


@pytest.mark.parametrize("name", ["br17", "ulysses16", "ftv33", "att48", "st70", "kroA100"])
@pytest.mark.slow
def test_milp_proves_tsplib_optima_from_a_poor_start(name, reference_data):
    optima = tsplib_optima(reference_data / "tsplib")
    (path,) = (path for path in optima if path.stem == name)
    solution = solve(read_problem(path), solver="milp", effort=0.02)
    assert (solution.cost, solution.stopped) == (optima[path], "optimal")


def test_anneal_comes_near_the_optimum_of_150_cities(reference_data):
    problem = read_problem(reference_data / "tsplib" / "ch150.tsp")
    assert 6528 <= solve(problem, solver="anneal", effort=0.1).cost <= 1.01 * 6528


def test_anneal_reaches_a_published_minimum_latency(reference_data):
    problem = read_problem(reference_data / "tsplib" / "dantzig42.tsp", latency=True)
    assert solve(problem, solver="anneal", effort=0.03).cost == 12528


def test_latency_is_the_sum_of_the_arrival_times():
    distances = scattered(7)
    solution = solve(minimum_latency(distances, closed=False))
    arrivals = np.cumsum(distances[solution.tour[:-1], solution.tour[1:]])
    assert solution.cost == pytest.approx(arrivals.sum())


@pytest.mark.parametrize(("n", "solver"), [(10, "exact"), (30, "milp"), (200, "anneal")])
def test_auto_proves_what_is_cheap(n, solver):
    solution = solve(TSP(scattered(n)), effort=0.01)
    assert (solution.solver, solution.proven_optimal) == (solver, solver != "anneal")


@pytest.mark.parametrize("solver", ["auto", "anneal", "exact", "milp"])
def test_a_time_limit_gives_a_tour_and_a_gap_but_no_proof(solver):
    problem, optimum = paper_grid("15x2")
    solution = solve(problem, solver=solver, time_limit_s=0)
    assert_sound(problem, solution)
    assert (solution.stopped, solution.proven_optimal) == ("time-limit", False)
    assert 0 < solution.lower_bound < optimum < solution.cost + 1e-5
    assert solution.gap == pytest.approx(1 - solution.lower_bound / solution.cost)


def test_a_time_limit_stops_highs_with_a_true_bound(monkeypatch):
    """The clock stands still until branching begins, and then leaves HiGHS a nanosecond."""
    clock, make_whole = SimpleNamespace(monotonic=lambda: 0.0), Model.make_whole

    def branch_late(model, count):
        make_whole(model, count)
        clock.monotonic = lambda: 1000 - 1e-9

    monkeypatch.setattr("orbtour.tsp.budget.time", clock)
    monkeypatch.setattr(Model, "make_whole", branch_late)
    problem, optimum = paper_grid("10x2")
    solution = solve(problem, solver="milp", effort=0.1, time_limit_s=1000)
    assert (solution.stopped, clock.monotonic() > 0) == ("time-limit", True)
    assert 0 < solution.lower_bound < optimum


@pytest.mark.slow
def test_exact_keeps_to_its_memory_and_gives_its_bound():
    problem, optimum = paper_grid("20x2")
    solve(TSP(scattered(5)), solver="exact")  # compiling takes memory too
    tracemalloc.start()
    solution = solve(problem, solver="exact", memory_limit_mb=8, effort=0.02)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (solution.stopped, solution.proven_optimal) == ("memory-limit", False)
    assert 0.6 * optimum < solution.lower_bound < optimum
    assert peak_bytes < 8e6


@pytest.mark.slow
def test_auto_anneals_when_the_proof_does_not_fit():
    solution = solve(paper_grid("20x2")[0], memory_limit_mb=4, effort=0.02)
    assert (solution.solver, solution.stopped) == ("anneal", "finished")


@pytest.mark.parametrize(
    ("solver", "cause"), [("exact", "every tour"), ("milp", "every tour"), ("anneal", "may exist")]
)
def test_says_whether_there_is_surely_no_tour(solver, cause):
    costs = np.full((6, 6), np.inf)
    costs[:3, :3] = costs[3:, 3:] = 1
    with pytest.raises(InfeasibleError, match=cause):
        solve(TSP(costs), solver=solver, effort=0.1)


@pytest.mark.parametrize(
    ("kind", "costs", "cause"),
    [
        (TSP, [[0, np.nan], [1, 0]], r"index \[0, 1\] is NaN"),
        (TSP, [[0, 1], [-np.inf, 0]], r"index \[1, 0\] is -inf"),
        (TSP, [[0, 1], [1e308, 0]], "is 1e"),
        (TSP, [[0, 1], [1]], "differ in length"),
        (TSP, [["a", "b"], ["c", "d"]], "real numbers"),
        (TSP, np.ones((2, 3)), r"shape \(2, 3\), not \(n, n\)"),
        (TSP, [[0]], "at least 2 cities"),
        (TDTSPA, np.ones((3, 3)), r"not \(n, n, legs\)"),
        (TDTSPA, np.ones((3, 3, 2)), "closed tour of 3 cities has 3 legs"),
        (TDTSPA, np.ones((3, 3, 4)), "has 3 legs"),
        (TDTSPB, np.ones((3, 3, 2, 2)), "needs from 3"),
        (TDTSPB, np.ones((3, 3, 5, 0)), r"shape \(3, 3, 5, 0\)"),
        (minimum_latency, np.ones((700, 700)), "700 cities"),
    ],
)
def test_refuses_bad_costs(kind, costs, cause):
    with pytest.raises(InputError, match=cause):
        kind(costs)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "aneal"}, "did you mean 'anneal'"),
        ({"cooling": "fast"}, "use one of geometric"),
        ({"operators": ["swap", "flip"]}, "operator 'flip'"),
        ({"operators": "swap"}, "must be a list"),
        ({"seed": -1}, "seed"),
        ({"effort": 0}, "effort"),
        ({"time_limit_s": float("nan")}, "time_limit_s"),
        ({"formulation": "subtour"}, "for a plain TSP"),
        ({"formulation": "compact"}, "legs of one step"),
        ({"formulation": "flow", "solver": "exact"}, "for the solver milp"),
        ({"solver": "exact", "memory_limit_mb": 1}, "needs 3 MB"),
    ],
)
def test_refuses_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(TDTSPB(np.ones((3, 3, 5, 2))), **options)


def test_refuses_what_is_too_large_before_it_starts():
    problem = TSP(scattered(130))
    with pytest.raises(InputError, match="up to 63 cities"):
        solve(problem, solver="exact")
    with pytest.raises(InputError, match="variables"):
        mps_text(problem, "flow")
