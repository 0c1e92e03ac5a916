"""The search over durations, for one vehicle or a fleet.

A search for orders is dear, and so is flying them. But the estimate tells at once how short a
duration given orders can have. So each search yields a candidate, with that least duration.

The steps of `SoonestSearch` are called in this order:

1. `search_quickly` closes in on the duration that needs just the limit.
2. `plan_in_full` makes an ordinary plan there, which also shows how far off the estimate is.
3. `search_thoroughly` looks for orders that fit a shorter duration.
4. `finish` flies the best candidates, with their orders fixed, until none promises a gain.
"""

import logging
import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError
from orbtour.planner.run import Run
from orbtour.planner.soonest.bracket import Bracket, DurationRange, Sample
from orbtour.routing.tuning import TUNING

_log = logging.getLogger(__name__)

Orders = TypeVar("Orders", bound=Hashable)
Result = TypeVar("Result")


@dataclass(frozen=True)
class Attempt(Generic[Orders, Result]):
    """What was flown for one duration, even if it is over the limit."""

    orders: Orders
    result: Result
    duration_s: float
    end_s: float
    needed_s: float
    """The least duration in which the planner could have found it."""
    share: float
    """How much of the budget or the tank it takes."""


class DurationPlanner(Protocol[Orders, Result]):
    """Plans one mission, or one campaign, for any duration."""

    def search(self, duration_s: float, effort: float, run: Run) -> Orders | None:
        """The best orders by the estimate, if any were found."""

    def estimated_share(self, orders: Orders, duration_s: float, run: Run) -> float:
        """How much of the limit they take at their best epochs. It is infinite with none."""

    def fly(self, orders: Orders, duration_s: float, run: Run) -> Attempt[Orders, Result]:
        """Plan with these orders fixed, or raise InfeasibleError."""

    def plan(self, duration_s: float, run: Run) -> Attempt[Orders, Result]:
        """Search and fly as for an ordinary plan, or raise InfeasibleError."""


@dataclass(frozen=True)
class _Candidate(Generic[Orders]):
    """Orders, and the shortest duration that they fit by the estimate. It may be infinite."""

    orders: Orders
    least_s: float
    flown: Sample | None = None


