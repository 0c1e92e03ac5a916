"""The ΔV that would cancel drag. It is an estimate: the real air varies tenfold with the Sun."""

import math
from collections.abc import Iterable

import numpy as np

from orbtour.analysis.trajectory import Arc
from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.revolution import period_s
from orbtour.dynamics.forces.model import Zonals
from orbtour.runtime.kernels import Floats

USUAL_BALLISTIC_KG_M2 = 100 / 2.2  # 100 kg for each m², and a drag coefficient of 2.2
# The exponential atmosphere at mean solar activity (CIRA-72), altitude in km to kg/m³.
_DENSITY_KG_M3 = {
    0: 1.225, 100: 5.297e-7, 150: 2.070e-9, 200: 2.789e-10, 300: 2.418e-11, 400: 3.725e-12,
    500: 6.967e-13, 600: 1.454e-13, 700: 3.614e-14, 800: 1.170e-14, 1000: 3.019e-15, 2000: 7e-17,
}  # fmt: skip
_SAMPLES = 24  # of a revolution
_SCALE_HEIGHT_KM = 55.0  # at the altitudes where a chaser may wait and drag counts


def drag_km_s(path: Iterable[Arc], ballistic_kg_m2: float) -> float:
    """Along flown arcs, from the first revolution of each."""
    total_km_s = 0.0
    for arc in path:
        lasts_s = arc.end_s - arc.start_s
        shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        states = arc.states(arc.start_s + shares * min(lasts_s, period_s(arc.state)))
        radius_km, speed_km_s = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).T
        total_km_s += np.mean(_pressure(radius_km, speed_km_s**2)) * lasts_s / ballistic_kg_m2
    return float(total_km_s)


def drag_track(mean: Floats, zonals: Zonals, ballistic_kg_m2: float) -> Floats:
    """For rows of mean elements: the node, its rate, and the mean drag in km/s²."""
    a_km, e = mean[:, 0], np.hypot(mean[:, 1], mean[:, 2])
    near_perigee = 1.0 / np.sqrt(1.0 + math.tau * a_km * e / _SCALE_HEIGHT_KM)  # share of the time
    drag_km_s2 = near_perigee * _pressure(a_km * (1.0 - e), MU_KM3_S2 / a_km) / ballistic_kg_m2
    return np.column_stack([mean[:, 4], raan_rate_rad_s(mean, zonals), drag_km_s2])


def raan_rate_rad_s(mean: Floats, zonals: Zonals) -> Floats:
    """How fast J2 turns the node, to first order, for rows of mean elements."""
    a_km, e_cos, e_sin, i_rad = mean.T[:4]
    ratio = EARTH_RADIUS_KM / (a_km * (1.0 - e_cos**2 - e_sin**2))
    return np.asarray(-1.5 * zonals.j2 * np.sqrt(MU_KM3_S2 / a_km**3) * ratio**2 * np.cos(i_rad))


def leg_drag_km_s(leaving: Floats, reaching: Floats, duration_s: Floats) -> Floats:
    """Between rows of `drag_track`: the chaser waits on each orbit as long as the nodes require."""
    (raan_rad, rate_rad_s, drag_km_s2), (to_rad, to_rad_s, to_km_s2) = (
        np.moveaxis(rows, -1, 0) for rows in (leaving, reaching)
    )
    gap_rad = to_rad - raan_rad - 0.5 * (rate_rad_s + to_rad_s) * duration_s
    gap_rad -= math.tau * np.round(gap_rad / math.tau)
    gain_rad = (rate_rad_s - to_rad_s) * duration_s
    share = np.clip(0.5 + gap_rad * gain_rad / (gain_rad**2 + 1e-12), 0.0, 1.0)
    return np.asarray(duration_s * (share * drag_km_s2 + (1.0 - share) * to_km_s2))


def _pressure(radius_km: Floats, speed2_km2_s2: Floats) -> Floats:
    """Half the density times the square of the speed, in kg/m² times km/s²."""
    logs = np.log(list(_DENSITY_KG_M3.values()))
    density = np.exp(
        np.interp(radius_km - EARTH_RADIUS_KM, list(_DENSITY_KG_M3), logs, right=-np.inf)
    )
    return np.asarray(0.5e3 * density * speed2_km2_s2)
