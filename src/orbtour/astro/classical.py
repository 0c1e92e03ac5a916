"""Classical elements from a state, and the anomalies. Plain Python: reading compiles nothing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from orbtour.astro.constants import MU_KM3_S2


class Elements(NamedTuple):
    """Osculating Keplerian elements."""

    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float


def elements_of_state(state: Sequence[float]) -> Elements | None:
    """The elements of a position in km and a velocity in km/s, or None if it is on no ellipse.

    An orbit in the equator has its node on the x axis.
    """
    x, y, z, vx, vy, vz = state
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    r_km, h_km2_s = math.hypot(x, y, z), math.hypot(hx, hy, hz)
    if not 0.0 < h_km2_s < math.inf:
        return None
    p_km = h_km2_s * h_km2_s / MU_KM3_S2
    e_cos, e_sin = p_km / r_km - 1.0, h_km2_s * (x * vx + y * vy + z * vz) / (MU_KM3_S2 * r_km)
    if not (e := math.hypot(e_cos, e_sin)) < 1.0:
        return None
    i_rad = math.atan2(math.hypot(hx, hy), hz)
    raan_rad = math.atan2(hx, -hy) if hx or hy else 0.0
    cos, sin = math.cos(raan_rad), math.sin(raan_rad)
    beyond_node_km = (y * cos - x * sin) * math.cos(i_rad) + z * math.sin(i_rad)
    arg_latitude_deg = math.degrees(math.atan2(beyond_node_km, x * cos + y * sin))
    true_deg = math.degrees(math.atan2(e_sin, e_cos))
    return Elements(
        p_km / (1.0 - e * e),
        e,
        math.degrees(i_rad),
        math.degrees(raan_rad) % 360.0,
        (arg_latitude_deg - true_deg) % 360.0,
        mean_from_true_deg(true_deg, e) % 360.0,
    )


def mean_from_true_deg(true_anomaly_deg: float, e: float) -> float:
    """The mean anomaly, in the same revolution as the true one."""
    true_rad = math.radians(true_anomaly_deg)
    beta = e / (1.0 + math.sqrt(1.0 - e * e))
    lag_rad = 2.0 * math.atan2(beta * math.sin(true_rad), 1.0 + beta * math.cos(true_rad))
    return mean_from_eccentric_deg(true_anomaly_deg - math.degrees(lag_rad), e)


def mean_from_eccentric_deg(eccentric_anomaly_deg: float, e: float) -> float:
    """Kepler's equation."""
    return eccentric_anomaly_deg - math.degrees(e * math.sin(math.radians(eccentric_anomaly_deg)))
