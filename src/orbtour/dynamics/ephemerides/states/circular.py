"""States and mean elements on a circle in the x-y plane.

The formulas for any orbit give the same, but a first run would wait seconds for their kernels.
"""

import math

import numpy as np

from orbtour.dynamics.ephemerides.body import Body
from orbtour.runtime.kernels import Floats


def circular_states(body: Body, age_s: Floats) -> Floats:
    """States at these times after the epoch of the body's phase."""
    phases_rad = _phases_rad(body, age_s)
    speed_km_s = math.tau * body.a_km / body.period_s
    states = np.zeros((len(age_s), 6))
    states[:, 0] = body.a_km * np.cos(phases_rad)
    states[:, 1] = body.a_km * np.sin(phases_rad)
    states[:, 3] = -speed_km_s * np.sin(phases_rad)
    states[:, 4] = speed_km_s * np.cos(phases_rad)
    return states


def circular_elements(body: Body, age_s: Floats) -> Floats:
    """Rows of mean elements, in which the phase is between -π and π."""
    rows = np.zeros((len(age_s), 6))
    rows[:, 0] = body.a_km
    rows[:, 5] = (_phases_rad(body, age_s) + math.pi) % math.tau - math.pi
    return rows


def _phases_rad(body: Body, age_s: Floats) -> Floats:
    return math.radians(body.mean_anomaly_deg) + math.tau / body.period_s * age_s
