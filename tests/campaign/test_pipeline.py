"""Flown campaigns, through the public interface."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from support import DATA

import orbtour
from orbtour import InfeasibleError, InputError, Mission, Spacecraft, TargetRules
from orbtour.analysis.campaign_rules import campaign_faults, spans_s
from orbtour.astro.constants import DAY_S
from orbtour.campaign.flight import flights

pytestmark = pytest.mark.slow

TEN = orbtour.read_catalog("example:coplanar-10")
SUN = orbtour.read_catalog("example:sun-synchronous")
SIX_STAGES = orbtour.read_catalog(DATA / "missions/six-stages.tle")
FOUR = ("2", "5", "8", "10")
QUICK = {"effort": 0.1, "workers": 1}


def circles(**rules):
    return Mission(TEN, **{"duration_days": 1.5, "only": FOUR} | rules)


def real(**rules):
    only = ["99901", "99902", "99903"]
    return Mission(SUN, **{"duration_days": 160, "stay_days": 4, "only": only} | rules)


def verified(mission, **options):
    campaign = orbtour.plan_campaign(mission, **{"vehicles": 2} | QUICK | options)
    assert all(orbtour.verify(plan).ok for plan in campaign.plans)
    assert not list(campaign_faults(campaign))
    return campaign


@cache
def planned_km_s(only):
    return orbtour.plan(circles(only=only), **QUICK).total_dv_km_s


def test_it_is_as_cheap_as_the_best_of_all_ways_to_share_among_ordinary_plans():
    least_km_s = min(
        planned_km_s(some) + planned_km_s(tuple(i for i in FOUR if i not in some))
        for count in (1, 2)
        for some in combinations(FOUR, count)
    )
    assert verified(circles()).total_dv_km_s <= 1.005 * least_km_s


def test_one_vehicle_gets_the_ordinary_plan():
    assert verified(circles(), vehicles=1).total_dv_km_s == pytest.approx(planned_km_s(FOUR))


def test_a_later_mission_meets_the_objects_where_they_are_by_then():
    campaign = verified(circles(duration_days=3, return_to_start=True), gap_days=0.3)
    (_, ended_s), (start_s, _) = spans_s(campaign)
    later, motion = campaign.plans[1], campaign.plans[1].motion
    assert start_s >= ended_s + 0.3 * DAY_S
    assert later.route[0] == later.route[-1] == "chaser"
    for body in later.bodies:
        [original] = (each for each in TEN.bodies if each.id == body.id)
        assert motion.state(body, 0.0) == pytest.approx(motion.state(original, start_s), abs=1e-6)


def test_windows_count_from_the_campaigns_time_zero():
    windows = {"99901": (101.3, 101.4), "99902": (2.0, 30.0), "99903": (120.0, 150.0)}
    rules = [TargetRules(i, earliest=first, latest=last) for i, (first, last) in windows.items()]
    campaign = verified(real(attributes=rules), gap_days=10)
    for plan, start_s in zip(campaign.plans, campaign.starts_s, strict=True):
        for i, t_s in zip(plan.route, [0, *(leg.arrive_s for leg in plan.legs)], strict=True):
            assert windows[i][0] - 1e-6 <= (start_s + t_s) / DAY_S <= windows[i][1] + 1e-6


def test_each_vehicle_starts_from_the_drifted_launch_plane_and_tows():
    mission = real(
        duration_days=240,
        start_altitude_km=560,
        start_inclination_deg=97.6,
        start_node_deg=120,
        tow_perigee_km=420,
        target_mass_kg=900,
        spacecraft=Spacecraft(800, 310, 10),
    )
    campaign = verified(mission, gap_days=15, launch_cost=10, cost_per_kg=0.1)
    assert campaign.starts_s[1] > 15 * DAY_S
    for plan, start_s in zip(campaign.plans, campaign.starts_s, strict=True):
        x, y, _ = np.cross(plan.legs[0].start_state[:3], plan.legs[0].start_state[3:])
        # At 560 km and 97.6 degrees an orbit is all but sun-synchronous.
        lag_deg = math.degrees(math.atan2(x, -y)) - 120 - 0.982 * start_s / DAY_S
        assert abs(math.remainder(lag_deg, 360)) < 0.5
        assert [leg.release.mass_kg for leg in plan.legs[1:]] == [900] * len(plan.targets)
    masses_kg = [plan.masses.launch_kg - 800 for plan in campaign.plans]
    assert campaign.total_cost == pytest.approx(20 + 0.1 * sum(masses_kg))
    assert campaign.search.estimate == pytest.approx(campaign.total_cost, rel=0.03)


def test_a_tank_decides_how_many_vehicles_fly():
    def vehicles(tank_kg):
        craft = Spacecraft(1000, 300, propellant_kg=tank_kg)
        campaign = verified(circles(spacecraft=craft), vehicles="auto", launch_cost=1)
        assert max(plan.masses.total_propellant_kg for plan in campaign.plans) <= tank_kg
        return campaign.total_cost

    assert vehicles(500) == 1 < vehicles(25)


def test_what_does_not_fit_is_counted_and_named():
    # From 7,000 km, only 2 at 6,910 and 10 at 7,030 take more than 15 m/s on their own.
    with pytest.raises(InfeasibleError, match=r"only 1 of the 3 .*no vehicle can take 2 .*2, 10"):
        verified(circles(only=["2", "8", "10"], budget_km_s=0.015), vehicles=1)
    with pytest.raises(InfeasibleError, match=r"only 3 of the 4 objects fit.*calendar of 3.9 days"):
        verified(circles(duration_days=3.9, stay_days=1), gap_days=0.2)
    with pytest.raises(InfeasibleError, match="room for only 2 missions"):
        verified(circles(stay_days=0.5), vehicles=3, gap_days=0.5)


@pytest.mark.parametrize(
    ("rules", "options", "cause"),
    [
        ({}, {"vehicles": "auto"}, "give a number of vehicles, or a launch cost"),
        ({}, {"vehicles": 5}, "5 vehicles are more than the 4 visits"),
        ({}, {"vehicles": 1.5}, "whole number"),
        ({}, {"gap_days": -1}, "`gap_days` must be at least 0"),
        ({}, {"cost_per_kg": 1}, "`Spacecraft.dry_mass_kg`"),
        ({}, {"method": "published"}, "takes no `method`"),
        ({}, {"sede": 1}, "did you mean 'seed'"),
        ({"order": FOUR}, {}, "takes no order"),
        ({"start_state": orbtour.StartState((7e3, 0, 0, 0, 7.5, 0))}, {"gap_days": 0}, "one date"),
    ],
)
def test_contradictions_are_refused(rules, options, cause):
    with pytest.raises(InputError, match=cause):
        verified(circles(**rules), **options)


def test_the_rules_between_missions_are_checked():
    campaign = verified(circles(duration_days=3), gap_days=0.3)
    first, second = campaign.plans
    for change, fault in [
        ({"plans": (first, first)}, "is visited 2 times"),
        ({"plans": (second,), "starts_s": (0.0,)}, "1 missions, where 2"),
        ({"starts_s": (0.0, 0.0)}, "mission 2 starts less than 0.3 days"),
        ({"duration_s": campaign.starts_s[1]}, "mission 2 does not lie within"),
        ({"visit": 5}, "4 visits, where 5"),
    ]:
        assert any(fault in each for each in campaign_faults(replace(campaign, **change)))


@pytest.mark.parametrize(("only", "vehicles"), [(["99901"], "auto"), (["99901", "99902"], 2)])
def test_a_vehicle_that_is_launched_to_its_only_object_has_no_leg(only, vehicles, tmp_path):
    options = {"vehicles": vehicles, "gap_days": 30, "launch_cost": 7, "out": tmp_path}
    campaign = verified(real(only=only), **options)
    assert [plan.legs for plan in campaign.plans] == [()] * len(only)
    assert campaign.total_cost == 7 * len(only)


def test_a_mission_that_overflows_its_tank_in_flight_is_shared_out_again(monkeypatch):
    def dearer(budget_km_s, settings, mission):  # as if the estimate were 4 % too low
        return flown(budget_km_s / 1.04, settings, mission)

    flown, budget_km_s = flights.plan_mission, 1.03 * planned_km_s(FOUR)
    monkeypatch.setattr(flights, "plan_mission", dearer)
    campaign = verified(circles(budget_km_s=budget_km_s), vehicles="auto", launch_cost=1)
    assert len(campaign.plans) == 2


def test_each_vehicle_may_have_an_engine_of_finite_thrust():
    craft = Spacecraft(400, 1500, 15, thrust_n=0.08)
    campaign = verified(real(duration_days=200, spacecraft=craft), gap_days=5)
    [leg] = [leg for plan in campaign.plans for leg in plan.legs]
    assert leg.thrust_arcs
    assert not leg.burns
    assert campaign.search.estimate == pytest.approx(leg.dv_km_s, rel=0.1)


def test_the_fleet_grows_until_every_object_fits():
    mission = Mission(SIX_STAGES, duration_days=60, budget_km_s=0.01)
    assert len(verified(mission, vehicles="auto", launch_cost=10).plans) == 6


def test_a_mission_that_fails_in_flight_does_not_end_the_campaign():
    mission = Mission(
        orbtour.read_catalog(DATA / "missions/twins-and-one.tle"),
        duration_days=80,
        max_leg_days=27,
        tow_altitude_km=200,
        end_perigee_km=200,
        target_mass_kg=300,
        spacecraft=Spacecraft(300, 1600, thrust_n=1, sunlit=True),
    )
    assert sorted(verified(mission).targets) == ["1", "2", "3"]


@pytest.mark.parametrize("gap_days", [None, 0.1])
def test_the_next_best_sharing_is_tried_when_the_best_never_flies(monkeypatch, gap_days):
    def failing(budget_km_s, settings, mission):
        if tuple(mission.order) == barred:
            return flights.NoPlan("barred by the test")
        return flown(budget_km_s, settings, mission)

    best = verified(circles(), gap_days=gap_days)
    flown, barred = flights.plan_mission, max((plan.targets for plan in best.plans), key=len)
    monkeypatch.setattr(flights, "plan_mission", failing)
    other = verified(circles(), gap_days=gap_days)
    assert barred not in [plan.targets for plan in other.plans]


def test_a_shortfall_names_the_limit_on_legs_and_the_calendar_that_was_asked_for():
    mission = Mission(SIX_STAGES, duration_days=10_000, max_leg_days=5 / 1440)
    with pytest.raises(
        InfeasibleError, match=r"calendar of 10000 days.*`max_leg_days`.*only the first"
    ):
        verified(mission, time_limit_s=1)
