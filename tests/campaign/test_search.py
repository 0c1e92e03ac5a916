"""The search alone, by the estimate: against brute force, and under random rules."""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from support import PicklingExecutor

import orbtour
from orbtour.astro.constants import DAY_S
from orbtour.campaign import table
from orbtour.campaign.calendar import Calendar
from orbtour.campaign.evolution import Evolution, SearchState
from orbtour.campaign.missions import assignments_of
from orbtour.campaign.population import Population
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.schedule import Schedule, Tour
from orbtour.campaign.shortlist import shortlist
from orbtour.campaign.tariff import Load, Tariff, bill
from orbtour.mission.campaign import Fleet
from orbtour.mission.masses import Manoeuvre
from orbtour.mission.rules import Rules
from orbtour.mission.settings import Settings
from orbtour.mission.weighing import LegLoad, masses_of
from orbtour.planner.run import start_run
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.leg_costs import LegCosts

pytestmark = pytest.mark.slow

SUN = orbtour.read_catalog("example:sun-synchronous")
IDS = [body.id for body in SUN.bodies]


def searched(whole, executor=None, **settings):
    with start_run(Settings(**{"workers": 1, "effort": 0.5} | settings), executor) as run:
        evolution = Evolution(whole, run, CostCorrections())
        state = evolution.evolved(SearchState(()), None, lambda *_: None)
        evolution.close()
    return state


def every_order(whole, vehicles):
    """For each order: its least ΔV by the step of its last arrival, and by that of its first."""
    grid, count = Calendar.of(whole, vehicles).grid, len(whole.problem.bodies)
    costs, steps = LegCosts(whole.problem, grid, CostCorrections()), np.arange(grid.last + 1)
    tracks, legs = costs.tracks(np.arange(count)), {}
    for i, j in permutations(range(count), 2):
        block = costs.block_km_s(tracks, 0 * steps + i, tracks, 0 * steps + j, steps)
        legs[i, j] = sum(
            np.diag(block[: len(steps) - k, m], k)
            for m, k in enumerate(range(grid.shortest, min(grid.shortest + grid.width, len(steps))))
        )
        legs[i, j][legs[i, j] == 0] = np.inf
    by_last = {(i,): np.zeros(len(steps)) for i in range(count)}
    by_first = dict(by_last)
    for length in range(2, count):
        for order in permutations(range(count), length):
            by_last[order] = (by_last[order[:-1]][:, None] + legs[order[-2:]]).min(axis=0)
            by_first[order] = (legs[order[:2]] + by_first[order[1:]]).min(axis=1)
    return grid, by_last, by_first


@pytest.mark.parametrize(
    ("first", "visit", "gap_days"), [(0, 6, None), (6, 6, 12.0), (12, 4, None), (18, 5, 0.0)]
)
def test_it_agrees_with_brute_force_over_all_ways_to_share(first, visit, gap_days):
    only = IDS[first : first + 6]
    mission = orbtour.Mission(SUN, duration_days=150, stay_days=4, only=only, visit=visit)
    whole = CampaignProblem.of(mission, Fleet(vehicles=2, gap_days=gap_days))
    grid, by_last, by_first = every_order(whole, 2)
    apart = math.ceil((4 + (gap_days or 0)) * DAY_S / grid.step_s - 1e-6)

    def together_km_s(one, other):
        if gap_days is None:
            return by_last[one].min() + by_first[other].min()
        return (np.minimum.accumulate(by_last[one])[:-apart] + by_first[other][apart:]).min()

    least_km_s = min(
        together_km_s(order[:cut], order[cut:])
        for order in permutations(range(6), visit)
        for cut in range(1, visit)
    )
    best = searched(whole).leader.best
    assert best.lack == 0
    assert best.cost == pytest.approx(least_km_s, rel=0.005)  # the table keeps 8 bits of a cost


def test_the_free_number_of_vehicles_is_the_cheapest_of_all_fixed_ones():
    craft = orbtour.Spacecraft(500, 300, 20)
    mission = orbtour.Mission(SUN, duration_days=120, stay_days=4, only=IDS[:7], spacecraft=craft)
    prices = {"launch_cost": 60, "cost_per_kg": 1, "cost_per_kg2": 1e-3}

    def best(vehicles):
        return searched(CampaignProblem.of(mission, Fleet(vehicles=vehicles, **prices))).leader.best

    fixed, free = {vehicles: best(vehicles).cost for vehicles in range(2, 7)}, best("auto")
    assert 2 < len(free.tours) == min(fixed, key=fixed.get) < 6
    assert free.cost == pytest.approx(min(fixed.values()), rel=0.002)


