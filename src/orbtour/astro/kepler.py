"""Two-body motion on a bound orbit, in closed form."""

import math

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.runtime.kernels import Floats, kernel


@kernel
def propagate(state: Floats, duration_s: float) -> Floats:
    """The position and velocity, in km and km/s, after `duration_s`; NaN if the orbit is open."""
    radius_km = math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2)
    a_km = 1.0 / (2.0 / radius_km - (state[3] ** 2 + state[4] ** 2 + state[5] ** 2) / MU_KM3_S2)
    motion_rad_s = math.sqrt(MU_KM3_S2 / a_km**3) if a_km > 0.0 else math.nan
    # The eccentricity times the cosine and the sine of the eccentric anomaly at the start.
    e_cos = 1.0 - radius_km / a_km
    e_sin = state[0] * state[3] + state[1] * state[4] + state[2] * state[5]
    e_sin /= motion_rad_s * a_km**2

    mean_rad = (motion_rad_s * duration_s) % math.tau
    swept_rad, low_rad, high_rad = mean_rad, 0.0, math.tau
    for _ in range(60):
        cos, sin = math.cos(swept_rad), math.sin(swept_rad)
        excess_rad = swept_rad - e_cos * sin + e_sin * (1.0 - cos) - mean_rad
        stretch = 1.0 - e_cos * cos + e_sin * sin  # the radius in units of a
        if not abs(excess_rad) > 4e-15:
            break
        low_rad, high_rad = (swept_rad, high_rad) if excess_rad < 0.0 else (low_rad, swept_rad)
        swept_rad -= excess_rad / stretch
        if not low_rad <= swept_rad <= high_rad:
            swept_rad = 0.5 * (low_rad + high_rad)

    f = 1.0 - a_km / radius_km * (1.0 - cos)
    g_s = (radius_km / a_km * sin + e_sin * (1.0 - cos)) / motion_rad_s
    f_rate = -motion_rad_s * a_km * sin / (stretch * radius_km)
    g_rate = 1.0 - (1.0 - cos) / stretch
    later = np.empty(6)
    for k in range(3):
        later[k] = f * state[k] + g_s * state[3 + k]
        later[3 + k] = f_rate * state[k] + g_rate * state[3 + k]
    return later
