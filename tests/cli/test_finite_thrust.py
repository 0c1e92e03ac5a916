"""Finite thrust as a user meets it: options, files, the report and the exports."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from powered_plans import ELECTRIC, electric_leg, electric_removal

import orbtour
from orbtour import figures
from orbtour.cli import main
from orbtour.formats.config.options import read_value
from orbtour.mission.engine import Engine
from orbtour.options.table import OPTIONS
from orbtour.report.page import render_report
from orbtour.report.summary import plan_summary

CRAFT = "--dry-mass 500 --isp 1600"


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        *(("thrust", typed, 0.06) for typed in ("0.06", "60mN", "60 mn", "0,06 N", "6e-5kN", 0.06)),
        *(("duty", typed, 0.5) for typed in ("0.5", "50%", "50 percent", "12/24", ".5", 0.5)),
    ],
)
def test_values_are_read_as_people_type_them(name, typed, value):
    assert read_value(OPTIONS[name], typed) == pytest.approx(value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--thrust 0.1", "--thrust describes a spacecraft"),
        ("--thrust 0.1 --isp 300", "give both --dry-mass and --isp"),
        (f"--thrust 0 {CRAFT}", "must be positive"),
        (f"--thrust 3kg {CRAFT}", "one of the units N, mN, kN"),
        (f"--thrust 1 --duty 0 {CRAFT}", "above 0 and at most 1"),
        (f"--thrust 1 --duty 50 {CRAFT}", "write 50%"),
        (f"--duty 0.5 {CRAFT}", "--duty means nothing alone: give --thrust too"),
        (f"--thrust 1 --sunlit {CRAFT}", "--sunlit needs a date"),
        (f"--thrust 1 --method published {CRAFT}", "--thrust is for the default method only"),
    ],
)
def test_bad_options_get_exit_2_and_the_cause(options, cause, capsys):
    assert main(["plan", "example:coplanar-10", *options.split()]) == 2
    assert cause in " ".join(capsys.readouterr().err.split())


@pytest.mark.slow
def test_a_sweep_compares_engines_on_circles():
    fixed = f"example:coplanar-10 --only 1,2 --duration 2d --duty 0.5 --effort 0.05 {CRAFT}"
    assert main(["sweep", *fixed.split(), "--vary", "thrust=2N,400N,none", "--out", "trade"]) == 0
    plans = [orbtour.read_plan(path) for path in Path("trade/cases").glob("*.json")]
    costs_km_s = {plan.spacecraft.thrust_n: plan.total_dv_km_s for plan in plans}
    assert costs_km_s[2.0] > 0.999 * costs_km_s[400.0]
    assert costs_km_s[400.0] == pytest.approx(costs_km_s[None], rel=0.01)


def test_one_leg_takes_the_engine_and_says_when_it_is_too_weak(capsys):
    leg = "leg example:electric 99506 99501 --depart 79d --arrive 88d --duty 50% --sunlit"
    assert main([*leg.split(), "--thrust", "0.2N", "--out", "leg"]) == 0
    assert orbtour.read_plan("leg").engine == Engine(0.2, 1500.0, 0.5, True)
    assert main([*leg.split(), "--thrust", "10mN", "--out", "leg"]) == 1
    assert "a --thrust of" in " ".join(capsys.readouterr().err.split())


def test_the_example_is_electric():
    craft = orbtour.read_mission("example:electric")[0].spacecraft
    assert (craft.thrust_n, craft.duty, craft.sunlit) == (0.08, 0.6, True)


def test_a_stored_plan_is_the_same_and_has_a_line_for_each_arc():
    plan = electric_removal()
    orbtour.write_plan(plan, "plan.json")
    assert orbtour.read_plan("plan.json") == plan
    text = Path("plan.json").read_text(encoding="utf-8")
    assert json.loads(text)["format_version"] == 2
    lines = re.findall(r'^ *\{"start_s": .*"thrust_rtn": \[.*\},?$', text, re.MULTILINE)
    assert len(lines) == sum(len(leg.thrust_arcs) for leg in plan.legs)
    assert max(map(len, lines)) < 200  # so that 100,000 arcs are under 20 MB


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (lambda leg: None, 0),
        (lambda leg: leg["thrust_arcs"].pop(2), 1),
        (lambda leg: leg["thrust_arcs"].clear(), 1),
        (lambda leg: leg["thrust_arcs"].reverse(), 1),
        (lambda leg: leg["thrust_arcs"][0].update(thrust_rtn=[0, 1, 0]), 1),
        (lambda leg: leg.update(departure_mass_kg=390), 1),
        (lambda leg: leg["thrust_arcs"][0].update(thrust_rtn=[0, 1]), 2),
        (lambda leg: leg["thrust_arcs"][0].update(start_s=-1e300), 2),
        (lambda leg: leg.pop("propulsion"), 2),
    ],
)
def test_an_edited_file_fails_and_can_still_be_looked_at(edit, code):
    orbtour.write_plan(electric_leg(), "plan.json")
    document = json.loads(Path("plan.json").read_text(encoding="utf-8"))
    edit(document["legs"][0])
    Path("plan.json").write_text(json.dumps(document), encoding="utf-8")
    assert main(["verify", "plan.json"]) == code
    assert main(["report", "plan.json", "--out", "page.html"]) in (code, 0)


def test_the_table_of_arcs_adds_up():
    plan = electric_removal()
    orbtour.write_plan(plan, "plan.json")
    assert main(["export", "csv", "plan.json", "--out", "arcs.csv"]) == 0
    with Path("arcs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    names = "start_s", "end_s", "thrust_n", "mass_before_kg", "towed_kg", "propellant_kg", "dv_km_s"
    start_s, end_s, force_n, mass_kg, towed_kg, burnt_kg, dv_km_s = (
        np.array([float(row[name]) for row in rows]) for name in names
    )
    assert dv_km_s.sum() == pytest.approx(plan.total_dv_km_s)
    assert burnt_kg == pytest.approx(force_n * (end_s - start_s) / (1500 * 9.80665))
    assert 1e3 * dv_km_s == pytest.approx(force_n * (end_s - start_s) / (mass_kg + towed_kg), 1e-3)
    assert {row["purpose"] for row in rows} == {"tow", "transfer"}
    assert list(plan.legs_frame()["starts"]) == [leg.running.starts for leg in plan.legs]


def test_the_terminal_and_the_page_show_hours_and_starts():
    plan = electric_removal()
    hours, starts = plan.running
    assert f"Engine: {hours:,.2f} hours in {starts:,} starts; 2 N, at most 20%" in plan_summary(
        plan
    )
    page = render_report(plan, whole=False)
    assert all(part in page for part in (f"{starts:,} starts", "Where the engine runs", "thrust-2"))
    assert np.sum(figures.timeline(plan).data[0].y) == pytest.approx(60 * hours, rel=1e-5)


def test_no_stroke_of_thrust_is_drawn_in_the_shadow():
    shadow, *arcs = figures.thrust_places(electric_leg(), 1).data
    assert ELECTRIC.sunlit and shadow.name == "Shadow" and arcs
    dark_deg = np.reshape(shadow.y, (-1, 3))[0, :2] + np.array([10.0, -10.0])
    for trace in arcs:
        edges_deg = np.reshape(trace.y, (-1, 3))[:, :2]
        assert ((edges_deg - dark_deg[0]) % 360 > dark_deg[1] - dark_deg[0]).all()
