"""The times at which a search lets the chaser arrive and leave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orbtour.mission.rules import Rules
from orbtour.runtime.kernels import Floats

_MOST_STEPS = 12_000
# A tour may run so many legs, or this share of them, off an even pace.
_PACE_LEGS, _PACE_SHARE = 8, 0.2


@dataclass(frozen=True)
class TimeGrid:
    """Even steps from 0 to `last`. The chaser arrives at a step and leaves after its stay."""

    step_s: float
    last: int
    origin_s: float  # a start has no stay, so its arrival is put one stay before time zero
    stay_s: float
    shortest: int  # steps from one arrival to the next
    width: int  # how many lengths of leg there are, from `shortest` up
    later_width: int  # the same after the first leg, which from a start may fly one stay longer
    pace: float

    @classmethod
    def of(
        cls, rules: Rules, per_leg: float, reach: float, stays_s: Sequence[float] = ()
    ) -> "TimeGrid":
        """`per_leg` steps in the mean leg, and flights of up to `reach` times the mean.

        `stays_s` are those of the targets, if they have their own. The grid has the shortest.
        """
        stays_s = sorted(stays_s) or [rules.stay_s]
        stay_s, legs = stays_s[0], rules.rendezvous_legs
        origin_s = 0.0 if rules.launched else -stay_s
        longest_s = rules.max_leg_s or math.inf
        span_s = min(rules.duration_s - stay_s * (not rules.returns), legs * longest_s) - origin_s
        flight_s = span_s / legs - stay_s
        if stays_s[-1] > stay_s:
            flight_s = min(flight_s, (rules.duration_s - sum(stays_s[: rules.visit])) / legs)
        step_s = max(min(span_s / legs / per_leg, flight_s / 2), span_s / _MOST_STEPS)
        whole_s = longest_s if legs > 1 and longest_s < span_s else span_s
        step_s = whole_s / math.ceil(whole_s / step_s)  # the limit that binds falls on a step
        if rules.min_leg_s:
            step_s = _step_dividing_s(stay_s + rules.min_leg_s, step_s)

        def steps(t_s: float) -> int:
            return math.floor(min(t_s, span_s) / step_s + 1e-6)

        shortest = max(steps(stay_s) + 1, steps(stay_s + rules.min_leg_s))
        reach_s = stays_s[-1] + reach * flight_s
        width = max(steps(min(reach_s, longest_s - origin_s)) - shortest + 1, 1)
        later_width = min(steps(longest_s) - shortest + 1, width)
        return cls(
            step_s=step_s,
            last=steps(span_s),
            origin_s=origin_s,
            stay_s=stay_s,
            shortest=shortest,
            width=width,
            later_width=later_width,
            pace=steps(span_s) / rules.legs,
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


def _step_dividing_s(least_leg_s: float, step_s: float) -> float:
    """A step near this one, so that the least leg is a whole number of steps or less than one.

    Tours of such legs alone then lie on the grid, however little time they have to spare.
    """
    if least_leg_s < step_s:
        return step_s
    return least_leg_s / round(least_leg_s / step_s)
