"""Mean elements under zonal gravity: an orbit without the short-period terms, and how it drifts.

Outside the kernels they are rows of (a_km, e·cos ω, e·sin ω, i, Ω, ω + M), in radians.
"""

import math

import numpy as np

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
from orbtour.dynamics.forces.zonal.acceleration import ZonalAcceleration
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.dynamics.forces.zonal.rates import (
    frozen_eccentricity,
    has_higher_zonals,
    odd_zonal_drift,
    secular_rates_rad_s,
)
from orbtour.dynamics.integrators.stormer import stepped
from orbtour.runtime.kernels import Floats, kernel

_SAMPLES = 16  # Mean elements are the average of this many states in one revolution.


@kernel
def equinoctial_rates_rad_s(orbit: Orbit, zonals: Zonals) -> Vector:
    """The rates of the node, the longitude of periapsis and the mean longitude."""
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
        rough_s = (to_rad - from_rad) / longitude_rad_s
        # The eccentricity vector turns about its frozen value, which itself turns with the node.
        frozen = 2.0 * frozen_eccentricity(a_km, zonals) / (1.0 + h * h + k * k)
        f, g = rotated(f + frozen * k, g - frozen * h, periapsis_rad_s * rough_s)
        h, k = rotated(h, k, raan_rad_s * rough_s)
        f -= frozen * k
        g += frozen * h
        if has_higher_zonals(zonals):
            argp_rad_s = periapsis_rad_s - raan_rad_s
            df, dg, dh, dk = _change_beyond_j4(
                orbit, raan_rad_s, argp_rad_s, rough_s, zonals.j2, zonals.beyond_j2
            )
            f += df
            g += dg
            h += dh
            k += dk
    coast_s = (mean_longitude_rad(f, g, to_rad) - from_mean_rad) / longitude_rad_s
    return Orbit(a_km, f, g, h, k, to_rad), coast_s


@kernel(forceinline=True)
def _change_beyond_j4(
    orbit: Orbit,
    raan_rad_s: float,
    argp_rad_s: float,
    t_s: float,
    j2: float,
    beyond_j2: tuple[float, ...],
) -> tuple[float, float, float, float]:
    """`odd_zonal_change`, which is then not even compiled for a field that ends at J4.

    Numba drops a branch unread only if it tests the length of an argument.
    """
    if len(beyond_j2) > 2:
        return odd_zonal_change(orbit, raan_rad_s, argp_rad_s, t_s, Zonals(j2, beyond_j2))
    return 0.0, 0.0, 0.0, 0.0


@kernel(forceinline=True)
def node_direction(h: float, k: float) -> complex:
    """The unit vector to the ascending node. In the equator any direction serves."""
    tan_half_i = math.sqrt(h * h + k * k)
    return complex(h / tan_half_i, k / tan_half_i) if tan_half_i > 0.0 else complex(1.0, 0.0)


@kernel(forceinline=True, fastmath={"contract", "arcp"})
def odd_zonal_change(
    orbit: Orbit, raan_rad_s: float, argp_rad_s: float, t_s: float, zonals: Zonals
) -> tuple[float, float, float, float]:
    """`odd_zonal_drift` as changes of f, g, h and k."""
    a_km, f, g, h, k, _ = orbit
    node = node_direction(h, k)
    e = complex(f, g) * node.conjugate()
    tilt_per_rad = 0.5 * (1.0 + h * h + k * k)
    de_cos, de_sin, di_rad, across_rad = odd_zonal_drift(
        a_km, e.real, e.imag, 1.0 / tilt_per_rad - 1.0, argp_rad_s, t_s, zonals
    )
    node *= complex(math.cos(raan_rad_s * t_s), math.sin(raan_rad_s * t_s))
    e_change = node * complex(de_cos, de_sin)
    tilt_change = tilt_per_rad * node * complex(di_rad, across_rad)
    return e_change.real, e_change.imag, tilt_change.real, tilt_change.imag


