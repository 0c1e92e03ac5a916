"""`plan` verifies every rule and every arrival, so a plan that is returned here has flown."""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from support import DATA, PicklingExecutor, rows

from orbtour import InfeasibleError, InputError, Mission, plan, plan_leg, read_catalog
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.catalog import Catalog
from orbtour.transfers.coplanar.hohmann import estimate_km_s, geometry

OPTIMA = {row["case"]: row for row in rows(DATA / "coplanar" / "grid-optima.csv")}
TEN = read_catalog("example:coplanar-10")
FOUR = ["1", "5", "8", "10"]


def published(mission, **settings):
    return plan(mission, method="published", **settings)


def paper_mission(case, **rules):
    catalog = read_catalog(f"example:coplanar-{case[:2]}")
    return Mission(catalog, duration_days=float(OPTIMA[case]["duration_days"]), **rules)


def circles(*orbits):
    return Catalog(tuple(Body(str(k), r, mean_anomaly_deg=p) for k, (r, p) in enumerate(orbits)))


@pytest.mark.parametrize(
    "row", rows(DATA / "coplanar" / "published-totals.csv"), ids=lambda row: row["case"]
)
@pytest.mark.slow
def test_reproduces_the_papers_totals(row):
    case = row["case"]
    # Annealing 20 targets is slow, so only the hardest case does; the benchmark anneals them all.
    order = OPTIMA[case]["order"].split() if case in ("20x1", "20x2") else None
    result = published(paper_mission(case, max_burns=4, order=order), grid=int(case[-1]))
    search, fixed, free = (stage.dv_km_s for stage in result.stages)
    assert search == pytest.approx(float(OPTIMA[case]["dv_km_s"]), rel=1e-3)
    assert fixed <= 1.005 * float(row["fixed_epochs_km_s"])
    assert free <= (0.785 if case == "20x1" else 1.01 * float(row["free_epochs_km_s"]))
    assert result.lower_bound_km_s < result.total_dv_km_s == free <= fixed <= search
    assert sum(leg.estimate_km_s for leg in result.legs) == pytest.approx(search)


@pytest.mark.parametrize("case", OPTIMA)
def test_the_best_order_gets_the_best_epochs(case):
    mission = paper_mission(case, order=OPTIMA[case]["order"].split())
    result = published(mission, grid=int(case[-1]), refine="none")
    assert result.total_dv_km_s == pytest.approx(float(OPTIMA[case]["dv_km_s"]), abs=5e-6)
    assert [stage.name for stage in result.stages] == ["search"]
    assert result.search.proven_optimal


@pytest.mark.parametrize("search", ["anneal", "exact", "milp"])
@pytest.mark.parametrize(
    ("grid", "cap", "longest"), [(1, None, 1), (3, None, 9), (3, 2, 9), (3, None, 4), (3, 2, 4)]
)
def test_every_search_agrees_with_brute_force(search, grid, cap, longest):
    step_s, stay_s = 2.0 * DAY_S / (4 * grid), 0.02 * DAY_S
    body = {body.id: body for body in TEN.bodies}

    def leg_km_s(origin, target, start, end):
        duration_s = min(end - start, cap or 99) * step_s - stay_s
        ends = geometry(body[origin], body[target], start * step_s)
        return estimate_km_s(*ends, duration_s, 6578.137) if end - start <= longest else math.inf

    best = min(
        sum(leg_km_s(*ids, *ends) for ids, ends in zip(route, pairwise((0, *steps)), strict=True))
        for route in (list(pairwise(("chaser", *order))) for order in permutations(FOUR))
        for steps in combinations(range(1, 4 * grid + 1), 4)
    )
    mission = Mission(
        TEN, duration_days=2, only=FOUR, stay_days=0.02, max_leg_days=longest * step_s / DAY_S
    )
    result = published(mission, search=search, grid=grid, cap=cap, refine="none")
    assert result.stages[0].dv_km_s == pytest.approx(best)
    assert result.total_dv_km_s == pytest.approx(best)
    assert result.search.proven_optimal or search == "anneal"


