"""The parts of the default search, against brute force."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

import orbtour
from orbtour.planner.search.annealed import annealed_orders
from orbtour.planner.search.beam import beam_search
from orbtour.planner.search.costs import BlockPool, Lessons
from orbtour.planner.search.goal import Goal
from orbtour.planner.search.graph import build_graph
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.improve import completed, improve
from orbtour.planner.search.outlook import Memory, outlooks, tolls_to_visit_all
from orbtour.planner.search.timetable import Timetable
from orbtour.planner.setup import set_up
from orbtour.transfers.estimate import estimated_km_s
from orbtour.transfers.phasing import PhasingEstimate

ESTIMATE = PhasingEstimate(6578.137)


def never():
    return False


def small(seed, count, per_leg=3, launched=False, **rules):
    rng = np.random.default_rng(seed)
    ids = ["0" if launched else "chaser", *map(str, range(1, count + 1))]
    bodies = [
        orbtour.Body(i, rng.uniform(6900, 7200), mean_anomaly_deg=rng.uniform(-40, 40)) for i in ids
    ]
    problem = set_up(orbtour.Mission(orbtour.Catalog(tuple(bodies)), duration_days=2.5, **rules))
    grid = TimeGrid.of(problem.rules, per_leg, reach=100)
    graph = build_graph(problem, ESTIMATE, np.arange(count + 1), grid, count, Lessons())
    return problem, graph, BlockPool(ESTIMATE, problem.bodies, grid, Lessons())


def every_order(problem, pool):
    length, first = problem.rules.legs + 1, int(problem.has_start)
    timetable, places = Timetable(pool, length), range(first, len(problem.bodies))
    orders = [(0,) * first + rest for rest in permutations(places, length - first)]
    return {order: timetable.cost_km_s(order, length // 2) for order in orders}


RULES = [{}, {"stay_days": 0.11}, {"max_leg_days": 0.7, "stay_days": 0.05}, {"launched": True}]


@pytest.mark.parametrize("rules", RULES)
def test_the_timetable_has_the_best_epochs(rules):
    problem, graph, pool = small(0, 4, **rules)
    grid, order = graph.grid, (0, 3, 1, 4, 2)

    def cost_km_s(steps):
        return sum(
            estimated_km_s(
                ESTIMATE,
                problem.bodies[i],
                problem.bodies[j],
                grid.departures_s[s],
                grid.arrivals_s[t],
            )
            or np.inf
            for (i, j), (s, t) in zip(pairwise(order), pairwise(steps), strict=True)
        )

    schedules = [(0, *steps) for steps in combinations(range(1, grid.last + 1), 4)]
    longest_s = (problem.rules.max_leg_s or np.inf) + 1e-6
    allowed = [steps for steps in schedules if np.diff(steps).max() * grid.step_s <= longest_s]
    tour = Timetable(pool, 5).timed(order)
    assert tour.cost_km_s == pytest.approx(min(map(cost_km_s, allowed)), rel=1e-5)
    legs = ((problem.bodies[i], problem.bodies[j], *times_s) for (i, j), *times_s in tour.legs)
    assert sum(estimated_km_s(ESTIMATE, *leg) for leg in legs) == pytest.approx(
        tour.cost_km_s, rel=1e-5
    )
    assert tour.departs_s[0] == pytest.approx(0.0 if problem.has_start else problem.rules.stay_s)
    assert tour.arrives_s[-1] <= problem.rules.last_arrival_s + 1e-6


@pytest.mark.parametrize("rules", [*RULES, {"visit": 4}, {"visit": 4, "launched": True}])
@pytest.mark.parametrize("seed", range(3))
def test_the_beam_finds_the_best_order_and_the_outlook_bounds_it(seed, rules):
    problem, graph, pool = small(seed, 6, **rules)
    costs_km_s, memory = every_order(problem, pool), Memory.of(graph)
    tolls_km_s = np.zeros(7, np.float32)
    if not problem.is_choice:
        tolls_km_s = tolls_to_visit_all(graph, 30, never)
    [orders] = beam_search(graph, tolls_km_s, [5000], 10, np.random.default_rng(0), never)
    assert len(set(orders)) == len(orders) > 1
    assert costs_km_s[orders[0]] == pytest.approx(min(costs_km_s.values()), rel=1e-5)
    roots_km_s = outlooks(graph, memory, tolls_km_s)[0].to_go_km_s[:, 0, 0] + tolls_km_s
    bound_km_s = roots_km_s[: 1 if problem.has_start else None].min() - tolls_km_s.sum()
    # With so few objects every one is a companion of every other, so the bound is exact.
    assert bound_km_s == pytest.approx(min(costs_km_s.values()), rel=1e-4)


@pytest.mark.parametrize("rules", [{}, {"launched": True}, {"visit": 4, "launched": True}])
def test_local_search_tries_only_tours_and_costs_them_rightly(rules):
    problem, graph, pool = small(1, 6, **rules)
    costs_km_s = every_order(problem, pool)
    start = completed((0, 5), graph, pool, never)
    assert start in costs_km_s
    worst = max(
        (order for order in costs_km_s if np.isfinite(costs_km_s[order])), key=costs_km_s.get
    )
    tried, improvements = improve(worst, graph, pool, Goal(problem), 10_000, never)
    assert tried == pytest.approx({order: costs_km_s[order] for order in tried}, rel=1e-5)
    assert min(tried.values()) < np.quantile(list(costs_km_s.values()), 0.02)
    assert improvements.total() > 0


@pytest.mark.parametrize("rules", RULES)
def test_the_annealer_gets_the_graphs_problem(rules):
    problem, graph, pool = small(2, 6, **rules)
    costs_km_s = every_order(problem, pool)
    with ThreadPoolExecutor(1) as thread:
        [order] = annealed_orders(graph, 0, 0.1, None, thread)
    assert costs_km_s[order] == pytest.approx(min(costs_km_s.values()), rel=1e-5)


def test_a_lesson_holds_at_its_times_and_fades():
    problem, graph, plain = small(0, 4, per_leg=20)
    grid, lessons = graph.grid, Lessons()
    taught = BlockPool(ESTIMATE, problem.bodies, grid, lessons)
    taught.block((1, 2), 0)  # a block from before the lesson must not be used again
    lessons.learn((1, 2), grid.departures_s[5], grid.arrivals_s[25], 1.0, 2.0)
    ratios = taught.block((1, 2), 0) / plain.block((1, 2), 0)
    assert ratios[5, 20 - grid.shortest] == pytest.approx(2.0, rel=1e-3)
    assert 1.0 < ratios[55, 20] < 1.05
    assert (taught.block((2, 1), 0) == plain.block((2, 1), 0)).all()
