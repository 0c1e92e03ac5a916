"""The dynamic program over tables of arrivals."""

from itertools import pairwise, product

import numpy as np
import pytest

from orbtour.routing.timing import cheapest_arrivals


@pytest.mark.parametrize("seed", range(5))
def test_tables_of_arrivals_get_the_best_columns(seed):
    rng = np.random.default_rng(seed)
    tables = np.where(rng.random((4, 3, 3)) < 0.25, np.inf, rng.random((4, 3, 3)))

    def total(columns):
        return sum(
            table[r, c] for table, (r, c) in zip(tables, pairwise([0, *columns]), strict=True)
        )

    cost, columns = cheapest_arrivals(tables.__getitem__, 4)
    assert cost == total(columns) == min(map(total, product(range(3), repeat=4)))