@pytest.mark.slow
def test_free_epochs_stay_in_the_papers_windows():
    mission = Mission(TEN, duration_days=2, only=FOUR)
    fixed, free = (published(mission, grid=1, refine=refine) for refine in ("fixed", "free"))
    assert [leg.arrive_s / DAY_S for leg in fixed.legs] == pytest.approx([0.5, 1, 1.5, 2])
    assert free.route == fixed.route
    assert free.total_dv_km_s < fixed.total_dv_km_s == free.stages[1].dv_km_s
    for moved, leg in zip(free.legs, fixed.legs, strict=True):
        assert abs(moved.arrive_s - leg.arrive_s) <= 0.25 * DAY_S


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_random_missions_keep_every_rule(seed):
    rng = np.random.default_rng(seed)
    radii_km = rng.choice(rng.uniform(6800, 7400, 4), 4)
    mission = Mission(
        circles(*zip(radii_km, rng.uniform(0, 360, 4), strict=True)),
        duration_days=rng.uniform(2, 4),
        start="0" if seed & 1 else None,
        order=["3", "1", "2"] if seed & 2 else None,
        max_leg_days=rng.uniform(0.5, 1.2) if seed & 4 else None,
        stay_days=rng.uniform(0, 0.2),
        min_altitude_km=400,
    )
    result = published(mission, grid=1 + seed % 3)
    totals = [stage.dv_km_s + 1e-12 * (stage.name == "search") for stage in result.stages]
    assert totals == sorted(totals, reverse=True)
    assert result.lower_bound_km_s <= result.total_dv_km_s == totals[2]


@pytest.mark.slow
def test_the_executor_does_not_change_the_plan():
    mission, reports = Mission(TEN, duration_days=1, only=["5", "9"]), []
    local = published(mission, workers=3, progress=reports.append)
    assert published(mission, executor=PicklingExecutor()).legs == local.legs
    assert {"search", "fixed-epochs", "free-epochs"} <= {report.stage for report in reports}


def test_a_time_limit_leaves_a_plan_that_flies():
    result = published(paper_mission("20x3"), time_limit_s=1e-6)
    assert (len(result.legs), result.search.stopped) == (20, "time-limit")
    assert not result.search.proven_optimal


@pytest.mark.parametrize("rules", [{"start": "0"}, {"stay_days": 0.05}])
def test_a_given_order_on_a_fine_grid_gets_equal_legs_when_time_is_up(rules):
    catalog = circles(*((7000.0 + 10 * k, 5.0 * k) for k in range(8)))
    order = list("01234567")["start" in rules :]
    mission = Mission(catalog, duration_days=4, order=order, **rules)
    late = published(mission, grid=100, time_limit_s=1e-6)
    equal = published(mission, grid=1, refine="none")
    assert (late.search.stopped, late.search.proven_optimal) == ("time-limit", False)
    assert [leg.arrive_s for leg in late.legs] == pytest.approx([g.arrive_s for g in equal.legs])
    assert late.total_dv_km_s == pytest.approx(equal.total_dv_km_s)


def test_one_target_and_twins_are_ordinary():
    assert published(Mission(circles((7000.0, 0.0)), duration_days=1)).legs == ()
    twins = published(Mission(circles(*[(7000.0, 10.0)] * 3), duration_days=1, start="0"))
    assert [leg.burns for leg in twins.legs] == [(), ()]


def test_a_single_leg_may_be_too_short_for_the_estimate():
    leg = Mission(circles((7000.0, 0.0), (7010.0, 0.1)), duration_days=1), "0", "1", 50.0, 650.0
    assert plan_leg(*leg, method="published").legs[0].estimate_km_s is None
    with pytest.raises(InfeasibleError, match="too short"):
        plan_leg(*leg, method="published", refine="none")


@pytest.mark.parametrize(
    ("rules", "error", "cause"),
    [
        ({"duration_days": 0.1}, InfeasibleError, "duration is too short"),
        ({"duration_days": 0.01, "order": FOUR}, InfeasibleError, "duration is too short"),
        ({"duration_days": 5, "max_leg_days": 0.01}, InfeasibleError, "longest leg"),
        ({"duration_days": 5, "max_burns": 3}, InputError, "4 burns"),
    ],
)
def test_names_the_rule_that_it_cannot_meet(rules, error, cause):
    with pytest.raises(error, match=cause):
        published(Mission(TEN, **rules))


def test_refuses_a_tensor_that_would_not_fit():
    with pytest.raises(InputError, match="`cap`"):
        published(paper_mission("20x3"), grid=100)
