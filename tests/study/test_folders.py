"""No run replaces another's result, and no result lies among the remains of an earlier one."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from command_line import QUICK
from support import DATA

import orbtour
from orbtour import InputError
from orbtour.cli import main
from orbtour.cli.output import deliver, typed_words

pytestmark = pytest.mark.slow

TEN = orbtour.read_catalog("example:coplanar-10")
MISSION = orbtour.Mission(TEN, duration_days=3, only=["1", "4", "7", "9"])
OPTIONS = {"vehicles": 2, "gap_days": 0.25, "effort": 0.05, "workers": 1}
WORDS = ["campaign", "example:coplanar-10", "--duration", "3d", "--only", "1,4,7,9"]
WORDS += ["--effort", "0.05", "--workers", "1"]
TWO = [*WORDS, "--vehicles", "2", "--gap", "6h"]
REPLAY = [*TWO, "--replay", str(DATA / "campaign-1")]
DATED = ["--epoch", "2030-01-01", "--mass", "900"]
DRAFT = ".0123456789ab.orbtour-draft"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Two campaigns that no search made: a replay of two missions, and a single vehicle's."""
    folder = tmp_path_factory.mktemp("results")
    assert main([*REPLAY, "--out", str(folder / "two")]) == 0
    assert main([*WORDS, "--vehicles", "1", "--out", str(folder / "one")]) == 0
    return folder


@pytest.fixture(autouse=True)
def copied(results, tmp_path, monkeypatch):
    shutil.copytree(results, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def assert_refused(words, folder, cause, capsys):
    before = contents(folder)
    assert main([*words, "--out", folder]) == 2
    assert cause in capsys.readouterr().err
    assert contents(folder) == before


@pytest.mark.parametrize("has_checkpoint", [True, False], ids=["new", "of an earlier release"])
@pytest.mark.parametrize(
    ("folder", "words"),
    [
        ("two", TWO),
        ("two", [*TWO, "--seed", "1"]),
        ("two", [*REPLAY, "--stay", "1h"]),
        ("two", [*TWO, "--replay", "swapped.json"]),
        ("one", TWO),
    ],
)
def test_a_campaign_made_without_a_search_is_kept(capsys, folder, words, has_checkpoint):
    document = json.loads(Path("two/campaign.json").read_text())
    document["missions"][0]["targets"].reverse()
    document["missions"][1]["targets"].reverse()
    Path("swapped.json").write_text(json.dumps(document))
    if not has_checkpoint:
        Path(folder, "checkpoint.json").unlink()
    assert_refused(words, folder, "another campaign", capsys)


@pytest.mark.parametrize("source", [DATA / "campaign-1", "two", "two/checkpoint.json"])
def test_the_same_orders_may_be_replayed_again(source):
    assert main([*TWO, "--replay", str(source), "--out", "two"]) == 0


def test_a_second_campaign_is_kept_out_while_the_first_runs(capsys):
    def intrude(progress):
        if progress.stage == "shortlist":  # there is no checkpoint yet
            with pytest.raises(InputError, match="is writing into this folder"):
                orbtour.plan_campaign(MISSION, out="campaign-1", seed=1, **OPTIONS)
            assert main(["plan", *QUICK, "--out", "campaign-1"]) == 2
            assert main(REPLAY) == 0

    first = orbtour.plan_campaign(MISSION, out="campaign-1", progress=intrude, **OPTIONS)
    assert orbtour.read_campaign("campaign-1") == first
    assert orbtour.read_campaign("campaign-2").search.stopped == "replayed"


def test_what_a_killed_run_left_is_cleared():
    Path("campaign-1").mkdir()
    Path("campaign-1", DRAFT).touch()
    assert main(REPLAY) == 0
    Path("campaign-1/mission-07").mkdir()
    Path("campaign-1/mission-07", DRAFT).touch()
    assert main(REPLAY) == 0
    assert names("campaign-1") == names("two")
    assert not Path("campaign-2").exists()


@pytest.mark.parametrize("folder", ["two", "two/mission-01"])
def test_a_plan_is_not_written_into_a_campaign(capsys, folder):
    assert_refused(["plan", *QUICK], folder, "a campaign; give another --out", capsys)


def test_a_campaign_is_not_written_beside_a_plan_or_over_one(capsys):
    assert_refused(TWO, "one/mission-01", "holds a single plan", capsys)
    Path("one/campaign.json").unlink()
    Path("one/checkpoint.json").unlink()
    assert_refused(TWO, "one", "holds the plans of other missions", capsys)


def test_a_plan_whose_folder_was_taken_meanwhile_goes_into_another(capsys):
    plan, before = orbtour.read_plan("one/mission-01"), contents("two")
    typed_words.set([])
    deliver(plan, Path("two"))
    assert "another run has taken two" in capsys.readouterr().err
    assert contents("two") == before
    assert orbtour.read_plan("tour-1") == replace(plan, command="orbtour")


@pytest.mark.parametrize(
    ("words", "left"),
    [
        (["export", "csv", *DATED], ["mission-01.csv"]),
        (["export", "oem", *DATED], ["mission-01.oem"]),
        (["export", "oem", *DATED, "--format", "xml"], ["mission-01.xml"]),
        (["export", "opm", *DATED], ["mission-01"]),
        (["report"], ["campaign.html", "mission-01"]),
    ],
)
def test_a_smaller_campaign_takes_the_larger_ones_files_away(capsys, words, left):
    assert main([*words, "two", "--out", "out"]) == 0
    assert len(names("out")) == len(left) + 1
    assert main([*words, "one", "--out", "out"]) == 0
    assert names("out") == left
    assert "removed mission-02" in capsys.readouterr().err


def test_an_export_removes_none_of_the_users_files_nor_another_kind(capsys):
    assert main(["export", "oem", "two", *DATED, "--out", "out"]) == 0
    assert main(["export", "csv", "two", *DATED, "--out", "out"]) == 0
    shutil.copy("out/mission-02.csv", "out/mission-02-kept.csv")
    Path("out/mission-03.csv").write_text("leg,my notes\n")
    Path("out/mission-04.csv").symlink_to("mission-02-kept.csv")
    Path("out/mission-05").mkdir()
    before = names("out")
    assert main(["export", "csv", "one", *DATED, "--out", "out"]) == 0
    assert set(before) - set(names("out")) == {"mission-02.csv"}
    warnings = capsys.readouterr().err
    assert "also holds mission-03.csv to mission-04.csv" in warnings
    assert "also holds mission-02.oem" in warnings


def test_an_export_that_fails_at_a_later_mission_replaces_nothing(capsys):
    Path("out/mission-02.csv").mkdir(parents=True)
    Path("out/mission-01.csv").write_text("earlier")
    assert_refused(["export", "csv", "two"], "out", "is a folder", capsys)
