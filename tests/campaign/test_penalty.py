"""A user's penalty in a campaign."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from support import PicklingExecutor

import orbtour
from orbtour import Fleet, InputError, Mission, Spacecraft
from orbtour.astro.constants import DAY_S
from orbtour.campaign.penalty import penalised_cost
from orbtour.report.campaign_summary import campaign_summary

pytestmark = pytest.mark.slow

TEN = orbtour.read_catalog("example:coplanar-10")
INDEX = {body.id: index for index, body in enumerate(TEN.bodies)}
MISSION = Mission(TEN, duration_days=2, only=["2", "5", "8"], spacecraft=Spacecraft(1000, 320))
OPTIONS = {"vehicles": 2, "gap_days": 0.1, "effort": 0.05, "workers": 1}


def risk(origins, targets, departures, arrivals, km_s_per_day=1.0):
    return np.where(targets == INDEX["8"], km_s_per_day, 0.01) * arrivals / DAY_S


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("campaign")
    orbtour.plan_campaign(
        MISSION, penalty=lambda *legs: risk(*legs), out=out, executor=PicklingExecutor(), **OPTIONS
    )
    return out


def test_each_mission_has_the_penalty_on_the_campaigns_clock(folder):
    campaign = orbtour.read_campaign(folder)
    assert campaign.targets[0] == "8"
    assert campaign.starts_s[1] > 0
    for start_s, plan in zip(campaign.starts_s, campaign.plans, strict=True):
        for leg in plan.legs:
            expected_km_s = risk(None, INDEX[leg.target], None, start_s + leg.arrive_s)
            assert leg.penalty_km_s == pytest.approx(expected_km_s)
    assert orbtour.verify(campaign).ok


def test_it_is_listed_apart_from_the_cost(folder):
    campaign = orbtour.read_campaign(folder)
    document = json.loads((folder / "campaign.json").read_text())
    assert document["total_cost"] == document["total_dv_km_s"]
    total_km_s = sum(each["penalty_km_s"] for each in document["missions"])
    assert document["total_penalty_km_s"] == pytest.approx(total_km_s)
    assert f"Penalty: {total_km_s:.6f} km/s" in campaign_summary(campaign)
    assert "function &lt;lambda&gt;" in (folder / "campaign.html").read_text()


def test_campaigns_are_ranked_as_if_it_were_flown(folder):
    campaign = orbtour.read_campaign(folder)
    totals_km_s = [plan.total_dv_km_s + plan.total_penalty_km_s for plan in campaign.plans]
    assert penalised_cost(campaign) == pytest.approx(sum(totals_km_s))
    priced = replace(campaign, fleet=Fleet(vehicles=2, launch_cost=5, cost_per_kg=2))
    propellant_kg = sum(1000 * math.expm1(km_s / (320 * 9.80665e-3)) for km_s in totals_km_s)
    assert penalised_cost(priced) == pytest.approx(2 * 5 + 2 * propellant_kg)


def test_a_lambda_runs_here_with_a_warning(folder):
    [warning] = orbtour.read_campaign(folder).warnings
    assert "'<lambda>' does not pickle" in warning


@pytest.mark.parametrize(
    ("penalty", "change"),
    [
        (None, "penalty was <lambda>, and is now None"),
        (risk, "penalty was <lambda>, and is now risk"),
        (lambda *legs: risk(*legs, km_s_per_day=2.0), "its penalty function gave other values"),
    ],
)
def test_a_folder_is_not_resumed_with_another_penalty(folder, penalty, change):
    with pytest.raises(InputError, match=change):
        orbtour.plan_campaign(MISSION, penalty=penalty, out=folder, **OPTIONS)


def test_a_folder_is_resumed_with_the_same_penalty(folder):
    stored = orbtour.read_campaign(folder)
    again = orbtour.plan_campaign(MISSION, penalty=lambda *x: risk(*x), out=folder, **OPTIONS)
    assert again.targets == stored.targets


def test_a_function_that_pickles_goes_to_the_workers_and_keeps_within_the_budget():
    mission = replace(MISSION, only=["8"])
    options = {"vehicles": 1, "effort": 0.05, "penalty": risk, "executor": PicklingExecutor()}
    free = orbtour.plan_campaign(mission, **options)
    budget_km_s = 0.8 * free.total_dv_km_s
    limited = orbtour.plan_campaign(replace(mission, budget_km_s=budget_km_s), **options)
    assert limited.total_dv_km_s <= budget_km_s
    assert limited.total_penalty_km_s > free.total_penalty_km_s
    assert not free.warnings


def test_a_fault_of_the_function_in_a_mission_is_no_infeasible_campaign(folder):
    def fails_on_single_legs(*legs):
        return risk(*legs) if len(legs[0]) > 2 else None

    with pytest.raises(InputError, match="'fails_on_single_legs' returned None"):
        orbtour.plan_campaign(MISSION, penalty=fails_on_single_legs, replay=folder, **OPTIONS)
