"""What a plan works out from its legs."""

import math
from dataclasses import replace

import pytest
from sample_plans import catalogue_tour, coplanar_tour

import orbtour
from orbtour.astro.constants import STANDARD_GRAVITY_KM_S2


@pytest.mark.parametrize("tour", [coplanar_tour, catalogue_tour])
def test_flown_forward_the_launch_mass_ends_as_the_dry_mass(tour):
    plan = replace(tour(), spacecraft=orbtour.Spacecraft(2000, 340, 30))
    masses = plan.masses
    mass_kg = masses.launch_kg - (30 if plan.rules.start is None else 0)
    for leg, departure_kg in zip(plan.legs, masses.departure_kg, strict=True):
        assert mass_kg == pytest.approx(departure_kg)
        mass_kg = mass_kg * math.exp(-leg.dv_km_s / (340 * STANDARD_GRAVITY_KM_S2)) - 30
    assert mass_kg == pytest.approx(2000)
    kits_kg = 30 * len(plan.targets)
    assert masses.launch_kg == pytest.approx(2000 + kits_kg + masses.total_propellant_kg)
