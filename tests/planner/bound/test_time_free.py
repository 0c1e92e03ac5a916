import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from support import DATA

from orbtour import Mission, read_catalog
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.catalog import Catalog
from orbtour.planner.bound.time_free import lower_bound_km_s
from orbtour.planner.setup.from_mission import set_up
from orbtour.transfers.coplanar.hohmann import BEST_UP_TO_RATIO, hohmann_dv_km_s


def bound(radii_km, **rules):
    catalog = Catalog(tuple(Body(str(k), r) for k, r in enumerate(radii_km)))
    return lower_bound_km_s(set_up(Mission(catalog, duration_days=1, **rules)))


def path_km_s(radii_km):
    return math.fsum(hohmann_dv_km_s(*pair) for pair in pairwise(radii_km))


@pytest.mark.parametrize(("targets", "expected"), [(10, 0.08672), (15, 0.15058), (20, 0.19896)])
def test_the_papers_time_free_tours(targets, expected):
    problem = set_up(Mission(read_catalog(f"example:coplanar-{targets}"), duration_days=1))
    assert lower_bound_km_s(problem) == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("start", ["0", None])
@pytest.mark.parametrize("ratio", [1.05, 3.0, 11.9])
def test_against_brute_force(start, ratio):
    rng = np.random.default_rng(0)
    for _ in range(10):
        radii_km = rng.choice(6700 * ratio ** rng.random(12), 6).tolist()
        head, targets = (radii_km[:1], radii_km[1:]) if start else ([], radii_km)
        best = min(path_km_s([*head, *order]) for order in permutations(targets))
        assert bound(radii_km, start=start) == pytest.approx(best, rel=1e-12)
        for visit in 1, 2, 4:
            best = min(path_km_s([*head, *order]) for order in permutations(targets, visit))
            assert 0.8 * best <= bound(radii_km, start=start, visit=visit) <= best + 1e-12


def test_hohmann_costs_meet_kalmansons_conditions():
    for a, b, c, d in combinations(np.geomspace(7000, 7000 * BEST_UP_TO_RATIO, 20), 4):
        crossing = path_km_s([a, c]) + path_km_s([b, d])
        assert path_km_s([a, b]) + path_km_s([c, d]) <= crossing
        assert path_km_s([a, d]) + path_km_s([b, c]) <= crossing


def test_a_fixed_order_is_summed_as_given():
    expected = path_km_s([7000.0, 7400.0, 7100.0])
    assert bound([7000.0, 7100.0, 7400.0], start="0", order=["2", "1"]) == pytest.approx(expected)


def test_there_is_none_where_hohmann_can_be_beaten():
    assert bound([7000.0, 90_000.0]) is None
    assert bound([7000.0, 90_000.0], order=["0", "1"]) is None
    catalog = read_catalog(DATA / "input-forms" / "mixed-name-lines.tle")
    assert lower_bound_km_s(set_up(Mission(catalog, duration_days=10))) is None
