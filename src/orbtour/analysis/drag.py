"""The ΔV that would cancel drag. It is an estimate: the real air varies tenfold with the Sun."""

import math
from collections.abc import Iterable

import numpy as np

from orbtour.analysis.arc import Arc
from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.revolution import period_s
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.runtime.kernels import Floats

USUAL_BALLISTIC_KG_M2 = 100 / 2.2
"""A chaser of 100 kg for each m², with a drag coefficient of 2.2."""

# This is the exponential atmosphere at mean solar activity (CIRA-72), by altitude in km.
_DENSITY_KG_M3 = {
    0: 1.225,
    100: 5.297e-7,
    150: 2.070e-9,
    200: 2.789e-10,
    300: 2.418e-11,
    400: 3.725e-12,
    500: 6.967e-13,
    600: 1.454e-13,
    700: 3.614e-14,
    800: 1.170e-14,
    1000: 3.019e-15,
    2000: 7e-17,
}
_SAMPLES_A_REVOLUTION = 24
# This holds at the altitudes where a chaser may wait and drag counts.
_SCALE_HEIGHT_KM = 55.0


def drag_km_s(path: Iterable[Arc], ballistic_kg_m2: float) -> float:
    """The drag along flown arcs. The first revolution of each stands for all of it."""
    shares = (np.arange(_SAMPLES_A_REVOLUTION) + 0.5) / _SAMPLES_A_REVOLUTION
    total_km_s = 0.0
    for arc in path:
        sampled_s = min(arc.duration_s, period_s(arc.state))
        states = arc.states(arc.start_s + shares * sampled_s)
        radius_km = np.linalg.norm(states[:, :3], axis=1)
        speed_km_s = np.linalg.norm(states[:, 3:], axis=1)
        mean_pressure = np.mean(_dynamic_pressure(radius_km, speed_km_s**2))
        total_km_s += mean_pressure * arc.duration_s / ballistic_kg_m2
    return float(total_km_s)


def drag_track(mean: Floats, zonals: Zonals, ballistic_kg_m2: float) -> Floats:
    """For rows of mean elements: the node, its rate, and the mean drag in km/s²."""
    a_km = mean[:, 0]
    e = np.hypot(mean[:, 1], mean[:, 2])
    raan_rad = mean[:, 4]
    # On an ellipse, drag acts only for the share of the time that is spent near the perigee.
    near_perigee = 1.0 / np.sqrt(1.0 + math.tau * a_km * e / _SCALE_HEIGHT_KM)
    perigee_pressure = _dynamic_pressure(a_km * (1.0 - e), MU_KM3_S2 / a_km)
    drag_km_s2 = near_perigee * perigee_pressure / ballistic_kg_m2
    return np.column_stack([raan_rad, raan_rate_rad_s(mean, zonals), drag_km_s2])


def raan_rate_rad_s(mean: Floats, zonals: Zonals) -> Floats:
    """How fast J2 turns the node, to first order, for rows of mean elements."""
    a_km, e_cos, e_sin, i_rad = mean.T[:4]
    radius_ratio = EARTH_RADIUS_KM / (a_km * (1.0 - e_cos**2 - e_sin**2))
    mean_motion_rad_s = np.sqrt(MU_KM3_S2 / a_km**3)
    return np.asarray(-1.5 * zonals.j2 * mean_motion_rad_s * radius_ratio**2 * np.cos(i_rad))


def leg_drag_km_s(leaving: Floats, reaching: Floats, duration_s: Floats) -> Floats:
    """The drag between rows of `drag_track`.

    The chaser is taken to wait on its first orbit for as long as the nodes need to meet, and on
    its last orbit for the rest of the time.
    """
    first_raan_rad, first_rate_rad_s, first_drag_km_s2 = np.moveaxis(leaving, -1, 0)
    last_raan_rad, last_rate_rad_s, last_drag_km_s2 = np.moveaxis(reaching, -1, 0)
    # This much of the node would be left to make up after half of the time on each orbit.
    mean_rate_rad_s = 0.5 * (first_rate_rad_s + last_rate_rad_s)
    gap_rad = last_raan_rad - first_raan_rad - mean_rate_rad_s * duration_s
    gap_rad -= math.tau * np.round(gap_rad / math.tau)
    gain_rad = (first_rate_rad_s - last_rate_rad_s) * duration_s
    # This is the gap over the gain, written so that equal rates give an even split.
    first_share = np.clip(0.5 + gap_rad * gain_rad / (gain_rad**2 + 1e-12), 0.0, 1.0)
    drag_km_s2 = first_share * first_drag_km_s2 + (1.0 - first_share) * last_drag_km_s2
    return np.asarray(duration_s * drag_km_s2)


def _dynamic_pressure(radius_km: Floats, speed_squared_km2_s2: Floats) -> Floats:
    """Half the density times the square of the speed, in kg/m² times km/s²."""
    altitudes_km = list(_DENSITY_KG_M3)
    log_densities = np.log(list(_DENSITY_KG_M3.values()))
    log_density = np.interp(radius_km - EARTH_RADIUS_KM, altitudes_km, log_densities, right=-np.inf)
    return np.asarray(0.5e3 * np.exp(log_density) * speed_squared_km2_s2)
