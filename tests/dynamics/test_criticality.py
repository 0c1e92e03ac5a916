"""The factors of the risk index, against sampled orbits and the forecast's own lifetimes."""

import math
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.optimize import newton

from orbtour import Body
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.criticality import criticality, density_factor, lifetime_factor
from orbtour.dynamics.forecast.lifetime import lifetime_years
from orbtour.dynamics.forecast.surroundings import clock_s


def at(altitude_km, **elements):
    return Body("object", EARTH_RADIUS_KM + altitude_km, **elements)


@pytest.mark.parametrize(("i_deg", "index"), [(180, 1.0), (90, 1.3 / 1.6), (0, 1 / 1.6)])
def test_ten_tonnes_in_the_densest_shell_at_1000_km_leave_only_the_inclination(i_deg, index):
    body = at(1000, i_deg=i_deg)
    indices = criticality([body, body], [10_000, 2500], [body])
    # The shell around 980 km holds the object too, and has a little less volume.
    assert indices == pytest.approx([index, index / 4], rel=0.01)


def test_the_index_ends_at_2000_km():
    bodies = [at(1999), at(2001), at(35_786)]
    below, *above = criticality(bodies, [1000] * 3, bodies)
    assert below > 0
    assert above == [0, 0]
    assert criticality(bodies[2:], [1000], bodies[2:]) == [0]


def test_the_density_is_that_of_positions_sampled_evenly_in_time():
    rng = np.random.default_rng(1)
    a_km = EARTH_RADIUS_KM + rng.uniform(500, 2500, 60)
    e = rng.choice([0.0, 0.002, 0.02, 0.06], 60)
    mean_rad = np.tile(np.linspace(0, math.pi, 2000), (60, 1))
    eccentric_rad = newton(lambda x: x - e[:, None] * np.sin(x) - mean_rad, mean_rad + 0.01)
    heights_km = a_km[:, None] * (1 - e[:, None] * np.cos(eccentric_rad)) - EARTH_RADIUS_KM
    altitudes_km = np.arange(0.0, 2001.0, 10.0)
    counts = np.array([(abs(heights_km - each) < 25).sum() for each in altitudes_km])
    densities = counts / (EARTH_RADIUS_KM + altitudes_km) ** 2

    population = [Body("object", *elements) for elements in zip(a_km, e, strict=True)]
    found = density_factor(altitudes_km, population)
    assert found == pytest.approx(densities / densities.max(), abs=0.002)


def test_the_lifetime_factor_rises_to_1_at_1000_km():
    assert (np.diff(lifetime_factor(np.arange(100.0, 1001.0, 7.0))) > 0).all()
    assert lifetime_factor(np.array([1000.0, 1500.0, 40_000.0])) == pytest.approx(1)


@pytest.mark.parametrize("altitude_km", [700.0, 850.0])
def test_the_lifetime_factor_follows_the_propagator(altitude_km):
    """An object of 5 kg/m² falls from 1,000 km within the propagator's 200 years."""

    def mean_years(from_km):
        row = (EARTH_RADIUS_KM + from_km, 0, 0, math.radians(50), 0, 0)
        # The dates are spread over one solar cycle.
        dates = [datetime(year, 1, 1, tzinfo=UTC) for year in (2040, 2043, 2046, 2048)]
        return np.mean([lifetime_years(row, clock_s(date), 5.0, SolarActivity()) for date in dates])

    ratio = mean_years(altitude_km) / mean_years(1000.0)
    assert lifetime_factor(np.array([altitude_km])) == pytest.approx([ratio], rel=0.05)
