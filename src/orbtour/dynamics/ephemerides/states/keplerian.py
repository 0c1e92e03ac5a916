"""States and mean elements by closed formulas."""

import math
from functools import lru_cache

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.elements import keplerian_states
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.dynamics.mean.zonal import drifted_elements, mean_elements
from orbtour.runtime.kernels import Floats


def kepler_states(body: Body, age_s: Floats, j2: float = 0.0) -> Floats:
    """States at these times after the elements' epoch. `j2` turns the node and the perigee."""
    angles_rad = np.radians([body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg])
    mean_motion_rad_s = math.tau / body.period_s
    cos_i = math.cos(angles_rad[0])
    p_km = body.a_km * (1 - body.e**2)
    drift_rad_s = j2 * mean_motion_rad_s * (EARTH_RADIUS_KM / p_km) ** 2
    node_rad_s = -1.5 * drift_rad_s * cos_i
    perigee_rad_s = 0.75 * drift_rad_s * (5 * cos_i**2 - 1)
    elements = np.array([body.a_km, body.e, *angles_rad])
    rates = [0, 0, 0, node_rad_s, perigee_rad_s, mean_motion_rad_s]
    return keplerian_states(elements + np.outer(age_s, rates))


def state_at_epoch(body: Body) -> Floats:
    """The state that a body's osculating elements describe."""
    return kepler_states(body, np.zeros(1)).reshape(6)


def drifting_elements(body: Body, age_s: Floats, zonals: Zonals) -> Floats:
    """Mean elements at these times after the epoch of osculating ones, by the secular rates."""
    return drifted_elements(mean_at_epoch(body, zonals), age_s, zonals)


@lru_cache(maxsize=4096)
def mean_at_epoch(body: Body, zonals: Zonals) -> Floats:
    return mean_elements(state_at_epoch(body)[None], zonals).reshape(6)
