"""The search's outer loop: generations of schedules, until the work is done or they have settled.

The work is counted in trials, and planned from the number of visits. A time limit only changes that
plan, to the trials that there is time for. So a search that is timed goes through the same stages
as one that is counted.
"""

import math
import operator
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orbtour.routing.breeding import Birth, ProblemSource
from orbtour.routing.fleet_sizes import FleetSizes
from orbtour.routing.network import Map
from orbtour.routing.population import Population
from orbtour.routing.schedule import Schedule
from orbtour.routing.tuning import TUNING


@dataclass(frozen=True)
class Generation:
    """All that a search needs to go on where it was. Checkpoints store it by its fields' names."""

    populations: tuple[Population, ...] = ()
    number: int = 0
    trials: int = 0
    stale_trials: int = 0
    """The trials since the best schedule last became better."""
    spared_trials: int = 0
    """The planned trials that have been skipped, because the search was settling."""

    @property
    def leader(self) -> Population:
        """The population that has the best schedule."""
        return min(self.populations, key=lambda population: population.best.rank)


class Clock(NamedTuple):
    """How a time limit bears on a search."""

    seconds_left: Callable[[], float] = lambda: math.inf
    is_to_be_filled: bool = False
    """Whether to do more than the usual work, if there is time for it."""
    least_births: int = 0
    """A generation has at least this many, to keep all workers busy."""


class _Parentage(NamedTuple):
    vehicles: int
    parents: tuple[Schedule, ...]


