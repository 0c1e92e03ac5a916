"""The estimate for high orbits, against the cone program and against designed legs."""

import numpy as np
import pytest
from high_orbits import FAMILIES, MOTION, mean_rows, random_leg

from orbtour.transfers.estimates.deep_space import DeepSpaceEstimate
from orbtour.transfers.estimates.linear_theory import Changes, long_leg_km_s
from orbtour.transfers.impulsive.cone import cheapest_burns, empty_basis
from orbtour.transfers.impulsive.designer import Designer


def test_edelbaums_formulas_give_the_optimum_of_the_cone_program():
    places_rad = np.tile(np.linspace(0.0, 2 * np.pi, 360, endpoint=False), 2)
    cos, sin = np.cos(places_rad), np.sin(places_rad)
    effects = np.zeros((6, 3, 720))
    effects[0, 1, :360] = effects[1, 1, 360:] = 1.0
    effects[2:4, 0], effects[2:4, 1], effects[4:, 2] = (sin / 2, -cos / 2), (cos, sin), (cos, sin)
    draw = np.random.default_rng(0)
    for _ in range(100):
        wanted = draw.normal(size=6) * np.repeat(10 ** draw.uniform(-1, 0, 3), 2)
        least = cheapest_burns(effects, wanted, 6, empty_basis(6))[0]
        assert long_leg_km_s(Changes(*wanted), 1.0) == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("days", "share"), [(0.4, 0.15), (1.5, 0.25), (30, 0.05), (200, 0.1)])
def test_the_estimate_is_near_the_designed_cost(family, days, share):
    estimate, zero = DeepSpaceEstimate(MOTION.forces), np.zeros(1, np.int64)
    for seed in range(3):
        leg = random_leg(family, days, seed)
        rows = mean_rows(*leg)
        track = estimate.track(np.array(leg[2:]), rows)
        [[km_s]] = estimate.costs_km_s(track[:1], track[None, 1:], zero, zero, 1)
        assert km_s == pytest.approx(
            Designer(MOTION).rough_km_s(*rows, *leg[2:]), rel=share, abs=5e-4
        )
