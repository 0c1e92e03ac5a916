"""Joint refinement of a tour's epochs, with every leg designed anew for each trial.

Each epoch may stay or move either way by one span, and dynamic programming finds the best of all
combinations. Nothing holds an epoch to a window, and no derivative is needed: the cost has a kink
wherever a Hohmann transfer just fits, and a jump wherever a revolution is added.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbtour.mission.catalog import Body
from orbtour.planner.epoch_dp import cheapest_arrivals
from orbtour.planner.leg_model import LegModel
from orbtour.planner.search.timetable import Tour

_MOST_SWEEPS = 4  # at one span
_WORTHWHILE = 2e-4  # a sweep that gains a smaller share is the last
_SLACK_S = 1e-6


class RoughCosts:
    """What rough designs cost. Good tours share most of their legs, so each is remembered."""

    def __init__(self, model: LegModel) -> None:
        self.model, self._known_km_s = model, dict[tuple[str, str, float, float], float]()

    def __reduce__(self) -> tuple[type["RoughCosts"], tuple[LegModel]]:
        return RoughCosts, (self.model,)  # a task for another machine stays small

    def leg_km_s(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> float:
        epochs_s = round(depart_s, 6), round(arrive_s, 6)
        key = origin.id, target.id, *epochs_s
        if key not in self._known_km_s:
            self._known_km_s[key] = self.model.rough_km_s(origin, target, *epochs_s)
        return self._known_km_s[key]

    def legs_km_s(self, route: Sequence[Body], tour: Tour) -> list[float]:
        """`route` holds the bodies of the tour's order."""
        return list(map(self.leg_km_s, route, route[1:], tour.departs_s, tour.arrives_s))


def refined(costs: RoughCosts, span_s: float, route: Sequence[Body], tour: Tour) -> Tour:
    """Move the epochs by multiples of `span_s` while that pays."""
    for _ in range(_MOST_SWEEPS):
        before, tour = tour, _swept(costs, span_s, route, tour)
        if not tour.cost_km_s <= before.cost_km_s * (1.0 - _WORTHWHILE):
            return tour if tour.cost_km_s < before.cost_km_s else before
    return tour


def _swept(costs: RoughCosts, span_s: float, route: Sequence[Body], tour: Tour) -> Tour:
    rules, arrivals_s = costs.model.rules, [[0.0]]
    for arrive_s in tour.arrives_s:
        arrivals_s.append(
            sorted({min(t_s, rules.last_arrival_s) for t_s in _around_s(arrive_s, span_s)})
        )

    def cheapest(leg: int, arrived_s: float, reach_s: float) -> tuple[float, float]:
        """The least cost from one arrival to the next, and the departure that has it."""
        departures_s = [arrived_s + rules.stop(route[leg].id).stay_s]
        if costs.model.designer.gains_by_waiting:
            later_s = _around_s(tour.departs_s[leg], span_s)
            departures_s += [t_s for t_s in later_s if t_s > departures_s[0] + _SLACK_S]
        allowed = reach_s - arrived_s <= (rules.max_leg_s or math.inf) + _SLACK_S
        possible_s = [t_s for t_s in departures_s if allowed and t_s < reach_s]
        trials = [
            (costs.leg_km_s(route[leg], route[leg + 1], t_s, reach_s), t_s) for t_s in possible_s
        ]
        return min(trials, key=lambda trial: trial[0], default=(math.inf, reach_s))

    tables = [
        np.array(
            [[cheapest(leg, arrived_s, t_s) for t_s in reach_s] for arrived_s in arrivals_s[leg]]
        )
        for leg, reach_s in enumerate(arrivals_s[1:])
    ]
    cost_km_s, columns = cheapest_arrivals(lambda leg: tables[leg][..., 0].copy(), len(tables))
    chosen = list(zip(tables, arrivals_s[1:], [0, *columns], columns, strict=False))
    departs_s = tuple(float(table[row, column, 1]) for table, _, row, column in chosen)
    return Tour(
        tour.order, departs_s, tuple(t_s[column] for _, t_s, _, column in chosen), cost_km_s
    )


def _around_s(t_s: float, span_s: float) -> list[float]:
    return [t_s, round(t_s - span_s, 6), round(t_s + span_s, 6)]
