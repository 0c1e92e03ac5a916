"""Launch, tows, disposal and rules for single targets, against closed forms and brute force."""

import math
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from support import PicklingExecutor

import orbtour
from orbtour import InfeasibleError, InputError, Mission, Spacecraft, StartState, TargetRules
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.dynamics.motion import Motion
from orbtour.mission.settings import Settings
from orbtour.planner.run import start_run
from orbtour.planner.search import tours
from orbtour.planner.search.grids import Grids
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.timetable import TourTimetable
from orbtour.planner.setup.from_mission import set_up

TEN = orbtour.read_catalog("example:coplanar-10")
TARGETS = replace(TEN, bodies=TEN.bodies[1:])
RADIUS_KM = {body.id: body.a_km for body in TEN.bodies}
CRAFT = Spacecraft(1500, 320)
EXHAUST_KM_S = 320 * 9.80665e-3


def planned(catalog=TEN, **rules):
    return orbtour.plan(Mission(catalog, **{"duration_days": 3} | rules), effort=0.3)


def apsis_km_s(here_km, before_km, after_km):
    """Vis-viva: the burn at one apsis that moves the other."""
    speeds = (
        math.sqrt(MU_KM3_S2 * (2 / here_km - 2 / (here_km + km))) for km in (before_km, after_km)
    )
    return abs(next(speeds) - next(speeds))


def hohmann_km_s(from_km, to_km):
    return apsis_km_s(from_km, from_km, to_km) + apsis_km_s(to_km, from_km, to_km)


def test_a_launch_and_a_disposal_cost_what_hohmann_says_and_choose_the_target():
    plan = planned(TARGETS, visit=1, start_altitude_km=300, end_perigee_km=100)
    assert plan.route == ("1",)  # the lowest
    launch, disposal = plan.legs
    assert (launch.origin, launch.depart_s, disposal.target) == (None, 0.0, None)
    assert launch.dv_km_s == pytest.approx(hohmann_km_s(EARTH_RADIUS_KM + 300, 6900), rel=1e-3)
    assert disposal.dv_km_s == pytest.approx(
        apsis_km_s(6900, 6900, EARTH_RADIUS_KM + 100), rel=1e-4
    )
    assert planned(TARGETS, visit=1, start_altitude_km=900).route == ("10",)  # the highest


def test_a_tow_costs_the_way_down_and_up_and_its_mass_counts():
    low_km = EARTH_RADIUS_KM + 300
    plan = planned(
        TARGETS, order=["3", "8"], tow_altitude_km=300, target_mass_kg=4000, spacecraft=CRAFT
    )
    down, up, last = (hohmann_km_s(low_km, RADIUS_KM[id]) for id in ("3", "8", "8"))
    assert [leg.dv_km_s for leg in plan.legs] == pytest.approx([down + up, last], rel=1e-3)
    mass_kg = (1500 + 4000) * math.exp(last / EXHAUST_KM_S) - 4000
    mass_kg = (mass_kg * math.exp(up / EXHAUST_KM_S) + 4000) * math.exp(down / EXHAUST_KM_S) - 4000
    assert plan.masses.launch_kg == pytest.approx(mass_kg, rel=1e-3)


def test_after_a_controlled_reentry_the_chaser_climbs_out():
    plan = planned(TARGETS, order=["8", "9"], tow_perigee_km=40)
    first = plan.legs[0]
    assert first.check.tow_orbit.least_km == pytest.approx(40, abs=0.05)
    assert first.burns[1].t_s == pytest.approx(first.release.t_s + 600)
    dive_km_s = apsis_km_s(7010, 7010, EARTH_RADIUS_KM + 40)
    assert 2 * dive_km_s < first.dv_km_s < 2.15 * dive_km_s


def test_a_return_ends_at_the_depot_and_shapes_the_tour():
    there = planned(visit=3)
    back = planned(visit=3, return_to_start=True)
    assert back.route[0] == back.route[-1] == "chaser"
    assert len(back.targets) == 3
    assert back.total_dv_km_s > there.total_dv_km_s
    added = planned(order=there.targets, return_to_start=True)
    assert back.total_dv_km_s <= added.total_dv_km_s * 1.001


