"""`minimize="time"` for one vehicle, against closed forms and ordinary plans."""

import math
from dataclasses import replace

import pytest

import orbtour
from orbtour import InfeasibleError, InputError, Mission, Spacecraft, TargetRules
from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.catalog import Catalog

QUICK = {"effort": 0.2, "workers": 1}


def circles(*targets, **rules):
    """A mission from a circle of 7,000 km. Each target is a radius and a phase."""
    bodies = [Body(str(k), r_km, mean_anomaly_deg=deg) for k, (r_km, deg) in enumerate(targets, 1)]
    catalog = Catalog((Body("chaser", 7000.0), *bodies), "circular")
    return Mission(catalog, **{"duration_days": 10.0, "minimize": "time"} | rules)


def three(**rules):
    return circles((7030.0, 20.0), (7060.0, -30.0), (6960.0, 50.0), **rules)


def test_on_hohmanns_budget_it_ends_with_the_first_hohmann_transfer():
    inner_km, outer_km = 7000.0, 7100.0
    a_km = (inner_km + outer_km) / 2
    inner_rad_s, outer_rad_s = (math.sqrt(MU_KM3_S2 / r_km**3) for r_km in (inner_km, outer_km))
    transfer_s = math.pi * math.sqrt(a_km**3 / MU_KM3_S2)
    wait_s = (math.radians(150.0) - math.pi + outer_rad_s * transfer_s) / (
        inner_rad_s - outer_rad_s
    )
    dv_km_s = inner_rad_s * inner_km * (math.sqrt(outer_km / a_km) - 1.0)
    dv_km_s += outer_rad_s * outer_km * (1.0 - math.sqrt(inner_km / a_km))
    plan = orbtour.plan(circles((outer_km, 150.0), budget_km_s=1.002 * dv_km_s), **QUICK)
    assert plan.end_s == pytest.approx(wait_s + transfer_s, rel=0.02)
    assert (plan.rules.duration_s, plan.rules.minimize) == (10 * DAY_S, "time")


@pytest.mark.parametrize(
    "rules",
    [
        {"visit": 2, "return_to_start": True},
        {"order": ["2", "1"], "end_altitude_km": 600.0, "stay_days": 0.1},
    ],
)
def test_an_ordinary_plan_that_is_a_little_shorter_breaks_the_budget(rules):
    mission = three(budget_km_s=0.2, **rules)
    plan = orbtour.plan(mission, **QUICK)
    assert len(plan.targets) == 2
    assert plan.total_dv_km_s <= 0.2
    days = 0.96 * plan.end_s / DAY_S
    shorter = replace(mission, minimize="dv", budget_km_s=None, duration_days=days)
    assert orbtour.plan(shorter, **QUICK).total_dv_km_s > 0.2


def test_a_tank_limits_a_tour_of_tows_and_does_not_choose_the_visits():
    craft = Spacecraft(500.0, 300.0, propellant_kg=260.0)
    mission = three(spacecraft=craft, tow_altitude_km=550.0, target_mass_kg=800.0)
    plan = orbtour.plan(mission, **QUICK)
    assert len(plan.targets) == 3
    assert 0.9 * 260.0 < plan.masses.total_propellant_kg <= 260.0
    assert plan.end_s < 5 * DAY_S


@pytest.mark.parametrize(
    ("rules", "days"),
    [
        ({"attributes": [TargetRules("2", earliest=6.0)], "stay_days": 0.5}, 6.5),
        ({"min_leg_days": 1.5, "stay_days": 0.25}, 5.25),
    ],
)
def test_windows_and_least_flights_can_set_the_end(rules, days):
    plan = orbtour.plan(three(budget_km_s=1.0, **rules), **QUICK)
    assert plan.end_s == pytest.approx(days * DAY_S, abs=1.0)


def test_a_chaser_that_is_launched_to_its_only_target_takes_the_shortest_stay():
    stays = [TargetRules("1", stay_days=2.0), TargetRules("2", stay_days=1.0)]
    mission = three(budget_km_s=1.0, visit=1, stay_days=3.0, exclude=["chaser"], attributes=stays)
    assert orbtour.plan(mission, **QUICK).route == ("2",)


def test_values_do_not_choose_the_targets():
    values = [TargetRules("3", value=1000.0)]
    plan = orbtour.plan(three(budget_km_s=0.05, visit=1, attributes=values), **QUICK)
    assert plan.targets == ("1",)
    assert any("not by their value" in warning for warning in plan.warnings)


@pytest.mark.slow
def test_thrust_alone_bounds_one_leg():
    mission = circles((7100.0, 90.0), spacecraft=Spacecraft(400.0, 1500.0, thrust_n=0.2))
    plan = orbtour.plan(mission, **QUICK)
    spiral_km_s = math.sqrt(MU_KM3_S2 / 7000.0) - math.sqrt(MU_KM3_S2 / 7100.0)
    spiral_s = spiral_km_s / (0.2e-3 / 400.0)
    # The spiral gains phase at half the rate of the wait before it, which must gain the rest.
    gain_rad_s = math.sqrt(MU_KM3_S2 / 7000.0**3) - math.sqrt(MU_KM3_S2 / 7100.0**3)
    wait_s = math.radians(90.0) / gain_rad_s - spiral_s / 2
    assert spiral_s < plan.end_s < 1.03 * (wait_s + spiral_s)


def test_a_budget_that_the_latest_end_cannot_meet_says_how_far_off_it_is():
    with pytest.raises(InfeasibleError, match=r"no tour is within .* all 10 d .* needs 0\.0\d+ km"):
        orbtour.plan(three(budget_km_s=0.01), **QUICK)


def test_what_has_no_meaning_is_refused_with_the_cause():
    with pytest.raises(InputError, match="needs a limit"):
        orbtour.plan(three())
    with pytest.raises(InputError, match="default method only"):
        orbtour.plan(three(budget_km_s=1.0), method="published")
    with pytest.raises(InputError, match="contradict"):
        orbtour.plan(three(budget_km_s=1.0, visit=2, minimize="dv"))
    plan = orbtour.plan(three(budget_km_s=0.1, visit=1), bound=True, **QUICK)
    assert plan.estimated_bound_km_s is None
    assert any("minimises time" in warning for warning in plan.warnings)
