"""The search over durations, on invented costs whose shortest duration is known."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest

from orbtour import InfeasibleError
from orbtour.mission.settings import Settings
from orbtour.planner.run import start_run
from orbtour.planner.soonest.bracket import DurationRange
from orbtour.planner.soonest.search import Attempt, SoonestSearch

STAYS_S = 1e4
DURATIONS = DurationRange(stays_s=STAYS_S, least_s=STAYS_S + 60.0, latest_s=1e7)


@dataclass(frozen=True)
class Curve:
    """An order that takes just the limit in `root_s`, and that has no tour below `edge_s`."""

    root_s: float
    exponent: float
    edge_s: float = 0.0
    scale: float = 1.0

    def share(self, duration_s):
        if duration_s < self.edge_s:
            return math.inf
        return self.scale * ((self.root_s - STAYS_S) / (duration_s - STAYS_S)) ** self.exponent


@dataclass
class Invented:
    """A planner whose estimate is off by a factor, and whose quick search misses the best order."""

    curves: list[Curve]
    error: float = 1.0
    flown_s: list[float] = field(default_factory=list)

    def search(self, duration_s, effort, run):
        seen = self.curves if effort == 1.0 else self.curves[-2:]
        best = min(seen, key=lambda curve: curve.share(duration_s))
        return best if math.isfinite(best.share(duration_s)) else None

    def estimated_share(self, orders, duration_s, run):
        return self.error * orders.share(duration_s)

    def fly(self, orders, duration_s, run):
        self.flown_s.append(duration_s)
        if orders is None or math.isinf(orders.share(duration_s)):
            raise InfeasibleError("no tour")
        return Attempt(orders, None, duration_s, duration_s, duration_s, orders.share(duration_s))

    def plan(self, duration_s, run):
        return self.fly(self.search(duration_s, 1.0, run), duration_s, run)


def soonest(planner, durations=DURATIONS, **settings):
    with start_run(Settings(workers=1, **settings)) as run:
        search = SoonestSearch(planner, durations, run)
        search.search_quickly()
        search.plan_in_full()
        search.search_thoroughly()
        return search.finish()


@pytest.mark.parametrize("seed", range(40))
def test_it_ends_within_two_per_cent_of_the_best_order_after_few_flights(seed):
    rng = np.random.default_rng(seed)
    least_s = 10 ** rng.uniform(4.7, 6.7)
    roots_s = least_s * np.array([1.0, *rng.uniform(1.0, 1.3, 2)])
    curves = [Curve(root_s, rng.uniform(0.5, 2.0)) for root_s in roots_s]
    planner = Invented(curves, error=rng.uniform(0.9, 1.1))
    found = soonest(planner)
    assert found.share <= 1.0
    assert least_s <= found.end_s <= 1.025 * least_s
    assert len(planner.flown_s) <= 4


@pytest.mark.parametrize("scale", [0.0, 0.3])
def test_it_finds_the_edge_below_which_there_is_no_tour(scale):
    found = soonest(Invented([Curve(1e6, 0.1, edge_s=7e5, scale=scale)]))
    assert 7e5 <= found.end_s <= 1.01 * 7e5


def test_it_crosses_a_level_cost_just_under_the_limit():
    found = soonest(Invented([Curve(1e6, 0.0, edge_s=2e5, scale=0.999)], error=1.02))
    assert 2e5 <= found.end_s <= 1.01 * 2e5


def test_a_latest_end_that_is_dearer_than_a_shorter_duration_is_not_the_last_word():
    class Valley(Curve):
        def share(self, duration_s):
            return max(super().share(duration_s), (duration_s / 2e6) ** 0.1)

    assert soonest(Invented([Valley(5e5, 1.0)])).end_s == pytest.approx(5e5, rel=0.01)


def test_an_end_that_the_rules_set_is_met_exactly():
    found = soonest(Invented([Curve(1e5, 1.0)]), DURATIONS._replace(least_s=3e5))
    assert found.end_s == 3e5


def test_what_does_not_fit_is_reported_for_the_latest_end():
    found = soonest(Invented([Curve(2e7, 1.0)]))
    assert found.duration_s == DURATIONS.latest_s
    assert found.share == pytest.approx(2.0, rel=0.01)
    with pytest.raises(InfeasibleError, match="no tour"):
        soonest(Invented([Curve(1e6, 1.0, edge_s=2e7)]))


def test_with_no_time_left_it_still_gives_a_plan_within_the_limit():
    found = soonest(Invented([Curve(1e6, 1.0)], error=0.8), time_limit_s=1e-9)
    assert found.share <= 1.0
    assert found.end_s < 1.1e6