def test_a_start_state_costs_the_same_as_the_object_that_has_it():
    state = tuple(Motion("circular", "two-body", None).state(TEN.bodies[0], 0.0))
    own = planned(only=["6", "7", "8"], start_state=StartState(state))
    assert own.legs[0].start_state == state
    assert own.total_dv_km_s == pytest.approx(planned(only=["6", "7", "8"]).total_dv_km_s, rel=0.01)


@pytest.mark.slow
def test_the_least_propellant_is_that_of_the_best_order():
    masses_kg = {"1": 100, "4": 20_000, "7": 500, "10": 9000}
    rows = [TargetRules(id, mass_kg=kg) for id, kg in masses_kg.items()]
    rules = {"tow_perigee_km": 300, "attributes": rows, "spacecraft": CRAFT}
    by_mass = planned(only=list(masses_kg), **rules)
    by_dv = planned(only=list(masses_kg), minimize="dv", **rules)
    each = (planned(order=order, **rules) for order in permutations(masses_kg))
    best = min(each, key=lambda plan: plan.masses.launch_kg)
    assert by_mass.route == best.route
    assert by_mass.masses.launch_kg == pytest.approx(best.masses.launch_kg, rel=1e-3)
    # Of all 24 orders, the lightest saves 9.93 kg on that of the least ΔV, so 10 cannot be asked.
    assert by_mass.masses.launch_kg < by_dv.masses.launch_kg - 9
    assert by_dv.total_dv_km_s < by_mass.total_dv_km_s


