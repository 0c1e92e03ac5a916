"""The frames of the targets and of the budget."""

import math
from dataclasses import replace
from datetime import timedelta

import pytest
from sample_plans import EPOCH, RESERVES, coplanar_tour, invented_tour, round_trip, whole_mission

import orbtour
from orbtour.analysis.budget_rows import budget_rows

both_libraries = pytest.mark.parametrize("library", ["pandas", "polars"])


@both_libraries
def test_the_targets_have_their_times_rules_and_tows(library):
    plan = whole_mission()
    frame = plan.targets_frame(library)
    assert list(frame["id"]) == ["1", "2", "3"]
    assert list(frame["leg"]) == [1, 2, 3]
    assert list(frame["arrive_s"]) == [leg.arrive_s for leg in plan.legs[:3]]
    assert frame["arrive"][0] == EPOCH + timedelta(days=0.3)
    assert list(frame["stay_s"]) == pytest.approx([0.05 * 86400] * 3)
    assert list(frame["required"]) == [False, True, False]
    assert (frame["earliest_s"][1], frame["latest_s"][1]) == (0.5 * 86400, 0.7 * 86400)
    assert list(frame["towed_kg"]) == [3000, 500, 3000]
    assert list(frame["release_s"]) == [leg.release.t_s for leg in plan.legs[1:]]
    assert list(frame["inclination_deg"]) == pytest.approx([98.0] * 3, abs=0.1)


def test_a_verified_tow_states_the_orbit_of_its_release():
    plan = orbtour.verify(whole_mission()).plan
    orbit = plan.legs[1].check.tow_orbit
    row = plan.targets_frame("polars").row(0, named=True)
    assert row["release_least_altitude_km"] == orbit.least_km
    assert row["release_most_altitude_km"] == orbit.most_km


def test_a_start_is_no_target_and_coplanar_circles_have_no_dates_or_nodes():
    assert list(round_trip().targets_frame()["is_target"]) == [False, True, False]
    plan = coplanar_tour()
    frame = plan.targets_frame("polars")
    assert frame["arrive"].null_count() == len(plan.route)
    assert frame["raan_deg"].null_count() == len(plan.route)
    altitudes_km = [body.a_km - 6378.137 for body in plan.bodies]
    assert list(frame["periapsis_altitude_km"]) == pytest.approx(altitudes_km, abs=1e-2)


def test_the_budget_has_the_rows_of_the_report_and_adds_up():
    plan = whole_mission(**RESERVES)
    rows = plan.budget_frame("polars").to_dicts()
    assert [tuple(row.values()) for row in rows] == [
        (row.name, row.detail, row.role, row.dv_km_s, row.mass_kg) for row in budget_rows(plan)
    ]
    parts = [row for row in rows if row["role"] != "total"]
    assert math.fsum(row["mass_kg"] for row in parts) == pytest.approx(plan.masses.launch_kg)
    assert math.fsum(row["dv_km_s"] or 0.0 for row in parts) == pytest.approx(
        1.1 * (plan.total_dv_km_s + 3 * 0.005)
    )


@both_libraries
def test_a_budget_too_simple_for_the_report_still_has_its_total(library):
    plan = replace(invented_tour(2), spacecraft=None)
    frame = plan.budget_frame(library)
    assert list(frame["item"]) == ["Launch", "Transfers", "Total"]
    assert frame["dv_km_s"][2] == pytest.approx(plan.total_dv_km_s)
