"""A user's penalty on legs, against brute force and the function itself."""

import json
import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from support import PicklingExecutor

import orbtour
from orbtour import InfeasibleError, InputError, Mission, Spacecraft, TargetRules
from orbtour.analysis.notebook import plan_html
from orbtour.astro.constants import DAY_S
from orbtour.mission.weighing import penalty_as_kg
from orbtour.planner.penalty import Penalty
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.setup.from_mission import set_up
from orbtour.report.page import render_report
from orbtour.report.summary import plan_summary, verdict_summary
from orbtour.transfers.estimates.base import NO_LEG_KM_S

TEN = orbtour.read_catalog("example:coplanar-10")
TARGETS = replace(TEN, bodies=TEN.bodies[1:])
THREE = Mission(TEN, duration_days=1.5, only=["2", "5", "8"])
QUICK = {"effort": 0.05, "workers": 1}
EXHAUST_KM_S = 320 * 9.80665e-3


def index_of(id, catalog=TEN):
    return [*(body.id for body in catalog.bodies), None].index(id)


def waiting(km_s_per_day, catalog=TEN):
    """The days until each target is reached, at a price of its own."""
    prices = np.zeros(len(catalog) + 1)
    for id, price in km_s_per_day.items():
        prices[index_of(id, catalog)] = price

    def risk(origins, targets, departures, arrivals):
        return prices[targets] * arrivals / DAY_S

    return risk


RISK = waiting({"2": 0.02, "5": 0.05, "8": 0.6})


def with_penalty_km_s(plan):
    return plan.total_dv_km_s + plan.total_penalty_km_s


def asked_km_s(function, plan, catalog=TEN):
    """What the function says of each leg of a plan."""
    rows = [
        (index_of(leg.origin, catalog), index_of(leg.target, catalog), leg.depart_s, leg.arrive_s)
        for leg in plan.legs
    ]
    return function(*map(np.array, zip(*rows, strict=True))).tolist()


@cache
def planned(penalty):
    return orbtour.plan(THREE, penalty=penalty, **QUICK)


@cache
def every_tour():
    """The order, the arrivals and the ΔV of all tours of THREE whose times lie on a grid."""
    problem = set_up(THREE)
    bodies = {body.id: body for body in problem.bodies}
    leg_km_s = cache(problem.leg_model.rough_km_s)
    # The grid is finer early on, where the penalty draws the arrivals.
    grid_s = (DAY_S * np.r_[0.035:0.15:0.0175, 0.2:1.51:0.1].clip(max=1.5)).tolist()
    tours = []
    for order in permutations(THREE.only):
        route = [bodies[id] for id in ("chaser", *order)]
        for arrivals_s in combinations(grid_s, 3):
            legs = zip(pairwise(route), pairwise((0.0, *arrivals_s)), strict=True)
            dv_km_s = sum(leg_km_s(*ends, *times_s) for ends, times_s in legs)
            tours.append((order, arrivals_s, dv_km_s))
    return tours


def brute_force(most_km_s=math.inf):
    """The least ΔV plus RISK within a limit on ΔV, and its order."""
    totals = []
    for order, arrivals_s, dv_km_s in every_tour():
        if dv_km_s <= most_km_s:
            targets = [index_of(id) for id in order]
            totals.append((dv_km_s + RISK(None, targets, None, np.array(arrivals_s)).sum(), order))
    return min(totals)


@pytest.mark.slow
def test_it_is_as_good_as_brute_force_over_orders_and_times():
    least_km_s, order = brute_force()
    plan, plain = planned(RISK), planned(None)
    assert plan.targets == order != plain.targets
    assert 0.9 * least_km_s < with_penalty_km_s(plan) <= least_km_s
    assert plan.total_dv_km_s > plain.total_dv_km_s
    assert [leg.penalty_km_s for leg in plan.legs] == asked_km_s(RISK, plan)
    assert orbtour.verify(plan).ok


