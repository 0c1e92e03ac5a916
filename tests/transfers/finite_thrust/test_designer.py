"""Legs of thrust arcs, against impulses, Edelbaum's spiral and the verifier."""

import math
from dataclasses import replace

import numpy as np
import pytest
from powered_plans import CATALOG, EPOCH, leg_plan
from sample_legs import PLANE, SPACE, wide_node_gap

from orbtour import Body, Spacecraft
from orbtour.analysis.verify import flown
from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.dynamics.motion import Motion
from orbtour.mission.engine import Engine
from orbtour.mission.geostationary import slot
from orbtour.mission.rules import OrbitGoal, Rules
from orbtour.planner.legs.model import LegModel
from orbtour.planner.legs.thrust_model import ThrustLegModel


def model_of(motion, engine, mass_kg=500.0, min_altitude_km=200.0, **rules):
    """Its `design` gives only legs that pass the verifier."""
    rules = Rules(1e8, 1, min_altitude_km=min_altitude_km, **rules)
    return ThrustLegModel.like(LegModel.of(motion, rules), engine, mass_kg)


def test_the_cost_falls_to_that_of_impulses_as_the_thrust_grows():
    plans = [leg_plan(Spacecraft(400, 1500, thrust_n=n)) for n in (0.06, 0.3, 3, 400, None)]
    costs_km_s = [plan.total_dv_km_s for plan in plans]
    assert costs_km_s[:4] == sorted(costs_km_s[:4], reverse=True)
    assert costs_km_s[0] > 1.05 * costs_km_s[4]
    assert costs_km_s[3] == pytest.approx(costs_km_s[4], rel=0.01)
    assert plans[3].running.starts <= 8 < 50 < plans[0].running.starts


@pytest.mark.parametrize(("to_km", "turn_deg"), [(7600.0, 0.0), (6900.0, 1.0), (7150.0, 1.5)])
def test_a_spiral_with_no_time_to_coast_costs_no_more_than_edelbaum_s(to_km, turn_deg):
    first, last = (math.sqrt(MU_KM3_S2 / a_km) for a_km in (7100.0, to_km))
    cos = math.cos(0.5 * math.pi * math.radians(turn_deg))
    edelbaum_km_s, engine = (
        math.sqrt(first**2 + last**2 - 2 * first * last * cos),
        Engine(0.3, 3000),
    )
    lasts_s = -500.0 * math.expm1(-edelbaum_km_s / engine.exhaust_km_s) / engine.flow_kg_s
    origin = Body("from", 7100.0, epoch=EPOCH, i_deg=50.0)
    target = Body("to", to_km, epoch=EPOCH, i_deg=50.0 + turn_deg)
    # Put the target where such a spiral ends: the square of the speed is a parabola in time.
    share = np.linspace(0.0, 1.0, 201)
    speeds2 = first**2 + share * (last**2 - first**2) - share * (1 - share) * edelbaum_km_s**2
    gain_rad = (np.trapezoid(speeds2**1.5, share) - last**3) / MU_KM3_S2 * 1.02 * lasts_s
    target = replace(target, mean_anomaly_deg=math.degrees(gain_rad) % 360)
    model = model_of(Motion("elements", "two-body", EPOCH), engine)
    leg = model.design(origin, target, 0.0, 1.02 * lasts_s)
    assert 0.9 * edelbaum_km_s < leg.dv_km_s < 1.01 * edelbaum_km_s
    assert 3600 * leg.running.hours > 0.88 * lasts_s
    assert model.design(origin, target, 0.0, 0.9 * lasts_s) is None


@pytest.mark.parametrize("seed", range(10))
def test_a_leg_that_the_estimate_calls_possible_flies_for_about_that(seed):
    rng = np.random.default_rng(seed)
    engine = Engine(0.03 * 13_000 ** (seed / 9), 1600, rng.choice([1, 0.3]), bool(seed % 2))
    model, estimate_km_s = model_of(SPACE, engine), None
    while not (estimate_km_s and estimate_km_s < 0.3):
        i_deg, lasts_s = rng.choice([28.0, 71.0, 98.0]), rng.uniform(3, 30) * DAY_S
        ends = [
            Body(
                name, rng.normal(7200, 30), epoch=EPOCH, e=rng.uniform(0, 0.004),
                i_deg=rng.normal(i_deg, 0.1), raan_deg=rng.normal(50, 0.5),
                argp_deg=rng.uniform(0, 360), mean_anomaly_deg=rng.uniform(0, 360),
            )
            for name in "ab"
        ]  # fmt: skip
        estimate_km_s = model.estimated_km_s(*ends, 0.0, lasts_s)
    leg = model.design(*ends, 0.0, lasts_s)
    assert flown(leg, *ends, SPACE).check.miss_m < 0.1
    assert estimate_km_s == pytest.approx(leg.dv_km_s, rel=0.2)
    assert model.rough_km_s(*ends, 0.0, lasts_s) == pytest.approx(leg.dv_km_s, rel=0.05)


