"""`minimize="time"` for a fleet."""

import json
from dataclasses import replace
from itertools import combinations

import pytest

import orbtour
from orbtour import InfeasibleError, Mission, Spacecraft, TargetRules
from orbtour.cli import main
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.catalog import Catalog

QUICK = {"effort": 0.1, "workers": 1}
CIRCLES = {"chaser": (7000.0, 0.0), "a": (7030.0, 40.0), "b": (7060.0, -30.0), "c": (6960.0, 50.0)}
BODIES = tuple(Body(id, r_km, mean_anomaly_deg=deg) for id, (r_km, deg) in CIRCLES.items())
MISSION = Mission(Catalog(BODIES, "circular"), duration_days=10, budget_km_s=0.12, minimize="time")


def test_two_vehicles_end_as_soon_as_the_best_of_all_sharings():
    def end_s(ids):
        return orbtour.plan(replace(MISSION, only=ids), **QUICK).end_s

    least_s = min(
        max(end_s(pair), end_s([id for id in "abc" if id not in pair]))
        for pair in combinations("abc", 2)
    )
    campaign = orbtour.plan_campaign(MISSION, vehicles=2, **QUICK)
    assert campaign.end_s == pytest.approx(least_s, rel=0.04)
    assert max(plan.total_dv_km_s for plan in campaign.plans) <= 0.12


def test_missions_in_turn_are_stored_verified_and_replayed(tmp_path, capsys):
    mission = replace(
        MISSION,
        budget_km_s=None,
        spacecraft=Spacecraft(500.0, 300.0, propellant_kg=20.0),
        attributes=[TargetRules("a", value=7.0)],
    )
    options = {"vehicles": 2, "gap_days": 0.5, "launch_cost": 3.0, **QUICK}
    campaign = orbtour.plan_campaign(mission, out=tmp_path / "first", **options)
    assert campaign.end_s < 0.6 * campaign.duration_s == 6 * 86400
    assert (campaign.total_cost, campaign.total_value) == (6.0, 9.0)
    stored = json.loads((tmp_path / "first" / "campaign.json").read_text(encoding="utf-8"))
    assert (stored["minimize"], stored["end_s"]) == ("time", campaign.end_s)
    assert "minimised, of 10" in (tmp_path / "first" / "campaign.html").read_text(encoding="utf-8")
    assert main(["verify", str(tmp_path / "first")]) == 0
    assert "Minimised: time" in capsys.readouterr().out
    replayed = orbtour.plan_campaign(mission, replay=tmp_path / "first", **options)
    assert replayed.targets == campaign.targets
    assert replayed.end_s <= 1.01 * campaign.end_s


def test_an_interrupted_run_goes_on_from_its_best_orders(tmp_path):
    stages = []

    def interrupt_at_first_flight(progress):
        if progress.stage == "flight":
            raise KeyboardInterrupt

    options = {"vehicles": 2, "out": tmp_path, **QUICK}
    with pytest.raises(KeyboardInterrupt):
        orbtour.plan_campaign(MISSION, progress=interrupt_at_first_flight, **options)
    kept = json.loads((tmp_path / "checkpoint.json").read_text(encoding="utf-8"))["missions"]
    resumed = orbtour.plan_campaign(MISSION, progress=stages.append, **options)
    assert next(each.stage for each in stages if each.stage != "compiling") == "flight"
    assert resumed.end_s <= 1.1 * max(mission["arrivals_s"][-1] for mission in kept)
    assert resumed.search.stopped == "finished"


def test_one_vehicle_gives_the_ordinary_plan():
    mission = replace(MISSION, visit=2)
    [plan] = orbtour.plan_campaign(mission, vehicles=1, **QUICK).plans
    assert plan.legs == orbtour.plan(mission, **QUICK).legs


def test_a_fleet_that_cannot_meet_its_limit_says_how_many_objects_fit():
    with pytest.raises(InfeasibleError, match="only 2 of the 3 objects fit"):
        orbtour.plan_campaign(replace(MISSION, budget_km_s=0.025), vehicles=2, **QUICK)
