import json
from dataclasses import replace

import ccsds_ndm
import pytest
from sample_plans import coplanar_tour, invented_tour

from orbtour import Spacecraft, write_plan
from orbtour.cli import main

SUPPLIED = ["--epoch", "2026-05-01", "--mass", "500"]


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plan(coplanar_tour(), "plan.json")
    write_plan(replace(invented_tour(2), spacecraft=Spacecraft(500, 300)), "dated/plan.json")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def spoil(path):
    document = json.loads(path.read_text())
    document["legs"][1]["burns"][0]["dv_km_s"] = [
        -x for x in document["legs"][1]["burns"][0]["dv_km_s"]
    ]
    path.write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("words", "page"),
    [
        (["dated/plan.json"], "dated/report.html"),
        (["dated"], "dated/report.html"),
        (["dated", "--out", "new/page.html"], "new/page.html"),
        (["dated", "--out", "new"], "new/report.html"),
    ],
)
def test_the_report_goes_beside_the_plan_or_where_it_is_told(words, page, tmp_path):
    assert main(["report", *words]) == 0
    assert "<strong>Passed</strong>" in (tmp_path / page).read_text(encoding="utf-8")


def test_a_spoilt_plan_is_reported_as_failed_and_is_not_exported(tmp_path, capsys):
    spoil(tmp_path / "plan.json")
    assert main(["report", "plan.json"]) == 1
    assert "<strong>Failed</strong>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert main(["export", "csv", "plan.json", "--out", "burns.csv"]) == 1
    assert capsys.readouterr().err.count("leg 2 misses its target") == 2
    assert not (tmp_path / "burns.csv").exists()


@pytest.mark.parametrize(("more", "suffix"), [([], "opm"), (["--format", "xml"], "xml")])
def test_each_leg_gets_a_numbered_opm(more, suffix, tmp_path, capsys):
    assert main(["export", "opm", "plan.json", "--out", "legs", *SUPPLIED, *more]) == 0
    files = sorted((tmp_path / "legs").iterdir())
    assert [file.name for file in files] == [f"leg-{k:02}.{suffix}" for k in range(1, 11)]
    assert ccsds_ndm.from_file(str(files[0])).segment.data.spacecraft_parameters.mass == 500
    assert "names no frame" in capsys.readouterr().err

    assert main(["export", "opm", "dated", "--out", "legs", *more]) == 0
    assert f"removed leg-03.{suffix} to leg-10.{suffix}" in capsys.readouterr().err
    assert sorted((tmp_path / "legs").iterdir()) == files[:2]


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (["--out", "tour.oem"], "CCSDS_OEM_VERS = 2.0"),
        (["--oem-version", "1.0", "--step", "5min", "--out", "tour.oem"], "CCSDS_OEM_VERS = 1.0"),
        (["--out", "tour.xml"], "<?xml"),
    ],
)
def test_an_oem_comes_in_the_form_asked_for(words, start, tmp_path):
    assert main(["export", "oem", "dated", *words]) == 0
    assert (tmp_path / words[-1]).read_text().startswith(start)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("export opm plan.json --out new", "give --epoch DATE and --mass KG"),
        ("export opm plan.json --out new --epoch 2026-05-01", "give --mass KG"),
        ("export oem plan.json --out old.txt", "give --epoch DATE"),
        ("export oem plan.json --out old.txt --epoch soon", "--epoch: 'soon' is not a date"),
        ("export csv plan.json --out old.txt --mass 0", "--mass: must be positive"),
        ("export oem dated --out old.txt --epoch 2030-01-01", "only for its own epoch"),
        ("export opm dated --out new --mass 5", "its own spacecraft"),
        ("export opm dated --out new --isp 300", "leave out --isp"),
        ("export csv plan.json --out new --isp 300", "give --mass KG too"),
        ("export oem dated --out old.txt --step 0.002s", "give a longer --step"),
        ("export oem dated --out new.xml --oem-version 1.0", "KVN only"),
        ("export opm dated --out new --step 60s", "--step is for oem only"),
        ("export csv dated --out new --format xml", "--format is for opm and oem only"),
        ("export opm dated --out old.txt", "where a folder is needed"),
        ("export oem dated --out dated", "is a folder"),
        ("export opm dated --out taken", "leg-02.opm: is a folder"),
        ("export csv dated --out dated/plan.json", "is the input"),
        ("report plan.json --out plan.json", "is the input"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(command, cause, tmp_path, capsys):
    (tmp_path / "old.txt").write_text("kept")
    (tmp_path / "taken" / "leg-02.opm").mkdir(parents=True)
    (tmp_path / "taken" / "leg-01.opm").write_text("kept")
    before = contents(tmp_path)
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.parametrize("command", [["report"], ["export", "csv"]])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: '{"name": "another program"}', "not an orbtour plan"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "newer"),
        (lambda text: text.replace('"to": "8"', '"to": "80"'), "route"),
    ],
)
def test_a_bad_plan_is_refused(command, damage, cause, tmp_path, capsys):
    path = tmp_path / "plan.json"
    path.write_text(damage(path.read_text()))
    assert main([*command, "plan.json", "--out", "new.txt"]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "new.txt").exists()


def test_a_bare_step_of_sixty_days_is_doubted(capsys):
    assert main(["export", "oem", "dated", "--out", "tour.oem", "--step", "60"]) == 0
    assert "--step 60 means 60 days; for seconds, write 60s" in capsys.readouterr().err
