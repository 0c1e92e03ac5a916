"""Which duration to try next, given the share of the limit that those tried so far have needed.

Cost falls about as a power of the time in flight, so a secant is drawn between logarithms. But a
cost may jump, stay level or be infinite, so every step is safeguarded by bisection.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from orbtour.planner.problem import Problem
from orbtour.routing.tuning import TUNING

LEAST_FLIGHT_S = 60.0
"""No leg is flown in less time than this, so a search stops here even if legs cost nothing."""

# A duration that just fits must still fit when it has been rounded.
_SPARE_S = 1e-3


class DurationRange(NamedTuple):
    """The durations that a mission may have."""

    stays_s: float
    """The part of any duration that is not spent in flight."""
    least_s: float
    latest_s: float

    @classmethod
    def of(cls, problem: Problem, stays_s: float, least_s: float) -> "DurationRange":
        """`least_s` is what the stays and the least flights take. Windows may call for more."""
        stops = [problem.rules.stop(body.id) for body in problem.targets]
        ends_s = sorted(stop.earliest_s + stop.stay_s for stop in stops)
        required_s = [stop.earliest_s + stop.stay_s for stop in stops if stop.required]
        least_s = max(
            least_s, stays_s + LEAST_FLIGHT_S, ends_s[problem.rules.visit - 1], *required_s
        )
        latest_s = problem.rules.duration_s
        return cls(stays_s, min(least_s + _SPARE_S, latest_s), latest_s)

    def scaled_s(self, duration_s: float, factor: float) -> float:
        """The allowed duration that is nearest to having this many times the time in flight."""
        scaled_s = self.stays_s + factor * (duration_s - self.stays_s)
        return min(max(scaled_s, self.least_s), self.latest_s)

    def ratio(self, duration_s: float, other_s: float) -> float:
        """The time in flight of one duration over that of another."""
        return (duration_s - self.stays_s) / (other_s - self.stays_s)


class Sample(NamedTuple):
    """The share of the budget or the tank that a duration needs. It is infinite with no tour."""

    duration_s: float
    share: float

    @property
    def fits(self) -> bool:
        return self.share <= 1.0

    @property
    def is_measured(self) -> bool:
        """Whether it tells how far away the limit is, and not only on which side."""
        return 0.0 < self.share < math.inf


@dataclass
class Bracket:
    """Closes in on the shortest duration that fits, until it is known to within `precision`."""

    durations: DurationRange
    precision: float
    samples: list[Sample] = field(default_factory=list)
    usual_exponent: float = 1.0
    """The power of the time in flight by which cost is taken to fall, until samples tell."""
    _known_enough_s: float = math.inf

    def add(self, duration_s: float, share: float) -> None:
        self.samples.append(Sample(duration_s, share))

    def know_enough(self, duration_s: float) -> None:
        """Take this duration to need just the limit, without a sample. Infinity says nothing."""
        self._known_enough_s = duration_s

    @property
    def enough(self) -> Sample | None:
        """The shortest duration that fits."""
        fitting = [sample for sample in self.samples if sample.fits]
        if math.isfinite(self._known_enough_s):
            fitting.append(Sample(self._known_enough_s, 1.0))
        return min(fitting, default=None)

    @property
    def too_short(self) -> Sample | None:
        """The longest duration below that one that does not fit."""
        enough = self.enough
        shorter = [
            sample
            for sample in self.samples
            if not sample.fits and (enough is None or sample.duration_s < enough.duration_s)
        ]
        return max(shorter, default=None)

    @property
    def is_closed(self) -> bool:
        """Whether the answer is known: a duration, or that not even the latest end will do."""
        enough = self.enough
        too_short = self.too_short
        if enough is None:
            return too_short is not None and too_short.duration_s >= self.durations.latest_s
        if too_short is None:
            return enough.duration_s <= self.durations.least_s
        return enough.duration_s <= (1.0 + self.precision) * too_short.duration_s

    @property
    def exponent(self) -> float:
        """The power of the time in flight by which cost falls, between the samples nearest to 1."""
        measured = [sample for sample in self.samples if sample.is_measured]
        measured.sort(key=lambda sample: abs(math.log(sample.share)))
        for other in measured[1:]:
            nearest = measured[0]
            apart = math.log(self.durations.ratio(other.duration_s, nearest.duration_s))
            if abs(apart) > 2.0 * self.precision:
                exponent = math.log(nearest.share / other.share) / apart
                least, most = TUNING.duration_exponents
                return min(max(exponent, least), most)
        return self.usual_exponent

    def closed_s(self, share_at: Callable[[float], float]) -> float:
        """Sample a function until the bracket is closed. The result is infinite if nothing fits."""
        while not self.is_closed:
            duration_s = self.next_s()
            self.add(duration_s, share_at(duration_s))
        return self.enough.duration_s if self.enough else math.inf

    def next_s(self) -> float:
        """The duration to try next."""
        if self.enough is None and self.too_short is None:
            return self.durations.latest_s
        return self.safeguarded_s(self._root_s())

    def _root_s(self) -> float:
        """The best guess at the duration that needs just the limit."""
        fitting = min((sample for sample in self.samples if sample.fits), default=None)
        too_short = self.too_short
        ends = [sample for sample in (fitting, too_short) if sample]
        if math.isfinite(self._known_enough_s) and not any(end.is_measured for end in ends):
            return self._known_enough_s  # Nothing says that the answer is far from there.
        if fitting is None or too_short is None:
            return self._extrapolated_s(ends[0])
        if fitting.is_measured and too_short.is_measured:
            weight = math.log(too_short.share) / math.log(too_short.share / fitting.share)
            return self._between_s(too_short, fitting, weight)
        return max(self._extrapolated_s(fitting), self._between_s(too_short, fitting, 0.5))

    def _extrapolated_s(self, sample: Sample) -> float:
        """The duration that would need just the limit, by the power law through one sample."""
        share = min(max(sample.share, 1e-9), 1e9)
        most = TUNING.longest_duration_step
        factor = min(max(share ** (1.0 / self.exponent), 1.0 / most), most)
        return self.durations.scaled_s(sample.duration_s, factor)

    def safeguarded_s(self, guess_s: float) -> float:
        """The duration to try next: the guess, unless that would close the bracket too slowly."""
        enough = self.enough
        too_short = self.too_short
        if enough is None and too_short is None:
            return guess_s
        last = self.samples[-1] if self.samples else enough
        assert last is not None
        # The least step doubles for as long as the samples fall on one side.
        alike = list(takewhile(lambda sample: sample.fits == last.fits, reversed(self.samples)))
        least_step = 1.0 + 0.9 * self.precision
        step = min(least_step**2 ** max(len(alike) - 1, 0), TUNING.longest_duration_step)
        if too_short is None:
            assert enough is not None
            return max(min(guess_s, enough.duration_s / step), self.durations.least_s)
        if enough is None:
            return min(max(guess_s, too_short.duration_s * step), self.durations.latest_s)

        middle_s = self._between_s(too_short, enough, 0.5)
        if last.fits and guess_s <= too_short.duration_s:
            return middle_s
        up, down = (least_step, step) if last.fits else (step, least_step)
        shortest_s = min(too_short.duration_s * up, middle_s)
        longest_s = max(enough.duration_s / down, middle_s)
        return min(max(guess_s, shortest_s), longest_s)

    def _between_s(self, shorter: Sample, longer: Sample, weight: float) -> float:
        factor = self.durations.ratio(longer.duration_s, shorter.duration_s) ** weight
        return self.durations.scaled_s(shorter.duration_s, factor)
