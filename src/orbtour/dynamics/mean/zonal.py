"""Mean elements: an orbit with the wobble of each revolution averaged out, and how it drifts.

Outside the kernels they are rows of (a_km, e·cos ω, e·sin ω, i, Ω, ω + M), in radians.
"""

import math

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import (
    TURN_RAD,
    Orbit,
    Vector,
    mean_longitude_rad,
    orbit_of,
    rotated,
    true_longitude_rad,
    wrapped_rad,
)
from orbtour.dynamics.forces.model import Zonals
from orbtour.dynamics.integrators.stormer import stepped
from orbtour.runtime.kernels import Floats, kernel

_SAMPLES = 16  # of one revolution


@kernel
def secular_rates_rad_s(a_km: float, e2: float, cos_i: float, zonals: Zonals) -> Vector:
    """Rates of node, argument of periapsis and mean anomaly, with J2² and J4 (Brouwer, 1959)."""
    n = math.sqrt(MU_KM3_S2 / a_km) / a_km
    if zonals.j2 == 0.0:
        return 0.0, 0.0, n
    eta2, c2 = 1.0 - e2, cos_i * cos_i
    eta, c4, ratio2 = math.sqrt(eta2), c2 * c2, (EARTH_RADIUS_KM / (a_km * eta2)) ** 2
    g2, g4 = 0.5 * zonals.j2 * ratio2, -0.375 * zonals.j4 * ratio2 * ratio2
    node = cos_i * (
        -3 * g2
        + 3 / 8 * g2 * g2 * (-5 + 12 * eta + 9 * eta2 - (35 + 36 * eta + 5 * eta2) * c2)
        + 5 / 4 * g4 * (5 - 3 * eta2) * (3 - 7 * c2)
    )
    argp = (
        1.5 * g2 * (5 * c2 - 1)
        + 3 / 32 * g2 * g2 * (-35 + 24 * eta + 25 * eta2 + (90 - 192 * eta - 126 * eta2) * c2)
        + 3 / 32 * g2 * g2 * (385 + 360 * eta + 45 * eta2) * c4
        + 5 / 16 * g4 * (21 - 9 * eta2 + (126 * eta2 - 270) * c2 + (385 - 189 * eta2) * c4)
    )
    anomaly = 1 + eta * (
        1.5 * g2 * (3 * c2 - 1)
        + 3 / 32 * g2 * g2 * (-15 + 16 * eta + 25 * eta2 + (30 - 96 * eta - 90 * eta2) * c2)
        + 3 / 32 * g2 * g2 * (105 + 144 * eta + 25 * eta2) * c4
        + 15 / 16 * g4 * e2 * (3 - 30 * c2 + 35 * c4)
    )
    return n * node, n * argp, n * anomaly


@kernel
def frozen_eccentricity(a_km: float, zonals: Zonals) -> float:
    """Times sin i, the value of e·sin ω about which J3 makes the eccentricity vector turn."""
    return 0.0 if zonals.j2 == 0.0 else -0.5 * zonals.j3 / zonals.j2 * EARTH_RADIUS_KM / a_km


@kernel
def equinoctial_rates_rad_s(orbit: Orbit, zonals: Zonals) -> Vector:
    """Rates of the node, the longitude of periapsis and the mean longitude."""
    a_km, f, g, h, k, _ = orbit
    cos_i = 2.0 / (1.0 + h * h + k * k) - 1.0
    node, argp, anomaly = secular_rates_rad_s(a_km, f * f + g * g, cos_i, zonals)
    return node, node + argp, node + argp + anomaly


@kernel
def mean_coast(orbit: Orbit, to_rad: float, zonals: Zonals) -> tuple[Orbit, float]:
    """The mean orbit at the true longitude `to_rad`, and the seconds to get there.

    It is exact without zonals.
    """
    a_km, f, g, h, k, from_rad = orbit
    raan_rad_s, periapsis_rad_s, longitude_rad_s = equinoctial_rates_rad_s(orbit, zonals)
    from_mean_rad = mean_longitude_rad(f, g, from_rad)
    if zonals.j2 != 0.0:
        t_s = (to_rad - from_rad) / longitude_rad_s
        frozen = 2.0 * frozen_eccentricity(a_km, zonals) / (1.0 + h * h + k * k)
        f, g = rotated(f + frozen * k, g - frozen * h, periapsis_rad_s * t_s)
        h, k = rotated(h, k, raan_rad_s * t_s)
        f, g = f - frozen * k, g + frozen * h
    t_s = (mean_longitude_rad(f, g, to_rad) - from_mean_rad) / longitude_rad_s
    return Orbit(a_km, f, g, h, k, to_rad), t_s


