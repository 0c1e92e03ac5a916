"""The Criticality of Spacecraft Index: how much an abandoned object threatens low orbit.

It is that of A. Rossi, G. B. Valsecchi and E. M. Alessi, "The Criticality of Spacecraft Index",
Advances in Space Research 56 (2015). We have its form at second hand. The density of objects and
the lifetimes are worked out here, so the numbers are not the authors' own.
"""

import math
from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.atmosphere.daily_indices import daily_indices
from orbtour.dynamics.atmosphere.density_table import ALTITUDES_KM, log_density_profiles
from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.ephemerides.body import Body
from orbtour.runtime.kernels import Floats

CEILING_KM = 2000.0
"""Above this mean altitude the index is zero."""

# These three belong to the definition of the index.
_REFERENCE_MASS_KG = 10_000.0
_REFERENCE_ALTITUDE_KM = 1000.0
_INCLINATION_WEIGHT = 0.6

# Objects are counted in a shell this thick around each altitude, as debris models commonly do.
_SHELL_KM = 50.0
# Densities and lifetimes are worked out at these altitudes, and interpolated between them.
_GRID_KM = np.linspace(0.0, CEILING_KM, 201)
# The air is averaged over these days, which span the six whole solar cycles that were observed.
_AIR_DAYS = np.arange(date(1954, 4, 1).toordinal(), date(2019, 12, 1).toordinal(), 30)


def criticality(
    bodies: Sequence[Body], masses_kg: Sequence[float], population: Sequence[Body]
) -> list[float]:
    """Return each body's index, where `population` holds all the objects that it could hit."""
    altitudes_km = np.array([body.a_km for body in bodies]) - EARTH_RADIUS_KM
    inclinations_rad = np.radians([body.i_deg for body in bodies])
    gamma = (1.0 - np.cos(inclinations_rad)) / 2.0
    indices: list[float] = (
        (np.array(masses_kg) / _REFERENCE_MASS_KG)
        * density_factor(altitudes_km, population)
        * lifetime_factor(altitudes_km)
        * (1.0 + _INCLINATION_WEIGHT * gamma)
        / (1.0 + _INCLINATION_WEIGHT)
    ).tolist()
    return indices


def density_factor(altitudes_km: Floats, population: Sequence[Body]) -> Floats:
    """Return the number of objects per volume at each altitude, over the greatest in low orbit.

    An object counts in each shell by the share of its time that it spends there. The factor is
    zero above the ceiling.
    """
    a_km = np.array([body.a_km for body in population])
    swing_km = a_km * np.array([body.e for body in population])
    inner_km = EARTH_RADIUS_KM + _GRID_KM - _SHELL_KM / 2.0
    outer_km = inner_km + _SHELL_KM
    radii_km = np.union1d(inner_km, outer_km)
    below = [_count_below(radius_km, a_km, swing_km) for radius_km in radii_km]
    counts = np.interp(outer_km, radii_km, below) - np.interp(inner_km, radii_km, below)
    volumes_km3 = 4.0 / 3.0 * math.pi * (outer_km**3 - inner_km**3)
    densities = np.maximum(counts, 0.0) / volumes_km3
    if not densities.any():
        return np.zeros(len(altitudes_km))
    return np.asarray(np.interp(altitudes_km, _GRID_KM, densities / densities.max(), right=0.0))


def lifetime_factor(altitudes_km: Floats) -> Floats:
    """Return the lifetime of a circular orbit over that at 1,000 km, and at most 1."""
    log_lifetimes = _log_lifetimes()
    log_reference = np.interp(_REFERENCE_ALTITUDE_KM, _GRID_KM[1:], log_lifetimes)
    log_ratios = np.interp(altitudes_km, _GRID_KM[1:], log_lifetimes) - log_reference
    return np.asarray(np.exp(np.minimum(log_ratios, 0.0)))


def _count_below(radius_km: float, a_km: Floats, swing_km: Floats) -> float:
    """The mean number of objects inside a sphere. An orbit's radius swings by a·e about a."""
    is_inside = a_km + swing_km <= radius_km
    crosses = ~is_inside & (a_km - swing_km < radius_km)
    cosine = (a_km[crosses] - radius_km) / swing_km[crosses]
    eccentric_anomaly_rad = np.arccos(np.clip(cosine, -1.0, 1.0))
    e = swing_km[crosses] / a_km[crosses]
    # By Kepler's equation, this over π is the share of a revolution that is spent inside.
    mean_anomaly_rad = eccentric_anomaly_rad - e * np.sin(eccentric_anomaly_rad)
    return float(is_inside.sum() + mean_anomaly_rad.sum() / math.pi)


@cache
def _log_lifetimes() -> Floats:
    """The logarithm of a circular orbit's lifetime, but for a constant, from the grid's second on.

    The forecast's propagator stops at 200 years, and a stage at 1,000 km lasts many times as long.
    So this lets a circle sink through the forecast's air, averaged over the solar cycles. It sinks
    as the air's density times √a, over a ballistic coefficient that cancels in a ratio.
    """
    log_profiles = log_density_profiles(_AIR_DAYS, *daily_indices(SolarActivity(), _AIR_DAYS))
    log_mean_air = np.log(np.exp(log_profiles).mean(axis=0))
    middles_km = (_GRID_KM[:-1] + _GRID_KM[1:]) / 2.0
    air_kg_m3 = np.exp(np.interp(middles_km, ALTITUDES_KM, log_mean_air))
    sinking_rates = air_kg_m3 * np.sqrt(EARTH_RADIUS_KM + middles_km)
    return np.asarray(np.log(np.cumsum(1.0 / sinking_rates)))
