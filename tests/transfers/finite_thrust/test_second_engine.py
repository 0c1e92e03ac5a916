"""Legs with thrust arcs and the impulses of a second engine: masses, checks and what is shown."""

import json
import math
import re
from dataclasses import replace
from itertools import pairwise

import pytest
from powered_plans import reentry_mission, two_engine_removal

import orbtour
from orbtour import InputError, Spacecraft
from orbtour.analysis.budget_rows import all_budget_rows
from orbtour.analysis.tables import manoeuvre_table
from orbtour.analysis.view import PlanView
from orbtour.cli import main
from orbtour.formats.plan_file import plan_text
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.setup.from_mission import set_up
from orbtour.report.page import render_report

pytestmark = pytest.mark.slow

G0_KM_S2 = 9.80665e-3


def with_first_burn(plan, **changes):
    leg = plan.legs[0]
    burns = (replace(leg.burns[0], **changes), *leg.burns[1:])
    return replace(plan, legs=(replace(leg, burns=burns), *plan.legs[1:]))


def test_the_main_engine_lowers_first_and_the_second_ends_the_tow_and_saves_the_chaser():
    first, last = two_engine_removal().legs

    for leg in (first, last):
        in_tow = [each for each in leg.manoeuvres if leg.is_towing(each.t_s)]
        assert len(in_tow) > 10
        assert in_tow[-1] == leg.burns[0]
        assert leg.burns[0].size_km_s < 0.07  # From the target's own orbit it would be 190 m/s.
        assert {burn.isp_s for burn in leg.burns} == {300.0}
    assert len(first.burns) == 3
    assert len(last.burns) == 1


def test_a_forward_walk_from_the_launch_mass_ends_dry():
    plan = two_engine_removal()
    mass_kg, second_kg = plan.masses.launch_kg, 0.0
    for leg in plan.legs:
        for each in leg.manoeuvres:
            isp_s = 300.0 if each in leg.burns else 1500.0
            pushed_kg = mass_kg + leg.towed_kg(each.t_s)
            burnt_kg = pushed_kg * (1.0 - math.exp(-1.05 * each.size_km_s / (G0_KM_S2 * isp_s)))
            mass_kg -= burnt_kg
            if each in leg.burns:
                second_kg += burnt_kg

    assert mass_kg == pytest.approx(400.0)
    rows = {row.name: row for row in all_budget_rows(plan)}
    main_engine, second = rows["Of that, main engine"], rows["Of that, re-entry engine"]
    assert second.mass_kg == pytest.approx(second_kg)
    assert main_engine.mass_kg + second.mass_kg == pytest.approx(rows["Total"].mass_kg)


def test_the_search_weighs_each_engine_by_its_own_specific_impulse():
    plan = two_engine_removal()
    mission = reentry_mission(plan.spacecraft, days=30.0, tow_reentry=True, margin_percent=5)
    problem = replace(set_up(mission), lowering_share=0.9)

    weighed_kg = TourRanking(problem).propellant_kg((0, 1), [leg.dv_km_s for leg in plan.legs])
    assert weighed_kg == pytest.approx(plan.masses.total_propellant_kg, rel=0.05)


def test_with_no_time_to_spare_the_second_engine_does_it_all():
    craft = Spacecraft(400.0, 1500.0, thrust_n=0.01, reentry_isp_s=300.0)
    mission = replace(reentry_mission(craft, days=3.0), order=["a"])

    [leg] = orbtour.plan(mission, effort=0.02).legs
    assert len(leg.burns) == 1
    assert not leg.thrust_arcs


def test_verify_finds_a_burn_of_another_engine_and_one_within_an_arc():
    plan = two_engine_removal()
    arc = plan.legs[0].thrust_arcs[0]

    for isp_s in (None, 450.0):
        assert "not its second engine's" in str(orbtour.verify(with_first_burn(plan, isp_s=isp_s)))
    early = with_first_burn(plan, t_s=arc.start_s + 0.5 * arc.duration_s)
    assert "leg 1 has a burn within a thrust arc" in orbtour.verify(early).faults
    one_engine = replace(plan, spacecraft=replace(plan.spacecraft, reentry_isp_s=None))
    assert "leg 1 has an impulse, which its engine cannot give" in orbtour.verify(one_engine).faults


def test_the_table_of_manoeuvres_is_in_order_and_its_masses_follow_on():
    rows = [row for row in manoeuvre_table(PlanView(two_engine_removal())).rows if row["leg"] == 1]

    assert {row["isp_s"] for row in rows} == {300.0, 1500.0}
    for row, later in pairwise(rows):
        assert row["end_s"] <= later["start_s"]
        assert row["mass_before_kg"] - row["propellant_kg"] == pytest.approx(
            later["mass_before_kg"]
        )


def test_the_stored_plan_is_read_back_reported_and_exported(tmp_path):
    plan = two_engine_removal()
    path = tmp_path / "plan.json"
    path.write_text(plan_text(plan))

    assert json.loads(path.read_text())["legs"][0]["burns"][0]["isp_s"] == 300.0
    assert orbtour.read_plan(path).legs == plan.legs
    assert "reentry-burn-table" in render_report(plan)
    for form, name in {"opm": "legs", "oem": "path.oem", "csv": "burns.csv"}.items():
        assert main(["export", form, str(path), "--out", str(tmp_path / name)]) == 0
    message = min((tmp_path / "legs").iterdir()).read_text()
    ignitions = re.findall(r"MAN_EPOCH_IGNITION *= *(\S+)", message)
    assert ignitions == sorted(ignitions)
    assert len(ignitions) == len(plan.legs[0].manoeuvres)
    assert "USER_DEFINED_REENTRY_ISP" in message


def test_a_second_engine_needs_a_first_of_finite_thrust():
    with pytest.raises(InputError, match="thrust"):
        Spacecraft(400.0, 1500.0, reentry_isp_s=300.0)