def test_a_tank_binds_the_dv_alone():
    most_km_s = 0.5 * (planned(None).total_dv_km_s + planned(RISK).total_dv_km_s)
    tank_kg = 1000 * math.expm1(most_km_s / EXHAUST_KM_S)
    mission = replace(THREE, visit=3, spacecraft=Spacecraft(1000, 320, propellant_kg=tank_kg))
    plan = orbtour.plan(mission, penalty=RISK, **QUICK)
    assert planned(None).total_dv_km_s < plan.total_dv_km_s <= most_km_s < with_penalty_km_s(plan)
    assert with_penalty_km_s(plan) < 1.05 * brute_force(most_km_s)[0]
    assert plan.masses.launch_kg == pytest.approx(
        1000 * math.exp(plan.total_dv_km_s / EXHAUST_KM_S)
    )


def test_a_budget_buys_as_many_visits_as_without_the_penalty():
    mission = replace(THREE, budget_km_s=1.01 * planned(RISK).total_dv_km_s)
    plan = orbtour.plan(mission, penalty=lambda *legs: 1.0 + RISK(*legs), **QUICK)
    assert plan.targets == planned(RISK).targets
    assert with_penalty_km_s(plan) == pytest.approx(3 + with_penalty_km_s(planned(RISK)), rel=1e-3)


def test_infinity_forbids_a_leg():
    first = index_of(planned(None).targets[0])

    def ban(origins, targets, departures, arrivals):
        return np.where((origins == 0) & (targets == first), np.inf, 0.0)

    plan = orbtour.plan(THREE, penalty=ban, **QUICK)
    assert index_of(plan.targets[0]) != first
    assert plan.total_penalty_km_s == 0.0


def test_the_chaser_waits_out_a_ban_on_departures():
    def ban(origins, targets, departures, arrivals):
        return np.where(departures < 0.2 * DAY_S, np.inf, departures / DAY_S)

    plan = orbtour.plan(Mission(TEN, duration_days=3, order=["2"]), penalty=ban, **QUICK)
    assert 0.2 <= plan.legs[0].depart_s / DAY_S < 0.202


@pytest.mark.parametrize("visit", [1, 2])
def test_a_function_that_forbids_everything_is_named(visit):
    mission = Mission(TARGETS, duration_days=1, only=["2", "5"], visit=visit)
    with pytest.raises(InfeasibleError, match="the penalty function '<lambda>' is infinite"):
        orbtour.plan(mission, penalty=lambda *legs: np.full(len(legs[0]), np.inf), **QUICK)


def test_a_penalty_beyond_the_range_of_the_search_still_gives_a_good_plan():
    mission = replace(THREE, only=["2", "8"])
    plan = orbtour.plan(mission, penalty=lambda *legs: 2000.0 + 100 * RISK(*legs), **QUICK)
    without_constant = orbtour.plan(mission, penalty=lambda *legs: 100 * RISK(*legs), **QUICK)
    assert with_penalty_km_s(plan) - 4000 < 2 * with_penalty_km_s(without_constant)


@pytest.mark.parametrize(("visit", "end"), [(1, {}), (1, {"end_perigee_km": 100}), (2, {})])
def test_a_launch_counts_as_a_leg_from_no_object(visit, end):
    def launches(origins, targets, departures, arrivals):
        is_launch = origins == len(TARGETS)
        assert not (departures[is_launch].any() or arrivals[is_launch].any())
        return is_launch * np.where(targets == index_of("8", TARGETS), 1.0, 2.0)

    mission = Mission(TARGETS, duration_days=1, only=["2", "5", "8"], visit=visit, **end)
    plan = orbtour.plan(mission, penalty=launches, **QUICK)
    assert plan.route[0] == "8"
    assert plan.launch_penalty_km_s == plan.total_penalty_km_s == 1.0
    assert plan.targets_frame()["penalty_km_s"].tolist() == [1.0, 0.0][:visit]