@kernel
def mean_orbit(r_km: Vector, v_km_s: Vector, near_rad: float, zonals: Zonals) -> Orbit:
    """Average the osculating elements over the revolution that is centred on a state.

    The longitude comes out within half a turn of `near_rad`.
    """
    osculating = orbit_of(r_km, v_km_s, near_rad)
    if zonals.j2 == 0.0:
        return osculating
    terms = (ZonalAcceleration(zonals),)
    period_s = TURN_RAD / equinoctial_rates_rad_s(osculating, zonals)[2]

    a_km = f = g = h = k = mean_rad = 0.0
    for direction in (-1.0, 1.0):
        state = (r_km, v_km_s)
        orbit = osculating
        for sample in range(_SAMPLES // 2):
            step_s = direction * period_s / _SAMPLES
            if sample == 0:
                step_s *= 0.5  # Each sample stands in the middle of its part of the revolution.
            state = stepped(terms, state[0], state[1], 0.0, step_s)
            orbit = orbit_of(state[0], state[1], orbit.true_longitude_rad)
            a_km += orbit.a_km
            f += orbit.f
            g += orbit.g
            h += orbit.h
            k += orbit.k
            mean_rad += mean_longitude_rad(orbit.f, orbit.g, orbit.true_longitude_rad)
    f /= _SAMPLES
    g /= _SAMPLES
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
    i_rad = 2.0 * math.atan(math.hypot(h, k))
    raan_rad = math.atan2(k, h)
    row[0] = a_km
    row[1], row[2] = rotated(f, g, -raan_rad)
    row[3] = i_rad if mirror > 0 else math.pi - i_rad
    row[4] = mirror * raan_rad
    row[5] = wrapped_rad(mean_longitude_rad(f, g, true_rad) - raan_rad)


@kernel
def mirror_of(row: Floats) -> float:
    is_retrograde = row[3] > 0.5 * math.pi
    return -1.0 if is_retrograde else 1.0


@kernel
def orbit_of_mean(row: Floats, mirror: float) -> Orbit:
    """The equinoctial elements of a row of mean elements, or with `mirror` -1 of its image in y."""
    a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = row
    if mirror < 0:
        i_rad = math.pi - i_rad
        raan_rad = -raan_rad
    f, g = rotated(e_cos, e_sin, raan_rad)
    h, k = rotated(math.tan(0.5 * i_rad), 0.0, raan_rad)
    return Orbit(a_km, f, g, h, k, true_longitude_rad(f, g, raan_rad + arg_latitude_rad))


@kernel
def drifted_elements(row: Floats, t_s: Floats, zonals: Zonals) -> Floats:
    """Carry one row of mean elements to each time by its secular rates."""
    a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = row
    node, argp, anomaly = secular_rates_rad_s(a_km, e_cos**2 + e_sin**2, math.cos(i_rad), zonals)
    frozen = frozen_eccentricity(a_km, zonals) * math.sin(i_rad)
    rows = np.empty((len(t_s), 6))
    for n in range(len(t_s)):
        free_cos, free_sin = rotated(e_cos, e_sin - frozen, argp * t_s[n])
        rows[n, 0] = a_km
        rows[n, 1] = free_cos
        rows[n, 2] = free_sin + frozen
        rows[n, 3] = i_rad
        rows[n, 4] = wrapped_rad(raan_rad + node * t_s[n])
        rows[n, 5] = wrapped_rad(arg_latitude_rad + (argp + anomaly) * t_s[n])
        if has_higher_zonals(zonals):
            _add_odd_zonal_drift(row, argp, t_s[n], zonals, rows[n])
    return rows


@kernel
def _add_odd_zonal_drift(
    start: Floats, argp_rad_s: float, t_s: float, zonals: Zonals, row: Floats
) -> None:
    """Add `odd_zonal_drift` to a row that has drifted from `start` for `t_s`."""
    a_km, e_cos, e_sin, i_rad, _, _ = start
    sin_i = math.sin(i_rad)
    cos_i = math.cos(i_rad)
    de_cos, de_sin, di_rad, across_rad = odd_zonal_drift(
        a_km, e_cos, e_sin, cos_i, argp_rad_s, t_s, zonals
    )
    # The pole is moved as a vector, since near the equator a slight tilt turns the node far.
    outward = sin_i + cos_i * di_rad
    raan_change_rad = math.atan2(across_rad, outward)
    row[3] = math.atan2(math.hypot(outward, across_rad), cos_i - sin_i * di_rad)
    row[4] = wrapped_rad(row[4] + raan_change_rad)
    # The other angles count from the node, which has moved along the orbit.
    back_rad = -cos_i * raan_change_rad
    row[1], row[2] = rotated(row[1] + de_cos, row[2] + de_sin, back_rad)
    row[5] = wrapped_rad(row[5] + back_rad)
