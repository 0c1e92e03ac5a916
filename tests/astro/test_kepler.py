import numpy as np
import pytest
from scipy.integrate import solve_ivp

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.kepler import propagate


def gravity(_, state):
    return np.r_[state[3:], -MU_KM3_S2 * state[:3] / np.linalg.norm(state[:3]) ** 3]


@pytest.mark.parametrize("speed_km_s", [4.0, 7.546053290107541, 8.5, 10.3])
@pytest.mark.parametrize("duration_s", [0.0, 1e-3, 2500.0, -9000.0])
def test_agrees_with_numerical_integration(speed_km_s, duration_s):
    state = np.array([7000.0, 0.0, 0.0, 0.3, 0.8 * speed_km_s, 0.6 * speed_km_s])
    flown = solve_ivp(gravity, (0, duration_s), state, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    assert propagate(state, duration_s) == pytest.approx(flown, abs=1e-5)


def test_flying_back_returns_to_the_start():
    rng = np.random.default_rng(0)
    for _ in range(500):
        direction = rng.normal(size=3)
        state = np.r_[7000.0, 0, 0, rng.uniform(3, 10.6) * direction / np.linalg.norm(direction)]
        duration_s = rng.uniform(-1e5, 1e5)
        assert propagate(propagate(state, duration_s), -duration_s) == pytest.approx(
            state, abs=1e-4
        )


def test_an_open_orbit_has_no_answer():
    assert np.isnan(propagate(np.array([7000.0, 0, 0, 0, 11.0, 0]), 100.0)).all()