@kernel
def mean_orbit(r_km: Vector, v_km_s: Vector, near_rad: float, zonals: Zonals) -> Orbit:
    """Average the osculating elements over the revolution centred on a state."""
    now = orbit_of(r_km, v_km_s, near_rad)
    if zonals.j2 == 0.0:
        return now
    turn_s = TURN_RAD / equinoctial_rates_rad_s(now, zonals)[2]
    a_km = f = g = h = k = mean_rad = 0.0
    for sign in (-1.0, 1.0):
        r, v, orbit = r_km, v_km_s, now
        for sample in range(_SAMPLES // 2):
            r, v = stepped(r, v, sign * turn_s / _SAMPLES * (1.0 if sample else 0.5), zonals)
            orbit = orbit_of(r, v, orbit.true_longitude_rad)
            a_km, f, g = a_km + orbit.a_km, f + orbit.f, g + orbit.g
            h, k = h + orbit.h, k + orbit.k
            mean_rad += mean_longitude_rad(orbit.f, orbit.g, orbit.true_longitude_rad)
    f, g = f / _SAMPLES, g / _SAMPLES
    true_rad = true_longitude_rad(f, g, mean_rad / _SAMPLES)
    return Orbit(a_km / _SAMPLES, f, g, h / _SAMPLES, k / _SAMPLES, true_rad)


@kernel
def mean_elements(states: Floats, zonals: Zonals) -> Floats:
    """Rows of mean elements for rows of states."""
    rows = np.empty((len(states), 6))
    for row in range(len(states)):
        x, y, z, vx, vy, vz = states[row]
        # Zonal gravity looks the same in a mirror, where a retrograde orbit is prograde.
        mirror = 1.0 if x * vy >= y * vx else -1.0
        orbit = mean_orbit((x, mirror * y, z), (vx, mirror * vy, vz), 0.0, zonals)
        write_mean(orbit, mirror, rows[row])
    return rows


@kernel
def write_mean(orbit: Orbit, mirror: float, row: Floats) -> None:
    """Fill in a row of mean elements. It undoes `orbit_of_mean`."""
    a_km, f, g, h, k, true_rad = orbit
    i_rad, raan_rad = 2.0 * math.atan(math.hypot(h, k)), math.atan2(k, h)
    row[0] = a_km
    row[1], row[2] = rotated(f, g, -raan_rad)
    row[3], row[4] = i_rad if mirror > 0 else math.pi - i_rad, mirror * raan_rad
    row[5] = wrapped_rad(mean_longitude_rad(f, g, true_rad) - raan_rad)


@kernel
def orbit_of_mean(row: Floats, mirror: float) -> Orbit:
    """Equinoctial elements for a row of mean elements; with `mirror` -1, of its image in y."""
    a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = row
    if mirror < 0:
        i_rad, raan_rad = math.pi - i_rad, -raan_rad
    f, g = rotated(e_cos, e_sin, raan_rad)
    h, k = rotated(math.tan(0.5 * i_rad), 0.0, raan_rad)
    return Orbit(a_km, f, g, h, k, true_longitude_rad(f, g, raan_rad + arg_latitude_rad))


@kernel
def drifted_elements(row: Floats, t_s: Floats, zonals: Zonals) -> Floats:
    """One row of mean elements, carried to each time by its secular rates."""
    a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = row
    node, argp, anomaly = secular_rates_rad_s(a_km, e_cos**2 + e_sin**2, math.cos(i_rad), zonals)
    frozen = frozen_eccentricity(a_km, zonals) * math.sin(i_rad)
    rows = np.empty((len(t_s), 6))
    for n in range(len(t_s)):
        x, y = rotated(e_cos, e_sin - frozen, argp * t_s[n])
        rows[n, 0], rows[n, 1], rows[n, 2], rows[n, 3] = a_km, x, y + frozen, i_rad
        rows[n, 4] = wrapped_rad(raan_rad + node * t_s[n])
        rows[n, 5] = wrapped_rad(arg_latitude_rad + (argp + anomaly) * t_s[n])
    return rows
