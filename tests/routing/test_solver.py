"""`solve` against brute force, against answers that are known, and with bad input."""

import math
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from support import PicklingExecutor

from orbtour import InfeasibleError, InputError, routing
from orbtour.routing.tuning import TUNING

solve = partial(routing.solve, workers=1, effort=0.2)


def by_matrix(matrix, origins, targets, departures, arrivals):
    return matrix[origins, targets]


def distances_between(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


DISTANCES = distances_between(np.random.default_rng(3).random((7, 2)))


def all_orders(places, start=0, returns=False, visit=None, **_):
    targets = [place for place in range(places) if place != start]
    for order in permutations(targets, visit):
        if start is not None:
            order = (start, *order)
        if returns:
            order = (*order, start)
        yield order


def shortest_length(matrix, **rules):
    orders = np.array(list(all_orders(len(matrix), **rules)))
    return matrix[orders[:, :-1], orders[:, 1:]].sum(axis=1).min()


def best_on_grid(cost, places, steps, **rules):
    """The least cost over every order, and every departure and arrival on a grid."""
    times = np.linspace(0.0, rules["latest_end"], steps + 1)
    earlier, later = np.meshgrid(times, times, indexing="ij")
    spans = later - earlier
    waits = np.where((spans >= 0) & (spans <= rules.get("max_wait", math.inf)), 0.0, math.inf)
    may_fly = (spans > 0) & (spans >= rules.get("min_flight", 0.0))
    may_fly &= spans <= rules.get("max_flight", math.inf)
    flights = np.full((places, places, *spans.shape), math.inf)
    for origin, target in permutations(range(places), 2):
        flights[origin, target][may_fly] = cost(origin, target, earlier[may_fly], later[may_fly])

    least = math.inf
    for order in all_orders(places, **rules):
        so_far = np.where(times == 0.0, 0.0, math.inf)
        for leg in pairwise(order):
            so_far = (so_far[:, None] + waits).min(axis=0)
            so_far = (so_far[:, None] + flights[leg]).min(axis=0)
        least = min(least, (so_far + rules.get("time_price", 0.0) * times).min())
    return least


def solved(cost, places, **rules):
    """Solve, and check that the answer keeps every rule and costs exactly what it says."""
    found = solve(cost, places, **rules)
    order = np.array(found.order)
    departures = np.array(found.departures)
    arrivals = np.array(found.arrivals)
    assert found.leg_costs == tuple(cost(order[:-1], order[1:], departures, arrivals))
    assert found.cost == sum(found.leg_costs) + rules.get("time_price", 0.0) * arrivals[-1]

    visited = list(found.order)
    start = rules.get("start", 0)
    if rules.get("returns"):
        assert visited.pop() == start
    if start is not None:
        assert visited.pop(0) == start
    targets = set(range(places)) - {start}
    assert set(visited) <= targets
    assert len(visited) == len(set(visited)) == (rules.get("visit") or len(targets))

    rounding = 2e-12 * arrivals[-1]
    waits = departures - np.append(0.0, arrivals[:-1])
    flights = arrivals - departures
    assert 0.0 <= waits.min() <= waits.max() <= rules.get("max_wait", math.inf) + rounding
    assert flights.min() > max(rules.get("min_flight", 0.0) - rounding, 0.0)
    assert flights.max() <= rules.get("max_flight", math.inf) + rounding
    assert arrivals[-1] <= rules["latest_end"]
    return found


def random_ends(rng, places):
    """A start or none, perhaps a return, and all targets or some."""
    start = None if rng.random() < 0.3 else int(rng.integers(places))
    rules = {"start": start, "returns": start is not None and rng.random() < 0.5}
    if rng.random() < 0.4:
        rules["visit"] = int(rng.integers(1, places)) + (start is None)
    return rules


def moving_places(seed):
    """Places that circle at their own rates, where haste is dear. Any units, and random rules."""
    rng = np.random.default_rng([seed, 1])
    places = int(rng.integers(2, 6))
    time_unit, cost_unit = 10.0 ** rng.uniform(-12, 12, 2)
    radii, rates, phases = rng.uniform([1, -2, 0], [2, 2, 7], (places, 3)).T

    def cost(origins, targets, departures, arrivals):
        def position(place, time):
            return radii[place] * np.exp(1j * (phases[place] + rates[place] * time / time_unit))

        distances = np.abs(position(targets, arrivals) - position(origins, departures))
        flights = (arrivals - departures) / time_unit
        return cost_unit * (distances + 0.2 / flights + 0.3 * flights)

    rules = random_ends(rng, places) | {"latest_end": 10.0 * time_unit}
    limits = {
        "min_flight": rng.uniform(0.1, 0.8) * time_unit,
        "max_flight": rng.uniform(1.0, 3.0) * time_unit,
        "max_wait": rng.choice([0.0, 0.4, 2.0]) * time_unit,
        "time_price": rng.uniform(0.1, 2.0) * cost_unit / time_unit,
    }
    rules |= {name: limit for name, limit in limits.items() if rng.random() < 0.5}
    return cost, places, rules


def random_matrix(seed):
    """Up to eight places with free, forbidden and very dear legs, at any scale."""
    rng = np.random.default_rng([seed, 2])
    places = int(rng.integers(2, 9))
    matrix = rng.lognormal(rng.uniform(-30, 30), rng.choice([0.3, 1.0, 5.0]), (places, places))
    for odd_cost in (0.0, 1e9 * matrix.max(), math.inf):
        matrix[rng.random(matrix.shape) < rng.choice([0.0, 0.3])] = odd_cost
    return matrix, random_ends(rng, places)


@pytest.mark.parametrize("seed", range(10))
def test_fixed_costs_against_every_order(seed):
    matrix, rules = random_matrix(seed)
    least = shortest_length(matrix, **rules)
    if math.isinf(least):
        with pytest.raises(InfeasibleError):
            solve(partial(by_matrix, matrix), len(matrix), latest_end=1.0, **rules)
    else:
        found = solved(partial(by_matrix, matrix), len(matrix), latest_end=1.0, **rules)
        assert found.cost == pytest.approx(least, rel=1e-9, abs=0.0)


@pytest.mark.parametrize("seed", range(6, 12))
def test_moving_places_against_every_order_and_time_of_a_grid(seed):
    cost, places, rules = moving_places(seed)
    on_grid = best_on_grid(cost, places, 100, **rules)
    assert solved(cost, places, **rules).cost <= on_grid * (1.0 + 1e-9)


@pytest.mark.parametrize("visit", [1, 3])
def test_a_return_after_a_choice_of_targets_has_its_own_times(visit):
    rules = {"returns": True, "visit": visit}
    found = solved(partial(by_matrix, DISTANCES), 7, latest_end=1.0, **rules)
    assert found.cost == pytest.approx(shortest_length(DISTANCES, **rules))


def test_a_round_trip_of_a_lattice_takes_only_unit_steps():
    points = np.random.default_rng(0).permutation(np.argwhere(np.ones((4, 6))))
    cost = partial(by_matrix, distances_between(points))
    assert solved(cost, 24, latest_end=1.0, returns=True).cost == 24.0


def effort_of_haste(origins, targets, departures, arrivals):
    return DISTANCES[origins, targets] ** 2 / (arrivals - departures)


@pytest.mark.parametrize("latest_end", [10.0, 1e15])
def test_a_price_on_time_sets_the_pace_however_loose_the_end(latest_end):
    """d² / t + 4 t is least at t = d / 2, where it is 4 d."""
    found = solved(effort_of_haste, 7, latest_end=latest_end, time_price=4.0)
    assert found.cost == pytest.approx(4.0 * shortest_length(DISTANCES), rel=1e-9)
    flights = np.subtract(found.arrivals, found.departures)
    assert flights == pytest.approx(DISTANCES[found.order[:-1], found.order[1:]] / 2, rel=1e-4)


def test_free_time_is_shared_among_the_legs_by_their_lengths():
    found = solved(effort_of_haste, 7, latest_end=3.0, min_flight=0.013, returns=True)
    assert found.arrivals[-1] == 3.0
    assert found.cost == pytest.approx(shortest_length(DISTANCES, returns=True) ** 2 / 3, rel=1e-9)


def at_unit_speed(origins, targets, departures, arrivals):
    return np.where(arrivals - departures >= DISTANCES[origins, targets], 0.0, math.inf)


@pytest.mark.parametrize("spare", [1.05, 1e6])
def test_the_soonest_end_at_a_limited_speed(spare):
    length = shortest_length(DISTANCES)
    found = solved(at_unit_speed, 7, latest_end=spare * length, time_price=1.0)
    assert found.cost == pytest.approx(length, rel=1e-6)


def test_narrow_windows_that_force_an_order_and_a_long_wait():
    opens = np.array([0, 5, 3, 91, 1, 7, 95, 11, 9, 99, 13, 93, 97])

    def in_windows(origins, targets, departures, arrivals):
        lateness = arrivals - opens[targets]
        return np.where((lateness >= 0.0) & (lateness <= 1.0), 1.0 + lateness, math.inf)

    found = solved(in_windows, 13, latest_end=100.0, effort=1.0)
    assert list(found.order) == np.argsort(opens).tolist()
    assert found.cost == pytest.approx(12.0, rel=1e-6)


@pytest.mark.parametrize(
    "limits",
    [
        {"latest_end": 0.6, "min_flight": 0.1},
        {"latest_end": 5.0, "min_flight": 0.1, "max_flight": 0.1},
        {"latest_end": 5.0, "min_flight": 0.1, "max_flight": 0.1, "max_wait": 0.0},
        {"latest_end": 1e6, "max_flight": 0.1},
    ],
)
def test_flights_that_must_take_exactly_one_time(limits):
    found = solved(effort_of_haste, 7, **limits)
    assert found.cost == pytest.approx(shortest_length(DISTANCES**2) / 0.1, rel=1e-6)


def test_a_few_targets_among_very_many():
    points = np.random.default_rng(4).uniform(2.0, 100.0, (200, 2))
    chain = [0, 150, 20, 199, 75]
    points[chain] = np.outer(np.arange(5), [0.125, 0.0])
    cost = partial(by_matrix, distances_between(points))
    assert list(solved(cost, 200, latest_end=1.0, visit=4, max_wait=0.0).order) == chain


def test_the_function_is_asked_only_about_legs_within_the_limits():
    def strict(origins, targets, departures, arrivals):
        flights = arrivals - departures
        assert (origins != targets).all() and targets.min() > 0
        assert departures.min() >= 0.0 and arrivals.max() <= 4.0
        assert flights.min() > 0.21 - 1e-9 and flights.max() < 0.83 + 1e-9
        return effort_of_haste(origins, targets, departures, arrivals)

    solved(strict, 7, latest_end=4.0, min_flight=0.21, max_flight=0.83, max_wait=0.1)


def test_workers_and_executors_do_not_change_the_answer():
    search = partial(solve, effort_of_haste, 7, latest_end=9.0, time_price=1.0, visit=4, seed=5)
    alone = search()
    assert search(workers=3, executor=PicklingExecutor()) == alone
    with ThreadPoolExecutor(2) as threads:
        assert search(executor=threads) == alone


def test_a_function_that_does_not_pickle_runs_here_with_a_warning():
    with pytest.warns(RuntimeWarning, match="the cost function '<lambda>' does not pickle") as seen:
        found = solve(
            lambda *legs: effort_of_haste(*legs), 3, latest_end=1.0, executor=PicklingExecutor()
        )
    assert seen[0].filename == __file__
    assert found == solve(effort_of_haste, 3, latest_end=1.0)


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"returns": True, "start": 3, "time_price": 2.0},
        {"start": None, "visit": 4},
        {"min_flight": 0.1, "max_flight": 0.1, "max_wait": 0.0},
        {"min_flight": 1 / 6},
        {"max_flight": 0.05, "max_wait": 0.02},
    ],
)
def test_with_no_time_at_all_a_greedy_itinerary_is_returned(rules):
    sizes = []

    def counting(origins, *others):
        sizes.append(len(origins))
        return effort_of_haste(origins, *others)

    with pytest.warns(RuntimeWarning, match="time_limit_s ran out before a first search"):
        solved(counting, 7, latest_end=1.0, time_limit_s=0.0, **rules)
    assert max(sizes) <= math.prod(TUNING.sampled_legs)  # No table was costed.


