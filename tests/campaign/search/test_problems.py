"""The search's price of a mission, against the walk over masses that a plan gets."""

import numpy as np
import pytest

import orbtour
from orbtour.campaign.search.problems import fleet_objective
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.mission.campaign import Fleet
from orbtour.mission.masses import Manoeuvre
from orbtour.mission.weighing import LegLoad, masses_of

SUN = orbtour.read_catalog("example:sun-synchronous")
CRAFT = orbtour.Spacecraft(dry_mass_kg=2000, isp_s=340, kit_mass_kg=30)
FLEET = Fleet(vehicles=1, launch_cost=55, cost_per_kg=0.01, cost_per_kg2=2e-6)


def mission_of(visits, **rules):
    """Return the problem and the objective of a mission to the first few objects."""
    only = [body.id for body in SUN.bodies[:visits]]
    mission = orbtour.Mission(SUN, duration_days=900, only=only, spacecraft=CRAFT, **rules)
    campaign = CampaignProblem.of(mission, FLEET)
    return campaign.problem, fleet_objective(campaign, Calendar.of(campaign, 1))


@pytest.mark.parametrize("margin_percent", [0, 10])
@pytest.mark.parametrize(("visits", "dv_km_s"), [(1, 0.0), (5, 0.4), (14, 2.6)])
def test_the_launch_mass_of_the_search_is_near_that_of_a_plan(visits, dv_km_s, margin_percent):
    problem, objective = mission_of(visits, margin_percent=margin_percent)
    legs = [LegLoad([Manoeuvre(dv_km_s / (visits - 1))]) for _ in range(visits - 1)]
    expected_kg = masses_of(CRAFT, problem.rules, legs).launch_kg
    assert objective.quote(range(visits), dv_km_s).mass == pytest.approx(expected_kg, rel=1e-3)


def test_towed_masses_count_about_as_they_do_in_a_plan():
    problem, objective = mission_of(6, tow_perigee_km=300, target_mass_kg=900)
    tows_km_s = [problem.leg_model.tow_km_s(body) for body in problem.targets]
    *tows, last_tow = (Manoeuvre(tow_km_s, towed_kg=900) for tow_km_s in tows_km_s)
    legs = [LegLoad([tow, Manoeuvre(0.15)]) for tow in tows]
    legs.append(LegLoad([last_tow], reaches_target=False))
    expected_kg = masses_of(CRAFT, problem.rules, legs).launch_kg
    dv_km_s = np.sum(tows_km_s) + 5 * 0.15
    assert objective.quote(range(6), dv_km_s).mass == pytest.approx(expected_kg, rel=5e-3)


def test_the_cost_follows_the_fleets_prices():
    _, objective = mission_of(5)
    quote = objective.quote(range(5), 1.2)
    above_dry_kg = quote.mass - 2000
    expected = 55 + 0.01 * above_dry_kg + 2e-6 * above_dry_kg**2
    assert quote.price == pytest.approx(expected)
