"""A user's penalty in a sweep."""

import sys
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType

import numpy as np
import pytest
from support import PicklingExecutor, rows

import orbtour
from orbtour import InputError, Mission, Outcome
from orbtour.astro.constants import DAY_S
from orbtour.planner.penalty import Penalty
from orbtour.study.ranking import unbeaten_places

TEN = orbtour.read_catalog("example:coplanar-10")
MISSION = Mission(TEN, duration_days=1, order=["8"])
VARY = {"duration": [0.5, 1.0]}
QUICK = {"effort": 0.05, "workers": 1}


def lateness(origins, targets, departures, arrivals):
    return 0.5 * arrivals / DAY_S


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    options = {"penalty": lambda *legs: lateness(*legs), "executor": PicklingExecutor()}
    return out, orbtour.sweep(MISSION, VARY, out, **options, **QUICK)


def test_each_case_lists_its_penalty_and_more_time_never_costs_more_in_all(swept):
    out, outcomes = swept
    for outcome, row in zip(outcomes, rows(out / "sweep.csv"), strict=True):
        [leg] = orbtour.read_plan(outcome.plan_path).legs
        assert float(row["total_penalty_km_s"]) == pytest.approx(0.5 * leg.arrive_s / DAY_S)
        assert outcome.total_dv_km_s == leg.dv_km_s
    shorter, longer = (each.total_dv_km_s + each.total_penalty_km_s for each in outcomes)
    assert longer <= shorter
    assert "<th>Penalty" in (out / "sweep.html").read_text(encoding="utf-8")


def test_a_lambda_runs_here_with_a_warning(swept):
    _, outcomes = swept
    assert "'<lambda>' does not pickle" in outcomes[0].warnings[0]


@pytest.mark.parametrize(
    ("penalty", "executor"),
    [
        (lateness, PicklingExecutor()),
        (lambda *legs: lateness(*legs), ThreadPoolExecutor(1)),
        (lambda *legs: lateness(*legs), None),
    ],
)
def test_otherwise_there_is_no_warning_and_the_plan_is_the_same(swept, tmp_path, penalty, executor):
    vary = {"duration": [0.5]}
    [outcome] = orbtour.sweep(MISSION, vary, tmp_path, penalty=penalty, executor=executor, **QUICK)
    assert outcome.total_penalty_km_s == swept[1][0].total_penalty_km_s
    assert not outcome.warnings


def test_a_function_that_pickles_but_that_a_worker_lacks_does_not_travel(monkeypatch):
    script = ModuleType("script")
    exec("def own(*legs): return legs[3]", vars(script))
    monkeypatch.setitem(sys.modules, "script", script)

    class WithoutScript(PicklingExecutor):
        def submit(self, task, /, *arguments):
            del script.own
            return super().submit(task, *arguments)

    penalty = Penalty.of(script.own, TEN)
    assert penalty.cost.reaches_workers(PicklingExecutor())
    assert not penalty.cost.reaches_workers(WithoutScript())


def test_a_folder_goes_on_only_with_the_same_penalty(swept):
    out, outcomes = swept
    assert orbtour.sweep(MISSION, VARY, out, penalty=lambda *x: lateness(*x), **QUICK) == outcomes
    with pytest.raises(InputError, match="penalty has changed from <lambda> to not set"):
        orbtour.sweep(MISSION, VARY, out, **QUICK)
    with pytest.raises(InputError, match="its penalty function gave other values"):
        orbtour.sweep(MISSION, VARY, out, penalty=lambda *x: 2 * lateness(*x), **QUICK)


def test_a_case_that_was_forbidden_is_tried_again(tmp_path):
    def status(km_s):
        options = {"penalty": lambda *legs: np.full(len(legs[0]), km_s), **QUICK}
        return orbtour.sweep(MISSION, {"duration": [0.5]}, tmp_path, **options)[0].status

    assert [status(np.inf), status(1.0)] == ["infeasible", "ok"]
    assert [path.suffix for path in (tmp_path / "cases").iterdir()] == [".json"]


def test_a_fault_of_the_function_stops_the_sweep_and_is_not_stored(tmp_path):
    with pytest.raises(InputError, match="'<lambda>' returned -"):
        orbtour.sweep(MISSION, VARY, tmp_path, penalty=lambda *legs: -lateness(*legs), **QUICK)
    assert not list(tmp_path.glob("cases/*"))


def test_a_lower_penalty_keeps_a_dearer_case_unbeaten():
    outcomes = [
        Outcome({}, "ok", total_dv_km_s=dv, targets=1, duration_days=1, total_penalty_km_s=penalty)
        for dv, penalty in [(1.0, 5.0), (2.0, 3.0), (3.0, 4.0)]
    ]
    assert list(unbeaten_places(outcomes)) == [0, 1]