@pytest.mark.parametrize(
    "rules",
    [
        {"return_to_start": True},
        {"end_perigee_km": 100, "stay_days": 0.1},
        {"catalog": TARGETS, "start_altitude_km": 300, "tow_altitude_km": 400},
    ],
)
def test_the_last_leg_counts_at_the_time_that_it_ends(rules):
    mission = replace(THREE, only=None, order=["2", "5"], duration_days=3, **rules)
    end = 0 if mission.return_to_start else len(mission.catalog)

    def late_end(origins, targets, departures, arrivals):
        assert (origins != targets).all() and (departures >= 0).all()
        assert (departures <= arrivals).all() and (arrivals <= mission.duration_s + 1e-3).all()
        return (targets == end) * arrivals / DAY_S

    plan = orbtour.plan(mission, penalty=late_end, **QUICK)
    assert [leg.penalty_km_s for leg in plan.legs] == asked_km_s(late_end, plan, mission.catalog)
    assert plan.total_penalty_km_s == plan.end_s / DAY_S < 1.0


def test_against_propellant_a_penalty_weighs_as_that_dv_of_the_dry_chaser():
    craft = Spacecraft(1000, 320)
    problem = set_up(
        Mission(TEN, duration_days=1, order=["8"], spacecraft=craft, minimize="propellant")
    )
    ranking = TourRanking(replace(problem, penalty=Penalty.of(RISK, TEN)))
    # By the rocket equation, 2 km/s in place of 1 take this much more propellant.
    more_kg = 1000 * (math.exp(2 / EXHAUST_KM_S) - math.exp(1 / EXHAUST_KM_S))
    as_dear_km_s = more_kg * EXHAUST_KM_S / 1000
    assert penalty_as_kg(craft, as_dear_km_s) == pytest.approx(more_kg)
    slower = ranking.rank((0, 1), 1.0, [1.0], penalty_km_s=as_dear_km_s)
    assert slower == pytest.approx(ranking.rank((0, 1), 2.0, [2.0]))
    weight = ranking.penalty_weight((0, 1), [2.0])
    assert weight == pytest.approx(math.exp(-2 / EXHAUST_KM_S), rel=1e-3)


def test_with_values_the_penalty_is_part_of_the_cost_for_each_unit_of_value():
    values = [TargetRules("2", value=1.0), TargetRules("8", value=10.0)]
    mission = replace(THREE, only=["2", "8"], visit=1, attributes=values)

    def toll_of(km_s):
        return lambda origins, targets, *times: np.where(targets == index_of("8"), km_s, 0.1)

    assert orbtour.plan(mission, penalty=toll_of(0.5), **QUICK).targets == ("8",)
    assert orbtour.plan(mission, penalty=toll_of(5.0), **QUICK).targets == ("2",)


def test_corrections_scale_the_dv_and_leave_the_penalty_alone():
    problem = set_up(replace(THREE, stay_days=0.05))
    grid = TimeGrid.of(problem.rules, steps_per_leg=6, reach_legs=2)
    corrections = CostCorrections()
    corrections.learn((1, 3), 0.5 * DAY_S, DAY_S, estimate_km_s=1.0, cost_km_s=2.0)

    def flight_days(origins, targets, departures, arrivals):
        assert set(origins) == {index_of("2")} and set(targets) == {index_of("8")}
        return (arrivals - departures) / DAY_S

    def block_km_s(problem):
        costs = LegCosts(problem, grid, corrections)
        tracks, steps = costs.tracks(np.arange(4)), np.arange(1, grid.last)
        return costs.block_km_s(tracks, 0 * steps + 1, tracks, 0 * steps + 3, steps)

    plain_km_s = block_km_s(problem)
    added_km_s = block_km_s(replace(problem, penalty=Penalty.of(flight_days, TEN))) - plain_km_s
    days = (grid.shortest + np.arange(grid.width)) * grid.step_s / DAY_S - 0.05
    assert added_km_s == pytest.approx(np.where(plain_km_s < NO_LEG_KM_S, days, 0.0), abs=1e-5)


