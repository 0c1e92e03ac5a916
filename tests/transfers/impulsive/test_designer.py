"""The default method's designs. Every one is flown by the verifier."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sample_legs import (
    CLASSIC,
    EPOCH,
    HOME,
    PAPER,
    PERIOD_S,
    PLANE,
    SPACE,
    SPEED_KM_S,
    designed,
    estimated_km_s,
)
from support import rows

import orbtour
from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import Leg
from orbtour.transfers.coplanar.designer import CoplanarDesigner
from orbtour.transfers.coplanar.hohmann import (
    estimate_burns,
    estimate_km_s,
    geometry,
    hohmann_dv_km_s,
)
from orbtour.transfers.impulsive.designer import Designer


@pytest.mark.parametrize(("to_km", "lead_deg", "duration_s", "best_km_s"), PAPER + CLASSIC)
def test_convex_steps_reach_the_best_known_legs(to_km, lead_deg, duration_s, best_km_s):
    target = Body("target", to_km, mean_anomaly_deg=lead_deg)
    leg = designed(Designer(PLANE, max_burns=4), HOME, target, duration_s)
    assert leg.dv_km_s == pytest.approx(best_km_s, rel=5e-4)
    assert leg.primer.locally_optimal


def test_the_primer_exposes_a_wasteful_leg():
    target = Body("target", 7140.0, mean_anomaly_deg=240.0)
    burns = estimate_burns(HOME, target, 0.0, 3.5 * PERIOD_S, 0.0)  # 19 % above the optimum
    leg = Leg("home", "target", 0.0, 3.5 * PERIOD_S, burns)
    primer = CoplanarDesigner(PLANE).with_primer(HOME, target, leg).primer
    assert primer.peak > 1.1
    assert max(primer.length) == pytest.approx(primer.peak, abs=1e-3)
    assert not primer.locally_optimal


@pytest.mark.slow
def test_at_the_floor_convex_steps_still_beat_the_waiting_orbit():
    rng, designer, limited = np.random.default_rng(0), Designer(PLANE, 6578.137, 4), 0
    for _ in range(400):
        origin = Body("origin", rng.uniform(6600, 6800))
        target = Body("target", rng.uniform(6600, 6800), mean_anomaly_deg=rng.uniform(20, 90))
        duration_s = rng.uniform(3, 10) * PERIOD_S
        paper_km_s = estimate_km_s(*geometry(origin, target, 0.0), duration_s, 6578.137)
        if paper_km_s < 0.25:
            leg = designed(designer, origin, target, duration_s)
            assert leg.dv_km_s <= 1.001 * paper_km_s
            limited += leg.primer.limited
    assert limited >= 10


def test_fewer_burns_never_cost_less():
    target = Body("target", 7140.0, mean_anomaly_deg=90.0)
    designers = (CoplanarDesigner(PLANE, max_burns=burns) for burns in (2, 3, 4))
    costs_km_s = [designed(each, HOME, target, 3.5 * PERIOD_S).dv_km_s for each in designers]
    assert costs_km_s[0] >= costs_km_s[1] > costs_km_s[2]


def test_objects_that_are_together_need_no_burn():
    assert designed(CoplanarDesigner(PLANE), HOME, Body("twin", 7000.0), 1e4).burns == ()


def test_a_plane_change_costs_what_the_textbook_says():
    origin, target = (Body(str(i), 7000.0, i_deg=i, epoch=EPOCH) for i in (50.0, 50.5))
    leg = designed(Designer(Motion("elements", "two-body", EPOCH)), origin, target, 5 * PERIOD_S)
    assert leg.dv_km_s == pytest.approx(2 * SPEED_KM_S * math.sin(math.radians(0.25)), rel=1e-3)


@pytest.mark.parametrize("i_deg", [0.0, 0.3, 28.5, 63.4, 90.0, 98.0, 179.8, 180.0])
@pytest.mark.parametrize("e", [0.0, 0.01, 0.1, 0.28])
@pytest.mark.slow
def test_legs_of_weeks_fly_at_any_inclination_and_eccentricity(i_deg, e):
    rng, a_km = np.random.default_rng([round(10 * i_deg), round(100 * e)]), 7100 / (1 - e)
    origin = Body("origin", a_km, e, i_deg, 40.0, 70.0, 10.0, EPOCH)
    tilted_deg = np.clip(i_deg + rng.uniform(-0.2, 0.2), 0, 180)
    angles_deg = 40 + rng.uniform(-1, 1), 70 + rng.uniform(-3, 3), rng.uniform(0, 360)
    target = Body("target", a_km + rng.uniform(-30, 30), e + 0.002, tilted_deg, *angles_deg, EPOCH)
    designer = Designer(SPACE, 6778.137, 6)
    leg = designed(designer, origin, target, 20 * DAY_S)
    assert leg.dv_km_s < 0.3
    assert designer.cost_km_s(origin, target, 0.0, 20 * DAY_S) == pytest.approx(
        leg.dv_km_s, rel=0.1
    )


@pytest.mark.parametrize(("a_km", "i_deg"), [(7150.0, 90.0), (42164.0, 0.0)])
def test_large_legs_beat_hohmann_with_one_plane_change(a_km, i_deg):
    origin = Body("origin", 7100.0, 0.0, 30.0, 10.0, epoch=EPOCH)
    target = Body("target", a_km, 0.0, i_deg, 10.0, 0.0, 100.0, EPOCH)
    leg = designed(
        Designer(Motion("elements", "two-body", EPOCH), 6578.0), origin, target, 10 * DAY_S
    )
    turn_km_s = 2 * math.sqrt(MU_KM3_S2 / a_km) * math.sin(math.radians(abs(i_deg - 30) / 2))
    assert leg.dv_km_s < 1.001 * (hohmann_dv_km_s(7100.0, a_km) + turn_km_s)


@pytest.mark.slow
def test_the_correction_converges_with_every_burn_at_a_node(reference_data):
    catalog = orbtour.read_catalog(reference_data / "catalogs" / "iridium-33-debris.tle")
    motion, rng, count = Motion("sgp4", "j2-j4", EPOCH), np.random.default_rng(0), 0
    bodies = [body for body in catalog.bodies if body.a_km > 7050 and body.bstar < 1e-3]
    while count < 150:  # about one such leg in a hundred defeats plain Newton steps
        origin, target = (bodies[n] for n in rng.choice(len(bodies), 2, replace=False))
        duration_s = rng.uniform(30, 60) * DAY_S
        estimate = estimated_km_s(motion, 6778.137, origin, target, 0.0, duration_s)
        if estimate is not None and 0.2 < estimate < 0.4:
            leg, count = designed(Designer(motion, 6778.137), origin, target, duration_s), count + 1
            assert leg.dv_km_s == pytest.approx(estimate, rel=0.2)


@pytest.mark.slow
def test_the_winning_gtoc9_legs_fly_for_less(reference_data):
    bodies = {b.id: b for b in orbtour.read_catalog(reference_data / "gtoc9" / "debris.csv").bodies}
    ours_m_s = theirs_m_s = 0.0
    for row in rows(reference_data / "gtoc9" / "jpl-legs.csv"):
        depart, arrive = float(row["depart_mjd2000"]), float(row["arrive_mjd2000"])
        motion = Motion("gtoc9", "j2", datetime(2000, 1, 1, tzinfo=UTC) + timedelta(days=depart))
        ends = bodies[row["from_id"]], bodies[row["to_id"]]
        ours_m_s += (
            1e3 * designed(Designer(motion, 6600.0, 7), *ends, (arrive - depart) * DAY_S).dv_km_s
        )
        theirs_m_s += float(row["dv_mps"])
    assert 0.95 * theirs_m_s < ours_m_s < theirs_m_s
