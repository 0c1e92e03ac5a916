"""The estimates for two and three burns, against scans of Lambert arcs and against designs."""

from dataclasses import replace

import numpy as np
import pytest
from best_legs import coplanar_legs, lambert_scan_km_s
from sample_legs import EPOCH, PLANE, SPACE, cheap_legs, model_of

import orbtour
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.rules import OrbitGoal
from orbtour.planner.legs.model import LegModel

FLOOR_KM = 6578.137


def neighbours(a_km, spread_km, i_deg):
    """Orbits near enough to each other for the phase and the eccentricity to count."""
    least = [a_km - spread_km, 0.0, i_deg - 0.05, 0.0, 0.0, 0.0]
    most = [a_km + spread_km, 0.003, i_deg + 0.05, 1.0, 360.0, 360.0]
    rows = np.random.default_rng(0).uniform(least, most, (12, 6)).tolist()
    return [Body(str(n), *row, EPOCH) for n, row in enumerate(rows)]


def mean_error(model, legs, costs_km_s):
    return np.mean(np.abs(np.divide([model.estimated_km_s(*leg) for leg in legs], costs_km_s) - 1))


def test_two_burns_between_circles_cost_what_the_best_lambert_arc_does():
    legs = [(*ends, 0.0, duration_s) for *ends, duration_s in coplanar_legs(12)]
    scans_km_s = [lambert_scan_km_s(*leg[:2], leg[3], FLOOR_KM) for leg in legs]
    assert mean_error(model_of(PLANE, FLOOR_KM, DAY_S, max_burns=2), legs, scans_km_s) < 0.04
    assert mean_error(model_of(PLANE, FLOOR_KM, DAY_S), legs, scans_km_s) > 0.15


@pytest.mark.slow
@pytest.mark.parametrize("burns", [2, 3])
@pytest.mark.parametrize(
    ("motion", "bodies"),
    [
        (SPACE, neighbours(7100.0, 20.0, 74.0)),
        (Motion("elements", "deep-space", EPOCH), neighbours(42164.0, 50.0, 3.0)),
    ],
    ids=["low", "high"],
)
def test_the_estimate_follows_designs_of_few_burns(motion, bodies, burns):
    blind, model = (model_of(motion, FLOOR_KM, 4 * DAY_S, bodies, most) for most in (None, burns))
    legs = list(cheap_legs(blind, bodies, (1, 8), 0.06, 15))
    designs_km_s = [model.rough_km_s(*leg) for leg in legs]
    error = mean_error(model, legs, designs_km_s)
    assert error < (0.08 if burns == 2 else 0.04)
    assert burns == 3 or error < 0.7 * mean_error(blind, legs, designs_km_s)


def test_three_burns_cannot_drift_on_a_circle_at_the_floor():
    origin = Body("origin", 7100.0, 0.0, 74.0, epoch=EPOCH)
    leg = origin, replace(origin, id="target", raan_deg=345.0), 0.0, 45 * DAY_S
    free, three = (model_of(SPACE, 6728.137, 45 * DAY_S, max_burns=most) for most in (None, 3))
    assert three.rough_km_s(*leg) > 1.1 * free.rough_km_s(*leg)
    assert three.estimated_km_s(*leg) > 1.1 * free.estimated_km_s(*leg)
    assert three.estimated_km_s(*leg) == pytest.approx(three.rough_km_s(*leg), rel=0.12)


def test_a_tow_takes_its_burns_from_the_rendezvous():
    def estimates_km_s(max_burns):
        rules = model_of(PLANE, FLOOR_KM, DAY_S, max_burns=max_burns).rules
        model = LegModel.of(PLANE, replace(rules, tow=OrbitGoal("circle", 500.0)))
        return [model.estimated_km_s(*ends, 0.0, t_s) or 9.0 for *ends, t_s in coplanar_legs(20)]

    assert estimates_km_s(6) == estimates_km_s(None)
    assert np.median(np.divide(estimates_km_s(4), estimates_km_s(None))) > 1.05


@pytest.mark.slow
def test_a_tour_of_two_burns_a_leg_flies_for_its_estimate():
    mission = replace(orbtour.read_mission("example:coplanar-10")[0], max_burns=2)
    plan = orbtour.plan(mission, effort=0.1, workers=1)
    assert plan.stages[0].dv_km_s == pytest.approx(plan.total_dv_km_s, rel=0.05)
