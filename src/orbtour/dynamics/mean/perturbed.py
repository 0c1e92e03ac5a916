"""Mean elements under Sun, Moon and tesserals.

Gauss's equations are averaged numerically round one revolution, with Sun and Moon held still and
the Earth turning along. The averages are applied once a revolution, between two halves of the
zonal drift. A `mirror` of -1 says that an orbit is the image in y of a retrograde one. The forces
are not symmetric, so they are taken where the orbit really is.
"""

import math

import numpy as np

from orbtour.astro.constants import DAY_S, EARTH_RATE_RAD_S, MU_KM3_S2
from orbtour.astro.elements import (
    TURN_RAD,
    Orbit,
    Vector,
    blend,
    cross,
    dot,
    mean_longitude_rad,
    state_of,
    true_longitude_rad,
)
from orbtour.dynamics.forces.acceleration import tesserals_km_s2, tides_km_s2
from orbtour.dynamics.forces.model import Zonals
from orbtour.dynamics.mean.zonal import (
    drifted_elements,
    mean_coast,
    orbit_of_mean,
    write_mean,
)
from orbtour.dynamics.sky import MOON, SUN, Sky, body_km, earth_angle_rad
from orbtour.runtime.kernels import Floats, kernel

_SAMPLES = 10  # of one revolution: the Moon's harmonics beyond the fourth are slight
_RESONANT_SHARE = 0.15  # the tesserals count where the mean motion is this near to the Earth's