@pytest.mark.slow
def test_a_drift_orbit_keeps_above_the_altitude_limit():
    origin, target, lasts_s = wide_node_gap(1)
    free, held = (
        model_of(SPACE, Engine(2.0, 3000), min_altitude_km=km).design(origin, target, 0.0, lasts_s)
        for km in (-1000.0, 500.0)
    )
    lows_km = [flown(leg, origin, target, SPACE).check.lowest_altitude_km for leg in (free, held)]
    assert lows_km[0] < 480.0 < 500.0 < lows_km[1] < 540.0
    assert held.dv_km_s > free.dv_km_s


def test_a_small_rocket_splits_hohmann_s_transfer_over_several_passes():
    ends = Body("low", 7000.0), Body("high", 7400.0, mean_anomaly_deg=200.0)
    leg = model_of(PLANE, Engine(20.0, 300)).design(*ends, 0.0, 3 * DAY_S)
    spiral_km_s = math.sqrt(MU_KM3_S2 / 7000.0) - math.sqrt(MU_KM3_S2 / 7400.0)
    assert leg.dv_km_s == pytest.approx(spiral_km_s, rel=1e-3)
    assert 2 < leg.running.starts < 30


@pytest.mark.parametrize("duty", [1.0, 0.3])
def test_a_move_between_slots_costs_a_little_more_than_with_impulses(duty):
    motion, leg = Motion("slots", "deep-space", EPOCH), (0.0, 60 * DAY_S)
    ends = slot("west", 10.0), slot("east", 60.0)
    model = model_of(motion, Engine(0.05, 1800, duty, True), 2000.0)
    impulsive_km_s = LegModel.of(motion, model.rules).design(*ends, *leg).dv_km_s
    assert 0.99 * impulsive_km_s < model.design(*ends, *leg).dv_km_s < 1.3 * impulsive_km_s


@pytest.mark.parametrize("shape", ["circle", "perigee"])
@pytest.mark.parametrize("engine", [Engine(1.0, 1500, 0.7, True), Engine(400.0, 320)])
def test_a_tow_reaches_its_orbit_within_the_time_and_for_the_cost_estimated(shape, engine):
    body, goal = CATALOG.bodies[1], OrbitGoal(shape, 500.0)
    model = model_of(SPACE, engine, tow=goal, target_mass_kg=1500.0)
    leg = flown(model.design(body, None, 0.0, model.closing_s(body)), body, None, SPACE)
    orbit = leg.check.tow_orbit
    assert (orbit.mean_km if shape == "circle" else orbit.least_km) == pytest.approx(500, abs=0.1)
    assert leg.dv_km_s == pytest.approx(leg.estimate_km_s, rel=0.1)
    impulsive_km_s = LegModel.of(SPACE, model.rules).design(body, None, 0.0, DAY_S).dv_km_s
    assert 0.98 * impulsive_km_s < leg.dv_km_s < (1.35 if engine.sunlit else 1.02) * impulsive_km_s


@pytest.mark.slow
def test_a_flight_of_two_years_states_its_wider_tolerance():
    check = leg_plan(Spacecraft(400, 1500, thrust_n=0.01), days=800).legs[0].check
    turns = 800 * DAY_S / CATALOG.bodies[0].period_s
    assert check.tolerance_m == pytest.approx((turns / 10_000) ** 2, rel=0.1)
    assert check.tolerance_m_s == pytest.approx(1e-3 * check.tolerance_m)
    assert check.miss_m < 1.0


def test_a_spiral_to_geostationary_orbit_is_estimated_between_impulses_and_edelbaum_s():
    motion, engine = Motion("elements", "deep-space", EPOCH), Engine(0.4, 1800)
    ends = Body("low", 7000.0, epoch=EPOCH, i_deg=28.5), Body("high", 42164.0, epoch=EPOCH)
    impulsive = LegModel.of(motion, Rules(1e8, 1), ends[1:])
    model = ThrustLegModel.like(impulsive, engine, 1000.0)
    first, last = (math.sqrt(MU_KM3_S2 / end.a_km) for end in ends)
    cos = math.cos(0.5 * math.pi * math.radians(28.5))
    edelbaum_km_s = math.sqrt(first**2 + last**2 - 2 * first * last * cos)
    spiral_s = 1e6 * edelbaum_km_s / engine.thrust_n
    short, tight, ample = (model.estimated_km_s(*ends, 0.0, n * spiral_s) for n in (0.9, 1.25, 3))
    assert short is None
    assert impulsive.estimated_km_s(*ends, 0.0, 3 * spiral_s) < ample < tight < edelbaum_km_s
    assert tight > 0.85 * edelbaum_km_s
