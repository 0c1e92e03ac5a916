"""A route's price, against the rocket equation leg by leg."""

import math
from dataclasses import replace

import numpy as np
import pytest

from orbtour.routing.objective import Objective, Prices

PRICES = Prices(
    per_route=5.0,
    per_travel=0.1,
    per_mass=0.01,
    per_mass_squared=1e-5,
    empty_mass=1000.0,
    cargo_per_visit=10.0,
    fuel_range=3.0,
)
SHED_MASS = np.array([300.0, 10.0, 80.0, 10.0, 150.0, 20.0])
OBJECTIVE = replace(Objective.of(6, 6), prices=PRICES, shed_mass=SHED_MASS)


@pytest.mark.parametrize("order", [(0, 4, 2, 5, 1, 3), (3, 1, 5, 2, 4, 0), (1, 0, 3)])
def test_the_mass_is_that_of_targets_spread_evenly_along_the_way(order):
    travel = 1.2
    places = (np.arange(len(order)) + 0.5) / len(order)
    mass = 1000.0 * math.exp(travel / 3.0) + SHED_MASS[list(order)] @ np.exp(places * travel / 3.0)
    assert OBJECTIVE.quote(order, travel).mass == pytest.approx(mass, rel=2e-3)


def test_the_slope_is_about_the_rise_of_the_price():
    light = replace(OBJECTIVE, shed_mass=np.full(6, 10.0))
    less, here, more = (light.quote(range(6), travel) for travel in (0.99, 1.0, 1.01))
    assert here.slope == pytest.approx((more.price - less.price) / 0.02, rel=0.03)


def test_the_excess_changes_sign_where_the_fuel_fills_the_tank():
    fuel = OBJECTIVE.quote(range(6), 1.0).mass - 1000.0 - 6 * 10.0
    limited = replace(OBJECTIVE, prices=PRICES._replace(tank=fuel))
    assert limited.quote(range(6), 0.99).excess < 0.0 < limited.quote(range(6), 1.01).excess
    limited = replace(OBJECTIVE, prices=PRICES._replace(tank=fuel, most_travel=0.5))
    assert limited.quote(range(6), 0.75).excess == pytest.approx(0.25)


def test_local_travel_takes_fuel_but_has_no_price_of_its_own():
    local = replace(OBJECTIVE, local_travel=np.full(6, 0.05)).quote(range(6), 0.7)
    plain = OBJECTIVE.quote(range(6), 1.0)
    assert local.mass == pytest.approx(plain.mass)
    assert local.price == pytest.approx(plain.price - 0.3 * PRICES.per_travel)


def test_a_route_that_carries_nothing_still_has_a_slope():
    """The search divides by it, and a price on the square of the mass alone has none there."""
    prices = Prices(per_travel=0.0, per_mass_squared=1e-5, empty_mass=1000.0, fuel_range=3.0)
    assert replace(Objective.of(6, 6), prices=prices).quote([0], 0.0).slope > 0.0


def test_worths_count_only_where_there_is_a_choice():
    worths = [1.0, 2.0, 6.0]
    assert not Objective.of(3, 3, worths=worths).has_worths
    assert Objective.of(3, 3).required.tolist() == [1, 1, 1]
    choice = Objective.of(3, 2, worths=worths)
    assert choice.cost(12.0, [1, 2]) == pytest.approx(12.0 / (4.0 / 3.0), rel=1e-5)
    greedy = replace(choice, wants_most_worth=True)
    assert greedy.cost(1.0, [1, 2]) < greedy.cost(99.0, [1, 2]) < greedy.cost(0.1, [0, 2])