_ANGLES_RAD = TURN_RAD * np.arange(_SAMPLES) / _SAMPLES
_HARMONICS = np.arange(1, _SAMPLES // 2)[:, None]
# Weights of the samples of a rate: for its mean, and for the periodic parts of its first and its
# second integral over the mean longitude, at the first sample.
_MEAN = np.full(_SAMPLES, 1.0 / _SAMPLES)
_ONCE = -2.0 / _SAMPLES * (np.sin(_HARMONICS * _ANGLES_RAD) / _HARMONICS).sum(axis=0)
_TWICE = -2.0 / _SAMPLES * (np.cos(_HARMONICS * _ANGLES_RAD) / _HARMONICS**2).sum(axis=0)

Rates = tuple[float, float, float, float, float, float]
"""Of a_km, f, g, h, k and the mean longitude, for each second."""


@kernel
def _gauss(orbit: Orbit, r_km: Vector, v_km_s: Vector, pull: Vector) -> Rates:
    """Gauss's equations in equinoctial elements, without the mean motion."""
    a_km, f, g, h, k, true_rad = orbit
    cos, sin, eta = math.cos(true_rad), math.sin(true_rad), math.sqrt(1.0 - f * f - g * g)
    momentum, w = cross(r_km, v_km_s), 1.0 + f * cos + g * sin
    per_h = 1.0 / (eta * math.sqrt(MU_KM3_S2 * a_km))
    # Each part of the pull, times the radius over the angular momentum.
    radial = dot(pull, r_km) * per_h
    along = dot(pull, cross(momentum, r_km)) * per_h * per_h
    normal = dot(pull, momentum) * per_h * per_h * a_km * eta * eta / w
    df = w * sin * radial + ((w + 1.0) * cos + f) * along
    dg = -w * cos * radial + ((w + 1.0) * sin + g) * along
    twist, tilt = (h * sin - k * cos) * normal, 0.5 * (1.0 + h * h + k * k) * normal
    return (
        2.0 * a_km * a_km / MU_KM3_S2 * dot(pull, v_km_s),
        df - g * twist,
        dg + f * twist,
        tilt * cos,
        tilt * sin,
        twist + (f * dg - g * df) / (1.0 + eta) - 2.0 * eta * radial,
    )


@kernel
def _moved(
    orbit: Orbit, t_s: float, step_s: float, sky: Sky, mirror: float, wobble: float
) -> Orbit:
    """Add `step_s` of the mean rates at `t_s`, and `wobble` times their periodic effect."""
    a_km, f, g, h, k, true_rad = orbit
    n_rad_s, mean_rad = math.sqrt(MU_KM3_S2 / a_km**3), mean_longitude_rad(f, g, true_rad)
    sun_km, moon_km = body_km(sky, SUN, t_s), body_km(sky, MOON, t_s)
    resonant = mirror > 0.0 and abs(n_rad_s / EARTH_RATE_RAD_S - 1.0) < _RESONANT_SHARE
    da_km = df = dg = dh = dk = ahead_rad = 0.0
    for sample in range(_SAMPLES):
        place_rad = true_longitude_rad(f, g, mean_rad + _ANGLES_RAD[sample])
        here = Orbit(a_km, f, g, h, k, place_rad)
        r_km, v_km_s = state_of(here)
        pull = tides_km_s2((r_km[0], mirror * r_km[1], r_km[2]), sun_km, moon_km)
        if resonant:
            greenwich_rad = earth_angle_rad(sky, t_s) + _ANGLES_RAD[sample]
            pull = blend(1.0, pull, 1.0, tesserals_km_s2(r_km, greenwich_rad))
        rates = _gauss(here, r_km, v_km_s, (pull[0], mirror * pull[1], pull[2]))
        weight_s = step_s * _MEAN[sample] + wobble * _ONCE[sample] / n_rad_s
        da_km, df, dg = (
            da_km + weight_s * rates[0],
            df + weight_s * rates[1],
            dg + weight_s * rates[2],
        )
        dh, dk = dh + weight_s * rates[3], dk + weight_s * rates[4]
        ahead_rad += weight_s * rates[5] - 1.5 * wobble * _TWICE[sample] * rates[0] / (
            n_rad_s * a_km
        )
    f, g = f + df, g + dg
    return Orbit(a_km + da_km, f, g, h + dh, k + dk, true_longitude_rad(f, g, mean_rad + ahead_rad))


@kernel
def smoothed(orbit: Orbit, t_s: float, sky: Sky, mirror: float) -> Orbit:
    """Take out of a zonal mean orbit the wobble that the sky gives it in each revolution."""
    return _moved(orbit, t_s, 0.0, sky, mirror, -1.0)


@kernel
def smoothed_elements(rows: Floats, t_s: Floats, sky: Sky) -> Floats:
    """`smoothed` for rows of mean elements, each at its time."""
    smooth = np.empty((len(rows), 6))
    for n in range(len(rows)):
        mirror = _mirror_of(rows[n])
        orbit = smoothed(orbit_of_mean(rows[n], mirror), t_s[n], sky, mirror)
        write_mean(orbit, mirror, smooth[n])
    return smooth


@kernel
def deep_coast(
    orbit: Orbit, t_s: float, to_rad: float, zonals: Zonals, sky: Sky, mirror: float
) -> tuple[Orbit, float]:
    """The mean orbit at the true longitude `to_rad`, and the time when it gets there from `t_s`."""
    from_rad = orbit.true_longitude_rad
    period_s = TURN_RAD * math.sqrt(orbit.a_km**3 / MU_KM3_S2)
    count = abs(to_rad - from_rad) / TURN_RAD * max(period_s / DAY_S, 1.0)
    if not count < 1e6:  # an orbit that is not bound
        return orbit, math.nan
    steps = int(count) + 1
    step_s = mean_coast(orbit, to_rad, zonals)[1] / steps
    for step in range(steps):
        middle_rad = from_rad + (to_rad - from_rad) * (step + 0.5) / steps
        orbit, coast_s = mean_coast(orbit, middle_rad, zonals)
        t_s += coast_s
        orbit = _moved(orbit, t_s, step_s, sky, mirror, 0.0)
    orbit, coast_s = mean_coast(orbit, to_rad, zonals)
    return orbit, t_s + coast_s


@kernel
def deep_elements(row: Floats, start_s: float, t_s: Floats, zonals: Zonals, sky: Sky) -> Floats:
    """One row of mean elements at `start_s`, carried to each time in turn."""
    rows, mirror, half_s = np.empty((len(t_s), 6)), _mirror_of(row), np.empty(1)
    for n in range(len(t_s)):
        steps = int(abs(t_s[n] - start_s) / DAY_S) + 1
        half_s[0] = 0.5 * (t_s[n] - start_s) / steps
        for step in range(steps):
            row = drifted_elements(row, half_s, zonals)[0]
            middle_s = start_s + (2 * step + 1) * half_s[0]
            orbit = _moved(orbit_of_mean(row, mirror), middle_s, 2.0 * half_s[0], sky, mirror, 0.0)
            write_mean(orbit, mirror, row)
            row = drifted_elements(row, half_s, zonals)[0]
        for column in range(6):
            rows[n, column] = row[column]
        start_s = t_s[n]
    return rows


@kernel
def _mirror_of(row: Floats) -> float:
    return -1.0 if row[3] > 0.5 * math.pi else 1.0
