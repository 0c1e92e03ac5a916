"""The search's price of a mission, against the walk over masses that a plan gets."""

import numpy as np
import pytest

import orbtour
from orbtour.campaign.costs.mission_cost import (
    MissionCost,
    MissionLoad,
    launch_mass_kg,
    price_mission,
    with_visit,
)
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.mission.campaign import Fleet
from orbtour.mission.masses import Manoeuvre
from orbtour.mission.weighing import LegLoad, masses_of

SUN = orbtour.read_catalog("example:sun-synchronous")
CRAFT = orbtour.Spacecraft(dry_mass_kg=2000, isp_s=340, kit_mass_kg=30)
FLEET = Fleet(vehicles=1, launch_cost=55, cost_per_kg=0.01, cost_per_kg2=2e-6)


def mission_of(visits, tow_km_s=0.0, **rules):
    """Return the rules, the prices and the load of a mission to the first few objects."""
    only = [body.id for body in SUN.bodies[:visits]]
    mission = orbtour.Mission(SUN, duration_days=900, only=only, spacecraft=CRAFT, **rules)
    campaign = CampaignProblem.of(mission, FLEET)
    mission_cost = MissionCost.of(campaign, np.full(visits + 1, tow_km_s))
    load = MissionLoad(0, 0.0, 0.0)
    for node in range(1, visits + 1):
        load = with_visit(mission_cost, load, node)
    return campaign.rules, mission_cost, load


@pytest.mark.parametrize("margin_percent", [0, 10])
@pytest.mark.parametrize(("visits", "dv_km_s"), [(1, 0.0), (5, 0.4), (14, 2.6)])
def test_the_launch_mass_of_the_search_is_near_that_of_a_plan(visits, dv_km_s, margin_percent):
    rules, mission_cost, load = mission_of(visits, margin_percent=margin_percent)
    legs = [LegLoad([Manoeuvre(dv_km_s / (visits - 1))]) for _ in range(visits - 1)]
    expected_kg = masses_of(CRAFT, rules, legs).launch_kg
    assert launch_mass_kg(mission_cost, load, dv_km_s) == pytest.approx(expected_kg, rel=1e-3)


def test_towed_masses_count_about_as_they_do_in_a_plan():
    rules, mission_cost, load = mission_of(6, tow_km_s=0.1, tow_perigee_km=300, target_mass_kg=900)
    tow = Manoeuvre(0.1, towed_kg=900)
    legs = [LegLoad([tow, Manoeuvre(0.15)])] * 5 + [LegLoad([tow], reaches_target=False)]
    expected_kg = masses_of(CRAFT, rules, legs).launch_kg
    dv_km_s = 6 * 0.1 + 5 * 0.15
    assert launch_mass_kg(mission_cost, load, dv_km_s) == pytest.approx(expected_kg, rel=5e-3)


def test_the_cost_follows_the_fleets_prices():
    _, mission_cost, load = mission_of(5)
    above_dry_kg = launch_mass_kg(mission_cost, load, 1.2) - 2000
    expected = 55 + 0.01 * above_dry_kg + 2e-6 * above_dry_kg**2
    assert price_mission(mission_cost, load, 1.2).cost == pytest.approx(expected)
