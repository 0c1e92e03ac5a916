"""The options of a whole mission on the command line, in a mission file and in a sweep."""

import json
import shutil
from concurrent.futures import Executor
from pathlib import Path

import pytest
from support import DATA, PicklingExecutor

import orbtour
from orbtour.cli import main

QUICK = ["example:coplanar-10", "--effort", "0.1", "--duration", "3d"]


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stored(folder):
    return json.loads(Path(folder, "plan.json").read_text(encoding="utf-8"))


def test_the_keys_that_other_programs_read(capsys):
    Path("masses.csv").write_text("id;mass_kg;stay\n6;1200;2h\n7;800;\n")
    options = "--order 6,7 --start-altitude 400 --tow-perigee 300 --attributes masses.csv"
    options += " --dry-mass 500 --isp 300"
    assert (
        main(
            ["plan", *QUICK, *options.split(), "--stay-dv", "10m/s", "--margin", "5%", "--out", "a"]
        )
        == 0
    )
    plan = stored("a")
    assert (plan["format_version"], plan["route"]) == (2, ["6", "7"])
    assert [(leg["from"], leg["to"]) for leg in plan["legs"]] == [
        (None, "6"),
        ("6", "7"),
        ("7", None),
    ]
    assert len(plan["legs"][0]["start_state"]) == 6
    assert [leg["release"]["mass_kg"] for leg in plan["legs"][1:]] == [1200, 800]
    assert plan["legs"][1]["depart_s"] >= plan["legs"][0]["arrive_s"] + 7200
    assert "Allowance for stays" in capsys.readouterr().out
    assert main(["verify", "a"]) == 0


def test_a_plan_that_uses_nothing_new_is_version_1():
    Path("rules.csv").write_text("id,mass_kg\n6,1200\n")
    assert main(["plan", *QUICK, "--visit", "2", "--out", "a"]) == 0
    assert main(["plan", *QUICK, "--visit", "2", "--attributes", "rules.csv", "--out", "b"]) == 0
    assert stored("a")["format_version"] == stored("b")["format_version"] == 1
    assert stored("a")["legs"] == stored("b")["legs"]


def test_the_rest_of_a_mission_is_planned_from_its_export():
    assert main(["plan", *QUICK, "--only", "5,6,7,8", "--out", "a"]) == 0
    assert (
        main(["export", "opm", "a", "--epoch", "2026-01-01", "--mass", "900", "--out", "legs"]) == 0
    )
    first = orbtour.read_plan("a")
    assert (
        main(
            [
                "plan",
                "example:coplanar-10",
                "--start-state",
                "legs/leg-01.opm",
                "--duration",
                "3d",
                "--only",
                "5,6,7,8",
                "--out",
                "b",
            ]
        )
        == 0
    )
    assert orbtour.read_plan("b").total_dv_km_s == pytest.approx(first.total_dv_km_s, rel=0.01)


def test_a_mission_file_has_tables_and_files_beside_it():
    Path("in").mkdir()
    Path("in/rules.csv").write_text("id,required\n3,yes\n")
    Path("in/m.toml").write_text(
        'source = "example:coplanar-10"\nattributes = "rules.csv"\nreturn = true\n'
        'stay-dv = "5 m/s"\n'
        "[tow]\naltitude = 300\n[objects]\naltitude = [400, 700]\n"
    )
    mission, _ = orbtour.read_mission("in/m.toml")
    assert (mission.tow_altitude_km, mission.altitude_km) == (300, (400, 700))
    assert (mission.return_to_start, mission.stay_dv_km_s) == (True, 0.005)
    assert mission.attributes == (orbtour.TargetRules("3", required=True),)
    # An option on the command line replaces the file's answer to the same question.
    assert (
        main(["plan", "in/m.toml", *QUICK[1:], "--visit", "1", "--end-perigee", "90", "--out", "a"])
        == 0
    )
    assert stored("a")["route"] == ["chaser", "3"]


def test_a_sweep_varies_them_and_tells_tables_apart():
    catalog, rules = orbtour.read_catalog("example:coplanar-10"), orbtour.TargetRules
    mission = orbtour.Mission(
        catalog, duration_days=2, visit=1, stay_dv_km_s=0.01, attributes=[rules("1", required=True)]
    )
    rows = orbtour.sweep(
        mission, {"tow-perigee": [200, 400]}, "s", executor=PicklingExecutor(), effort=0.1
    )
    assert rows[0].total_dv_km_s > rows[1].total_dv_km_s + 0.05
    with pytest.raises(orbtour.InputError, match="attributes has changed"):
        orbtour.sweep(
            mission, {"tow-perigee": [200]}, "s", attributes=[rules("2", required=True)], effort=0.1
        )


def test_a_sweep_of_the_first_release_goes_on_without_the_columns_that_it_ignored():
    folder = Path(shutil.copytree(DATA / "version-1", "old"))
    header, *lines = (folder / "targets.csv").read_text().splitlines()
    (folder / "targets.csv").write_text(
        "\n".join([f"{header},mass_kg", *(f"{line},900" for line in lines)])
    )
    rows = orbtour.sweep(
        folder / "mission.toml", {}, folder / "study", executor=Executor()
    )  # runs nothing
    assert [row.status for row in rows] == ["infeasible", "ok", "ok"]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--stay-dv", "15"], 2, "write 15m/s or 15km/s"),
        (["--attributes", "nowhere.csv"], 2, "--attributes: nowhere.csv"),
        (["--tow-altitude", "300", "--tow-perigee", "300"], 2, "--tow-altitude and --tow-perigee"),
        (
            ["--visit", "2", "--dry-mass", "900", "--isp", "300", "--propellant", "5"],
            1,
            "the tank holds 5",
        ),
    ],
)
def test_bad_input(capsys, words, code, message):
    assert main(["plan", *QUICK, *words]) == code
    assert message in capsys.readouterr().err


def test_doubts_about_the_table_reach_the_plan():
    Path("rules.csv").write_text("id,mass_kg,stayy\n77,1200,3\n")
    assert main(["plan", *QUICK, "--visit", "1", "--attributes", "rules.csv", "--out", "a"]) == 0
    warnings = " ".join(stored("a")["warnings"])
    assert "stayy" in warnings
    assert "no id of the attributes is in the catalogue" in warnings
