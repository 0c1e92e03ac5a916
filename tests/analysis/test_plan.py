"""The public `Plan` is still a frozen record, however it was made."""

import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError, replace

import pytest
from sample_plans import coplanar_tour, whole_mission
from support import DATA

import orbtour


def test_every_way_to_get_a_plan_gives_an_equal_public_one(tmp_path):
    plan = coplanar_tour()
    orbtour.write_plan(plan, tmp_path / "plan.json")
    copies = [
        plan,
        replace(plan),
        pickle.loads(pickle.dumps(plan)),
        orbtour.read_plan(tmp_path),
        orbtour.verify(plan).plan,
    ]
    for copy in copies:
        assert type(copy) is orbtour.Plan
        assert copy == plan
    assert replace(plan, warnings=("another",)) != plan


def test_a_plan_is_frozen_and_shows_itself_in_one_line():
    plan = whole_mission()
    with pytest.raises(FrozenInstanceError):
        plan.route = ()
    assert repr(plan) == f"<Plan of {plan.total_dv_km_s:.6f} km/s: 1 2 3>"


@pytest.mark.slow
def test_reading_a_plan_loads_neither_numpy_nor_numba():
    program = (
        "import sys, orbtour\n"
        "plan = orbtour.read_plan(sys.argv[1])\n"
        "plan.total_dv_km_s, plan.masses, plan.end_s\n"
        "print(sorted({'numpy', 'numba'} & sys.modules.keys()))\n"
    )
    command = [sys.executable, "-c", program, DATA / "version-1" / "plan.json"]
    assert subprocess.check_output(command, text=True).strip() == "[]"
