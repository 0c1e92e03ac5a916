"""The verifier finds each way in which a whole mission can break its rules."""

import re
from dataclasses import replace

import pytest

import orbtour
from orbtour import Burn, Mission, Spacecraft, TargetRules
from orbtour.mission.rules import OrbitGoal, StartOrbit, Stop


@pytest.fixture(scope="module")
def plan():
    mission = Mission(
        orbtour.read_catalog("example:coplanar-10"),
        duration_days=4,
        order=["8", "9"],
        start_altitude_km=400,
        tow_perigee_km=60,
        end_altitude_km=500,
        target_mass_kg=900,
        spacecraft=Spacecraft(500, 300),
        attributes=[TargetRules("9", earliest=2)],
    )
    return orbtour.plan(mission, effort=0.1)


def faults(plan):
    return " | ".join(orbtour.verify(plan).faults)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"start_orbit": StartOrbit(405.0)}, "leg 1 begins on an orbit of 400 by 400 km"),
        ({"start_orbit": StartOrbit(400.0, 1.0)}, "begins 1° from the inclination"),
        (
            {"start_orbit": None, "start_state": (7e3, 0, 0, 0, 7.5, 0)},
            "not begin at the start state",
        ),
        ({"tow": OrbitGoal("perigee", 58.0)}, "leg 2 releases its target on an orbit"),
        ({"tow": OrbitGoal("perigee", 101.0)}, "dips to 60.0 km, below the least altitude of 61"),
        ({"tow": None}, "releases what it does not tow"),
        ({"end": OrbitGoal("circle", 504.0)}, "leg 3 ends on an orbit"),
        ({"target_mass_kg": 901.0}, "tows 900.0 kg, not 901.0"),
        ({"stops": (Stop("9", 0.0, 0.0, 86400.0, 900.0),)}, "9 is reached .* outside its window"),
        ({"stops": (Stop("8", 3 * 86400.0, mass_kg=900.0),)}, "leg 2 departs before the stay"),
        ({"stops": (Stop("1", 0.0, required=True),)}, "1 is required"),
        ({"exclude": ("8",)}, "8 is visited, but excluded"),
        ({"returns": True}, "does not return"),
        ({"duration_s": 1.5 * 86400}, "later than its duration"),
    ],
)
def test_other_rules_are_broken(plan, rules, words):
    assert not faults(plan)
    assert re.search(words, faults(replace(plan, rules=replace(plan.rules, **rules))))


def with_burns(plan, burns):
    return replace(
        plan, legs=(plan.legs[0], replace(plan.legs[1], burns=tuple(burns)), plan.legs[2])
    )


def test_a_burn_too_soon_after_the_release(plan):
    dive, climb, *rest = plan.legs[1].burns
    assert "burns within 600 s" in faults(
        with_burns(plan, [dive, Burn(climb.t_s - 1, climb.dv_km_s), *rest])
    )


def test_a_chaser_that_follows_its_target_down(plan):
    dive, climb, *_ = plan.legs[1].burns
    late = Burn(climb.t_s + 3000, climb.dv_km_s)
    assert "flies down to 60 km, into the atmosphere" in faults(with_burns(plan, [dive, late]))
    assert "days below the least altitude" in faults(with_burns(plan, [dive, climb]))


def test_a_tank_that_is_too_small(plan):
    craft = replace(plan.spacecraft, propellant_kg=100.0)
    assert "and the tank holds 100" in faults(replace(plan, spacecraft=craft))


def test_a_perigee_far_above_the_one_that_was_flown_is_a_fault(plan):
    edited = replace(plan, rules=replace(plan.rules, tow=OrbitGoal("perigee", 100.0)))
    assert "lowers a perigee to 60 km" in orbtour.verify(edited).faults[0]
