"""`--minimize time` in every command, and what each of them says of it."""

import json

import pytest
from support import rows

import orbtour
from orbtour.cli import main

TABLE = """id,radius_km,phase_deg
chaser,7000,0
a,7030,20
b,7060,-30
c,6960,50
d,6940,-15
"""
QUICK = ["--duration=10d", "--effort=0.1", "--workers=1"]


@pytest.fixture
def objects(tmp_path):
    path = tmp_path / "objects.csv"
    path.write_text(TABLE, encoding="utf-8")
    return path


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_a_budget_stands_beside_a_files_visits_and_every_output_states_the_time(objects, capsys):
    file = objects.with_name("mission.toml")
    file.write_text('source = "objects.csv"\nvisit = 2\nminimize = "time"\n', encoding="utf-8")
    out = objects.with_name("out")
    assert main(["plan", str(file), "--budget=0.1", *QUICK, "--out", str(out)]) == 0
    plan = orbtour.read_plan(out / "plan.json")
    used = f"{plan.end_s / 86400:.5g} of the 10 days allowed"
    assert len(plan.targets) == 2
    assert f"Minimised: time, {used}" in capsys.readouterr().out
    assert used in (out / "report.html").read_text(encoding="utf-8")
    assert read_json(out / "plan.json")["format_version"] == 3
    assert main(["verify", str(out)]) == 0
    assert used in capsys.readouterr().out
    oem = out / "plan.oem"
    assert main(["export", "oem", str(out), "--epoch=2026-05-01", "--out", str(oem)]) == 0
    assert "Time was minimised" in oem.read_text(encoding="utf-8")


def test_impulses_need_a_limit_and_a_fleet_needs_its_size(objects, capsys):
    options = [str(objects), "--minimize=time", *QUICK, "--out", str(objects.with_name("out"))]
    for command in (["plan"], ["campaign", "--vehicles=2"]):
        assert main([*command, *options]) == 2
        assert "give --budget, --propellant or --thrust" in capsys.readouterr().err
    assert main(["campaign", *options, "--budget=1", "--launch-cost=5"]) == 2
    assert "cannot choose the number of vehicles" in capsys.readouterr().err


def test_a_sweep_compares_the_time_used(objects, capsys):
    out = objects.with_name("out")
    craft = ["--visit=2", "--dry-mass=500", "--isp=300"]
    varied = ["--vary=minimize=dv,time", "--vary=propellant=15,30"]
    assert main(["sweep", str(objects), *craft, *varied, *QUICK, "--out", str(out)]) == 0
    assert "Days used" in capsys.readouterr().out
    assert "Time used against propellant" in (out / "sweep.html").read_text(encoding="utf-8")
    table = rows(out / "sweep.csv")
    assert [row["minimized"] for row in table] == ["dv", "dv", "time", "time"]
    _, cheap, slow, fast = (float(row["end_days"]) for row in table)
    assert fast < slow < cheap
    assert [row["unbeaten"] for row in table[2:]] == ["yes", "yes"]