def test_with_no_time_and_a_greedy_dead_end_the_first_quick_search_is_finished():
    matrix = np.array([[0.0, 1.0, 2.0], [1.0, 0.0, math.inf], [1.0, 1.0, 0.0]])
    found = solved(partial(by_matrix, matrix), 3, latest_end=1.0, time_limit_s=0.0)
    assert found.order == (0, 2, 1)


def test_a_time_limit_that_does_not_act_changes_nothing():
    unlimited = solve(effort_of_haste, 7, latest_end=1.0)
    assert solve(effort_of_haste, 7, latest_end=1.0, time_limit_s=1e6) == unlimited


def nan_on_one_leg(origins, targets, departures, arrivals):
    return np.where((origins == 2) & (targets == 1), math.nan, 1.0)


def negative_late(origins, targets, departures, arrivals):
    return np.where(arrivals == 1.0, -1.0, 1.0)


def raising(origins, targets, departures, arrivals):
    return np.ones(3)[targets]


def one_number(origins, targets, departures, arrivals):
    return 1.0


@pytest.mark.parametrize("executor", [None, PicklingExecutor()])
@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (nan_on_one_leg, "'nan_on_one_leg' returned NaN for the leg from 2 to 1 that departs at"),
        (negative_late, "'negative_late' returned -1 for the leg from .* arrives at 1;"),
        (raising, r"'raising' raised IndexError .* for the leg from \d to 3"),
        (one_number, "'one_number' returned a single number"),
    ],
)
def test_a_faulty_function_is_named_with_its_leg(cost, message, executor):
    with pytest.raises(InputError, match=message):
        solve(cost, 4, latest_end=1.0, executor=executor)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": DISTANCES}, "the cost must be a function"),
        ({"places": 1}, "places must be a whole number from 2 to 1,000, not 1"),
        ({"places": 7.0}, "places must be a whole number"),
        ({"places": 400}, "there are 399 targets, but at most 300 can be visited"),
        ({"start": 7}, "start must be a whole number from 0 to 6, not 7"),
        ({"start": -1}, "start must be a whole number"),
        ({"start": None, "returns": True}, "a return needs a start"),
        ({"start": None, "visit": 1}, "visit must be a whole number from 2 to 7"),
        ({"returns": "no"}, "returns must be True or False"),
        ({"visit": 7}, "visit must be a whole number from 1 to 6"),
        ({"latest_end": math.inf}, "latest_end must be a finite number above 0"),
        ({"latest_end": "3d"}, "latest_end must be a finite number above 0, not '3d'"),
        ({"min_flight": 2, "max_flight": 1}, "min_flight, 2, is above max_flight, 1"),
        ({"max_flight": 0}, "max_flight must be above 0"),
        ({"max_wait": -1}, "max_wait must be None or a number from 0 on"),
        ({"time_price": math.nan}, "time_price must be a finite number from 0 on"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"effort": 0}, "effort must be a finite number above 0 and at most 1,000"),
        ({"time_limit_s": -1}, "time_limit_s must be None or a number"),
        ({"workers": 0}, "workers must be a whole number"),
        ({"executor": 4}, "executor must be a concurrent.futures.Executor, not int"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(**{"cost": effort_of_haste, "places": 7, "latest_end": 1.0} | arguments)


@pytest.mark.parametrize(
    ("forbidden", "rules", "message"),
    [
        (np.s_[:0], {"min_flight": 0.5}, "no itinerary ends before 1.5, but latest_end is 1"),
        (np.s_[:, 2], {}, r"every leg that was tried to 1 place \(2\) costs infinity"),
        (np.s_[:, 0], {"returns": True}, r"to 1 place \(0\) costs infinity"),
        (np.s_[2:], {}, "with 3 visits was found: the most that fitted was 2; .* may still exist"),
        (np.s_[:], {"time_limit_s": 0}, "within the time limit"),
    ],
)
def test_an_infeasible_problem_says_why(forbidden, rules, message):
    matrix = np.ones((4, 4))
    matrix[forbidden] = math.inf
    with pytest.raises(InfeasibleError, match=message):
        solve(partial(by_matrix, matrix), 4, latest_end=1.0, **rules)


def test_importing_the_package_loads_no_numba():
    code = "import sys; from orbtour.routing import Itinerary; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_manuals_example_runs(capsys):
    page = (Path(__file__).parents[2] / "docs" / "routing.md").read_text(encoding="utf-8")
    code, printed = re.findall(r"```\w*\n(.*?)```", page, re.DOTALL)[:2]
    exec(code, {})
    assert capsys.readouterr().out == printed
