"""The estimate between real orbits, against designs and Hohmann's transfers."""

import math

import numpy as np
import pytest
from sample_legs import (
    EPOCH,
    SPACE,
    assert_drift_closes_the_gap,
    designed,
    estimated_km_s,
)

import orbtour
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.transfers.coplanar.hohmann import (
    hohmann_dv_km_s,
)
from orbtour.transfers.impulsive.designer import Designer


@pytest.mark.slow
def test_the_drift_estimate_follows_designed_legs():
    catalog, rng = orbtour.read_catalog("example:sun-synchronous"), np.random.default_rng(0)
    motion, ratios = Motion("sgp4", "j2-j4", catalog.newest_epoch), []
    while len(ratios) < 40:
        origin, target = (catalog.bodies[n] for n in rng.choice(len(catalog), 2, replace=False))
        duration_s = rng.uniform(2, 50) * DAY_S
        estimate = estimated_km_s(motion, 6778.137, origin, target, 0.0, duration_s)
        if estimate is not None and estimate < 0.4:
            ratios.append(
                estimate / designed(Designer(motion, 6778.137), origin, target, duration_s).dv_km_s
            )
    assert np.mean(np.abs(np.subtract(ratios, 1))) < 0.025
    assert 0.9 < min(ratios) < max(ratios) < 1.1


@pytest.mark.parametrize("node_deg", [60, 100, 140])
def test_drift_is_charged_for_the_angle_between_nodes_and_not_for_its_chord(node_deg):
    origin = Body("origin", 7000.0, epoch=EPOCH, i_deg=30.0)
    target = Body("target", 7000.0, epoch=EPOCH, i_deg=30.0, raan_deg=node_deg)
    duration_s = 200 * DAY_S
    # The node's rate goes as radius^-3.5, so a higher circle and back closes the gap.
    turned_deg = 9.964 * (EARTH_RADIUS_KM / 7000.0) ** 3.5 * math.cos(math.radians(30.0)) * 200
    hohmanns_km_s = 2 * hohmann_dv_km_s(7000.0, 7000.0 * (1 - node_deg / turned_deg) ** (-1 / 3.5))
    estimate = estimated_km_s(SPACE, 0.0, origin, target, 0.0, duration_s)
    assert estimate == pytest.approx(hohmanns_km_s, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))  # benchmarks/designer.py runs 40
def test_a_wide_gap_between_nodes_is_closed_by_drift_at_the_floor_or_high_above(seed):
    assert_drift_closes_the_gap(seed)
