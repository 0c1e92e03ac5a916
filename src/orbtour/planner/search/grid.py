"""The times at which a search lets the chaser arrive and leave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orbtour.mission.rules import Rules
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats

ROUNDING = 1e-6
"""Times that differ by less than this share of a step count as equal."""


@dataclass(frozen=True)
class TimeGrid:
    """Even steps from 0 to `last`. The chaser arrives at a step, and leaves after its stay."""

    step_s: float
    last: int
    origin_s: float
    """The time of step 0. A start has no stay, so its arrival is put one stay before time zero."""
    stay_s: float
    """The shortest stay of any target."""
    shortest: int
    """The fewest steps from one arrival to the next."""
    width: int
    """How many durations a first leg may have, from `shortest` up."""
    later_width: int
    """The same for the later legs. The first may be wider, since a start has no stay to fit in."""
    pace: float
    """The steps that a leg takes on average."""

    @classmethod
    def of(
        cls, rules: Rules, steps_per_leg: float, reach_legs: float, stays_s: Sequence[float] = ()
    ) -> "TimeGrid":
        """Return a grid for one tour, whose flights may last up to `reach_legs` mean flights.

        `stays_s` are the targets' stays, if they have their own.
        """
        stays_s = sorted(stays_s) or [rules.stay_s]
        stay_s = stays_s[0]
        origin_s = 0.0 if rules.launched else -stay_s
        longest_leg_s = rules.max_leg_s or math.inf
        last_arrival_s = rules.duration_s if rules.returns else rules.duration_s - stay_s
        span_s = min(last_arrival_s, rules.rendezvous_legs * longest_leg_s) - origin_s
        flight_s = _mean_flight_s(rules, span_s, stays_s)
        step_s = _step_s(rules, steps_per_leg, span_s, stay_s, flight_s)

        def steps_within(t_s: float) -> int:
            return math.floor(min(t_s, span_s) / step_s + ROUNDING)

        last = steps_within(span_s)
        shortest = max(steps_within(stay_s) + 1, steps_within(stay_s + rules.min_leg_s))
        reach_s = min(stays_s[-1] + reach_legs * flight_s, longest_leg_s - origin_s)
        width = max(steps_within(reach_s) - shortest + 1, 1)
        return cls(
            step_s=step_s,
            last=last,
            origin_s=origin_s,
            stay_s=stay_s,
            shortest=shortest,
            width=width,
            later_width=min(steps_within(longest_leg_s) - shortest + 1, width),
            pace=last / rules.legs,
        )

    @cached_property
    def arrivals_s(self) -> Floats:
        return self.origin_s + self.step_s * np.arange(self.last + 1, dtype=np.float64)

    @cached_property
    def departures_s(self) -> Floats:
        return self.arrivals_s + self.stay_s

    @cached_property
    def mean_leg_s(self) -> float:
        return self.step_s * self.pace


def _mean_flight_s(rules: Rules, span_s: float, sorted_stays_s: Sequence[float]) -> float:
    """Return the mean time between two stays, if the targets with the shortest are visited."""
    legs = rules.rendezvous_legs
    flight_s = span_s / legs - sorted_stays_s[0]
    if sorted_stays_s[-1] == sorted_stays_s[0]:
        return flight_s
    return min(flight_s, (rules.duration_s - sum(sorted_stays_s[: rules.visit])) / legs)


def _step_s(
    rules: Rules, steps_per_leg: float, span_s: float, stay_s: float, flight_s: float
) -> float:
    """Choose a step that puts the limits on a leg's duration on the grid."""
    legs = rules.rendezvous_legs
    step_s = min(span_s / legs / steps_per_leg, flight_s / 2)
    step_s = max(step_s, span_s / (TUNING.most_finer * TUNING.most_steps))

    # The best tours often use all the time that they may, so the limit that binds is a whole step.
    limit_s = span_s
    if legs > 1:
        limit_s = min(rules.max_leg_s or math.inf, span_s)
    step_s = limit_s / math.ceil(limit_s / step_s)

    # A tour of the least legs alone must lie on the grid, however little time it has to spare.
    least_leg_s = stay_s + rules.min_leg_s
    if rules.min_leg_s and least_leg_s >= step_s:
        return least_leg_s / round(least_leg_s / step_s)
    return step_s
