"""The user's penalty of legs that have their epochs, and no full design yet."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.planner.problem import PlannedLeg, Problem
from orbtour.planner.search.rough_costs import planned_legs
from orbtour.planner.search.timetable import Tour

_Key = tuple[str | None, str | None, float, float]


class LegPenalties:
    """Asks the user's function about many legs at once, and remembers the answers.

    Without a penalty every leg has none. The function is always called in this process.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known_km_s: dict[_Key, float] = {}

    @property
    def apply(self) -> bool:
        """Whether the problem has a penalty."""
        return self._problem.penalty is not None

    def prepare(self, legs: Iterable[PlannedLeg]) -> None:
        """Ask about those of the legs that are new, so that `leg_km_s` knows them."""
        penalty = self._problem.penalty
        if penalty is None:
            return
        new = {_key(leg): leg for leg in legs if _key(leg) not in self._known_km_s}
        if not new:
            return
        origins, targets, _, _ = zip(*new, strict=True)
        departs_s, arrives_s = zip(*map(self._flown_times_s, new.values()), strict=True)
        found_km_s = penalty.km_s(
            penalty.numbers(origins), penalty.numbers(targets), departs_s, arrives_s
        )
        self._known_km_s.update(zip(new, found_km_s.tolist(), strict=True))

    def leg_km_s(self, leg: PlannedLeg) -> float:
        if self._problem.penalty is None:
            return 0.0
        if _key(leg) not in self._known_km_s:
            self.prepare([leg])
        return self._known_km_s[_key(leg)]

    def tour_km_s(self, tour: Tour) -> float:
        """The penalty of a tour's legs, without that of a launch."""
        if self._problem.penalty is None:
            return 0.0
        legs = _legs_of(self._problem, tour)
        self.prepare(legs)
        return math.fsum(map(self.leg_km_s, legs))

    def with_best_deadline(self, leg: PlannedLeg) -> PlannedLeg:
        """A last leg with a re-entry, made to end by the time that suits its ΔV and its penalty.

        Its designer waits for the cheapest date that the deadline allows, and knows no penalty.
        """
        model = self._problem.leg_model
        if self._problem.penalty is None or leg.target or not model.closes_with_reentry:
            return leg
        assert leg.origin is not None
        soonest_s = min(leg.depart_s + model.closing_s(leg.origin), leg.arrive_s)
        deadlines_s = [leg.arrive_s]
        while deadlines_s[-1] > soonest_s + DAY_S:  # The designer's dates are a day or more apart.
            deadlines_s.append(0.5 * (soonest_s + deadlines_s[-1]))
        trials = [leg._replace(arrive_s=deadline_s) for deadline_s in deadlines_s]
        self.prepare(trials)
        return min(trials, key=lambda trial: model.rough_km_s(*trial) + self.leg_km_s(trial))

    def ended_in_good_time(self, tour: Tour) -> Tour:
        """The tour with the best deadline for its last leg."""
        if self._problem.penalty is None:
            return tour
        last = self.with_best_deadline(_legs_of(self._problem, tour)[-1])
        return replace(tour, arrives_s=(*tour.arrives_s[:-1], last.arrive_s))

    def _flown_times_s(self, leg: PlannedLeg) -> tuple[float, float]:
        """A last leg to an orbit is planned with a deadline, but ends as soon as it can."""
        if leg.target is not None:
            return leg.depart_s, leg.arrive_s
        assert leg.origin is not None
        model = self._problem.leg_model
        begin_s = model.closing_departure_s(leg.origin, leg.depart_s, leg.arrive_s)
        if begin_s is None:
            return leg.depart_s, math.nan
        [end_s] = model.closing(leg.origin, np.array([begin_s])).t_s
        return begin_s, float(np.fmin(end_s, leg.arrive_s))


def without_penalty(problem: Problem, tour: Tour) -> Tour:
    """The search's cost of a tour holds the penalty too. This gives it that of its ΔV alone."""
    if problem.penalty is None:
        return tour
    estimates_km_s = [problem.leg_model.estimated_km_s(*leg) for leg in _legs_of(problem, tour)]
    return replace(tour, cost_km_s=math.fsum(km_s or 0.0 for km_s in estimates_km_s))


def _legs_of(problem: Problem, tour: Tour) -> list[PlannedLeg]:
    return planned_legs([problem.at(place) for place in tour.places], tour)


def _key(leg: PlannedLeg) -> _Key:
    origin = leg.origin.id if leg.origin else None
    target = leg.target.id if leg.target else None
    return origin, target, leg.depart_s, leg.arrive_s
