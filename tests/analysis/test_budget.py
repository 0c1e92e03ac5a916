"""The budget against the burns, and against the rocket equation flown forwards."""

import math
from dataclasses import replace

import pytest
from sample_plans import RESERVES, invented_tour, round_trip, whole_mission

from orbtour.analysis.budget import budget_of
from orbtour.mission.rules import StartOrbit


def test_each_burn_is_booked_to_what_it_serves():
    plan = whole_mission(start_state=None, start_orbit=StartOrbit(700))
    first, *towing = ([burn.size_km_s for burn in leg.burns] for leg in plan.legs)
    found = {name: item.dv_km_s for name, item in budget_of(plan).flown.items()}
    assert found == pytest.approx(
        {
            "launch": sum(first),
            "transfer": towing[0][2] + towing[1][2],
            "tow": sum(sum(sizes[:2]) for sizes in towing),
            "disposal": towing[2][2],
        }
    )


@pytest.mark.parametrize(
    ("plan", "purposes"),
    [
        (whole_mission, ["transfer", "tow", "disposal"]),  # a mission under way has no launch
        (round_trip, ["transfer", "return"]),
        (lambda: invented_tour(2), ["transfer"]),
    ],
)
def test_a_budget_has_only_the_lines_of_its_mission(plan, purposes):
    assert list(budget_of(plan()).flown) == purposes


def test_the_total_is_what_a_chaser_that_overspends_by_the_margin_would_need():
    plan = whole_mission(**RESERVES, ballistic_kg_m2=50.0)
    plan = replace(plan, legs=tuple(replace(leg, drag_km_s=0.002) for leg in plan.legs))
    budget = budget_of(plan)
    assert budget.total.dv_km_s == pytest.approx(1.1 * (plan.total_dv_km_s + 0.015 + 0.008))
    mass_kg = 1000 + 3 * 20 + budget.total.propellant_kg
    for leg in plan.legs:
        towed_kg = leg.release.mass_kg if leg.release else 0.0
        steps = [(burn.size_km_s, towed_kg * (k < 2)) for k, burn in enumerate(leg.burns)]
        for km_s, kg in [*steps, (0.002 + 0.005 * bool(leg.target), 0.0)]:
            mass_kg = (mass_kg + kg) * math.exp(-1.1 * km_s / 2.941995) - kg
        mass_kg -= 20 * bool(leg.target)
    assert mass_kg == pytest.approx(1000, abs=1e-6)
    without = budget_of(replace(plan, rules=replace(plan.rules, margin_percent=0.0)))
    assert (without.flown, without.allowances) == (budget.flown, budget.allowances)
