"""The search alone, by the estimate: against brute force, and under random rules."""

import math
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from support import PicklingExecutor

import orbtour
from orbtour.astro.constants import DAY_S
from orbtour.campaign.flight.missions import assignments_of
from orbtour.campaign.search.evolution import CampaignEvolution, SearchState
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.mission.campaign import Fleet
from orbtour.mission.settings import Settings
from orbtour.planner.run import start_run
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.routing import table
from orbtour.routing.tuning import TUNING

pytestmark = pytest.mark.slow

SUN = orbtour.read_catalog("example:sun-synchronous")
IDS = [body.id for body in SUN.bodies]


def searched(campaign, executor=None, **settings):
    with start_run(Settings(**{"workers": 1, "effort": 0.5} | settings), executor) as run:
        evolution = CampaignEvolution(campaign, run, CostCorrections())
        state = evolution.evolve(SearchState(()), None, lambda *_: None)
        evolution.close()
    return state.generation


def every_order(campaign, vehicles):
    """For each order: its least ΔV by the step of its last arrival, and by that of its first."""
    grid, count = Calendar.of(campaign, vehicles).grid, len(campaign.problem.bodies)
    slack = TUNING.timing_slack if campaign.problem.leg_model.is_smooth else 0.0
    costs = LegCosts(campaign.problem, grid, CostCorrections(), slack)
    steps = np.arange(grid.last + 1)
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
    campaign = CampaignProblem.of(mission, Fleet(vehicles=2, gap_days=gap_days))
    grid, by_last, by_first = every_order(campaign, 2)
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
    best = searched(campaign).leader.best
    assert best.lack == 0
    assert best.cost == pytest.approx(least_km_s, rel=0.005)  # the table keeps 8 bits of a cost


def test_the_free_number_of_vehicles_is_the_cheapest_of_all_fixed_ones():
    craft = orbtour.Spacecraft(500, 300, 20)
    mission = orbtour.Mission(SUN, duration_days=120, stay_days=4, only=IDS[:7], spacecraft=craft)
    prices = {"launch_cost": 60, "cost_per_kg": 1, "cost_per_kg2": 1e-3}

    def best(vehicles):
        return searched(CampaignProblem.of(mission, Fleet(vehicles=vehicles, **prices))).leader.best

    fixed, free = {vehicles: best(vehicles).cost for vehicles in range(2, 7)}, best("auto")
    assert 2 < len(free.routes) == min(fixed, key=fixed.get) < 6
    assert free.cost == pytest.approx(min(fixed.values()), rel=0.002)


@pytest.mark.parametrize("seed", range(6))
def test_random_rules_hold_in_every_schedule_kept(seed):
    rng = np.random.default_rng(seed)
    only = IDS[8 * seed : 8 * seed + 12]
    gap_days = 9.0 if seed % 2 else None
    opens = rng.uniform(20, 250, 3)
    rules = [
        *(orbtour.TargetRules(i, earliest=t, latest=t + 25) for i, t in zip(only, opens)),  # noqa: B905
        orbtour.TargetRules(only[4], stay_days=17.0, required=True),
        orbtour.TargetRules(only[5], value=3.0),
    ]
    mission = orbtour.Mission(
        SUN,
        duration_days=300,
        stay_days=3,
        max_leg_days=45 if seed % 3 == 0 else None,
        only=only,
        visit=12 if seed < 2 else 9,
        attributes=rules,
    )
    campaign = CampaignProblem.of(mission, Fleet(vehicles=3, gap_days=gap_days))
    members = searched(campaign, effort=0.1, seed=seed).leader.members
    assert members[0].lack == 0
    for schedule in (each for each in members if each.lack == 0):
        missions, free_s = assignments_of(campaign, schedule), 0.0
        visits = [i for each in missions for i in each.targets]
        assert len(visits) == len(set(visits)) == mission.visit
        assert only[4] in visits
        for each in missions:
            stops = list(zip(map(campaign.rules.stop, each.targets), each.arrivals_s, strict=True))
            assert each.start_s >= free_s - 1e-3
            assert not any(stop.outside_window_s(t_s) for stop, t_s in stops)
            for (stop, t_s), (_, next_s) in pairwise(stops):
                assert stop.stay_s < next_s - t_s <= (campaign.rules.max_leg_s or math.inf) + 1e-3
            end_s = stops[-1][1] + stops[-1][0].stay_s
            assert end_s <= 300 * DAY_S + 1e-3
            free_s = 0.0 if gap_days is None else end_s + gap_days * DAY_S


def test_a_seed_gives_one_search_with_any_workers():
    mission = orbtour.Mission(SUN, duration_days=200, stay_days=4, only=IDS[:10])
    campaign = CampaignProblem.of(mission, Fleet(vehicles=3, gap_days=5))
    one, two, pickled, other = (
        searched(campaign, effort=0.1, **options).populations
        for options in ({}, {"workers": 2}, {"executor": PicklingExecutor()}, {"seed": 1})
    )
    assert one == two == pickled != other


def test_without_room_for_all_pairs_near_neighbours_do_as_well(monkeypatch):
    mission = orbtour.Mission(SUN, duration_days=300, stay_days=2, only=IDS[:30])
    campaign = CampaignProblem.of(mission, Fleet(vehicles=5))
    with_all = searched(campaign, effort=0.1).leader.best
    monkeypatch.setattr(table, "TUNING", replace(TUNING, table_entries=1, least_neighbours=4))
    with_near = searched(campaign, effort=0.1).leader.best
    assert with_near.lack == 0
    assert with_near.cost < 1.1 * with_all.cost
