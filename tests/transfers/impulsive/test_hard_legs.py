"""Legs that convex steps from a coast do not solve: wide ones, far ways round, and few burns."""

import pytest
from best_legs import (
    by_drift_circle_km_s,
    circles_at_30_deg,
    coplanar_legs,
    inclined_circles,
    lambert_scan_km_s,
    three_impulses_km_s,
)
from sample_legs import EPOCH, PLANE, SPACE, designed

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.transfers.coplanar.designer import CoplanarDesigner
from orbtour.transfers.impulsive.designer import Designer

TWO_BODY = Motion("elements", "two-body", EPOCH)


@pytest.mark.parametrize(
    ("to_km", "angle_deg"), [(7000.0, 20), (7300.0, 30), (7000.0, 45), (9000.0, 60), (42164.0, 20)]
)
def test_inclined_circles_cost_the_textbook_optimum(to_km, angle_deg):
    designer, ends = Designer(TWO_BODY, 6578.0), inclined_circles(to_km, angle_deg, 0)
    best_km_s = three_impulses_km_s(7000.0, to_km, angle_deg)
    assert designed(designer, *ends, 10 * DAY_S).dv_km_s == pytest.approx(best_km_s, rel=1e-3)
    assert designer.cost_km_s(*ends, 0.0, 10 * DAY_S) == pytest.approx(best_km_s, rel=5e-3)


def test_a_wide_leg_under_j2_meets_lawdens_conditions():
    origin = Body("origin", 7100.0, 0.005, 60.0, 10.0, 40.0, 200.0, EPOCH)
    for phase_deg in range(0, 360, 90):
        target = Body("target", 7200.0, 0.003, 66.0, 15.0, 250.0, phase_deg, EPOCH)
        assert designed(Designer(SPACE, 6578.0), origin, target, 2 * DAY_S).primer.locally_optimal


@pytest.mark.parametrize(("to_km", "gap_deg"), [(6800.0, -150.0), (7300.0, -120.0)])
def test_the_far_way_round_is_taken_where_the_floor_bars_the_near_one(to_km, gap_deg):
    ends = circles_at_30_deg(to_km, gap_deg, 150 * DAY_S)
    leg = designed(Designer(SPACE, 6728.137), *ends, 150 * DAY_S)
    far_km_s = by_drift_circle_km_s(to_km, gap_deg + 360.0, 150 * DAY_S)
    assert leg.dv_km_s == pytest.approx(far_km_s, rel=0.04)


@pytest.mark.slow
def test_two_burns_are_the_best_that_a_scan_of_lambert_arcs_finds():
    for origin, target, duration_s in coplanar_legs(12):
        leg = designed(CoplanarDesigner(PLANE, 6578.0, 2), origin, target, duration_s)
        scan_km_s = lambert_scan_km_s(origin, target, duration_s, 6578.0)
        assert leg.dv_km_s == pytest.approx(scan_km_s, rel=2e-3)
