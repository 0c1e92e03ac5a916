"""The closed forms for circles, against the formulas for any orbit."""

import numpy as np
import pytest

from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.ephemerides.states.circular import circular_elements, circular_states
from orbtour.dynamics.ephemerides.states.keplerian import kepler_states
from orbtour.dynamics.mean.rows import on_mean_orbits


def test_a_circle_moves_as_any_kepler_orbit_does():
    body = Body("target", 7050.0, mean_anomaly_deg=-130.0)
    t_s = np.linspace(-1e4, 1e6, 17)
    expected = kepler_states(body, t_s)
    assert circular_states(body, t_s) == pytest.approx(expected, abs=1e-7)
    assert on_mean_orbits(circular_elements(body, t_s)) == pytest.approx(expected, abs=1e-7)