def test_the_function_never_travels():
    plan = orbtour.plan(THREE, penalty=RISK, executor=PicklingExecutor(), **QUICK)
    assert plan.legs == planned(RISK).legs


def test_an_error_names_the_function_and_the_objects():
    risks = np.ones(len(TEN))

    def unpadded(origins, targets, departures, arrivals):
        return risks[targets]

    mission = replace(THREE, end_perigee_km=100)
    expected = (
        r"the penalty function 'unpadded' raised IndexError .* for the leg from '\d' \(index \d\) "
        r"to the end orbit \(index 11, one past the last object\) that departs at [\d.]+ s"
    )
    with pytest.raises(InputError, match=expected):
        orbtour.plan(mission, penalty=unpadded, **QUICK)


def test_the_example_of_the_manual_puts_the_dangerous_object_early(capsys):
    text = (Path(__file__).parents[2] / "docs/penalties.md").read_text(encoding="utf-8")
    names = {}
    exec(text.split("```python")[1].split("```")[0], names)
    plan, plain = names["plan"], planned(None)
    assert plan.total_penalty_km_s == pytest.approx(sum(asked_km_s(RISK, plan)))
    assert with_penalty_km_s(plan) < plain.total_dv_km_s + sum(asked_km_s(RISK, plain)) - 0.1
    assert str(plan.route) in capsys.readouterr().out


def test_what_cannot_take_a_penalty_says_why():
    with pytest.raises(InputError, match='`method="published"` minimises ΔV alone'):
        orbtour.plan(THREE, penalty=RISK, method="published")
    with pytest.raises(InputError, match="least cost over whole spans of time"):
        orbtour.plan(THREE, penalty=RISK, bound=True)
    with pytest.raises(InputError, match="nothing to choose"):
        orbtour.plan_leg(THREE, "2", "5", 0.0, DAY_S, penalty=RISK)


def test_the_file_states_the_penalty_apart_and_holds_it_to_its_sum(tmp_path):
    plan, path = planned(RISK), tmp_path / "plan.json"
    orbtour.write_plan(plan, path)
    assert orbtour.read_plan(path) == plan
    document = json.loads(path.read_text())
    assert (document["penalty_function"], document["command"]) == ("risk", None)
    assert document["total_penalty_km_s"] == pytest.approx(sum(asked_km_s(RISK, plan)))
    burns_km_s = [math.hypot(*burn.dv_km_s) for leg in plan.legs for burn in leg.burns]
    assert document["total_dv_km_s"] == pytest.approx(sum(burns_km_s))

    for km_s, fault in [(9.0, "total_penalty_km_s is"), (-1.0, "penalty_km_s is out of range")]:
        document["legs"][0]["penalty_km_s"] = km_s
        path.write_text(json.dumps(document))
        with pytest.raises(InputError, match=fault):
            orbtour.read_plan(path)

    orbtour.write_plan(planned(None), path)
    assert "penalty" not in path.read_text()


def test_every_display_lists_it_apart_and_keeps_its_name_as_text():
    plan = replace(planned(RISK), penalty_function="<lambda>")
    first_m_s = f"{1e3 * plan.legs[0].penalty_km_s:.2f}"
    total = f"Penalty: {plan.total_penalty_km_s:.6f} km/s by the function <lambda>."
    assert first_m_s in plan_summary(plan) and total in plan_summary(plan)
    assert total in verdict_summary(plan, ()) and "cannot check it" in verdict_summary(plan, ())
    for page in (render_report(plan, whole=False), plan_html(plan)):
        assert first_m_s in page and "&lt;lambda&gt;" in page and "<lambda>" not in page
    assert plan.legs_frame()["penalty_km_s"].tolist() == asked_km_s(RISK, plan)
    assert "penalty_km_s" not in planned(None).legs_frame()
    assert "enalty" not in plan_summary(planned(None)) + render_report(planned(None), whole=False)
