"""Legs under Sun, Moon and tesserals."""

import numpy as np
import pytest
from high_orbits import EPOCH, FAMILIES, FORCES, MOTION, mean_rows, random_leg

from orbtour import read_catalog
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.integrators.taylor.free_flight import fly
from orbtour.dynamics.motion import Motion
from orbtour.transfers.impulsive.designer import Designer


def flown_km_s(designer, first, last, depart_s, arrive_s):
    """The cost of a design, which must meet its goal in the verifier's integrator."""
    burns = designer.rendezvous(first, last, depart_s, arrive_s).burns
    state, t_s = first, depart_s
    for burn in burns:
        state, t_s = fly(FORCES, state, t_s, burn.t_s) + np.r_[0, 0, 0, burn.dv_km_s], burn.t_s
    assert fly(FORCES, state, t_s, arrive_s)[:3] == pytest.approx(last[:3], abs=5e-4)
    assert len(burns) <= (designer.max_burns or 6)
    return sum(burn.size_km_s for burn in burns)


@pytest.mark.parametrize(("pair", "least_m_s"), [(0, 4.12), (1, 0.61), (2, 0.26)])
def test_legs_between_twins_cost_what_linear_theory_says(reference_data, pair, least_m_s):
    twins = read_catalog(reference_data / "missions" / "high-twins.tle").bodies[2 * pair :]
    designer = Designer(Motion("sgp4", "deep-space", EPOCH))
    leg = designer.design(twins[0], twins[1], 0.0, 90 * DAY_S)
    assert 1e3 * leg.dv_km_s == pytest.approx(least_m_s, abs=0.01)
    assert leg.primer.locally_optimal


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("days", [0.4, 3.0, 30.0])
def test_a_leg_flies_at_its_rough_cost(family, days):
    leg, designer = random_leg(family, days, seed=1), Designer(MOTION)
    rough_km_s = designer.rough_km_s(*mean_rows(*leg), *leg[2:])
    assert flown_km_s(designer, *leg) == pytest.approx(rough_km_s, rel=0.01)


@pytest.mark.slow
def test_a_leg_through_a_whole_libration_flies():
    leg, designer = random_leg("geostationary", 700.0, seed=2), Designer(MOTION)
    rough_km_s = designer.rough_km_s(*mean_rows(*leg), *leg[2:])
    assert flown_km_s(designer, *leg) == pytest.approx(rough_km_s, rel=0.03)


@pytest.mark.parametrize("days", [0.4, 30.0])
def test_a_limit_on_burns_holds(days):
    leg = random_leg("derelict", days, seed=3)
    free_km_s = flown_km_s(Designer(MOTION), *leg)
    assert flown_km_s(Designer(MOTION, max_burns=2), *leg) >= 0.999 * free_km_s