@dataclass(frozen=True)
class Evolution:
    """Breeds one generation after another. Without a clock, any workers breed the same ones."""

    sources: Callable[[int], ProblemSource]
    """Gives the problem for each number of vehicles."""
    visits: int
    sizes: FleetSizes
    effort: float
    seed: tuple[int, ...]
    each: Map = map

    @property
    def usual_trials(self) -> float:
        factor, power = TUNING.work_law
        fewest, most = TUNING.planned_trials
        return self.effort * min(max(float(factor * self.visits**power), fewest), most)

    def evolve(self, generation: Generation, clock: Clock) -> Iterator[tuple[Generation, float]]:
        """Yield each generation after this one, and the share of the work that is then done."""
        began_s = time.monotonic()
        began_at = generation.trials
        planned = self._planned_trials(generation, clock, trials_per_s=math.inf)
        while self._progress(generation, planned) < 1.0 or self.sizes.needed(
            generation.populations
        ):
            is_paced = generation.trials > began_at or not math.isfinite(clock.seconds_left())
            generation = self._next(generation, planned, clock, is_paced)
            trials_per_s = (generation.trials - began_at) / max(time.monotonic() - began_s, 1e-9)
            planned = self._planned_trials(generation, clock, trials_per_s)
            yield generation, self._progress(generation, planned)

    def founded(self, generation: Generation, given: Sequence[Schedule] = ()) -> Generation:
        """Return a first generation: the schedules that are given, annealed, and some new ones."""
        fewest, most = TUNING.population
        founders = max(min(fewest, round(self.usual_trials / self._founder_trials / 2)), 1)
        parentages = [_Parentage(len(schedule.routes), (schedule,)) for schedule in given]
        parentages += [_Parentage(self.sizes.first, ())] * founders
        return self._bred(generation, parentages, size=most, progress=0.0)

    def annealed_again(self, generation: Generation) -> Generation:
        """Anneal every schedule of an earlier search once more, under this one's rules."""
        parentages = [
            _Parentage(population.vehicles, (member,))
            for population in generation.populations
            for member in population.members
        ]
        emptied = tuple(replace(population, members=()) for population in generation.populations)
        generation = replace(generation, populations=emptied)
        return self._bred(generation, parentages, size=len(parentages), progress=1.0)

    @property
    def _child_trials(self) -> int:
        fewest, most = TUNING.child_trials
        return min(max(TUNING.trials_per_visit * self.visits, fewest), most)

    @property
    def _founder_trials(self) -> int:
        return max(TUNING.founder_trials_per_visit * self.visits, self._child_trials)

    def _planned_trials(self, generation: Generation, clock: Clock, trials_per_s: float) -> float:
        """Return all the trials that the search is to make or spare, those so far included."""
        done = generation.trials + generation.spared_trials
        seconds_left = clock.seconds_left()
        if seconds_left <= 0.0:
            return done
        wanted = self.usual_trials
        if clock.is_to_be_filled:
            wanted *= TUNING.most_timed_work
        return min(wanted, done + seconds_left * trials_per_s)

    def _progress(self, generation: Generation, planned: float) -> float:
        return min((generation.trials + generation.spared_trials) / planned, 1.0)

    def _next(self, last: Generation, planned: float, clock: Clock, is_paced: bool) -> Generation:
        """Breed a generation. Until the pace of a timed search is known, it is a small one."""
        fewest, most = TUNING.population
        progress = self._progress(last, planned)
        size = round(TUNING.population_factor * math.sqrt(planned / self._child_trials))
        size = min(max(size, fewest), most)
        # The counted work must not depend on the workers, so it is always enough for two.
        least_births = max(2 * TUNING.births_per_worker, clock.least_births)
        births = max(size if is_paced else 0, least_births)
        trials_left = (1.0 - progress) * planned

        rng = np.random.default_rng([*self.seed, last.number])
        populations = {population.vehicles: population for population in last.populations}
        shares = self.sizes.shares(last.populations, progress, trials_left / self._child_trials)
        parentages = []
        for vehicles, share in shares.items():
            population = populations.get(vehicles)
            if population is None:
                parentages += [_Parentage(vehicles, ())] * fewest
                continue
            children = max(round(share * births), 1)
            founders = 0
            if progress < TUNING.sizing_until:
                # A founder takes longer than a child, so it stands for two.
                founders = min(max(size - population.births, 0), math.ceil(children / 2))
            parentages += [_Parentage(vehicles, ())] * founders
            for _ in range(children - 2 * founders):
                parentages.append(_Parentage(vehicles, population.draw_parents(rng)))

        generation = self._bred(last, parentages, size, progress)
        return self._settling(last, generation, planned if clock.is_to_be_filled else 0.0)

    def _settling(self, last: Generation, new: Generation, timed_trials: float) -> Generation:
        """Skip more and more of the planned work, for as long as the best gets no better."""
        trials = new.trials - last.trials
        lack, cost = last.leader.best.rank
        if new.leader.best.rank < (lack, cost - TUNING.least_gain * abs(cost)):
            return replace(new, stale_trials=0)
        stale_trials = last.stale_trials + trials
        if 0.0 < timed_trials < TUNING.most_timed_work * self.usual_trials:
            return replace(new, stale_trials=stale_trials)  # The time is there to be used.
        spared = trials * stale_trials / (TUNING.patience * max(self.usual_trials, timed_trials))
        return replace(
            new, stale_trials=stale_trials, spared_trials=last.spared_trials + int(spared)
        )

    def _bred(
        self, last: Generation, parentages: Sequence[_Parentage], size: int, progress: float
    ) -> Generation:
        """Have the workers make one generation, and keep up to `size` schedules of each fleet."""
        sources = {parentage.vehicles: self.sources(parentage.vehicles) for parentage in parentages}
        births = [
            Birth(
                source=sources[parentage.vehicles],
                vehicles=parentage.vehicles,
                parents=parentage.parents,
                trials=self._child_trials if parentage.parents else self._founder_trials,
                seed=(*self.seed, last.number, number),
            )
            for number, parentage in enumerate(parentages, start=1)
        ]
        children = list(self.each(operator.call, births))
        populations = {population.vehicles: population for population in last.populations}
        for vehicles in sources:
            own_children = [child for child in children if len(child.routes) == vehicles]
            before = populations.get(vehicles, Population(vehicles))
            populations[vehicles] = before.with_children(own_children, size, progress)
        return replace(
            last,
            populations=tuple(populations[vehicles] for vehicles in sorted(populations)),
            number=last.number + 1,
            trials=last.trials + sum(birth.trials for birth in births),
        )