class SoonestSearch(Generic[Orders, Result]):
    """Finds the attempt that ends soonest within the limits."""

    def __init__(
        self,
        planner: DurationPlanner[Orders, Result],
        durations: DurationRange,
        run: Run,
        on_best: Callable[[Attempt[Orders, Result]], None] = lambda _: None,
    ) -> None:
        self._planner = planner
        self._durations = durations
        self._run = run
        self._on_best = on_best
        self._estimates: dict[tuple[Orders, float], float] = {}
        # If no duration's estimate is within the limits, a plan is tried at this one anyway.
        self._likeliest_s = durations.latest_s
        self._flown: set[Orders] = set()
        self._correction = 1.0  # This is the flown over the estimated share of the last attempt.
        self._thorough = Bracket(durations, 2.0 * TUNING.duration_precision)
        self._candidates: list[_Candidate[Orders]] = []
        self._planned: dict[float, Attempt[Orders, Result] | InfeasibleError] = {}
        self.best: Attempt[Orders, Result] | None = None
        self.was_cut_short = False
        """Whether the time limit left out a step."""

    def search_quickly(self) -> None:
        """Close in on the answer roughly, from the latest end."""
        quick = Bracket(self._durations, TUNING.rough_duration_precision)
        run = self._run.part(TUNING.duration_step_share**2)
        self._close_in(quick, TUNING.quick_effort, run)
        if quick.enough is None:
            self._look_below(quick, run)
        self._thorough.usual_exponent = quick.exponent

    def search_thoroughly(self) -> None:
        """Look for orders that fit a shorter duration than any candidate."""
        self._close_in(self._thorough, 1.0, self._run.part(TUNING.duration_step_share))

    def plan_in_full(self) -> None:
        """Plan at the best candidate's duration, unless that has been done for one near it."""
        duration_s = self._least_s if self._candidates else self._likeliest_s
        ratios = [duration_s / planned_s for planned_s in self._planned]
        if any(abs(math.log(ratio)) <= TUNING.rough_duration_precision for ratio in ratios):
            return
        if not (self._planned and self._is_late(self._run, TUNING.duration_step_share)):
            self._plan_in_full(duration_s)

    def finish(self) -> Attempt[Orders, Result]:
        """Fly the best candidates. If none fits, return or raise what the latest end gives."""
        latest_s = self._durations.latest_s
        self._fly_candidates()
        if self.best is None and latest_s not in self._planned:
            self._candidates.clear()
            self._plan_in_full(latest_s)
            self._fly_candidates()
        outcome = self.best or self._planned[latest_s]
        if isinstance(outcome, InfeasibleError):
            raise outcome
        return outcome

    def shorten(self, known: Attempt[Orders, Result]) -> None:
        """Fly the orders of an attempt in the shortest duration that they fit."""
        self._shorten(self._candidate_of(known))
        if self.best:
            self._candidates.append(self._candidate_of(self.best))

    # Searching.

    def _close_in(self, bracket: Bracket, effort: float, run: Run) -> None:
        """Search at ever better durations, until one just below the best candidate's fails."""
        while True:
            least_s = min((each.least_s for each in self._candidates), default=math.inf)
            bracket.know_enough(least_s)
            if bracket.is_closed or (bracket.samples and self._is_late(run)):
                return
            self._search(bracket, bracket.next_s(), effort, run)

    def _look_below(self, quick: Bracket, run: Run) -> None:
        """Halve a duration that does not fit, until the cost clearly rises.

        A search of a long duration has coarse steps, so it can miss the short legs that are the
        cheapest in high orbits.
        """
        last = cheapest = quick.samples[-1]
        while last.duration_s > self._durations.least_s and not self._is_late(run):
            shorter_s = self._durations.scaled_s(last.duration_s, 0.5)
            self._search(quick, shorter_s, TUNING.quick_effort, run)
            if quick.enough:
                self._close_in(quick, TUNING.quick_effort, run)
                return
            last = quick.samples[-1]
            cheapest = min(cheapest, last, key=lambda sample: sample.share)
            if last.share >= TUNING.far_cost_factor * cheapest.share:
                break
        if cheapest.share < TUNING.far_cost_factor:
            self._likeliest_s = cheapest.duration_s

    def _search(self, bracket: Bracket, duration_s: float, effort: float, run: Run) -> None:
        self._run.report("duration")
        orders = self._planner.search(
            duration_s, effort, _quiet(run, TUNING.duration_step_share**2)
        )
        share = math.inf
        if orders is not None:
            sample = self._sample(orders, duration_s)
            self._consider(orders, sample, bracket.precision / 4)
            share = sample.share
        _note(f"a search at an effort of {effort:g}", bracket, duration_s, share)

    def _consider(self, orders: Orders, sample: Sample, precision: float) -> None:
        """Make a candidate of orders that a search has found, if they may be the best."""
        far = TUNING.far_cost_factor
        is_far = sample.is_measured and not 1.0 / far < sample.share < far
        # Under a time limit any search may be the last, so all orders that fit are timed.
        if is_far and not (sample.fits and self._run.settings.time_limit_s):
            if sample.fits:
                self._candidates.append(_Candidate(orders, sample.duration_s))
            return
        if any(each.orders == orders and each.flown for each in self._candidates):
            return
        samples = [sample]
        if not sample.fits:
            samples.append(self._sample(orders, self._least_s))
        if samples[-1].fits:
            least_s = self._least_duration_s(orders, samples, precision)
            self._candidates.append(_Candidate(orders, least_s))

    def _plan_in_full(self, duration_s: float) -> None:
        bracket = self._thorough
        try:
            attempt = self._planner.plan(duration_s, self._run.part(TUNING.duration_step_share))
        except InfeasibleError as error:
            self._planned[duration_s] = error
            _note("a full plan", bracket, duration_s, math.inf)
            return
        self._planned[duration_s] = attempt
        _note("a full plan", bracket, duration_s, attempt.share)

        rival = min(self._candidates, key=lambda each: each.least_s, default=None)
        self._candidates = [each for each in self._candidates if each.flown]
        self._candidates.append(self._candidate_of(attempt))
        if rival and not rival.flown and rival.orders != attempt.orders:
            # It may fit another duration better, but in this one the full plan has beaten it.
            share = max(self._sample(rival.orders, duration_s).share, attempt.share)
            self._consider(rival.orders, Sample(duration_s, share), TUNING.duration_precision / 2)

    @property
    def _least_s(self) -> float:
        return min([self._durations.latest_s, *(each.least_s for each in self._candidates)])

    # Flying.

    def _fly_candidates(self) -> None:
        unflown = 0
        for candidate in sorted(self._candidates, key=lambda each: each.least_s):
            if candidate.flown:
                self._shorten(candidate)
            elif candidate.orders not in self._flown and unflown < TUNING.most_unflown:
                unflown += 1
                self._shorten(candidate)

    def _shorten(self, candidate: _Candidate[Orders]) -> None:
        flights = Bracket(self._durations, TUNING.duration_precision)
        flown = candidate.flown
        # A flight that was over the limit in a longer duration says nothing of this one.
        if flown and (flown.fits or flown.duration_s < candidate.least_s):
            flights.add(*flown)
        while self._promises_gain(candidate, flights):
            duration_s = flights.safeguarded_s(candidate.least_s)
            self._run.report("duration")
            try:
                attempt = self._planner.fly(
                    candidate.orders, duration_s, _quiet(self._run, TUNING.duration_step_share)
                )
            except InfeasibleError:
                _note("known orders", flights, duration_s, math.inf)
            else:
                _note("known orders", flights, duration_s, attempt.share)
                candidate = self._candidate_of(attempt)

    def _promises_gain(self, candidate: _Candidate[Orders], flights: Bracket) -> bool:
        if math.isinf(candidate.least_s) or flights.is_closed:
            return False
        if self.best is None:
            return True
        least_s = candidate.least_s
        if flights.too_short:
            least_s = max(least_s, flights.too_short.duration_s)
        # Where the rules themselves set the end, it can be met exactly.
        is_set_by_rules = least_s <= self._durations.least_s < self.best.end_s
        is_near = (1.0 + TUNING.duration_precision) * least_s >= self.best.needed_s
        if is_near and not is_set_by_rules:
            return False
        return not self._is_late(self._run)

    def _candidate_of(self, attempt: Attempt[Orders, Result]) -> _Candidate[Orders]:
        """Keep an attempt if it is the best, and learn from it how far off the estimate is."""
        flown = Sample(attempt.duration_s, attempt.share)
        if flown.fits:
            flown = Sample(attempt.needed_s, attempt.share)
        if flown.fits and (self.best is None or attempt.end_s < self.best.end_s):
            self.best = attempt
            self._on_best(attempt)
        self._flown.add(attempt.orders)
        estimate = self._estimate(attempt.orders, attempt.duration_s)
        if flown.is_measured and 0.0 < estimate < math.inf:
            self._correction = flown.share / estimate
        least_s = self._least_duration_s(attempt.orders, [flown], TUNING.duration_precision / 2)
        return _Candidate(attempt.orders, least_s, flown)

    # Estimating.

    def _least_duration_s(self, orders: Orders, known: list[Sample], precision: float) -> float:
        bracket = Bracket(self._durations, precision, known)

        def share_at(duration_s: float) -> float:
            return self._sample(orders, duration_s).share

        if math.isinf(bracket.closed_s(share_at)):
            # The cost need not fall with more time, so a near miss may yet fit a shorter duration.
            last = known[0]
            while not last.fits and last.share < TUNING.far_cost_factor:
                shorter_s = self._durations.scaled_s(
                    last.duration_s, 1.0 - TUNING.rough_duration_precision
                )
                if shorter_s == last.duration_s:
                    break
                last = self._sample(orders, shorter_s)
                bracket.add(*last)
        return bracket.closed_s(share_at)

    def _sample(self, orders: Orders, duration_s: float) -> Sample:
        share = self._correction * self._estimate(orders, duration_s)
        return Sample(duration_s, share if orders in self._flown else TUNING.unflown_hope * share)

    def _estimate(self, orders: Orders, duration_s: float) -> float:
        key = orders, duration_s
        if key not in self._estimates:
            # It is quick, and a hurried one could not be compared with the others.
            untimed = replace(self._run.settings, time_limit_s=None)
            run = replace(self._run, settings=untimed, progress=None)
            self._estimates[key] = self._planner.estimated_share(orders, duration_s, run)
        return self._estimates[key]

    def _is_late(self, run: Run, share: float = 1.0 - TUNING.duration_step_share**3) -> bool:
        is_late = run.is_past(share)
        self.was_cut_short |= is_late
        return is_late


def _quiet(run: Run, share: float) -> Run:
    return replace(run.part(share), progress=None)


def _note(kind: str, bracket: Bracket, duration_s: float, share: float) -> None:
    bracket.add(duration_s, share)
    outcome = "no tour" if math.isinf(share) else f"{share:.1%} of the limit"
    _log.info("Duration %.6g d, by %s: %s", duration_s / DAY_S, kind, outcome)
