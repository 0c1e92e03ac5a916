"""The program of bounded thrust, against Clarabel."""

import clarabel
import numpy as np
import pytest
from scipy import sparse

from orbtour.transfers.finite_thrust.program import Program, solved

ROWS, EQUALITIES, BLOCKS, EACH = 7, 5, 4, 10


def least_by_clarabel(effects, wanted, caps, budgets):
    """The variables are each window's size and its three parts."""
    count = len(caps)
    by_part = np.concatenate([np.zeros((ROWS, count, 1)), effects], axis=2).reshape(ROWS, -1)
    sizes = np.kron(np.eye(count), [1.0, 0.0, 0.0, 0.0])
    blocks = np.kron(np.eye(BLOCKS), np.ones(EACH)) @ sizes
    matrix = np.vstack([-by_part, sizes, blocks, -np.eye(4 * count)])
    bounds = np.concatenate([-wanted, caps, budgets, np.zeros(4 * count)])
    cones = [
        clarabel.ZeroConeT(EQUALITIES),
        clarabel.NonnegativeConeT(ROWS - EQUALITIES + count + BLOCKS),
        *[clarabel.SecondOrderConeT(4)] * count,
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    flat = sparse.csc_matrix((4 * count, 4 * count))
    problem = flat, sizes.sum(axis=0), sparse.csc_matrix(matrix), bounds, cones, settings
    solution = clarabel.DefaultSolver(*problem).solve()
    return solution.obj_val if solution.status == clarabel.SolverStatus.Solved else None


@pytest.mark.parametrize("seed", range(8))
def test_steps_of_mirror_descent_reach_the_least_cost_within_caps_and_budgets(seed):
    rng = np.random.default_rng(seed)
    effects, wanted = rng.normal(size=(ROWS, BLOCKS * EACH, 3)), rng.normal(0, 3, ROWS)
    caps, budgets = rng.uniform(0.05, 0.4, BLOCKS * EACH), np.array([0.3, 0.6, 9.0, 9.0])
    odds, prices, give = np.zeros(len(caps)), np.full(ROWS, 0.1), 1e-9 * np.eye(ROWS)
    for softness in [0.1, 0.05, *[0.02] * 12]:
        program = Program(effects, wanted, EQUALITIES, caps, odds, budgets, give, softness)
        prices, _, odds, dv = solved(program, prices, 1e-13)
        odds = odds.clip(-12, 12)
    sizes, excess = np.linalg.norm(dv, axis=1), effects.reshape(ROWS, -1) @ dv.ravel() - wanted
    least = least_by_clarabel(effects, wanted, caps, budgets)
    assert (least is None) == (seed == 4)
    if least is None:  # the caps are too low, which shows as prices without bound
        assert np.abs(prices).max() > 1e3
        return
    assert excess[:EQUALITIES] == pytest.approx(0.0, abs=1e-5)
    assert excess.min() > -1e-5
    assert (sizes <= caps).all()
    assert (sizes.reshape(BLOCKS, -1).sum(axis=1) <= budgets + 1e-8).all()
    assert sizes.sum() == pytest.approx(least, rel=1e-3)
