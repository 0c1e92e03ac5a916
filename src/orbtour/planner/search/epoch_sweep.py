"""One sweep over a tour's epochs, with every leg designed anew for each trial.

Each epoch may stay or move either way by one span, and dynamic programming finds the best of all
combinations. No derivative is needed, and none would help: the cost has a kink wherever a Hohmann
transfer just fits, and a jump wherever a revolution is added.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from orbtour.mission.rules import ROUNDING_S
from orbtour.planner.problem import PlannedLeg
from orbtour.planner.search.leg_penalties import LegPenalties
from orbtour.planner.search.rough_costs import Bodies, RoughCosts, rounded_s
from orbtour.planner.search.timetable import Tour
from orbtour.routing.timing import cheapest_arrivals


@dataclass(frozen=True)
class EpochProblem:
    """What the epochs of one order must keep to, and what they are to minimise."""

    costs: RoughCosts
    bodies: Bodies
    windows_s: Sequence[tuple[float, float]]
    """The earliest and the latest arrival of each leg."""
    weights: Sequence[float]
    """What a little more ΔV on each leg adds to the objective."""
    tow_weights: Sequence[float]
    """Each leg's tow weighs this much more than the rest of the leg."""
    penalties: LegPenalties
    penalty_weight: float

    def weighed_km_s(self, leg: int, cost_km_s: float, depart_s: float) -> float:
        """What the ΔV of the leg of this number adds to the objective."""
        weighed_km_s = self.weights[leg] * cost_km_s
        if self.tow_weights[leg] and math.isfinite(cost_km_s):
            tow_km_s = np.fmin(self.costs.tow_km_s(self.bodies[leg], depart_s), cost_km_s)
            weighed_km_s += self.tow_weights[leg] * float(tow_km_s)
        return weighed_km_s

    def total_km_s(self, tour: Tour) -> float:
        """The objective of a tour whose legs have their costs."""
        total_km_s = self.penalty_weight * self.penalties.tour_km_s(tour)
        for leg, cost_km_s in enumerate(tour.legs_km_s):
            total_km_s += self.weighed_km_s(leg, cost_km_s, tour.departs_s[leg])
        return total_km_s


class _Choice(NamedTuple):
    """The best way from one arrival to the next."""

    weighed_km_s: float
    cost_km_s: float
    depart_s: float


