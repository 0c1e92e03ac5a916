"""The search: generations of schedules, with a population for each number of vehicles tried."""

import math
import operator
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from orbtour.campaign.board import BoardPlan
from orbtour.campaign.breeding import Birth
from orbtour.campaign.calendar import Calendar
from orbtour.campaign.population import Population
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.schedule import Schedule
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

_TRIALS_A_VISIT, _LEAST_TRIALS, _MOST_TRIALS = 20, 300, 4000  # of one birth
_BIRTHS_A_VISIT, _LEAST_BIRTHS, _MOST_BIRTHS = 16, 96, 2000  # at an effort of 1
_GENERATION = 24  # births; without a time limit, whatever the number of workers
_BIRTHS_A_THREAD = 8
_FOUNDERS = 6  # of a number of vehicles that is only being tried
_SIZE_SHARE, _LEAST_SIZE, _MOST_SIZE = 0.35, 6, 48  # a population, by the root of all the births
_RIVAL_SHARE = 0.25  # of a generation, for another number of vehicles that may yet win
_RIVAL_MARGIN = 0.15  # how far its outlook may be behind at first, in the cost that is no launch
_STRIDE = 0.1  # of the number of vehicles: how far apart those tried are at first
_PATIENCE = (
    0.3  # If no fleet takes every object after this share of the work, much larger are tried.
)
_GROWTH = 1.5  # Each of those fleets is this many times the last.


@dataclass(frozen=True)
class SearchState:
    """All that a search needs to go on where it was."""

    targets: tuple[str, ...]  # the shortlist; schedules number them from 1
    populations: tuple[Population, ...] = ()
    generation: int = 0
    trials: int = 0
    seconds: float = 0.0
    mass_kg: float | None = None  # that an engine of finite thrust is taken to push

    @property
    def leader(self) -> Population:
        return min(self.populations, key=lambda each: each.best.rank)

    @property
    def births(self) -> int:
        return sum(each.births for each in self.populations)


