"""Orbital elements and Cartesian states, as tuples, which kernels pass without allocating."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.runtime.kernels import Floats, kernel

Vector = tuple[float, float, float]
State = tuple[Vector, Vector]
"""Position in km and velocity in km/s."""

TURN_RAD = 2.0 * math.pi


class Orbit(NamedTuple):
    """Equinoctial elements, which are regular for circular and equatorial orbits.

    An orbit that is nearly equatorial and retrograde must be mirrored first.
    """

    a_km: float
    f: float  # with g, the eccentricity vector
    g: float
    h: float  # with k, tan(i/2) towards the ascending node
    k: float
    true_longitude_rad: float


@kernel
def wrapped_rad(angle_rad: float) -> float:
    """The same direction, between -π and π."""
    return angle_rad - TURN_RAD * float(np.floor(angle_rad / TURN_RAD + 0.5))


@kernel
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def blend(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a·u + b·v"""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def rotated(x: float, y: float, angle_rad: float) -> tuple[float, float]:
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return cos * x - sin * y, sin * x + cos * y


@kernel
def mean_longitude_rad(f: float, g: float, true_rad: float) -> float:
    """The mean longitude, in the same revolution as the true one."""
    e_cos, minus_e_sin = rotated(f, g, -true_rad)
    eta = math.sqrt(1.0 - f * f - g * g)
    to_eccentric_rad = 2.0 * math.atan(minus_e_sin / (1.0 + eta + e_cos))
    return true_rad + to_eccentric_rad + eta * minus_e_sin / (1.0 + e_cos)


@kernel
def true_longitude_rad(f: float, g: float, mean_rad: float) -> float:
    """Solve Kepler's equation. The result is in the same revolution as the mean longitude."""
    e = math.hypot(f, g)
    mean_anomaly_rad = wrapped_rad(mean_rad - math.atan2(g, f))
    anomaly_rad = mean_anomaly_rad + math.copysign(0.85 * e, mean_anomaly_rad)  # Danby's start
    for _ in range(50):
        miss_rad = anomaly_rad - e * math.sin(anomaly_rad) - mean_anomaly_rad
        anomaly_rad -= miss_rad / (1.0 - e * math.cos(anomaly_rad))
        if abs(miss_rad) < 1e-13:
            break
    e_sin, e_cos = e * math.sin(anomaly_rad), e * math.cos(anomaly_rad)
    return mean_rad + e_sin + 2.0 * math.atan(e_sin / (1.0 + math.sqrt(1.0 - e * e) - e_cos))


@kernel
def _plane_axes(h: float, k: float) -> tuple[Vector, Vector]:
    """The directions of longitude 0 and 90°."""
    scale = 1.0 / (1.0 + h * h + k * k)
    return (
        (scale * (1.0 + h * h - k * k), scale * 2.0 * h * k, -scale * 2.0 * k),
        (scale * 2.0 * h * k, scale * (1.0 - h * h + k * k), scale * 2.0 * h),
    )


@kernel
def state_of(orbit: Orbit) -> State:
    a_km, f, g, h, k, true_rad = orbit
    first, second = _plane_axes(h, k)
    p_km = a_km * (1.0 - f * f - g * g)
    cos, sin = math.cos(true_rad), math.sin(true_rad)
    r_km, speed_km_s = p_km / (1.0 + f * cos + g * sin), math.sqrt(MU_KM3_S2 / p_km)
    return (
        blend(r_km * cos, first, r_km * sin, second),
        blend(-speed_km_s * (sin + g), first, speed_km_s * (cos + f), second),
    )


@kernel
def orbit_of(r_km: Vector, v_km_s: Vector, near_rad: float) -> Orbit:
    """Osculating elements, with the true longitude in the revolution nearest to `near_rad`."""
    momentum = cross(r_km, v_km_s)
    scale = 1.0 / (math.sqrt(dot(momentum, momentum)) + momentum[2])
    h, k = -momentum[1] * scale, momentum[0] * scale
    first, second = _plane_axes(h, k)
    per_radius = 1.0 / math.sqrt(dot(r_km, r_km))
    e = blend(1.0 / MU_KM3_S2, cross(v_km_s, momentum), -per_radius, r_km)
    a_km = 1.0 / (2.0 * per_radius - dot(v_km_s, v_km_s) / MU_KM3_S2)
    true_rad = near_rad + wrapped_rad(math.atan2(dot(r_km, second), dot(r_km, first)) - near_rad)
    return Orbit(a_km, dot(e, first), dot(e, second), h, k, true_rad)


@kernel
def inertial_of(r_km: Vector, v_km_s: Vector, rtn: Vector) -> Vector:
    """Turn radial, along-track and cross-track parts into an inertial vector."""
    momentum = cross(r_km, v_km_s)
    per_r = 1.0 / math.sqrt(dot(r_km, r_km))
    per_h = 1.0 / math.sqrt(dot(momentum, momentum))
    in_plane = blend(rtn[0] * per_r, r_km, rtn[1] * per_r * per_h, cross(momentum, r_km))
    return blend(1.0, in_plane, rtn[2] * per_h, momentum)


@kernel
def keplerian_states(elements: Floats) -> Floats:
    """States for rows of (a_km, e, i, node, argument of periapsis, mean anomaly), in radians."""
    states = np.empty((len(elements), 6))
    for row in range(len(elements)):
        a_km, e, i_rad, raan_rad, argp_rad, mean_rad = elements[row]
        f, g = rotated(e, 0.0, argp_rad)
        r_km, v_km_s = state_of(
            Orbit(a_km, f, g, 0.0, 0.0, true_longitude_rad(f, g, argp_rad + mean_rad))
        )
        for column, (x, y, _) in ((0, r_km), (3, v_km_s)):
            y, states[row, column + 2] = rotated(y, 0.0, i_rad)
            states[row, column], states[row, column + 1] = rotated(x, y, raan_rad)
    return states


def inclination_rad(state: Floats) -> float:
    x, y, z = np.cross(state[:3], state[3:])
    return math.atan2(math.hypot(x, y), z)


def periapsis_km(states: Floats) -> Floats:
    """Osculating periapsis radius of each state; minus infinity where the orbit is not bound."""
    r_km, v_km_s = states[..., :3], states[..., 3:]
    momentum = np.cross(r_km, v_km_s)
    radial = r_km / np.linalg.norm(r_km, axis=-1, keepdims=True)
    e = np.linalg.norm(np.cross(v_km_s, momentum) / MU_KM3_S2 - radial, axis=-1)
    return np.where(e < 1.0, np.sum(momentum**2, axis=-1) / MU_KM3_S2 / (1.0 + e), -np.inf)
