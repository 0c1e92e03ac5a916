"""A campaign's folder: checkpoints, replays, and the commands that read it."""

import json
import shutil
import signal

import pytest
from command_line import ORBTOUR, PATIENCE_S, running, wait_until
from support import DATA, rows

import orbtour
from orbtour import InfeasibleError, InputError
from orbtour.cli import main
from orbtour.formats.campaign_file import read_orders

pytestmark = pytest.mark.slow

TEN = orbtour.read_catalog("example:coplanar-10")
MISSION = orbtour.Mission(TEN, duration_days=3, only=["1", "4", "7", "9"])
OPTIONS = {"vehicles": 2, "gap_days": 0.25, "effort": 0.6, "workers": 1}
WORDS = ["campaign", "example:coplanar-10", "--duration", "3d", "--only", "1,4,7,9"]
WORDS += ["--vehicles", "2", "--gap", "6h", "--workers", "1"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    out = tmp_path_factory.mktemp("campaign")
    return out, orbtour.plan_campaign(MISSION, out=out, **OPTIONS)


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored[0], tmp_path / "copy")


def contents(folder):
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in folder.rglob("*")}


def edit(file, change):
    document = json.loads(file.read_text())
    change(document)
    file.write_text(json.dumps(document))


def test_the_folder_holds_the_campaign(stored):
    out, campaign = stored
    document = json.loads((out / "campaign.json").read_text())
    assert (document["format"], document["format_version"]) == ("orbtour-campaign", 1)
    assert document["total_cost"] == document["total_dv_km_s"] == campaign.total_dv_km_s
    assert orbtour.read_campaign(out) == campaign
    for mission, plan in zip(document["missions"], campaign.plans, strict=True):
        assert orbtour.read_plan(out / mission["plan"]) == plan
        link = mission["plan"].replace("plan.json", "report.html")
        assert f'href="{link}"' in (out / "campaign.html").read_text(encoding="utf-8")
        assert (out / link).is_file()


def test_an_interrupted_search_ends_as_if_it_had_not_been(stored, tmp_path):
    def interrupt(progress):
        if progress.stage == "search" and progress.best:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        orbtour.plan_campaign(MISSION, out=tmp_path, progress=interrupt, **OPTIONS)
    assert [path.name for path in tmp_path.iterdir()] == ["checkpoint.json"]
    with pytest.raises(InputError, match="not finished"):
        orbtour.read_campaign(tmp_path)
    seen = []
    resumed = orbtour.plan_campaign(MISSION, out=tmp_path, progress=seen.append, **OPTIONS)
    assert [plan.legs for plan in resumed.plans] == [plan.legs for plan in stored[1].plans]
    assert resumed.search.trials == stored[1].search.trials
    assert sum(each.stage == "search" and bool(each.best) for each in seen) == 3  # of four


def test_ctrl_c_keeps_the_best_so_far_and_it_can_be_flown(tmp_path):
    with running(*ORBTOUR, *WORDS, "--time-limit", "1h", "--out", tmp_path) as process:
        wait_until((tmp_path / "checkpoint.json").exists)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 130
    best = json.loads((tmp_path / "checkpoint.json").read_text())["missions"]
    assert main([*WORDS, "--effort", "0.1", "--replay", str(tmp_path), "--out", str(tmp_path)]) == 0
    flown = orbtour.read_campaign(tmp_path)
    assert [list(plan.targets) for plan in flown.plans] == [each["targets"] for each in best]
    assert flown.search.stopped == "replayed"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--stay", "1h"], "another campaign: stay_s was 0.0, and is now 3600.0"),
        (["--seed", "4"], "another campaign: seed was 0"),
        (["--exclude", "9"], "another campaign"),
    ],
)
def test_another_campaigns_folder_is_refused_and_untouched(folder, capsys, words, cause):
    before = contents(folder)
    assert main([*WORDS, *words, "--out", str(folder)]) == 2
    assert cause in capsys.readouterr().err
    assert contents(folder) == before


def test_a_changed_checkpoint_is_refused(folder):
    def change(document):
        [population] = document["search"]["generation"]["populations"]
        population["members"][0]["routes"][0]["order"][0] = 10**6

    edit(folder / "checkpoint.json", change)
    with pytest.raises(InputError, match="the checkpoint is damaged"):
        orbtour.plan_campaign(MISSION, out=folder, **OPTIONS)


def test_what_cannot_be_planned_leaves_no_folder(tmp_path):
    mission = orbtour.Mission(TEN, duration_days=3, only=["1", "2"], budget_km_s=0.001)
    with pytest.raises(InfeasibleError):
        orbtour.plan_campaign(mission, out=tmp_path / "out", **OPTIONS | {"effort": 0.1})
    assert not list(tmp_path.iterdir())


