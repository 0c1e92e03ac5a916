"""Files that the first release wrote."""

import shutil
from concurrent.futures import Executor

import pytest
from support import DATA, PicklingExecutor, rows

import orbtour
from orbtour.cli import main

FOLDER = DATA / "version-1"


def test_the_plan(tmp_path):
    path = str(FOLDER / "plan.json")
    plan = orbtour.read_plan(path)
    assert plan.route == ("99912", "99928", "99902")
    assert plan.total_dv_km_s == pytest.approx(0.065067641, abs=1e-9)
    assert plan.spacecraft == orbtour.Spacecraft(800, 320, 20)
    assert all(leg.primer and leg.check and leg.estimate_km_s for leg in plan.legs)
    assert main(["verify", path]) == 0
    assert main(["report", path, "--out", str(tmp_path / "report.html")]) == 0
    assert main(["export", "opm", path, "--out", str(tmp_path / "legs")]) == 0


def test_the_mission_file():
    mission, settings = orbtour.read_mission(FOLDER / "mission.toml")
    assert mission == orbtour.Mission(
        orbtour.read_catalog(FOLDER / "targets.csv"),
        duration_days=2,
        stay_days=1 / 24,
        max_burns=4,
        min_altitude_km=300,
        altitude_km=(400, 700),
        spacecraft=orbtour.Spacecraft(800, 320, 20),
    )
    assert settings == {"method": "published", "refine": "none", "seed": 3}


def test_the_sweep_needs_no_case_again(tmp_path):
    out = shutil.copytree(FOLDER / "study", tmp_path / "study")
    (out / "sweep.csv").unlink()
    orbtour.sweep(FOLDER / "mission.toml", {}, out, executor=Executor())  # which can run nothing
    old, new = rows(FOLDER / "study" / "sweep.csv"), rows(out / "sweep.csv")
    assert [row["status"] for row in new] == ["infeasible", "ok", "ok"]
    for old_row, new_row in zip(old, new, strict=True):
        for column in ("duration", "total_dv_km_s", "plan", "reason"):
            assert new_row[column] == old_row[column]


@pytest.mark.slow
def test_a_sweep_with_a_case_missing_plans_it_as_that_release_did(tmp_path):
    out = shutil.copytree(FOLDER / "study", tmp_path / "study")
    (missing,) = out.glob("cases/duration-2d-*.json")
    released = orbtour.read_plan(missing)
    missing.unlink()
    orbtour.sweep(FOLDER / "mission.toml", {}, out, executor=PicklingExecutor())
    planned = orbtour.read_plan(missing)
    assert planned.route == released.route
    assert planned.total_dv_km_s == pytest.approx(released.total_dv_km_s, rel=2e-3)
