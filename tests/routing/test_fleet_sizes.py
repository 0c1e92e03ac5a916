"""The choice of the number of vehicles, on costs that are given for each number."""

import pytest

from orbtour.routing.fleet_sizes import FleetSizes
from orbtour.routing.population import Population
from orbtour.routing.schedule import Schedule


def population(vehicles, cost, lack=0, births=50):
    return Population(vehicles, (Schedule((), lack, cost),), births)


def tried_by(sizes, population_of, progresses):
    """Return the populations that a search has after generations at these shares of its work."""
    tried = {}
    for progress in progresses:
        shares = sizes.shares(list(tried.values()), progress, births_left=0.0)
        assert all(sizes.fewest <= vehicles <= sizes.most for vehicles in shares)
        tried |= {vehicles: population_of(vehicles) for vehicles in shares}
    return tried


def test_a_fixed_number_is_kept_even_if_visits_are_lacking():
    lacking = [population(3, 1.0, lack=2)]
    assert FleetSizes.only(3).shares(lacking, 0.5, 10.0) == {3: 1.0}
    assert FleetSizes.only(3).needed(lacking) is None


@pytest.mark.parametrize("cheapest", [1, 7, 12, 25, 30])
def test_the_search_walks_to_the_cheapest_number(cheapest):
    sizes = FleetSizes(first=12, fewest=1, most=30)
    progresses = [generation / 40 for generation in range(40)]
    tried = tried_by(
        sizes, lambda count: population(count, 9.0 + abs(count - cheapest)), progresses
    )
    assert {cheapest - 1, cheapest, cheapest + 1} & set(range(1, 31)) <= set(tried)
    assert sizes.shares(list(tried.values()), 0.9, 0.0) == {cheapest: 1.0}


@pytest.mark.parametrize("enough", [3, 8, 17, 19])
def test_with_no_work_left_the_fleet_still_grows_until_all_visits_fit(enough):
    sizes = FleetSizes(first=2, fewest=1, most=19)
    tried = [population(2, 2.0, lack=1)]
    for _ in range(12):
        if needed := sizes.needed(tried):
            assert sizes.shares(tried, 1.0, 0.0) == {needed: 1.0}
            tried.append(population(needed, float(needed), lack=int(needed < enough)))
    assert sizes.needed(tried) is None
    assert min(each.vehicles for each in tried if each.best.lack == 0) == enough


def test_nothing_more_is_needed_once_the_largest_fleet_has_failed():
    assert FleetSizes(2, 1, 5).needed([population(2, 1.0, 3), population(5, 1.0, 1)]) is None


def test_a_close_rival_gets_a_share_only_early():
    sizes = FleetSizes(first=4, fewest=1, most=9, price=10.0)
    populations = [population(3, 61.0), population(4, 60.0), population(5, 70.0)]
    early = sizes.shares(populations, 0.1, 0.0)
    assert list(early) == [4, 3]
    assert early[4] > early[3] == pytest.approx(1.0 - early[4])
    assert sizes.shares(populations, 0.6, 0.0) == {4: 1.0}


def test_a_number_that_has_had_little_work_is_expected_to_gain_more():
    sizes = FleetSizes(first=4, fewest=3, most=4)
    populations = [population(3, 61.0, births=6), population(4, 60.0, births=600)]
    assert sizes.shares(populations, 0.6, births_left=600.0) == {3: 1.0}
    assert sizes.shares(populations, 0.6, births_left=0.0) == {4: 1.0}
