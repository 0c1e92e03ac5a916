"""The walk back over a tour's events, against flying the same tour forward."""

import math
import random

import pytest

from orbtour import Spacecraft
from orbtour.mission.masses import Manoeuvre
from orbtour.mission.rules import Rules
from orbtour.mission.weighing import LegLoad, masses_of


@pytest.mark.parametrize("start", [None, "chaser"])
@pytest.mark.parametrize("seed", range(5))
def test_the_launch_mass_flown_forward_ends_dry(seed, start):
    rng = random.Random(seed)
    craft = Spacecraft(rng.uniform(200, 2000), rng.uniform(220, 3000), kit_mass_kg=25.0)
    rules = Rules(1e7, 4, start=start, stay_dv_km_s=0.02, margin_percent=7.0)
    loads = []
    for number in range(rules.legs + 1):
        tow = Manoeuvre(rng.uniform(0.0, 0.2), towed_kg=rng.uniform(0.0, 3000.0))
        alone = [Manoeuvre(rng.uniform(0.0, 0.2)) for _ in range(rng.randrange(4))]
        drag_km_s = rng.uniform(0.0, 0.01)
        loads.append(LegLoad([tow, *alone], drag_km_s, reaches_target=number < rules.legs))
    masses = masses_of(craft, rules, loads)

    def after(mass_kg, dv_km_s, towed_kg=0.0):
        ratio = math.exp(-1.07 * dv_km_s / (craft.isp_s * 9.80665e-3))
        return (mass_kg + towed_kg) * ratio - towed_kg

    mass_kg = masses.launch_kg
    if start is None:
        mass_kg = after(mass_kg, 0.02) - 25.0
    for index, load in enumerate(loads):
        assert masses.departure_kg[index] == pytest.approx(mass_kg, rel=1e-12)
        for manoeuvre, burnt_kg in zip(load.manoeuvres, masses.propellant_kg[index], strict=True):
            left_kg = after(mass_kg, manoeuvre.dv_km_s, manoeuvre.towed_kg)
            assert burnt_kg == pytest.approx(mass_kg - left_kg, abs=1e-9)
            mass_kg = left_kg
        mass_kg = after(mass_kg, load.drag_km_s)
        if load.reaches_target:
            mass_kg = after(mass_kg, 0.02) - 25.0
    assert mass_kg == pytest.approx(craft.dry_mass_kg, rel=1e-12)
    assert masses.launch_kg == pytest.approx(mass_kg + 4 * 25.0 + masses.total_propellant_kg)


def test_a_leg_that_no_tank_could_fly_still_has_a_finite_mass():
    masses = masses_of(Spacecraft(500, 300), Rules(1e7, 2), [LegLoad([Manoeuvre(1e6)])])
    assert 1e100 < masses.launch_kg < math.inf
