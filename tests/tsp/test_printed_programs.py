"""The paper's integer programs as printed, built from its equations, beside the mended ones."""

import highspy
import numpy as np
import pytest
from salesman import KINDS, brute_force, random_problem, same
from scipy.optimize import Bounds, LinearConstraint, milp

from orbtour.tsp import TDTSPA, TDTSPB, mps_text, solve
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import CostGrid
from orbtour.tsp.highs import Model
from orbtour.tsp.programs import formulate
from orbtour.tsp.subtours import broken_sets


def best_arcs(costs, constraints):
    """Solve over one binary for each cost off the diagonal. Return the optimum and its indices."""
    i, j = np.indices(costs.shape)[:2]
    rows = [LinearConstraint(np.ravel(row) * 1.0, low, high) for row, low, high in constraints]
    bounds = Bounds(0, np.ravel(i != j))
    result = milp(costs.ravel(), constraints=rows, integrality=1, bounds=bounds)
    return result.fun, np.argwhere(result.x.reshape(costs.shape) > 0.5)


def printed_a(costs, *, compact):
    n, (i, j, t) = len(costs), np.indices(costs.shape)
    t += 1
    flux = [((i == k) * (t > 1) * t - (j == k) * t, 1, 1) for k in range(1, n)]
    once = [(index == k, 1, 1) for index in (i, j, t - 1) for k in range(n)]
    return best_arcs(costs, flux + ([(np.ones_like(i), n, n)] if compact else once))


def printed_b(costs):
    n, (i, j, t, m) = len(costs), np.indices(costs.shape)
    t, m = t + 1, m + 1
    flux = [((i == k) * (t > 1) * t - (j == k) * (t + m), 0, 0) for k in range(1, n)]
    once = [(index == k, 1, 1) for index in (i, j) for k in range(n)]
    return best_arcs(costs, [(np.ones_like(i), n, n), *once, *flux, (m, 0, costs.shape[2])])


def test_the_printed_three_index_program_is_sound():
    costs = np.random.default_rng(0).random((5, 5, 5))
    assert same(printed_a(costs, compact=False)[0], brute_force(TDTSPA(costs)))


def test_the_printed_compact_program_admits_what_is_no_tour():
    costs = np.random.default_rng(0).random((5, 5, 5))
    cost, arcs = printed_a(costs, compact=True)
    assert 0 not in arcs[:, 0]  # it never leaves home
    optimum = brute_force(TDTSPA(costs))
    assert cost < optimum - 0.01
    assert same(solve(TDTSPA(costs), formulation="compact").cost, optimum)


def test_the_printed_four_index_program_leaves_home_late_and_overruns_the_grid():
    costs = np.ones((3, 3, 6, 2))
    costs[:, :, 3:5, 0] = costs[:, :, 5, 1] = 0  # free if flown from step 3 to step 7 of 6
    cost, arcs = printed_b(costs)
    assert cost == 0
    assert arcs[:, 2].min() == 3
    assert (arcs[:, 2] + arcs[:, 3] + 1).max() == 7
    assert solve(TDTSPB(costs), formulation="four-index").cost == brute_force(TDTSPB(costs)) == 1


def test_the_default_program_is_stronger_than_the_printed_ones():
    problem = TDTSPA(np.random.default_rng(1).random((8, 8, 8)))
    bounds = []
    for formulation in ("compact", "three-index", "flow"):
        program = formulate(CostGrid.of(problem), formulation)
        model = Model(program.arcs.costs, program.rows)
        assert model.run(Budget()) == "solved"
        bounds.append(model.relaxed()[0])
    assert bounds[0] < bounds[1] < bounds[2] <= brute_force(problem) + 1e-9


def test_the_printed_forms_have_the_printed_numbers_of_rows():
    grid = CostGrid.of(TDTSPA(np.ones((6, 6, 6))))
    assert len(formulate(grid, "three-index").rows.lower) == 4 * 6 - 1
    assert len(formulate(grid, "compact").rows.lower) == 6


def test_finds_a_subtour_in_a_connected_fractional_solution():
    links = np.zeros((6, 6))
    for a, b, c in ((0, 1, 2), (3, 4, 5)):  # two triangles, joined by two links of a half
        links[a, b], links[b, c], links[a, c] = 0.5, 1, 1
    links[0, 3] = links[1, 4] = 0.5
    arcs = formulate(CostGrid.of(TDTSPA(np.ones((6, 6, 6)))), "flow").arcs
    arcs = arcs._replace(origins=links.nonzero()[0], ends=links.nonzero()[1])
    (members,) = broken_sets(arcs, links[links > 0], 6)
    assert members.tolist() == [True] * 3 + [False] * 3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("closed", [False, True])
def test_an_mps_file_stands_alone(kind, closed, tmp_path):
    shaped = random_problem(kind, 5)
    costs = np.random.default_rng(2).integers(1, 100, shaped.costs.shape).astype(float)
    costs[:3, :3] = costs[3:, 3:] = 1  # two cheap subtours
    problem = type(shaped)(costs, closed=closed)
    path = tmp_path / "tour.mps"
    path.write_text(mps_text(problem))
    other = highspy.Highs()
    other.silent()
    other.readModel(str(path))
    other.run()
    assert same(other.getObjectiveValue(), brute_force(problem))
    assert other.getLp().col_names_[0].startswith("x_1_2")