def test_a_smaller_result_takes_the_earlier_missions_away(folder):
    (folder / "checkpoint.json").unlink()
    orbtour.plan_campaign(MISSION, out=folder, vehicles=1, effort=0.1)
    assert [path.name for path in folder.glob("mission-*")] == ["mission-01"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d["missions"][0]["targets"].append("3"), "'3', which is no target"),
        (lambda d: d["missions"][0].update(targets=["1", "1"]), "more than once"),
        (lambda d: d["missions"].pop(), "visits, not 4"),
        (lambda d: d["missions"][0].update(start_s=-1), "out of range"),
        (lambda d: d.update(epoch="2030-01-01"), "its time zero is 2030"),
        (lambda d: d.update(format_version=9), "upgrade orbtour"),
    ],
)
def test_orders_that_do_not_fit_are_not_flown(folder, change, cause):
    edit(folder / "campaign.json", change)
    with pytest.raises(InputError, match=cause):
        orbtour.plan_campaign(MISSION, replay=folder, **OPTIONS)


def test_verify_report_and_export_take_the_folder(stored, folder, tmp_path, capsys):
    assert main(["verify", str(folder)]) == 0
    assert "4 objects in 2 missions" in capsys.readouterr().out
    assert main(["report", str(folder / "campaign.json"), "--out", str(tmp_path / "pages")]) == 0
    assert len(list((tmp_path / "pages").rglob("*.html"))) == 3
    for kind in ("csv", "opm"):
        out = ["--epoch", "2030-01-01", "--mass", "900", "--out", str(tmp_path / kind)]
        assert main(["export", kind, str(folder), *out]) == 0
    later = stored[1].plans[1]
    assert len(rows(tmp_path / "csv" / "mission-02.csv")) == sum(len(x.burns) for x in later.legs)
    day = 1 + int((stored[1].starts_s[1] + later.legs[0].depart_s) // 86400)
    assert f"= 2030-01-0{day}T" in (tmp_path / "opm" / "mission-02" / "leg-01.opm").read_text()


@pytest.mark.parametrize(
    ("file", "change", "fault"),
    [
        ("campaign.json", lambda d: d.update(total_cost=0.001), "total_cost is 0.001"),
        ("campaign.json", lambda d: d["missions"][1].update(start_s=0), "mission 2 starts less"),
        (
            "mission-02/plan.json",
            lambda d: d["legs"][0]["burns"][0].update(dv_km_s=[0, 0.001, 0]),
            "mission 2: leg 1",
        ),
    ],
)
def test_a_changed_campaign_fails_every_command(folder, tmp_path, capsys, file, change, fault):
    edit(folder / file, change)
    assert main(["verify", str(folder)]) == 1
    assert fault in capsys.readouterr().out
    assert main(["export", "csv", str(folder), "--out", str(tmp_path / "csv")]) != 0
    assert not (tmp_path / "csv").exists()


def test_a_page_opens_with_its_faults_and_users_text_stays_text(folder):
    edit(folder / "campaign.json", lambda d: d.update(source="<img src=x>.csv", visit=9))
    assert main(["report", str(folder)]) == 1
    page = (folder / "campaign.html").read_text(encoding="utf-8")
    assert "fails verification" in page
    assert "&lt;img src=x&gt;.csv" in page
    assert "<img src=x>" not in page


def test_a_mission_file_may_hold_a_campaign(tmp_path, capsys):
    file = tmp_path / "fleet.toml"
    file.write_text('source = "example:campaign"\n[campaign]\nvehicles = 3\ngap = "2d"\n')
    mission, options = orbtour.read_mission(file)
    assert mission.spacecraft.propellant_kg
    assert options == {"vehicles": 3, "gap_days": 2, "launch_cost": 20, "cost_per_kg": 0.04}
    assert main(["plan", str(file)]) == 2
    assert "use `orbtour campaign`" in capsys.readouterr().err


def test_the_first_format_still_opens_and_resumes(tmp_path):
    campaign = orbtour.read_campaign(DATA / "campaign-1")
    assert (len(campaign.plans), sorted(campaign.targets)) == (2, ["1", "4", "7", "9"])
    assert all(orbtour.verify(plan).ok for plan in campaign.plans)
    out = shutil.copytree(DATA / "campaign-1", tmp_path / "old")
    stored_search = json.loads((out / "checkpoint.json").read_bytes())["search"]
    resumed = orbtour.plan_campaign(MISSION, out=out, **OPTIONS)
    assert resumed.search.trials > stored_search["trials"]
    assert resumed.search.seconds > stored_search["seconds"]
    assert resumed.total_cost == pytest.approx(campaign.total_cost, rel=0.01)


def test_the_kept_orders_visit_every_object_of_gtoc9():
    orders = read_orders(DATA.parents[1] / "benchmarks" / "gtoc9-campaign.json")
    assert sorted(int(i) for each in orders.missions for i in each.targets) == list(range(123))
