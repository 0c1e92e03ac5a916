"""`--attributes` may be repeated, and the later table wins cell by cell."""

from pathlib import Path

import pytest
from support import PicklingExecutor

import orbtour
from orbtour.cli import main
from orbtour.formats.json_codec import fingerprint
from orbtour.mission.attributes import TargetRules
from orbtour.planner.setup.from_mission import set_up

SOURCE = "example:coplanar-10"
QUICK = [
    "--only",
    "1,2,3",
    "--duration",
    "3d",
    "--effort",
    "0.05",
    "--workers",
    "1",
    "--out",
    "out",
]
BOTH = ["--attributes", "tables/first.csv", "--attributes", "tables/second.csv"]
MERGED = {"1": (7200, False), "2": (3600, True), "3": (10800, False)}


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tables").mkdir()
    Path("tables/first.csv").write_text("id,stay,required\n1,1h,yes\n2,1h,yes\n")
    Path("tables/second.csv").write_text("id,stay,required\n01,2h,no\n2,,\n3,3h,\n")


def stops(rules):
    return {stop.id: (round(stop.stay_s), stop.required) for stop in rules.stops}


def problem(*paths):
    catalog, rows = orbtour.read_catalog(SOURCE), orbtour.read_attributes(*paths)
    return set_up(orbtour.Mission(catalog, duration_days=9, attributes=rows))


def test_the_order_decides():
    assert stops(problem("tables/first.csv", "tables/second.csv").rules) == MERGED
    assert stops(problem("tables/second.csv", "tables/first.csv").rules)["1"] == (3600, True)


def test_a_mission_file_lists_them_from_its_own_folder():
    lines = [f'source = "{SOURCE}"', "duration = 9", 'attributes = ["first.csv", "second.csv"]']
    Path("tables/m.toml").write_text("\n".join(lines))
    assert stops(set_up(orbtour.read_mission("tables/m.toml")[0]).rules) == MERGED


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "plan"),
    [
        ("plan", "plan.json"),
        ("sweep --vary seed=1", "cases/*.json"),
        ("campaign --vehicles 1", "*/plan.json"),
    ],
)
def test_every_command_takes_several(command, plan):
    name, *options = command.split()
    assert main([name, SOURCE, *options, *QUICK, *BOTH]) == 0
    (path,) = Path("out").glob(plan)
    found = stops(orbtour.read_plan(path).rules)
    assert {id: found[id][0] for id in found} == {id: MERGED[id][0] for id in MERGED}


@pytest.mark.slow
def test_a_sweep_varies_lists_of_them():
    lines = [
        f'source = "{SOURCE}"',
        "[vary]",
        'attributes = ["first.csv", ["first.csv", "second.csv"]]',
    ]
    Path("tables/m.toml").write_text("\n".join(lines))
    fixed = {"only": [1, 2, 3], "duration": 3, "effort": 0.05}
    _, both = orbtour.sweep("tables/m.toml", {}, "out", executor=PicklingExecutor(), **fixed)
    assert both.options["attributes"] == "tables/first.csv + tables/second.csv"
    assert stops(orbtour.read_plan(both.plan_path).rules) == MERGED


def test_a_lifted_requirement_makes_another_sweep_but_one_table_keeps_its_hash():
    Path("no.csv").write_text("id,required\n1,no")
    Path("blank.csv").write_text("id,required\n1,")
    no, blank = (orbtour.read_attributes("tables/first.csv", f) for f in ("no.csv", "blank.csv"))
    assert fingerprint(no) != fingerprint(blank)
    assert fingerprint(orbtour.read_attributes("no.csv")) == fingerprint([TargetRules("1")])


def test_a_table_that_matches_nothing_is_named_beside_one_that_does():
    Path("other.csv").write_text("id,stay\nA,1h")
    (warning,) = problem("tables/first.csv", "other.csv").warnings
    assert warning.startswith("other.csv: no id of the attributes")