class Sweep:
    """The trials around a tour. Once the `trial_legs` are designed, `best_tour` is quick."""

    def __init__(self, problem: EpochProblem, tour: Tour, span_s: float) -> None:
        self._problem = problem
        self._tour = tour
        self._span_s = span_s
        self._model = problem.costs.model
        self._rules = self._model.rules
        self._waiting_saves_dv = (
            self._model.gains_by_waiting and self._model.designer.gains_by_waiting
        )
        legs = range(len(tour.arrives_s))
        # These are the times at which each place may be reached. The first is reached at zero.
        self._arrivals_s = [[0.0]] + [self._trial_arrivals_s(leg) for leg in legs]
        self._trials = [self._trials_of(leg) for leg in legs]

    def trial_legs(self) -> Iterator[PlannedLeg]:
        """Every leg that the sweep weighs."""
        for trials in self._trials:
            for between_arrivals in trials.values():
                yield from between_arrivals

    def best_tour(self) -> Tour:
        """The tour at the best combination of the trial epochs."""
        choices = []
        tables_km_s = []
        for leg, trials in enumerate(self._trials):
            best = {cell: self._best_of(leg, cell[1], trials[cell]) for cell in trials}
            weighed_km_s = np.array([choice.weighed_km_s for choice in best.values()])
            choices.append(best)
            tables_km_s.append(weighed_km_s.reshape(len(self._arrivals_s[leg]), -1))
        _, columns = cheapest_arrivals(tables_km_s.__getitem__, len(tables_km_s))

        arrivals_s = [0.0]
        chosen = []
        for leg, column in enumerate(columns):
            arrivals_s.append(self._arrivals_s[leg + 1][column])
            chosen.append(choices[leg][arrivals_s[leg], arrivals_s[leg + 1]])
        tour = replace(
            self._tour,
            departs_s=tuple(choice.depart_s for choice in chosen),
            arrives_s=tuple(arrivals_s[1:]),
        )
        return tour.costing(choice.cost_km_s for choice in chosen)

    def _best_of(self, leg: int, arrive_s: float, trials: list[PlannedLeg]) -> _Choice:
        choices = []
        for trial in trials:
            cost_km_s = self._problem.costs.leg_km_s(trial)
            weighed_km_s = self._problem.weighed_km_s(leg, cost_km_s, trial.depart_s)
            weighed_km_s += self._problem.penalty_weight * self._problem.penalties.leg_km_s(trial)
            choices.append(_Choice(weighed_km_s, cost_km_s, trial.depart_s))
        impossible = _Choice(math.inf, math.inf, arrive_s)
        return min(choices, key=lambda choice: choice.weighed_km_s, default=impossible)

    def _trials_of(self, leg: int) -> dict[tuple[float, float], list[PlannedLeg]]:
        """The legs that the rules allow, for each arrival at the origin and each at the target."""
        origin, target = self._problem.bodies[leg : leg + 2]
        longest_s = (self._rules.max_leg_s or math.inf) + ROUNDING_S
        stay_s = self._rules.stop(origin.id if origin else None).stay_s
        trials: dict[tuple[float, float], list[PlannedLeg]] = {}
        for at_origin_s in self._arrivals_s[leg]:
            for arrive_s in self._arrivals_s[leg + 1]:
                allowed = trials[at_origin_s, arrive_s] = []
                if arrive_s - at_origin_s > longest_s:
                    continue
                for depart_s in self._trial_departures_s(leg, at_origin_s + stay_s, arrive_s):
                    # A last leg to an orbit may take no time at all.
                    if target is None or self._is_worth_trying(leg, depart_s, arrive_s):
                        allowed.append(PlannedLeg(origin, target, depart_s, arrive_s))
        if self._problem.penalties.apply:
            self._problem.penalties.prepare(chain.from_iterable(trials.values()))
            return {cell: self._worth_designing(legs) for cell, legs in trials.items()}
        return trials

    def _is_worth_trying(self, leg: int, depart_s: float, arrive_s: float) -> bool:
        """Whether the rules allow these epochs, and they are near enough to the present ones.

        A trial that moves the arrival may change the length of the flight by one span at most. Two
        sweeps can do the rest, and this spares over a third of the designs. A tour with a leg that
        has no design yet gets every trial.
        """
        if not self._rules.allows_flight(depart_s, arrive_s):
            return False
        arrival_move_s = arrive_s - self._tour.arrives_s[leg]
        if abs(arrival_move_s) < ROUNDING_S or math.isinf(self._tour.cost_km_s):
            return True
        departure_move_s = depart_s - self._tour.departs_s[leg]
        return abs(arrival_move_s - departure_move_s) < self._span_s + ROUNDING_S

    def _worth_designing(self, trials: list[PlannedLeg]) -> list[PlannedLeg]:
        """Drop the forbidden legs, and later departures that can save neither ΔV nor penalty."""
        kept = []
        limit_km_s = math.inf
        for trial in trials:
            penalty_km_s = self._problem.penalties.leg_km_s(trial)
            if penalty_km_s < limit_km_s:
                kept.append(trial)
            if trial is trials[0] and not self._waiting_saves_dv:
                limit_km_s = penalty_km_s
        return kept

    def _trial_departures_s(self, leg: int, ready_s: float, arrive_s: float) -> list[float]:
        """The end of the stay, and later times if waiting can make the leg cheaper."""
        origin, target = self._problem.bodies[leg : leg + 2]
        may_gain = self._waiting_saves_dv or self._problem.penalties.apply
        if not (may_gain and origin and target):
            return [ready_s]
        limits_s = []
        if self._rules.min_leg_s:
            limits_s.append(arrive_s - self._rules.min_leg_s)
        trials_s = self._around_s(self._tour.departs_s[leg], limits_s)
        return [ready_s] + [t_s for t_s in trials_s if t_s > ready_s + ROUNDING_S]

    def _trial_arrivals_s(self, leg: int) -> list[float]:
        first_s, last_s = self._problem.windows_s[leg]
        trials_s = self._around_s(self._tour.arrives_s[leg], self._arrivals_at_least_flight_s(leg))
        return sorted({min(max(t_s, first_s), last_s) for t_s in trials_s})

    def _arrivals_at_least_flight_s(self, leg: int) -> list[float]:
        """The arrivals that would make a leg, or the next one, as short as the rules allow."""
        bodies = self._problem.bodies
        least_s = self._rules.min_leg_s
        target = bodies[leg + 1]
        if target is None or not least_s:
            return []
        arrivals_s = [self._tour.departs_s[leg] + least_s]
        if leg + 2 < len(bodies) and bodies[leg + 2]:
            stay_s = self._rules.stop(target.id).stay_s
            arrivals_s.append(self._tour.arrives_s[leg + 1] - least_s - stay_s)
        return arrivals_s

    def _around_s(self, t_s: float, limits_s: Sequence[float]) -> list[float]:
        """An epoch, a span to either side, and any limit between, as the best is often on one."""
        trials_s = [t_s, rounded_s(t_s - self._span_s), rounded_s(t_s + self._span_s)]
        for limit_s in limits_s:
            if ROUNDING_S < abs(limit_s - t_s) < self._span_s:
                trials_s.append(limit_s)
        return trials_s
