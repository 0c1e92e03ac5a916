"""Tows and ends that go just low enough to meet a lifetime."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest

import orbtour
from orbtour import Body, Catalog, InfeasibleError, InputError, Mission, Spacecraft, TargetRules
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.forecast.lifetime import lifetime_years
from orbtour.dynamics.forecast.surroundings import clock_s
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.setup.from_mission import set_up

EPOCH = datetime(2026, 5, 1, tzinfo=UTC)
YEAR_DAYS = 365.25
BALLISTIC_KG_M2 = {"heavy": 200.0, "light": 30.0, "sail": 0.5}
CRAFT = Spacecraft(800.0, 320.0)


def stage(id, altitude_km, **elements):
    usual = {"epoch": EPOCH, "e": 0.001, "i_deg": 71.0, "raan_deg": 30.0}
    return Body(id, EARTH_RADIUS_KM + altitude_km, **usual | elements)


STAGES = Catalog(
    (stage("heavy", 700), stage("light", 710, raan_deg=29.5), stage("sail", 690, raan_deg=29.0)),
    "elements",
)


def mission(**changes):
    usual = {
        "duration_days": 12,
        "order": ["heavy", "light"],
        "tow_lifetime_days": 5 * YEAR_DAYS,
        "target_mass_kg": 900,
        "spacecraft": CRAFT,
        "attributes": [TargetRules(id, ballistic_kg_m2=b) for id, b in BALLISTIC_KG_M2.items()],
    }
    return Mission(changes.pop("catalog", STAGES), **usual | changes)


def planned(**changes):
    return orbtour.plan(mission(**changes), effort=0.02, workers=1)


@cache
def removal():
    return planned(order=["heavy", "sail", "light"], min_altitude_km=450)


def years_from(plan, t_s, ballistic_kg_m2):
    [row] = plan.motion.mean_of(plan.states([t_s]), [t_s])
    return lifetime_years(row, clock_s(plan.epoch) + t_s, ballistic_kg_m2, SolarActivity())


def tow_years(plan):
    return [years_from(plan, tow.release_s, BALLISTIC_KG_M2[tow.id]) for tow in plan.tows]


def test_each_target_gets_the_perigee_that_just_meets_the_lifetime():
    heavy, light = removal().tows
    assert all(4.5 < years <= 5.0 for years in tow_years(removal()))
    assert all(4.5 < leg.release.lifetime_years <= 5.0 for leg in removal().legs if leg.release)
    assert light.orbit.least_km > heavy.orbit.least_km + 50


@pytest.mark.slow
def test_the_example_meets_the_five_years():
    example, _ = orbtour.read_mission("example:removal")
    plan = orbtour.plan(replace(example, visit=2), effort=0.02, workers=1)
    assert [left.id for left in plan.left_in_orbit] == [*plan.targets, None]
    assert 4.5 < plan.longest_lived.lifetime_years <= 5.0


def test_a_target_that_falls_in_time_is_not_towed():
    plan = removal()
    assert [leg.release is None for leg in plan.legs] == [False, True, False]
    assert any("no tow is needed" in text and "sail" in text for text in plan.warnings)
    # The altitude limit gives way only on a leg whose own tow goes below it.
    assert plan.legs[0].check.lowest_altitude_km < 400
    assert plan.legs[1].check.lowest_altitude_km >= 450 - 1e-3


@pytest.mark.parametrize("order", [["heavy", "sail"], ["sail"]])
def test_a_mission_ends_at_a_last_target_that_needs_no_tow(order, tmp_path):
    plan = planned(order=order)
    assert [leg.target for leg in plan.legs] == order[1:]
    orbtour.write_plan(plan, tmp_path / "plan.json")
    assert orbtour.verify(orbtour.read_plan(tmp_path / "plan.json")).ok
    orbtour.write_report(plan, tmp_path / "report.html")
    assert "Not towed" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_verify_finds_a_lifetime_that_is_not_met():
    plan = removal()
    stricter = replace(plan.rules, tow=replace(plan.rules.tow, lifetime_years=2.0))
    faults = " ".join(orbtour.verify(replace(plan, rules=stricter)).faults)
    assert "'heavy'" in faults and "'light'" in faults and "'sail'" not in faults

    just_short = replace(plan.rules, tow=replace(plan.rules.tow, lifetime_years=4.5))
    assert "the rules allow 4.5" in orbtour.verify(replace(plan, rules=just_short)).faults[0]

    cut_short = replace(plan, legs=plan.legs[:-1], stages=())
    assert any("leaves 'light'" in fault for fault in orbtour.verify(cut_short).faults)


def test_the_chaser_climbs_from_the_perigee_of_a_very_short_lifetime():
    plan = planned(tow_lifetime_days=1, end_lifetime_days=5 * YEAR_DAYS)
    assert all(0.9 < years * YEAR_DAYS <= 1.0 for years in tow_years(plan))
    assert plan.tows[0].orbit.least_km < 150
    assert len(plan.legs[-1].burns) == 1  # It comes down in time with its last target.


@pytest.mark.parametrize(
    "tow", [{}, {"order": ["sail"]}, {"tow_lifetime_days": None, "target_mass_kg": None}]
)
def test_the_chaser_meets_its_own_lifetime(tow):
    plan = planned(**{"order": ["light"]} | tow, end_lifetime_days=730.5, ballistic_kg_m2=150)
    assert 1.8 < years_from(plan, plan.end_s, 150.0) <= 2.0


def test_estimates_know_the_date_and_the_ballistic_coefficient():
    problem = set_up(mission(duration_days=6 * YEAR_DAYS))
    heavy, light = problem.bodies
    model = problem.leg_model
    # The Sun is quiet in the five years from 2026, and active in those from 2032.
    early_km_s, late_km_s = model.closing(heavy, np.array([0.0, 2000 * DAY_S])).spent_km_s
    assert late_km_s < 0.9 * early_km_s
    assert model.tow_km_s(light, 0.0) < 0.8 * early_km_s

    ranking = TourRanking(problem)
    early_kg, late_kg = (
        ranking.propellant_kg((0, 1), [0.3, 0.2], [depart_s, 2100 * DAY_S])
        for depart_s in (0.0, 2000 * DAY_S)
    )
    assert late_kg < early_kg
    # In tow, the engine pushes 900 kg besides a chaser of about as much.
    assert ranking.tow_weights((0, 1), [0.3, 0.2]) == pytest.approx([0.9, 0.9], abs=0.2)


def test_the_estimate_of_a_tow_is_near_its_flight():
    last = removal().legs[-1]
    assert last.estimate_km_s == pytest.approx(last.dv_km_s, abs=0.004)


@pytest.mark.slow
def test_an_engine_takes_the_cheaper_shape_that_it_has_time_for():
    craft = Spacecraft(400.0, 1500.0, thrust_n=1.0)
    slow, hurried = (planned(order=["heavy"], spacecraft=craft, duration_days=d) for d in (9, 2.9))
    for plan in (slow, hurried):
        assert 4.5 < tow_years(plan)[0] <= 5.0
    assert slow.total_dv_km_s < hurried.total_dv_km_s
    assert slow.tows[0].orbit.most_km - slow.tows[0].orbit.least_km > 200
    assert hurried.tows[0].orbit.most_km - hurried.tows[0].orbit.least_km < 50


@pytest.mark.parametrize(
    "goal", [{}, {"tow_perigee_km": 400}, {"tow_altitude_km": 500}], ids=lambda goal: [*goal, ""][0]
)
def test_a_heavy_object_that_falls_anywhere_is_warned_of(goal):
    if goal:
        goal = goal | {"tow_lifetime_days": None}
    [warning] = [
        text
        for text in planned(order=["heavy"], target_mass_kg=1000, **goal).warnings
        if "casualty" in text
    ]
    assert "heavy" in warning and "--tow-reentry" in warning
    assert not any("casualty" in text for text in removal().warnings)


def test_a_heavy_target_whose_own_drag_is_unlikely_is_warned_of():
    catalog = Catalog((stage("heavy", 750, ballistic_kg_m2=8.0),), "elements")

    def is_doubted(**changes):
        plan = planned(catalog=catalog, order=["heavy"], attributes=[], **changes)
        return any("unlikely" in text and "heavy" in text for text in plan.warnings)

    assert is_doubted(target_mass_kg=9000)
    assert not is_doubted(target_mass_kg=90)
    assert not is_doubted(target_mass_kg=9000, target_ballistic_kg_m2=8.0)


def test_a_target_without_a_ballistic_coefficient_is_named():
    known = [TargetRules("heavy", ballistic_kg_m2=200.0)]
    with pytest.raises(InputError, match=r"light.*target_ballistic"):
        set_up(mission(attributes=known))
    problem = set_up(mission(attributes=known, order=None))
    assert [body.id for body in problem.targets] == ["heavy"]
    assert any("light" in text and "sail" in text for text in problem.warnings)


def test_a_lifetime_that_an_engine_cannot_reach_is_refused():
    craft = Spacecraft(400.0, 1500.0, thrust_n=1.0)
    dense = [TargetRules("heavy", ballistic_kg_m2=2000.0)]
    with pytest.raises(InfeasibleError, match=r"heavy.*too short for an engine"):
        set_up(mission(order=["heavy"], attributes=dense, spacecraft=craft, tow_lifetime_days=1))


@pytest.mark.parametrize("part", ["tow", "end"])
def test_circles_and_high_orbits_are_refused(part):
    lifetime = {f"{part}_lifetime_days": 1000, "duration_days": 30}
    for source in ("example:coplanar-10", "example:geostationary"):
        catalog = orbtour.read_catalog(source)
        epoch = EPOCH if "geo" in source else None
        with pytest.raises(InputError, match=f"{part}_lifetime.*{part}_altitude"):
            set_up(Mission(catalog, epoch=epoch, **lifetime))
