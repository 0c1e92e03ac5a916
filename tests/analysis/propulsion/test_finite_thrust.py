"""A plan whose arcs, engine or masses were edited must fail."""

from dataclasses import replace

import pytest
from powered_plans import electric_leg, electric_removal

from orbtour import Burn, verify
from orbtour.mission.arc_masses import flown_with


def with_leg(plan, **changes):
    return replace(plan, legs=(replace(plan.legs[0], **changes), *plan.legs[1:]))


def with_arc(plan, change, number=3):
    arcs = list(plan.legs[0].thrust_arcs)
    arcs[number] = replace(arcs[number], **change(arcs[number]))
    return with_leg(plan, thrust_arcs=tuple(arcs))


def with_craft(plan, **changes):
    return replace(plan, spacecraft=replace(plan.spacecraft, **changes))


def later(by_s):
    return lambda arc: {"start_s": arc.start_s + by_s, "end_s": arc.end_s + by_s}


def scaled(*factors):
    return lambda arc: {"thrust_rtn": tuple(map(float.__mul__, arc.thrust_rtn, factors))}


def half_the_engine(plan):
    leg = plan.legs[0]
    weaker = flown_with(leg, replace(leg.propulsion, thrust_n=0.15))
    return with_craft(replace(plan, legs=(weaker,)), thrust_n=0.15)


EDITS = {
    "misses its target": lambda plan: with_arc(plan, later(5.0)),
    "misses its": lambda plan: with_arc(plan, scaled(1.0, -1.0, 1.0)),
    "m/s from arc 4": lambda plan: with_arc(plan, scaled(0.999, 0.999, 0.999)),
    "which states 0": lambda plan: with_arc(plan, lambda arc: {"size_km_s": 0.0}),
    "no thrust": lambda plan: with_arc(plan, scaled(0.0, 0.0, 0.0)),
    "overlap": lambda plan: with_arc(plan, later(1e5)),
    "are empty": lambda plan: with_arc(plan, lambda arc: {"end_s": arc.start_s}),
    "outside it": lambda plan: with_arc(plan, later(1e6), -1),
    "times the engine's thrust": half_the_engine,
    "its duty is 10.00%": lambda plan: with_craft(plan, duty=0.1),
    "but departs with": lambda plan: with_craft(plan, dry_mass_kg=401.0),
    "the spacecraft's thrust": lambda plan: with_craft(plan, thrust_n=0.2),
    "no engine": lambda plan: replace(plan, spacecraft=None),
    "has an impulse": lambda plan: with_leg(plan, burns=(Burn(1.0, (0.0, 0.0, 0.0)),)),
}


@pytest.mark.parametrize("fault", EDITS)
def test_an_edit_is_found(fault):
    assert verify(electric_leg()).ok
    assert fault in "; ".join(verify(EDITS[fault](electric_leg())).faults)


def test_thrust_in_the_shadow_is_found():
    plan = electric_leg()
    heedless = replace(plan.spacecraft, sunlit=False, thrust_n=0.06, duty=1.0)
    [fault] = verify(with_craft(electric_leg(heedless), sunlit=True)).faults
    assert "thrusts in the Earth's shadow" in fault


def test_thrust_right_after_a_release_is_found():
    plan = electric_removal()
    leg = plan.legs[0]
    first = next(arc for arc in leg.thrust_arcs if arc.start_s > leg.release.t_s)
    late = with_leg(plan, release=replace(leg.release, t_s=first.start_s - 500.0))
    assert verify(late).faults == ("leg 1 thrusts within 600 s after its release",)


def test_a_plan_cannot_grant_itself_a_wider_tolerance():
    plan = with_arc(electric_leg(), later(5.0))
    plan = with_leg(plan, check=replace(plan.legs[0].check, tolerance_m=1e9, tolerance_m_s=1e9))
    assert not verify(plan).ok