def random_rules(seed):
    rng = np.random.default_rng(seed)
    a, b, c, d = map(str, 1 + rng.permutation(7)[:4])
    opens = rng.uniform(0.3, 2.2)
    rows = [
        TargetRules(a, earliest=opens, latest=opens + rng.uniform(0.01, 0.4), required=True),
        TargetRules(b, stay_days=rng.uniform(0.2, 0.6)),
        TargetRules(c, latest=rng.uniform(0.5, 1.5)),
        TargetRules(d, required=True),
    ]
    ends = [{}, {"return_to_start": True}, {"start_altitude_km": 400, "end_perigee_km": 200}][
        seed % 3
    ]
    return Mission(
        TEN, only=list("1234567"), duration_days=3, stay_days=0.05, visit=4, attributes=rows, **ends
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_search_agrees_with_brute_force_under_windows_stays_and_requirements(seed, monkeypatch):
    # Otherwise the search would try every order too.
    monkeypatch.setattr(tours, "TUNING", replace(tours.TUNING, few_orders=0))
    problem = set_up(random_rules(seed))
    with start_run(Settings(workers=1)) as run:
        search = tours.TourSearch(problem, TourRanking(problem), run, 0.5)
        [found] = search.next_round(1)
    timetable = TourTimetable(Grids(problem, 0.5).fine(), range(1, 8))
    orders = (
        order for order in permutations(range(1, 8), 4) if set(problem.required) <= set(order)
    )
    assert found.cost_km_s == pytest.approx(
        min(timetable.timed(order).cost_km_s for order in orders), rel=1e-5
    )


@pytest.mark.parametrize("seed", range(3))
def test_an_order_gets_the_best_epochs_that_its_rules_allow(seed):
    """The dynamic program on its grid, against random epochs that keep the rules."""
    problem, rng = set_up(random_rules(3 * seed)), np.random.default_rng(seed)
    with start_run(Settings(workers=1)) as run:
        [tour] = tours.TourSearch(problem, TourRanking(problem), run, 1.0).next_round(1)
    stops = [problem.stops[place] for place in tour.order]
    for stop, arrive_s, depart_s in zip(
        stops[1:], tour.arrives_s, [*tour.departs_s[1:], 3 * DAY_S], strict=True
    ):
        assert stop.outside_window_s(arrive_s) == 0
        assert depart_s >= arrive_s + stop.stay_s - 1e-6

    def cost_km_s(arrivals_s):
        ends = pairwise(zip(map(problem.at, tour.order), stops, [0.0, *arrivals_s], strict=True))
        legs = [(a, b, t_s + stop.stay_s, reach_s) for (a, stop, t_s), (b, _, reach_s) in ends]
        return sum(
            (leg[2] < leg[3] and problem.leg_model.estimated_km_s(*leg)) or math.inf for leg in legs
        )

    assert cost_km_s(tour.arrives_s) == pytest.approx(tour.cost_km_s, rel=1e-4)
    windows_s = np.array([problem.window_s(place) for place in tour.order[1:]])
    drawn_km_s = min(cost_km_s(rng.uniform(*windows_s.T).tolist()) for _ in range(300))
    assert tour.cost_km_s < 1.02 * drawn_km_s < math.inf


def test_a_window_narrower_than_any_step_is_met():
    plan = planned(only=list("678"), attributes=[TargetRules("7", earliest=1.2345, latest=1.2346)])
    [arrive_s] = [leg.arrive_s for leg in plan.legs if leg.target == "7"]
    assert 1.2345 <= arrive_s / DAY_S <= 1.2346


def test_required_and_excluded_targets_change_the_choice():
    free = planned(visit=2)
    plan = planned(visit=2, require=["1"], exclude=free.targets)
    assert "1" in plan.targets
    assert not set(plan.targets) & set(free.targets)


def test_a_tank_alone_is_filled_and_with_a_count_is_a_limit():
    rules = {"tow_perigee_km": 300, "target_mass_kg": 2000, "only": list("12345")}
    three_kg = planned(visit=3, spacecraft=CRAFT, **rules).masses.total_propellant_kg
    tank = replace(CRAFT, propellant_kg=round(1.05 * three_kg))
    assert len(planned(spacecraft=tank, **rules).targets) == 3
    with pytest.raises(
        InfeasibleError, match=rf"needs [\d.]+ kg, and the tank holds {tank.propellant_kg}"
    ):
        planned(spacecraft=tank, visit=4, **rules)


def test_allowances_count_in_the_masses_but_not_in_the_total():
    plain = planned(order=["6", "7"], spacecraft=CRAFT)
    plan = planned(order=["6", "7"], spacecraft=CRAFT, stay_dv_km_s=0.02, margin_percent=10)
    assert plan.total_dv_km_s == plain.total_dv_km_s
    sized_km_s = 1.1 * (plan.total_dv_km_s + 2 * 0.02)
    assert plan.masses.launch_kg == pytest.approx(1500 * math.exp(sized_km_s / EXHAUST_KM_S))


def test_the_drag_allowance_is_that_of_the_drag_equation():
    pair = orbtour.Catalog([orbtour.Body(id, EARTH_RADIUS_KM + 400) for id in ("chaser", "twin")])
    rows = [TargetRules("twin", earliest=2)]
    [leg] = planned(pair, ballistic_kg_m2=50, attributes=rows).legs
    drag_m_s2 = 0.5 * 3.725e-12 * 1e6 * MU_KM3_S2 / (EARTH_RADIUS_KM + 400) / 50
    assert 1e3 * leg.drag_km_s == pytest.approx(drag_m_s2 * 2 * DAY_S, rel=1e-3)  # and no longer


def test_workers_elsewhere_give_the_same_plan():
    mission = Mission(TEN, duration_days=2, visit=2, tow_perigee_km=300, start_altitude_km=400)
    assert (
        orbtour.plan(mission, effort=0.1, executor=PicklingExecutor()).legs
        == orbtour.plan(mission, effort=0.1).legs
    )


@pytest.mark.slow
def test_waiting_on_the_tow_orbit_turns_the_plane_for_nothing():
    example = orbtour.read_catalog("example:removal")
    first = replace(example.bodies[0], e=1e-4, bstar=0.0)
    behind = replace(first, id="behind", raan_deg=first.raan_deg - 15)
    pair = orbtour.Catalog((first, behind), "sgp4")
    plan = planned(
        pair,
        duration_days=100,
        tow_perigee_km=350,
        start_altitude_km=500,
        start_inclination_deg=first.i_deg,
    )
    assert plan.route == (first.id, "behind")  # a lower orbit's node moves west faster
    dive_km_s = apsis_km_s(first.a_km, first.a_km, EARTH_RADIUS_KM + 350)
    expected_km_s = [hohmann_km_s(EARTH_RADIUS_KM + 500, first.a_km), 2 * dive_km_s, dive_km_s]
    assert [leg.dv_km_s for leg in plan.legs] == pytest.approx(expected_km_s, rel=0.04)
    assert [leg.estimate_km_s for leg in plan.legs] == pytest.approx(expected_km_s, rel=0.04)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"tow_altitude_km": 300, "tow_perigee_km": 300}, "`tow_altitude_km` and `tow_perigee_km`"),
        ({"start": "1", "start_altitude_km": 300}, "`start` and `start_altitude_km`"),
        ({"end_perigee_km": 90, "return_to_start": True}, "`end_perigee_km` and `return_to_start`"),
        ({"deadline": "2030-01-01"}, "`duration_days` and `deadline`"),
        ({"start_node_deg": 10}, "`start_node_deg` .* `start_altitude_km`"),
        ({"start_altitude_km": 300, "start_inclination_deg": 10}, "only one plane"),
        ({"start_altitude_km": 300, "return_to_start": True}, "`return_to_start` .* `start`"),
        (
            {"minimize": "propellant"},
            "`minimize=.propellant.` needs `Spacecraft.dry_mass_kg` and `Spacecraft.isp_s`",
        ),
        ({"require": ["3"], "exclude": ["3"]}, "`require` and `exclude` both name '3'"),
        ({"require": ["3"], "only": ["1", "2"]}, "'3' is required.*filters"),
        ({"require": ["3"], "order": ["1", "2"]}, "'3' is required.*`order`"),
        ({"require": ["3", "4"], "visit": 1}, "`require`.* 2 targets, but `visit` is 1"),
        ({"tow_perigee_km": 300, "spacecraft": CRAFT, "only": ["4"]}, r"none for 1 target \(4\)"),
        (
            {"tow_altitude_km": 300, "max_burns": 3},
            "`tow_altitude_km` takes 4 burns, but `max_burns`",
        ),
        ({"attributes": [TargetRules("2", earliest=2, latest=1)]}, "'2' closes .* before it opens"),
        ({"start_state": StartState((7000, 0, 0, 0, 7, 2))}, "not in the plane"),
        ({"start_state": StartState((7e6, 0, 0, 0, 7500, 0))}, "km and km/s"),
    ],
)
def test_contradictions_are_named(rules, words):
    with pytest.raises(InputError, match=words):
        planned(**rules)


@pytest.mark.parametrize(
    ("catalog", "rows", "words"),
    [
        (TEN, [TargetRules("1", earliest=4)], "'1' does not fit.* 1 days too late"),
        (
            TEN,
            [TargetRules(id, latest=0.5, stay_days=0.75) for id in "12"],
            "0.25 days later than its window",
        ),
        (TEN, [TargetRules(id, latest=1e-4) for id in "12"], r"misses that of '\d' by [\d.]+ days"),
        (TARGETS, [TargetRules(id, earliest=1) for id in "12"], "at time zero, 1 days before"),
    ],
)
def test_windows_that_no_tour_meets_say_by_how_much(catalog, rows, words):
    with pytest.raises(InfeasibleError, match=words):
        planned(catalog, only=["1", "2"], attributes=rows)


@pytest.mark.parametrize(
    ("rules", "field"),
    [
        ({"tow_perigee_km": 300}, "tow_perigee_km"),
        ({"return_to_start": True}, "return_to_start"),
        ({"require": ["1"]}, "require"),
    ],
)
def test_the_published_method_refuses(rules, field):
    with pytest.raises(InputError, match=f"`{field}` is for the default method only"):
        orbtour.plan(Mission(TEN, duration_days=3, **rules), method="published")
