"""`--value` in every command, and the sum that each of them shows."""

import json

import pytest
from support import PicklingExecutor, rows

import orbtour
from orbtour.cli import main

# The twins are the cheapest to visit, and the stages are the heaviest.
TABLE = """id,altitude_km,phase_deg,mass_kg,<b>rank
twin1,800,0,10,5
twin2,800.5,1,10,6
stage1,830,10,9000,1
stage2,840,20,8000,2
splinter,801,2,,
"""
QUICK = ["--duration=5d", "--effort=0.1", "--workers=1"]


@pytest.fixture
def objects(tmp_path):
    path = tmp_path / "objects.csv"
    path.write_text(TABLE, encoding="utf-8")
    return path


def test_the_catalogue_is_listed_in_order_of_value(objects, capsys):
    assert main(["catalog", str(objects), "--value=mass", "--target-mass=20", "--json"]) == 0
    listing = json.loads(capsys.readouterr().out)
    assert [each["value"] for each in listing] == [9000, 8000, 20, 10, 10]
    assert main(["catalog", str(objects), "--value=RISK"]) == 0
    out, err = capsys.readouterr()
    assert out.index("stage1") < out.index("twin1")
    assert "4 of 5 objects" in out
    assert "at second hand" in out
    assert "left out 1 object (splinter)" in err


def test_sl_16_stages_lead_a_whole_catalogue(reference_data, capsys):
    folder = reference_data / "catalogs"
    files = [str(folder / "full-2022-01.3le"), "--attributes", str(folder / "masses-2023.csv")]
    assert main(["catalog", *files, "--value=risk", "--json"]) == 0
    names = [each["name"] for each in json.loads(capsys.readouterr().out)[:20]]
    assert names.count("SL-16 R/B") >= 12


def test_a_mission_file_picks_the_dangerous_objects_and_shows_their_sum(objects, capsys):
    file = objects.with_name("mission.toml")
    file.write_text('catalog = "objects.csv"\nvalue = "risk"\nvisit = 2\n', encoding="utf-8")
    out = objects.with_name("tour")
    assert main(["plan", str(file), *QUICK, "--out", str(out)]) == 0
    plan = orbtour.read_plan(out)
    assert set(plan.targets) == {"stage1", "stage2"}
    assert plan.total_value == pytest.approx(plan.targets_frame()["value"].sum())
    assert json.loads((out / "plan.json").read_bytes())["total_value"] == plan.total_value
    line = f"Value removed: {plan.total_value:.4g}, by the risk index of Rossi"
    assert line in capsys.readouterr().out
    assert main(["verify", str(out)]) == 0
    assert line in capsys.readouterr().out
    page = (out / "report.html").read_text("utf-8")
    assert f"<strong>{plan.total_value:.4g}</strong>" in page
    assert "Criticality of Spacecraft Index" in page


@pytest.mark.slow
def test_the_missions_of_a_campaign_keep_the_risks_of_the_whole_catalogue(objects, capsys):
    valuing = [str(objects), "--value=risk", "--target-mass=5"]
    assert main(["catalog", *valuing, "--json"]) == 0
    risks = {each["id"]: each["value"] for each in json.loads(capsys.readouterr().out)}
    out = objects.with_name("fleet")
    assert main(["campaign", *valuing, "--vehicles=2", "--visit=4", *QUICK, "--out", str(out)]) == 0
    campaign = orbtour.read_campaign(out)
    assert campaign.total_value == pytest.approx(sum(risks[id] for id in campaign.targets))
    assert [plan.rules.value for plan in campaign.plans] == ["risk", "risk"]
    printed = capsys.readouterr()
    assert f"Value removed: {campaign.total_value:.4g}" in printed.out
    assert "no effect" not in printed.err
    for page in ("campaign.html", "mission-02/report.html"):
        assert "Value removed" in (out / page).read_text("utf-8")


@pytest.mark.parametrize("measure", ["mass", "risk"])
@pytest.mark.parametrize("vehicles", [1, 2])
def test_heavy_stages_win_over_light_twins_that_cost_nothing(tmp_path, measure, vehicles):
    # By the bare ratio the twins would win: they are 400 times as light, and far cheaper still.
    twins = [f"twin{n},800,{1e-4 * n},20" for n in range(4)]
    stages = [f"stage{n},{790 + 10 * n},{10 * n},8000" for n in range(4)]
    table = tmp_path / "objects.csv"
    table.write_text("\n".join(["id,altitude_km,phase_deg,mass_kg", *twins, *stages]), "utf-8")

    def removed(value):
        out = tmp_path / value
        options = [
            str(table),
            f"--visit={2 * vehicles}",
            f"--value={value}",
            f"--out={out}",
            *QUICK,
        ]
        if vehicles == 1:
            assert main(["plan", *options]) == 0
            return orbtour.read_plan(out)
        assert main(["campaign", *options, f"--vehicles={vehicles}"]) == 0
        return orbtour.read_campaign(out)

    cheapest = removed("none")
    worthiest = removed(measure)
    assert all(id.startswith("twin") for id in cheapest.targets)
    assert all(id.startswith("stage") for id in worthiest.targets)
    assert worthiest.total_dv_km_s > 1000 * cheapest.total_dv_km_s


def sweep(objects, vary, **options):
    out = objects.with_name("study")
    fixed = {"duration": 5, "effort": 0.1, "visit": 2}
    return orbtour.sweep(objects, vary, out, executor=PicklingExecutor(), **fixed, **options)


def test_a_sweep_varies_the_measure_and_compares_like_with_like(objects):
    outcomes = sweep(objects, {"value": "none,mass,<b>rank"})
    assert [each.total_value for each in outcomes] == [None, 17_000, 11]
    assert [each.unbeaten for each in outcomes] == [True, True, True]
    assert outcomes.to_frame()["total_value"].tolist()[1:] == [17_000, 11]
    folder = objects.with_name("study")
    assert [row["total_value"] for row in rows(folder / "sweep.csv")] == ["", "17000.0", "11.0"]
    page = (folder / "sweep.html").read_text("utf-8")
    assert "<td>17,000</td>" in page
    assert "<b>rank" not in page


def test_a_dearer_case_with_more_value_is_unbeaten(objects):
    pairs = [["twin1", "twin2"], ["stage1", "stage2"], ["twin1", "stage2"]]
    twins, stages, mixed = sweep(objects, {"only": pairs}, value="mass")
    assert twins.total_dv_km_s < stages.total_dv_km_s < mixed.total_dv_km_s
    assert (twins.unbeaten, stages.unbeaten, mixed.unbeaten) == (True, True, False)


def test_a_sweep_tells_tables_apart_that_differ_only_in_the_named_column(objects):
    first, second = objects.with_name("first.csv"), objects.with_name("second.csv")
    first.write_text("id,score\ntwin1,1\ntwin2,2\n", encoding="utf-8")
    second.write_text("id,score\ntwin1,10\ntwin2,20\n", encoding="utf-8")
    vary = {"attributes": [first, second]}
    assert [each.total_value for each in sweep(objects, vary, value="score")] == [3, 30]
    first.write_text("id,score\ntwin1,1\ntwin2,4\n", encoding="utf-8")
    assert [each.total_value for each in sweep(objects, vary, value="score")] == [5, 30]