@pytest.mark.parametrize("seed", range(6))
def test_random_rules_hold_in_every_schedule_kept(seed):
    rng = np.random.default_rng(seed)
    only, gap_days = IDS[8 * seed : 8 * seed + 12], [None, 9.0][seed % 2]
    opens = rng.uniform(20, 250, 3)
    rules = [
        *(orbtour.TargetRules(i, earliest=t, latest=t + 25) for i, t in zip(only, opens)),  # noqa: B905
        orbtour.TargetRules(only[4], stay_days=17.0, required=True),
        orbtour.TargetRules(only[5], value=3.0),
    ]
    mission = orbtour.Mission(
        SUN, duration_days=300, stay_days=3, max_leg_days=[None, 45][seed % 3 == 0], only=only,
        visit=[9, 12][seed < 2], attributes=rules,
    )  # fmt: skip
    whole = CampaignProblem.of(mission, Fleet(vehicles=3, gap_days=gap_days))
    members = searched(whole, effort=0.1, seed=seed).leader.members
    assert members[0].lack == 0
    for schedule in (each for each in members if each.lack == 0):
        missions, free_s = assignments_of(whole, schedule), 0.0
        visits = [i for each in missions for i in each.targets]
        assert len(visits) == len(set(visits)) == mission.visit
        assert only[4] in visits
        for each in missions:
            stops = list(zip(map(whole.rules.stop, each.targets), each.arrivals_s, strict=True))
            assert each.start_s >= free_s - 1e-3
            assert not any(stop.outside_window_s(t_s) for stop, t_s in stops)
            for (stop, t_s), (_, next_s) in pairwise(stops):
                assert stop.stay_s < next_s - t_s <= (whole.rules.max_leg_s or math.inf) + 1e-3
            end_s = stops[-1][1] + stops[-1][0].stay_s
            assert end_s <= 300 * DAY_S + 1e-3
            free_s = 0.0 if gap_days is None else end_s + gap_days * DAY_S


def test_a_seed_gives_one_search_with_any_workers():
    mission = orbtour.Mission(SUN, duration_days=200, stay_days=4, only=IDS[:10])
    whole = CampaignProblem.of(mission, Fleet(vehicles=3, gap_days=5))
    one, two, pickled, other = (
        searched(whole, effort=0.1, **options).populations
        for options in ({}, {"workers": 2}, {"executor": PicklingExecutor()}, {"seed": 1})
    )
    assert one == two == pickled != other


def test_a_large_catalogue_is_cut_to_a_list_that_holds_what_is_required(reference_data):
    catalog = orbtour.read_catalog(reference_data / "catalogs" / "cosmos-2251-debris.tle")
    far = max(catalog.bodies, key=lambda body: body.a_km).id
    mission = orbtour.Mission(catalog, duration_days=120, stay_days=5, visit=8, require=[far])
    with start_run(Settings(workers=1, effort=0.05)) as run:
        chosen = shortlist(CampaignProblem.of(mission, Fleet(vehicles=2, gap_days=10)), run)
    assert far in chosen
    assert 160 <= len(set(chosen)) == len(chosen) < 170


@pytest.mark.parametrize(("visits", "dv_km_s"), [(1, 0.0), (5, 0.4), (14, 2.6)])
def test_the_launch_mass_of_the_search_is_near_that_of_a_plan(visits, dv_km_s):
    legs = [LegLoad([Manoeuvre(dv_km_s / (visits - 1))]) for _ in range(visits - 1)]
    masses = masses_of(orbtour.Spacecraft(2000, 340, 30), Rules(1.0, visits), legs)
    prices, vehicle = (0.0, 0.0, 1.0, 0.0), (2000.0, 30.0, 340 * 9.80665e-3, math.inf, 100.0)
    tariff = Tariff(*prices, *vehicle, np.zeros(1), np.zeros(1))
    above_kg = bill(tariff, Load(visits, 30.0 * visits, 0.0), dv_km_s).cost
    assert 2000 + above_kg == pytest.approx(masses.launch_kg, rel=1e-3)


def test_a_population_keeps_its_distance_at_first_and_its_best_at_last():
    def schedule(order, cost):
        return Schedule((Tour(order),), 0, cost)

    best, like = schedule((1, 2, 3, 4, 5, 6, 7), 1.0), schedule((1, 2, 3, 4, 5, 7, 6), 2.0)
    unlike, copy = schedule((2, 4, 6, 1, 3, 7, 5), 9.0), schedule((1, 2, 3, 4, 5, 6, 7), 1.5)
    early, late = (
        Population(1).with_children([unlike, copy, like, best], 2, done).members for done in (0, 1)
    )
    assert (early, late) == ((best, unlike), (best, like))
    assert all(one.distance(other) > 0 for one, other in combinations((best, like, unlike), 2))


def test_without_room_for_all_pairs_near_neighbours_do_as_well(monkeypatch):
    mission = orbtour.Mission(SUN, duration_days=300, stay_days=2, only=IDS[:30])
    whole = CampaignProblem.of(mission, Fleet(vehicles=5))
    with_all = searched(whole, effort=0.1).leader.best
    monkeypatch.setattr(table, "_ENTRIES", 1)
    monkeypatch.setattr(table, "_LEAST_FAN", 12)
    with_near = searched(whole, effort=0.1).leader.best
    assert with_near.lack == 0
    assert with_near.cost < 1.1 * with_all.cost
