"""The cone solver against Clarabel."""

import clarabel
import numpy as np
import pytest
from scipy import sparse

from orbtour.transfers.impulsive.cone import UNMET_PRICE, cheapest_burns, empty_basis


def peer_cost(effects, wanted, equalities):
    rows, _, places = effects.shape
    by_place = np.concatenate([np.zeros((rows, 1, places)), effects], axis=1).transpose(0, 2, 1)
    matrix = sparse.csc_matrix(np.vstack([-by_place.reshape(rows, -1), -np.eye(4 * places)]))
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(rows - equalities)]
    cones += [clarabel.SecondOrderConeT(4)] * places
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    no_square, sizes = sparse.csc_matrix((4 * places, 4 * places)), np.tile([1.0, 0, 0, 0], places)
    bounds = np.concatenate([-wanted, np.zeros(4 * places)])
    return clarabel.DefaultSolver(no_square, sizes, matrix, bounds, cones, settings).solve().obj_val


@pytest.mark.parametrize("row_by_row", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_random_programs(seed, row_by_row):
    rng = np.random.default_rng(seed)
    equalities, rows = 4 + 2 * (seed % 2), 4 + 2 * (seed % 2) + seed % 7
    effects, wanted = rng.normal(size=(rows, 3, 40)), rng.normal(size=rows)
    wanted[1:3] *= seed % 5 > 0  # zeros make the first pivots degenerate
    basis = empty_basis(rows)
    for count in range(equalities if row_by_row else rows, rows + 1):
        cost, burns, prices = cheapest_burns(effects, wanted[:count], equalities, basis)
    assert cost == pytest.approx(peer_cost(effects, wanted, equalities), rel=2e-5)
    excess = np.einsum("rap,pa->r", effects, burns) - wanted
    assert excess[:equalities] == pytest.approx(0, abs=1e-9)
    assert (excess[equalities:] > -1e-9).all()
    assert np.count_nonzero(burns.any(axis=1)) <= rows
    assert prices @ wanted == pytest.approx(cost)
    assert np.linalg.norm(np.tensordot(prices, effects, 1), axis=0).max() < 1 + 2e-5


def test_a_row_that_no_burn_moves_is_charged():
    effects = np.zeros((2, 3, 5))
    effects[0, 1] = 2.0
    cost, _, _ = cheapest_burns(effects, np.array([1.0, 0.5]), 2, empty_basis(2))
    assert cost == 0.5 + 0.5 * UNMET_PRICE
