"""The scorer in benchmarks/, on a mission of the GTOC9 record as orbtour flies it today."""

import json
import runpy
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest

import orbtour
from orbtour.formats.plan_file import plan_text
from orbtour.mission.campaign import Fleet

pytestmark = pytest.mark.slow

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
DAY_S = 86400.0


@pytest.fixture(scope="module")
def scorer():
    pytest.importorskip("heyoka", reason="heyoka has wheels for Linux only")
    return SimpleNamespace(**runpy.run_path(str(BENCHMARKS / "gtoc9_scorer.py")))


@pytest.fixture(scope="module")
def debris(scorer, reference_data):
    return scorer.read_debris(reference_data / "gtoc9" / "debris.csv")


@pytest.fixture(scope="module")
def plan(reference_data):
    """The record's seventh mission, which is its shortest, until the gap before the eighth."""
    record = json.loads((BENCHMARKS / "gtoc9-campaign.json").read_text(encoding="utf-8"))
    seventh, eighth = record["missions"][6:]
    mission = orbtour.Mission(
        orbtour.read_catalog(reference_data / "gtoc9" / "debris.csv"),
        epoch=datetime.fromisoformat(record["epoch"]) + timedelta(seconds=seventh["start_s"]),
        duration_days=(eighth["start_s"] - seventh["start_s"]) / DAY_S - 30,
        order=seventh["targets"],
        stay_days=5,
        max_leg_days=30,
        max_burns=5,
        min_altitude_km=221.863,
        spacecraft=orbtour.Spacecraft(2000, 340, 30),
    )
    return orbtour.plan(mission, effort=0.1, workers=1)


@pytest.fixture
def stored(plan):
    return json.loads(plan_text(plan))


def test_a_mission_of_the_record_keeps_the_rules_and_costs_what_orbtour_says(
    scorer, debris, plan, stored
):
    score = scorer.score_mission(stored, debris)
    assert score.faults == ()
    assert len(score.route) == 9
    assert 0 < score.worst_miss_m < 1
    assert score.launch_mass_kg == pytest.approx(plan.masses.launch_kg, rel=1e-12)
    assert score.cost_meur == pytest.approx(Fleet(launch_cost=55, cost_per_kg2=2e-6).cost(plan))


def nudge_a_burn(stored):
    stored["legs"][2]["burns"][0]["dv_km_s"][0] += 1e-6


def dive(stored):
    """A kilometre a second one way and then the other, so that one of the two dives."""
    leg = stored["legs"][0]
    leg["burns"][:0] = [{"t_s": leg["depart_s"], "dv_km_s": [dv, dv, dv]} for dv in (1, -2, 1)]


def leave_early(stored):
    stored["legs"][0]["depart_s"] = 4.9 * DAY_S


def arrive_late(stored):
    stored["legs"][-1]["arrive_s"] = stored["legs"][-2]["arrive_s"] + 30.1 * DAY_S


def add_idle_burns(stored):
    leg = stored["legs"][0]
    t_s = (leg["depart_s"] + leg["arrive_s"]) / 2
    leg["burns"] += [{"t_s": t_s + k, "dv_km_s": [0, 0, 0]} for k in range(6)]
    leg["burns"].sort(key=lambda burn: burn["t_s"])


def waste_propellant(stored):
    leg = stored["legs"][0]
    leg["burns"][:0] = [{"t_s": leg["depart_s"], "dv_km_s": [0, 0, dv]} for dv in (2, -2)]


def claim_another_object(stored):
    stored["route"][-1] = stored["legs"][-1]["to"] = "0"


def skip_a_leg(stored):
    del stored["legs"][3]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (nudge_a_burn, "leg 3 misses"),
        (dive, "leg 1 has a periapsis"),
        (leave_early, "leg 1 departs before the stay is over"),
        (arrive_late, "leg 8 arrives over 30 days"),
        (add_idle_burns, "burns between its ends"),
        (waste_propellant, "kg of propellant"),
        (claim_another_object, "leg 8 misses"),
        (skip_a_leg, "do not follow the route"),
    ],
)
def test_a_spoiled_mission_is_caught(scorer, debris, stored, spoil, words):
    spoil(stored)
    assert words in " | ".join(scorer.score_mission(stored, debris).faults)


def test_the_rules_between_missions(scorer, debris, stored):
    first = scorer.score_mission(stored, debris)
    needed = {name: debris[name] for name in (*first.route, "0")}

    def faults(gap_days, route=("0",)):
        start = first.end + timedelta(days=gap_days)
        second = replace(first, route=route, start=start, end=start + timedelta(days=5))
        return " | ".join(scorer.campaign_faults([second, first], needed))

    assert faults(30) == ""
    assert "starts too soon" in faults(29.9)
    assert "outside the calendar" in faults(1000)
    assert faults(30, ("50",)) == "objects not removed: 0 | objects removed more than once: 50"