class Evolution:
    """Breeds one generation after another. A seed gives the same ones with any workers."""

    def __init__(self, whole: CampaignProblem, run: Run, corrections: CostCorrections) -> None:
        self.whole, self.run, self.corrections = whole, run, corrections
        visit = whole.rules.visit
        self.trials = min(max(_TRIALS_A_VISIT * visit, _LEAST_TRIALS), _MOST_TRIALS)
        usual = min(max(_BIRTHS_A_VISIT * visit, _LEAST_BIRTHS), _MOST_BIRTHS)
        self.births = run.settings.effort * usual
        self._plans: dict[Calendar, BoardPlan] = {}

    def evolved(
        self, state: SearchState, limit_s: float | None, note: Callable[[SearchState, float], None]
    ) -> SearchState:
        """Go on until the work is done, or the state's seconds reach a limit.

        `note` is told of each generation, and of the share of the work that is done.
        """
        began_s, lap_s = time.monotonic() - state.seconds, 0.0

        def done() -> float:
            return (state.seconds + lap_s / 2) / limit_s if limit_s else state.births / self.births

        while not state.generation or done() < 1.0 or self._size_to_fit(state):
            before_s, state = state.seconds, self._next(state, min(done(), 1.0), bool(limit_s))
            state = replace(state, seconds=time.monotonic() - began_s)
            lap_s = state.seconds - before_s if state.generation > 1 else 0.0  # with no table built
            note(state, min(done(), 1.0))
        return state

    def begun(self, state: SearchState) -> SearchState:
        """The state after its first generation."""
        return state if state.generation else self._next(state, 0.0, timed=False)

    def reviewed(self, state: SearchState) -> SearchState:
        """The state with every schedule annealed once more, under this search's own limits."""
        each = [(old.vehicles, (member,)) for old in state.populations for member in old.members]
        emptied = tuple(replace(old, members=()) for old in state.populations)
        return self._bred(replace(state, populations=emptied), each, _MOST_SIZE, 1.0)

    def heaviest_kg(self, population: Population) -> float:
        """A guess at the greatest launch mass in the best schedule."""
        board = self._plan(population.vehicles).built(population.vehicles)
        tours = (tour for tour in population.best.tours if tour.order)
        return max(map(board.launch_kg, tours), default=0.0)

    def beyond_reach(self, vehicles: int) -> list[str]:
        """The objects that no vehicle can take."""
        nodes = self._plan(vehicles).built(vehicles).beyond_reach()
        return [self.whole.problem.targets[node - 1].id for node in nodes]

    def close(self) -> None:
        for plan in self._plans.values():
            plan.forget()

    def _next(self, state: SearchState, done: float, timed: bool) -> SearchState:
        births = max(state.births / done, _GENERATION) if timed and done else self.births
        size = min(max(round(_SIZE_SHARE * math.sqrt(births)), _LEAST_SIZE), _MOST_SIZE)
        # A generation ends with its slowest worker, and on a cluster with a round trip too.
        a_lane = _BIRTHS_A_THREAD if self.run.executor is self.run.threads else _GENERATION
        count = max(_GENERATION, size, a_lane * self.run.lanes if timed else 0)
        rng = np.random.default_rng([self.run.settings.seed, state.generation])
        known = {each.vehicles: each for each in state.populations}
        wanted: list[tuple[int, tuple[Schedule, ...]]] = []
        for vehicles, share in self._shares(state, done, births - state.births).items():
            if (population := known.get(vehicles)) is None:
                wanted += [(vehicles, ())] * _FOUNDERS
                continue
            for n in range(round(share * count)):
                unfounded = population.births + n < size
                wanted.append((vehicles, () if unfounded else population.parents(rng)))
        return self._bred(state, wanted, size, done)

    def _shares(self, state: SearchState, done: float, births_left: float) -> dict[int, float]:
        """Which numbers of vehicles breed next, and each one's share of the generation."""
        whole, launch_cost = self.whole, self.whole.fleet.launch_cost
        if whole.fleet.vehicles != "auto" or not state.generation:
            return {whole.first_guess: 1.0}
        if done >= _PATIENCE and (vehicles := self._size_to_fit(state)):
            return {vehicles: 1.0}
        outlooks = {p.vehicles: p.outlook(launch_cost, births_left) for p in state.populations}
        leader, *others = sorted(outlooks, key=outlooks.__getitem__)
        stride = max(int(_STRIDE * leader * (1.0 - 3.0 * done)), 1)
        beside = {max(leader - stride, 1), min(leader + stride, whole.most_vehicles)}
        if untried := sorted(beside - outlooks.keys()):
            return dict.fromkeys(untried, 1.0)
        lack, cost = outlooks[leader]
        margin = _RIVAL_MARGIN * (cost - leader * launch_cost) * (1.0 - 2.0 * done)
        # While there is time, one vehicle fewer gets a chance even if not all objects fit yet.
        rivals = [k for k in others if outlooks[k] <= (lack, cost + margin)]
        rivals += [k for k in others if k == leader - stride and done < 0.2]
        if rivals:
            return {leader: 1.0 - _RIVAL_SHARE, rivals[0]: _RIVAL_SHARE}
        return {leader: 1.0}

    def _size_to_fit(self, state: SearchState) -> int | None:
        """A number of vehicles that must be tried, however little work is left.

        The fleet grows until every visit fits. Then the gap to the next smaller one is halved.
        """
        if self.whole.fleet.vehicles != "auto":
            return None
        tried = [each.vehicles for each in state.populations]
        fitting = [each.vehicles for each in state.populations if not each.best.lack]
        if not fitting:
            larger = min(math.ceil(_GROWTH * max(tried)), self.whole.most_vehicles)
            return larger if larger > max(tried) else None
        fewest = min(fitting)
        too_few = max((vehicles for vehicles in tried if vehicles < fewest), default=fewest)
        if fewest - too_few > max(int(_STRIDE * fewest), 1):
            return (fewest + too_few) // 2
        return None

    def _bred(
        self,
        state: SearchState,
        wanted: Iterable[tuple[int, tuple[Schedule, ...]]],
        size: int,
        done: float,
    ) -> SearchState:
        seed = self.run.settings.seed, state.generation
        births = [
            Birth(self._plan(vehicles), vehicles, parents, self.trials, (*seed, n + 1))
            for n, (vehicles, parents) in enumerate(wanted)
        ]
        children = self.run.map(operator.call, births)
        populations = {each.vehicles: each for each in state.populations}
        for vehicles in {birth.vehicles for birth in births}:
            own = [child for child in children if len(child.tours) == vehicles]
            before = populations.get(vehicles, Population(vehicles))
            populations[vehicles] = before.with_children(own, size, done)
        return replace(
            state,
            populations=tuple(populations[vehicles] for vehicles in sorted(populations)),
            generation=state.generation + 1,
            trials=state.trials + self.trials * len(births),
        )

    def _plan(self, vehicles: int) -> BoardPlan:
        """Missions that follow one another have legs of one length, however many there are."""
        whole, run = self.whole, self.run
        calendar = Calendar.of(whole, vehicles if whole.gap_s is None else whole.first_guess)
        if calendar not in self._plans:
            self._plans[calendar] = BoardPlan(whole, calendar, self.corrections)
        if run.executor is run.threads:  # so that all threads help, and none waits
            self._plans[calendar].built(vehicles, run.threads.map)
        return self._plans[calendar]
