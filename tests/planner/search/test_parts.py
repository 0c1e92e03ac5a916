"""The parts of the default search, against brute force."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

import orbtour
from orbtour.mission.settings import Settings
from orbtour.planner.run import start_run
from orbtour.planner.search.annealing import Annealer
from orbtour.planner.search.beam import beam_search
from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.cost_table import build_cost_table
from orbtour.planner.search.epoch_dp import cheapest_arrivals
from orbtour.planner.search.graph import build_graph
from orbtour.planner.search.leg_costs import BlockPool, LegCosts
from orbtour.planner.search.local_search import improve
from orbtour.planner.search.ng_bound import Memory, ng_bounds
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.ruin_recreate import Chain, walk
from orbtour.planner.search.timetable import Timetable
from orbtour.planner.search.tuning import Population, SearchEffort
from orbtour.planner.search.windowed_dp import Route
from orbtour.planner.setup.from_mission import set_up

HALF_PRECISION = 2**-8


@pytest.fixture
def small():
    """Makes a random mission. Returns its scope, and a pool of its costs on a coarse grid."""

    def make(seed, count, per_leg=3, launched=False, days=2.5, reach=100, values=False, **rules):
        rng = np.random.default_rng(seed)
        ids = ["0" if launched else "chaser", *map(str, range(1, count + 1))]
        bodies = [
            orbtour.Body(i, rng.uniform(6900, 7200), mean_anomaly_deg=rng.uniform(-40, 40))
            for i in ids
        ]
        if values:
            bodies = [replace(body, value=rng.uniform(1, 5)) for body in bodies]
        catalog = orbtour.Catalog(tuple(bodies))
        problem = set_up(orbtour.Mission(catalog, duration_days=days, **rules))
        sizes = SearchEffort.of(problem, 1.0)
        context = SearchContext(problem, Objective(problem), run, sizes, reach=reach)
        return context, pool_of(context, context.grid(per_leg))

    with start_run(Settings(workers=1)) as run:
        yield make


def pool_of(context, grid):
    return BlockPool(context.costs(grid))


def everyone(context):
    return np.arange(len(context.problem.bodies))


def every_order(problem, pool):
    length, first = problem.rules.legs + 1, int(problem.has_start)
    timetable, places = Timetable(pool), range(first, len(problem.bodies))
    orders = [(0,) * first + rest for rest in permutations(places, length - first)]
    return {order: timetable.cost_km_s(order, length // 2) for order in orders}


RULES = [{}, {"stay_days": 0.11}, {"max_leg_days": 0.7, "stay_days": 0.05}, {"launched": True}]
CHOICES = [{"visit": 4}, {"visit": 4, "launched": True}]


@pytest.mark.parametrize("rules", RULES)
def test_the_timetable_has_the_best_epochs(small, rules):
    context, pool = small(0, 4, **rules)
    problem, grid, order = context.problem, pool.grid, (0, 3, 1, 4, 2)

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
    tour = Timetable(pool).timed(order)
    assert tour.cost_km_s == pytest.approx(min(map(cost_km_s, allowed)), rel=1e-5)
    legs = ((problem.places[i], problem.bodies[j], *times_s) for (i, j), *times_s in tour.legs)
    assert sum(problem.leg_model.estimated_km_s(*leg) for leg in legs) == pytest.approx(
        tour.cost_km_s, rel=1e-5
    )
    assert tour.departs_s[0] == pytest.approx(0.0 if problem.has_start else problem.rules.stay_s)
    assert tour.arrives_s[-1] <= problem.rules.last_arrival_s + 1e-6


@pytest.mark.parametrize("rules", [*RULES, *CHOICES])
@pytest.mark.parametrize("seed", range(3))
def test_the_beam_finds_the_best_order_and_the_ng_bound_bounds_it(small, seed, rules):
    context, pool = small(seed, 6, **rules)
    graph, prizes_km_s = (
        build_graph(pool.costs, everyone(context), 6, context.run.threads),
        np.zeros(7, "f4"),
    )
    costs_km_s = every_order(context.problem, pool)
    orders = beam_search(graph, prizes_km_s, [5000], 10, np.random.default_rng(0), context.stop)
    assert len(set(orders)) == len(orders) > 1
    assert costs_km_s[orders[0]] == pytest.approx(min(costs_km_s.values()), rel=1e-5)
    roots_km_s = ng_bounds(graph, Memory.of(graph, prizes_km_s), prizes_km_s)[0].to_go_km_s[:, 0, 0]
    bound_km_s = roots_km_s[: 1 if graph.has_start else None].min()
    # With so few objects every one is a companion of every other, so the bound is exact.
    assert bound_km_s == pytest.approx(min(costs_km_s.values()), rel=1e-4)


def walked(context, grid, trials, heat_km_s):
    """The orders that a chain remembers, each with the cost that it gave it."""
    table, pad = (
        build_cost_table(context, context.costs(grid), everyone(context)),
        int(not context.problem.has_start),
    )
    chain = Chain.of(table, np.arange(pad + grid.legs + 1), 5, np.random.default_rng(0))
    route, prizes_km_s = Route.of(table, len(chain.order)), np.zeros(len(table.related), "f4")
    walk(table, prizes_km_s, chain, route, np.inf, heat_km_s, trials)
    orders = map(tuple, (chain.best_orders[:, pad:] - pad).tolist())
    return dict(zip(orders, chain.best_km_s, strict=True))


@pytest.mark.parametrize("rules", [*RULES, *CHOICES, {"stay_days": 0.38}])
@pytest.mark.parametrize("seed", range(3))
def test_a_chain_finds_the_best_order_of_its_grid_at_its_best_epochs(small, seed, rules):
    context, pool = small(seed, 6, **rules)
    costs_km_s = every_order(context.problem, pool)
    least_km_s = min(costs_km_s.values())
    found_km_s = walked(context, pool.grid, 3000, least_km_s / 4)
    best = min(found_km_s, key=found_km_s.get)
    assert found_km_s[best] == pytest.approx(least_km_s, rel=HALF_PRECISION)
    assert costs_km_s[best] == pytest.approx(least_km_s, rel=2 * HALF_PRECISION)


@pytest.mark.parametrize("per_leg", [5, 11])  # windows of one set of lanes, and of two
@pytest.mark.parametrize("rules", [{}, {"launched": True, "stay_days": 0.1}, {"visit": 45}])
@pytest.mark.slow
def test_windows_time_a_long_tour_as_the_whole_grid_does(small, rules, per_leg):
    context, pool = small(3, 50, per_leg, days=25, reach=4, **rules)
    pool = pool_of(context, replace(pool.grid, pace_legs=50))  # a chain keeps no pace
    for order, cost_km_s in walked(context, pool.grid, 1500, 0.002).items():
        assert len(set(order)) == pool.grid.legs + 1
        exact_km_s = Timetable(pool).cost_km_s(order, 0)
        assert (1 - HALF_PRECISION) * exact_km_s < cost_km_s < 1.01 * exact_km_s


@pytest.mark.parametrize("rules", CHOICES)
def test_chains_are_paid_for_value(small, rules):
    context, _ = small(4, 7, values=True, **rules)
    context.objective.price_km_s, rng = 0.3, np.random.default_rng(0)
    annealer = Annealer(context, everyone(context), 0.5, rng)
    costs_km_s = every_order(context.problem, pool_of(context, annealer.grid))
    best = min(
        costs_km_s, key=lambda o: costs_km_s[o] - context.objective.prizes_km_s(list(o)).sum()
    )
    assert set(best) != set(min(costs_km_s, key=costs_km_s.get))
    assert best in annealer.orders((0,) * context.problem.has_start, rng)


@pytest.mark.parametrize("seed", range(3))
def test_a_population_finds_the_best_order_on_any_number_of_threads(small, seed):
    context, _ = small(seed, 6)
    many = context.effort.annealing._replace(population=Population.at(50)._replace(leeway=0.1))
    context.effort = context.effort._replace(annealing=many._replace(trials=5000))
    annealer = Annealer(context, everyone(context), 0.5, np.random.default_rng(0))
    costs_km_s = every_order(context.problem, pool_of(context, annealer.grid))
    alone = annealer.orders((0,), np.random.default_rng(seed))
    with ThreadPoolExecutor(3) as threads:
        annealer.each = threads.map
        assert annealer.orders((0,), np.random.default_rng(seed)) == alone
    assert min(costs_km_s, key=costs_km_s.get) in alone


@pytest.mark.parametrize("rules", [{}, {"launched": True}, {"visit": 4, "launched": True}])
def test_local_search_tries_only_tours_and_costs_them_rightly(small, rules):
    context, pool = small(1, 6, **rules)
    costs_km_s = every_order(context.problem, pool)
    worst = max(
        (order for order in costs_km_s if np.isfinite(costs_km_s[order])), key=costs_km_s.get
    )
    near = Annealer(context, everyone(context), 0.5, np.random.default_rng(0)).near
    tried, improvements = improve(worst, near, pool, context)
    assert tried == pytest.approx({order: costs_km_s[order] for order in tried}, rel=1e-5)
    assert min(tried.values()) < np.quantile(list(costs_km_s.values()), 0.02)
    assert improvements.total() > 0


def test_a_leg_grows_over_many_trials_to_more_than_one_may_add(small):
    context, pool = small(2, 6, per_leg=5)
    context.effort = context.effort._replace(
        annealing=context.effort.annealing._replace(stretch_legs=0.6)
    )
    costs_km_s = every_order(context.problem, pool)
    best = Timetable(pool).timed(min(costs_km_s, key=costs_km_s.get))
    assert np.diff([0.0, *best.arrives_s]).max() > 1.8 * pool.grid.mean_leg_s
    found_km_s = walked(context, pool.grid, 3000, best.cost_km_s / 4)
    assert min(found_km_s.values()) == pytest.approx(best.cost_km_s, rel=HALF_PRECISION)


def test_a_correction_holds_at_its_times_and_fades(small):
    context, plain = small(0, 4, per_leg=20)
    problem, grid, corrections = context.problem, plain.grid, CostCorrections()
    taught = BlockPool(LegCosts(problem, grid, corrections))
    taught.block((1, 2), 0)  # a block from before the correction must not be used again
    corrections.learn((1, 2), grid.departures_s[5], grid.arrivals_s[25], 1.0, 2.0)
    ratios = taught.block((1, 2), 0) / plain.block((1, 2), 0)
    assert ratios[5, 20 - grid.shortest] == pytest.approx(2.0, rel=1e-3)
    assert 1.0 < ratios[55, 20] < 1.05
    assert (taught.block((2, 1), 0) == plain.block((2, 1), 0)).all()


@pytest.mark.parametrize("seed", range(5))
def test_tables_of_arrivals_get_the_best_columns(seed):
    rng = np.random.default_rng(seed)
    tables = np.where(rng.random((4, 3, 3)) < 0.25, np.inf, rng.random((4, 3, 3)))

    def total(columns):
        return sum(
            table[r, c] for table, (r, c) in zip(tables, pairwise([0, *columns]), strict=True)
        )

    cost, columns = cheapest_arrivals(tables.__getitem__, 4)
    assert cost == total(columns) == min(map(total, product(range(3), repeat=4)))
