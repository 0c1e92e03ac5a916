"""The Earth's shadow, taken as a cylinder."""

from datetime import datetime

import numpy as np

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.sky import SUN, sky_over
from orbtour.runtime.kernels import Floats

SUN_RAD_S = 2.0 * np.pi / (365.25 * DAY_S)


def sun_directions(epoch: datetime, t_s: Floats) -> Floats:
    """Unit vectors towards the Sun, in TEME of date, good to a millionth of a radian."""
    sky = sky_over(epoch, t_s.min(), t_s.max())
    days = t_s / DAY_S - sky.first_day
    terms_km, from_noon = sky.terms_km[days.astype(np.int64), SUN, :3], (days % 1 - 0.5)[:, None]
    sun_km = terms_km[:, 0] + from_noon * (terms_km[:, 1] + from_noon * terms_km[:, 2])
    lengths_km: Floats = np.linalg.norm(sun_km, axis=1, keepdims=True)
    return sun_km / lengths_km


def shadow_depth_km(r_km: Floats, sun: Floats) -> Floats:
    """How far inside the shadow each position is. It is negative in sunlight."""
    behind_km = np.minimum((r_km * sun).sum(axis=1), 0.0)
    aside_km: Floats = np.sqrt(np.maximum((r_km * r_km).sum(axis=1) - behind_km**2, 0.0))
    return EARTH_RADIUS_KM - aside_km


def shadow_rad(orbits: Floats, sun: Floats, margin_km: Floats | float) -> Floats:
    """The true longitudes at which each orbit enters and leaves a shadow wider by a margin.

    `orbits` has rows of (p_km, f, g, h, k). The two are equal for an orbit that stays in sunlight.
    """
    p_km, f, g, h, k = orbits.T
    x, y, z = sun.T
    # The direction away from the Sun in the orbit's plane, from which the eccentricity is counted.
    away = ((k * k - h * h - 1.0) * x - 2.0 * k * (h * y - z)) + 1j * (
        (h * h - k * k - 1.0) * y - 2.0 * h * (k * x + z)
    )
    cos_beta, middle_rad = np.abs(away) / (1.0 + h * h + k * k) + 1e-12, np.angle(away)
    e = (f + 1j * g) * np.exp(-1j * middle_rad)
    ratio, sides = (EARTH_RADIUS_KM + margin_km) / p_km, np.array([[-1.0], [1.0]])
    nearness = 1.0 + np.abs(e)  # p/r. From periapsis on, each step keeps outside the true edge.
    for _ in range(3):
        cos = np.minimum(np.sqrt(np.maximum(1.0 - (ratio * nearness) ** 2, 0.0)) / cos_beta, 1.0)
        nearness = 1.0 + e.real * cos + sides * e.imag * np.sqrt(1.0 - cos * cos)
    edges_rad: Floats = middle_rad + sides * np.arccos(cos)
    return edges_rad.T


def lit_parts_rad(edges_rad: Floats, shadows_rad: Floats) -> Floats:
    """Of each row of first and last longitude, the longer part outside that row's shadow."""
    (first, last), (enter, leave) = edges_rad.T, shadows_rad.T
    shift_rad = 2 * np.pi * np.round((first + last - enter - leave) / (4 * np.pi))
    before, after = np.clip(enter + shift_rad, first, last), np.clip(leave + shift_rad, first, last)
    dark, early = after > before, before - first > last - after
    return np.column_stack(
        [np.where(dark & ~early, after, first), np.where(dark & early, before, last)]
    )


def away_from_sun(epoch: datetime, t_s: Floats, mean: Floats) -> Floats:
    """The direction away from the Sun, projected on the plane of each row of mean elements.

    It is a complex number, whose angle is an argument of latitude and whose size is cos β.
    """
    (x, y, z), i_rad = sun_directions(epoch, t_s).T, mean[:, 3]
    level = (x + 1j * y) * np.exp(-1j * mean[:, 4])
    away: Floats = -level.real - 1j * (level.imag * np.cos(i_rad) + z * np.sin(i_rad))
    return away


def dark_shares(radii_km: Floats, cos_beta: Floats) -> Floats:
    """The share of a circle that is in shadow."""
    cos2 = (1.0 - (EARTH_RADIUS_KM / radii_km) ** 2) / (cos_beta**2 + 1e-12)
    shares: Floats = np.arccos(np.sqrt(np.clip(cos2, 0.0, 1.0))) / np.pi
    return shares
