"""Joint refinement of a tour's epochs, with every leg designed anew for each trial.

Each epoch may stay or move either way by one span, and dynamic programming finds the best of all
combinations. Nothing holds an epoch to a window, and no derivative is needed: the cost has a kink
wherever a Hohmann transfer just fits, and a jump wherever a revolution is added.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from orbtour.mission.catalog import Body
from orbtour.mission.plan import Rules
from orbtour.planner.search.timetable import Tour
from orbtour.transfers.impulsive.designer import Designer

_MOST_SWEEPS = 4  # at one span
_WORTHWHILE = 2e-4  # a sweep that gains a smaller share is the last
_SLACK_S = 1e-6


class _Path(NamedTuple):
    cost_km_s: float
    departs_s: tuple[float, ...]
    arrives_s: tuple[float, ...]


class RoughCosts:
    """What rough designs cost. Good tours share most of their legs, so each is remembered."""

    def __init__(self, designer: Designer) -> None:
        self.designer, self._known_km_s = designer, dict[tuple[str, str, float, float], float]()

    def __reduce__(self) -> tuple[type["RoughCosts"], tuple[Designer]]:
        return RoughCosts, (self.designer,)  # a task for another machine stays small

    def leg_km_s(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> float:
        epochs_s = round(depart_s, 6), round(arrive_s, 6)
        key = origin.id, target.id, *epochs_s
        if key not in self._known_km_s:
            self._known_km_s[key] = self.designer.cost_km_s(origin, target, *epochs_s)
        return self._known_km_s[key]

    def legs_km_s(self, route: Sequence[Body], tour: Tour) -> list[float]:
        """`route` holds the bodies of the tour's order."""
        return list(map(self.leg_km_s, route, route[1:], tour.departs_s, tour.arrives_s))


def refined(
    costs: RoughCosts, rules: Rules, span_s: float, route: Sequence[Body], tour: Tour
) -> Tour:
    """Move the epochs by multiples of `span_s` while that pays."""
    for _ in range(_MOST_SWEEPS):
        paths = {0.0: _Path(0.0, (), ())}  # by the time of the last arrival
        for leg, (_, depart_s, arrive_s) in enumerate(tour.legs):
            stay_s = 0.0 if leg == 0 and rules.start is not None else rules.stay_s
            arrivals_s = {min(t_s, rules.last_arrival_s) for t_s in _around_s(arrive_s, span_s)}
            longer: dict[float, _Path] = {}
            for arrived_s, path in paths.items():
                free_s, departures_s = arrived_s + stay_s, [arrived_s + stay_s]
                if costs.designer.gains_by_waiting:
                    departures_s += [
                        t for t in _around_s(depart_s, span_s) if t > free_s + _SLACK_S
                    ]
                for reach_s in sorted(arrivals_s):
                    if reach_s - arrived_s > (rules.max_leg_s or math.inf) + _SLACK_S:
                        continue
                    for leave_s in (t_s for t_s in departures_s if t_s < reach_s):
                        leg_km_s = costs.leg_km_s(route[leg], route[leg + 1], leave_s, reach_s)
                        cost_km_s = path.cost_km_s + leg_km_s
                        if cost_km_s < (
                            longer[reach_s].cost_km_s if reach_s in longer else math.inf
                        ):
                            times_s = (*path.departs_s, leave_s), (*path.arrives_s, reach_s)
                            longer[reach_s] = _Path(cost_km_s, *times_s)
            paths = longer
        best = min(paths.values(), default=None)
        if best is None or best.cost_km_s >= tour.cost_km_s:
            break
        before_km_s, tour = tour.cost_km_s, Tour(tour.order, *best[1:], best.cost_km_s)
        if tour.cost_km_s > before_km_s * (1.0 - _WORTHWHILE):
            break
    return tour


def _around_s(t_s: float, span_s: float) -> list[float]:
    return [t_s, round(t_s - span_s, 6), round(t_s + span_s, 6)]
