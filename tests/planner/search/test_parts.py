"""The routing engine on the legs of real missions, against brute force."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from networks import HALF_PRECISION, BruteForce, annealed, evenly_timed, problem_of

import orbtour
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.network import TourNetwork
from orbtour.planner.search.prices import tour_objective
from orbtour.planner.search.timetable import TourTimetable
from orbtour.planner.setup.from_mission import set_up
from orbtour.routing.schedule import Schedule
from orbtour.routing.search import RouteSearch
from orbtour.routing.timetable import Timetable

RULES = [{}, {"stay_days": 0.11}, {"max_leg_days": 0.7, "stay_days": 0.05}, {"launched": True}]
CHOICES = [{"visit": 4}, {"visit": 4, "launched": True}]


def small(seed, count, per_leg=3, launched=False, days=2.5, reach=100, values=False, **rules):
    """Return the network of a random mission on a coarse grid, and its objective."""
    rng = np.random.default_rng(seed)
    ids = ["0" if launched else "chaser", *map(str, range(1, count + 1))]
    bodies = [
        orbtour.Body(id, rng.uniform(6900, 7200), mean_anomaly_deg=rng.uniform(-40, 40))
        for id in ids
    ]
    if values:
        bodies = [replace(body, value=rng.uniform(1, 5)) for body in bodies]
    problem = set_up(orbtour.Mission(orbtour.Catalog(tuple(bodies)), duration_days=days, **rules))
    costs = LegCosts(problem, TimeGrid.of(problem.rules, per_leg, reach), CostCorrections())
    members = np.arange(problem.has_start, len(problem.places))
    return TourNetwork(costs, members), tour_objective(problem, members, by_value=True)


@pytest.mark.parametrize("rules", RULES)
def test_the_timetable_has_the_best_epochs(rules):
    network, _ = small(0, 4, **rules)
    problem = network.leg_costs.problem
    grid = network.leg_costs.grid
    order = (0, 3, 1, 4, 2)

    def cost_km_s(steps):
        return sum(
            problem.leg_model.estimated_km_s(
                problem.places[i],
                problem.places[j],
                grid.departures_s[s],
                grid.arrivals_s[t],
            )
            or np.inf
            for (i, j), (s, t) in zip(pairwise(order), pairwise(steps), strict=True)
        )

    schedules = [(0, *steps) for steps in combinations(range(1, grid.last + 1), 4)]
    longest_s = (problem.rules.max_leg_s or np.inf) + 1e-6
    allowed = [steps for steps in schedules if np.diff(steps).max() * grid.step_s <= longest_s]
    targets = order[problem.has_start :]
    tour = TourTimetable(network.leg_costs, targets).timed(targets)
    assert tour.cost_km_s == pytest.approx(min(map(cost_km_s, allowed)), rel=1e-5)
    legs = ((problem.places[i], problem.bodies[j], *times_s) for (i, j), *times_s in tour.legs)
    assert sum(problem.leg_model.estimated_km_s(*leg) for leg in legs) == pytest.approx(
        tour.cost_km_s, rel=1e-5
    )
    assert tour.departs_s[0] == pytest.approx(0.0 if problem.has_start else problem.rules.stay_s)
    assert tour.arrives_s[-1] <= problem.rules.last_arrival_s + 1e-6


@pytest.mark.parametrize("rules", [*RULES, *CHOICES])
@pytest.mark.parametrize("seed", range(3))
def test_the_beam_finds_the_best_order(seed, rules):
    network, objective = small(seed, 6, **rules)
    costs_km_s = BruteForce(network).every_order(objective.visits)
    routes = RouteSearch().chooser(network, objective).best_routes(10, is_late=lambda: False)
    assert len({route.order for route in routes}) == len(routes) > 1
    assert costs_km_s[routes[0].order] == pytest.approx(min(costs_km_s.values()), rel=1e-5)
    assert routes[0].travel == pytest.approx(min(costs_km_s.values()), rel=HALF_PRECISION)


@pytest.mark.parametrize("rules", [*RULES, *CHOICES, {"stay_days": 0.38}])
@pytest.mark.parametrize("seed", range(3))
def test_annealing_finds_the_best_order_of_its_grid_at_its_best_epochs(seed, rules):
    network, objective = small(seed, 6, **rules)
    costs_km_s = BruteForce(network).every_order(objective.visits)
    least_km_s = min(costs_km_s.values())
    [best] = annealed(problem_of(network, objective))
    [route] = best.routes
    assert route.travel == pytest.approx(least_km_s, rel=HALF_PRECISION)
    assert costs_km_s[route.order] == pytest.approx(least_km_s, rel=2 * HALF_PRECISION)


@pytest.mark.parametrize("per_leg", [5, 11])  # windows of one set of lanes, and of two
@pytest.mark.parametrize("rules", [{}, {"launched": True, "stay_days": 0.1}, {"visit": 45}])
@pytest.mark.slow
def test_windows_time_a_long_tour_as_the_whole_grid_does(rules, per_leg):
    network, objective = small(3, 50, per_leg, days=25, reach=4, **rules)
    timetable = Timetable(network)
    for schedule in annealed(problem_of(network, objective), trials=1500, count=5):
        [route] = schedule.routes
        assert len(set(route.order)) == objective.visits
        exact_km_s = timetable.best(route.order).travel
        assert (1 - HALF_PRECISION) * exact_km_s < route.travel < 1.015 * exact_km_s


@pytest.mark.parametrize("rules", CHOICES)
def test_the_search_is_paid_for_value(rules):
    network, objective = small(7, 7, values=True, **rules)
    costs_km_s = BruteForce(network).every_order(objective.visits)

    def cost_per_worth(order):
        return (costs_km_s[order] + objective.overhead) / objective.worths[list(order)].sum()

    best = min(costs_km_s, key=cost_per_worth)
    assert set(best) != set(min(costs_km_s, key=costs_km_s.get))
    schedules = RouteSearch(effort=0.5).evolved(problem_of(network, objective))
    assert schedules[0].routes[0].order == best


@pytest.mark.parametrize("seed", range(3))
def test_a_population_finds_the_best_order_on_any_number_of_threads(seed):
    network, objective = small(seed, 6)
    problem = problem_of(network, objective)
    costs_km_s = BruteForce(network).every_order(objective.visits)
    search = RouteSearch(effort=0.15, seed=(seed,))
    alone = search.evolved(problem)
    with ThreadPoolExecutor(3) as threads:
        assert replace(search, each=threads.map).evolved(problem) == alone
    assert min(costs_km_s, key=costs_km_s.get) in [each.routes[0].order for each in alone]


@pytest.mark.parametrize("rules", [{}, {"launched": True}, {"visit": 4, "launched": True}])
def test_the_polish_tries_only_tours_and_costs_them_rightly(rules):
    network, objective = small(1, 6, **rules)
    costs_km_s = BruteForce(network).every_order(objective.visits)
    possible = [order for order in costs_km_s if np.isfinite(costs_km_s[order])]
    worst = Schedule(tuple(evenly_timed(network.layout, [max(possible, key=costs_km_s.get)])))
    schedules = RouteSearch().polished(problem_of(network, objective), [worst], network)
    tried = {schedule.routes[0].order: schedule.cost for schedule in schedules}
    # An order that is met only once may have a leg that has not yet grown to its best length.
    assert all(cost >= (1 - HALF_PRECISION) * costs_km_s[order] for order, cost in tried.items())
    best = min(tried, key=tried.get)
    assert tried[best] == pytest.approx(costs_km_s[best], rel=HALF_PRECISION)
    assert min(tried.values()) < np.quantile(list(costs_km_s.values()), 0.02)


def test_a_leg_grows_over_many_trials_to_far_more_than_the_mean():
    network, objective = small(2, 6, per_leg=5)
    costs_km_s = BruteForce(network).every_order(objective.visits)
    best = Timetable(network).best(min(costs_km_s, key=costs_km_s.get))
    assert np.diff([0.0, *best.arrivals]).max() > 1.8 * network.leg_costs.grid.mean_leg_s
    [found] = annealed(problem_of(network, objective))
    assert found.cost == pytest.approx(best.travel, rel=HALF_PRECISION)


def test_a_correction_holds_at_its_times_and_fades():
    plain, _ = small(0, 4, per_leg=20)
    grid = plain.leg_costs.grid
    corrections = CostCorrections()
    taught = TourNetwork(replace(plain.leg_costs, corrections=corrections), plain.members)

    def ratios(origin, target):
        legs = (np.array([origin - 1]), np.array([target - 1]), range(64))  # Place 0 is the start.
        return taught.costs(*legs)[0] / plain.costs(*legs)[0]

    assert (ratios(1, 2) == 1.0).all()  # Costs from before the correction must not be used again.
    corrections.learn((1, 2), grid.departures_s[5], grid.arrivals_s[25], 1.0, 2.0)
    assert ratios(1, 2)[5, 20 - grid.shortest] == pytest.approx(2.0, rel=1e-3)
    assert 1.0 < ratios(1, 2)[55, 20] < 1.05
    assert (ratios(2, 1) == 1.0).all()
