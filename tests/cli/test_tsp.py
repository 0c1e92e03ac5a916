import json

import numpy as np
import pytest
import tsplib95
from salesman import brute_force

from orbtour.cli import main
from orbtour.tsp import TDTSPA, TDTSPB, TSP

LINE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 0\n3 3 0\n4 7 0\n"


@pytest.fixture
def tsp(tmp_path, monkeypatch, capsys):
    """Run the command on a file that holds this text or array."""
    monkeypatch.chdir(tmp_path)

    def run(content, *options):
        if isinstance(content, str):
            (path := tmp_path / "in.tsp").write_text(content)
        else:
            np.save(path := tmp_path / "in.npy", content)
        return main(["tsp", path.name, *options]), *capsys.readouterr()

    return run


def test_prints_a_proven_tour_and_writes_it(tsp):
    code, out, _ = tsp(LINE, "--open", "--out", "best.tour")
    assert code == 0
    assert "7, proven optimal" in out
    assert "1 2 3 4" in out
    assert tsplib95.load("best.tour").tours == [[1, 2, 3, 4]]


@pytest.mark.parametrize("solver", ["auto", "anneal", "exact", "milp"])
def test_latency_as_json(tsp, solver):
    result = json.loads(tsp(LINE, "--latency", "--json", "--solver", solver)[1])
    assert (result["cost"], result["tour"]) == (1 + 3 + 7 + 14, [1, 2, 3, 4])
    assert result["proven_optimal"] is (solver != "anneal")


@pytest.mark.parametrize(("kind", "more"), [(TSP, ()), (TDTSPA, (5,)), (TDTSPB, (8, 3))])
def test_the_axes_of_an_array_tell_the_problem(tsp, kind, more):
    costs = np.random.default_rng(0).random((5, 5, *more))
    result = json.loads(tsp(costs, "--json", "--seed", "3", "--workers", "1")[1])
    assert result["cost"] == pytest.approx(brute_force(kind(costs)))


def test_a_time_limit_prints_the_gap(tsp):
    code, out, _ = tsp(np.random.default_rng(0).random((40, 40, 40)), "--time-limit", "0.001s")
    assert code == 0
    assert "time limit, not proven optimal" in out
    assert "gap" in out


def test_writes_the_integer_program(tsp, tmp_path):
    assert tsp(LINE, "--mps", "model.txt", "--formulation", "compact")[:2] == (0, "")
    assert (tmp_path / "model.txt").read_text().rstrip().endswith("ENDATA")


@pytest.mark.parametrize(
    ("content", "options", "code", "cause"),
    [
        (np.full((3, 3), np.nan), (), 2, "in.npy: the cost at index [0, 0] is NaN"),
        (np.ones((3, 4, 3)), (), 2, "in.npy: the costs have shape (3, 4, 3)"),
        (np.ones(3), (), 2, "in.npy: the costs have shape (3,)"),
        (np.ones((3, 3, 3)), ("--latency",), 2, "--latency needs a matrix"),
        (LINE[:-6], (), 2, "cut off"),
        (LINE, ("--out", "in.tsp"), 2, "is the input"),
        (LINE, ("--mps", "model.mps", "--json"), 2, "--mps solves nothing"),
        (np.full((3, 3), np.inf), (), 1, "every tour has a forbidden arc"),
    ],
)
def test_failures_have_their_code_and_cause(tsp, content, options, code, cause):
    result = tsp(content, *options)
    assert result[:2] == (code, "")
    assert cause in result[2]
