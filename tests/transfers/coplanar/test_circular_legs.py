"""The paper's estimate and its four-burn leg. Every set of burns is flown by the verifier."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from support import DATA, rows

from orbtour.analysis.verify import flight_faults, flown
from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import Leg
from orbtour.mission.rules import Rules
from orbtour.transfers.coplanar.four_burn import design_four_burn
from orbtour.transfers.coplanar.four_burn_cost import PENALTY_KM_S, leg_costs, mission_costs
from orbtour.transfers.coplanar.hohmann import (
    estimate_burns,
    estimate_km_s,
    geometry,
    hohmann_burns,
    hohmann_dv_km_s,
    waiting_orbit,
)

LEGS = rows(DATA / "coplanar" / "single-legs.csv")
HOME = Body("home", 7000.0)
PERIOD_S = math.tau * math.sqrt(7000.0**3 / MU_KM3_S2)
SPEED_KM_S = math.sqrt(MU_KM3_S2 / 7000.0)


def circle(radius_km, phase_deg):
    return Body("target", float(radius_km), mean_anomaly_deg=float(phase_deg))


def flown_cost(origin, target, depart_s, arrive_s, min_radius_km, burns):
    leg = Leg(origin.id, target.id, depart_s, arrive_s, burns)
    times_s = [depart_s, *(burn.t_s for burn in burns), arrive_s]
    assert times_s == sorted(times_s)
    assert len(burns) <= 4
    assert all(burn.size_km_s > 0 for burn in burns)
    leg = flown(leg, origin, target, Motion("circular", "two-body", None))
    rules = Rules(arrive_s, 1, min_altitude_km=min_radius_km - EARTH_RADIUS_KM)
    assert not list(flight_faults(leg, rules))
    return leg.dv_km_s


def designed_cost(*leg):
    return flown_cost(*leg, design_four_burn(*leg, seed=0))


def random_legs(count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        radii_km = rng.uniform(6700, rng.choice([7200, 9000, 42_000]), 2)
        origin = Body("origin", radii_km[0], mean_anomaly_deg=rng.uniform(-360, 360))
        target = circle(radii_km[int(rng.random() < 0.8)], rng.uniform(-360, 360))
        depart_s = rng.uniform(0, 1e6)
        yield origin, target, depart_s, depart_s + 10 ** rng.uniform(3.5, 5.5), 6578.137


def test_hohmann_from_low_orbit_to_geostationary_has_the_textbook_cost():
    assert hohmann_dv_km_s(6569.4781, 42159.4855) == pytest.approx(3.935224, abs=1e-5)  # Vallado


@pytest.mark.parametrize("row", LEGS, ids=lambda row: f"{row['periods']}-{row['target_lead_deg']}")
def test_the_papers_single_legs(row):
    leg = HOME, circle(7140, row["target_lead_deg"]), 0.0, float(row["duration_s"]), 0.0
    estimate = flown_cost(*leg, estimate_burns(*leg))
    assert estimate == pytest.approx(float(row["estimate_km_s"]), abs=1e-5)
    assert designed_cost(*leg) == pytest.approx(float(row["best_known_km_s"]), rel=0.01)


@pytest.mark.parametrize(
    ("radius", "lead_deg", "periods", "cost"), [(1.6, 90, 0.9, 0.214588), (1.0, 180, 2.3, 0.163828)]
)
def test_the_two_classic_cases(radius, lead_deg, periods, cost):
    leg = HOME, circle(7000 * radius, lead_deg), 0.0, periods * PERIOD_S, 0.0
    assert designed_cost(*leg) == pytest.approx(cost * SPEED_KM_S, rel=1e-3)


def test_the_estimate_flies_at_its_cost():
    sizes = set()
    for leg in random_legs(400):
        origin, target, depart_s, arrive_s, floor_km = leg
        estimate = estimate_km_s(*geometry(origin, target, depart_s), arrive_s - depart_s, floor_km)
        burns = estimate_burns(*leg)
        assert estimate == (math.inf if burns is None else pytest.approx(flown_cost(*leg, burns)))
        sizes.add(burns and len(burns))
    assert sizes == {None, 2, 4}


def test_no_waiting_orbit_is_cheaper_than_the_one_chosen():
    def best_by_scanning(from_km, to_km, lead_rad, duration_s, floor_km):
        def coast_s(r):
            both = (from_km + r) ** 1.5 + (to_km + r) ** 1.5
            return duration_s - math.pi * both / math.sqrt(8 * MU_KM3_S2)

        def miss(r):
            gain = math.sqrt(MU_KM3_S2) * (coast_s(r) * r**-1.5 - duration_s * to_km**-1.5)
            return np.sin(0.5 * (gain - lead_rad))

        radii = np.geomspace(floor_km, 3e5, 20_000)
        crossings = np.flatnonzero(np.diff(np.sign(miss(radii))))
        roots = [brentq(miss, radii[i], radii[i + 1]) for i in crossings]
        costs = [hohmann_dv_km_s(from_km, r) + hohmann_dv_km_s(r, to_km) for r in roots]
        return min(
            (c for c, r in zip(costs, roots, strict=True) if coast_s(r) >= 0), default=np.inf
        )

    for origin, target, depart_s, arrive_s, floor_km in random_legs(100):
        leg = *geometry(origin, target, depart_s), arrive_s - depart_s, floor_km
        assert waiting_orbit(*leg)[0] == pytest.approx(best_by_scanning(*leg))


def test_a_design_flies_and_never_costs_more_than_the_estimate():
    for leg in random_legs(20):
        estimate, design = estimate_burns(*leg), design_four_burn(*leg, seed=0)
        if design is None:
            assert estimate is None
        else:
            assert flown_cost(*leg, design) <= (
                flown_cost(*leg, estimate) if estimate else math.inf
            )


def test_objects_that_fly_together_need_no_burn():
    twin = circle(7000, 360)
    assert hohmann_burns(HOME, twin, 5.0, 6.0) == design_four_burn(HOME, twin, 5.0, 6.0, 0, 0) == ()
    assert hohmann_burns(HOME, circle(7000, 1), 0.0, 1e9) is None


def test_the_altitude_limit_costs_more_and_holds():
    leg = HOME, circle(7000, 90), 0.0, 2.3 * PERIOD_S
    assert designed_cost(*leg, 6800.0) > 1.05 * designed_cost(*leg, 0.0)


def test_a_leg_too_short_for_the_estimate_can_still_be_designed():
    leg = HOME, circle(7010, 0.1), 0.0, 600.0, 6578.137
    assert estimate_burns(*leg) is None
    assert designed_cost(*leg) < 0.06


def test_no_bound_orbit_crosses_to_the_far_side_in_ten_minutes():
    assert design_four_burn(HOME, circle(7000, 150), 0.0, 600.0, 0.0, 0) is None


def test_the_penalty_grows_as_the_middle_arc_runs_out_of_time():
    shapes = np.array([[7000.0, 3.0, y] * 2 for y in (0.5, 0.6, 0.7)])
    costs = leg_costs(7000.0, 7000.0, 1.0, 0.5 * PERIOD_S, 0.0, shapes)
    assert PENALTY_KM_S < costs[0] < costs[1] < costs[2]


def test_the_missions_objective_sums_its_legs_and_refuses_a_repeated_target():
    circles = np.array([[7000.0, 0.0], [7000.0, 0.5], [7000.0, 2.0]])
    shape = [6950.0, 3.1, 0.5, 6950.0, 3.1, 0.5]
    orders = [(2, 1), (1, 1), (0, 1)]
    points = np.array([[a, 3e4, *shape, b, 7e4, *shape] for a, b in orders])
    costs = mission_costs(circles, 0.0, 1e3, math.inf, 0.0, points)
    legs = [(2.0, 3e4), (-1.5, 3.9e4)]
    alone = [leg_costs(7000.0, 7000.0, *leg, 0.0, np.array([shape]))[0] for leg in legs]
    assert costs[0] == pytest.approx(sum(alone))
    assert costs[0] < PENALTY_KM_S < min(costs[1:])
