"""Every solver against brute force."""

import math
from functools import cache

import pytest
from salesman import KINDS, assert_sound, brute_force, random_problem, same

from orbtour.errors import InfeasibleError
from orbtour.tsp import solve
from orbtour.tsp.bound import assignment_bound, priced_walks
from orbtour.tsp.budget import Budget
from orbtour.tsp.exact import solve_exact
from orbtour.tsp.grid import CostGrid
from orbtour.tsp.milp import solve_milp

TIMED = ("flow", "four-index")
UNIFORM = (*TIMED, "three-index", "compact")
FORMULATIONS = {"A": UNIFORM, "B": TIMED}
CASES = [(kind, seed) for kind in KINDS for seed in range(14)]


@cache
def solved_by_brute_force(kind, seed):
    problem = random_problem(kind, seed)
    return problem, brute_force(problem)


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_solvers_agree_with_brute_force(kind, seed):
    problem, optimum = solved_by_brute_force(kind, seed)
    for solver in ("auto", "anneal", "exact", "milp"):
        if optimum == math.inf:
            with pytest.raises(InfeasibleError):
                solve(problem, solver=solver, effort=0.1)
            continue
        solution = solve(problem, solver=solver, effort=0.1)
        assert_sound(problem, solution)
        assert same(solution.cost, optimum), solver
        assert solution.proven_optimal == (solver != "anneal")


@pytest.mark.parametrize(("kind", "seed"), CASES)
@pytest.mark.slow
def test_exact_solvers_find_the_optimum_without_the_annealer(kind, seed):
    problem, optimum = solved_by_brute_force(kind, seed)
    grid = CostGrid.of(problem)
    if assignment_bound(grid) == math.inf:
        assert optimum == math.inf
        return
    proofs = {"exact": solve_exact(grid, None, Budget(), 1e8)}
    for formulation in FORMULATIONS.get(kind, ("subtour", *UNIFORM)):
        proofs[formulation] = solve_milp(grid, None, Budget(), formulation)
    for name, proof in proofs.items():
        assert proof.stopped == "optimal"
        assert same(proof.best.cost if proof.best else math.inf, optimum), name


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_exceeds_the_optimum(kind):
    for seed in range(14, 42):
        problem = random_problem(kind, seed)
        optimum, grid = brute_force(problem), CostGrid.of(problem)
        if optimum < math.inf:
            ceiling = optimum + 1e-9 * grid.span
            assert assignment_bound(grid) <= ceiling
            assert priced_walks(grid, optimum + grid.span / 10, Budget()).bound <= ceiling


def test_the_cases_include_problems_without_a_tour():
    optima = [solved_by_brute_force(*case)[1] for case in CASES]
    assert 3 <= optima.count(math.inf) <= len(CASES) / 3
