"""The estimate between coplanar circles."""

import numpy as np
import pytest
from sample_legs import HOME, PAPER, PERIOD_S, PLANE, estimated_km_s

from orbtour.dynamics.ephemerides.body import Body
from orbtour.transfers.coplanar.hohmann import (
    geometry,
    hohmann_dv_km_s,
    hohmann_fits,
)


@pytest.mark.parametrize(("to_km", "lead_deg", "duration_s", "best_km_s"), PAPER)
def test_the_table_is_near_the_best_known_legs(to_km, lead_deg, duration_s, best_km_s):
    target = Body("target", to_km, mean_anomaly_deg=lead_deg)
    estimate = estimated_km_s(PLANE, 0.0, HOME, target, 0.0, duration_s)
    assert estimate == pytest.approx(best_km_s, rel=0.005 + 0.05 * best_km_s)


def test_the_table_gives_hohmanns_cost_only_where_that_fits():
    rng, fitting = np.random.default_rng(0), 0
    for to_km, lead_deg, turns in rng.uniform([6600, 0, 0.3], [45_000, 360, 8], (500, 3)):
        target = Body("target", to_km, mean_anomaly_deg=lead_deg)
        estimate = estimated_km_s(PLANE, 0.0, HOME, target, 0.0, turns * PERIOD_S)
        fits = hohmann_fits(*geometry(HOME, target, 0.0), turns * PERIOD_S)
        assert fits == (estimate == np.float32(hohmann_dv_km_s(7000.0, to_km)))
        fitting += fits
    assert 100 < fitting < 400
