"""The search: generations of schedules, with a population for each number of vehicles tried."""

import math
import operator
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbtour.campaign.costs.fleet_problem import FleetProblemBuilder
from orbtour.campaign.schedule import Schedule
from orbtour.campaign.search.breeding import Birth
from orbtour.campaign.search.population import FleetPopulation, SearchState
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

# Each new schedule is annealed for this many trials for each visit, within these limits.
_TRIALS_PER_VISIT = 20
_LEAST_TRIALS = 300
_MOST_TRIALS = 4000

# At an effort of 1, the search breeds this many schedules for each visit, within these limits.
_BIRTHS_PER_VISIT = 16
_LEAST_BIRTHS = 96
_MOST_BIRTHS = 2000

# A population holds this many times the square root of all the births, within these limits.
_SIZE_FACTOR = 0.35
_LEAST_SIZE = 6
_MOST_SIZE = 48

_LEAST_GENERATION = 24  # A generation has at least this many births.
_BIRTHS_PER_THREAD = 8  # Under a time limit, it also has at least this many for each thread.
_FOUNDERS = 6  # A fleet size that is tried for the first time gets this many births.

_RIVAL_SHARE = 0.25  # Another fleet size that may yet win gets this share of a generation.
# At first, a fleet size is dropped if it is this much dearer than the best, launches aside.
_RIVAL_MARGIN = 0.15
_SMALLER_FLEET_UNTIL = 0.2  # The next smaller fleet is kept up for this share of the work.
_FLEET_STRIDE = 0.1  # At first, the fleet sizes that are tried differ by this share.
# If no fleet takes every object after this share of the work, much larger ones are tried.
_PATIENCE = 0.3
_FLEET_GROWTH = 1.5  # Each of those is this many times the last.

_MOST_MASS_GUESSES = 3
# A first generation's launch mass is raised by this factor, as better tours may be less even.
_MASS_MARGIN = 1.02


class _Parentage(NamedTuple):
    """What one birth is to start from."""

    vehicles: int
    parents: tuple[Schedule, ...]


class Evolution:
    """Breeds one generation after another. A seed gives the same ones with any workers."""

    def __init__(self, campaign: CampaignProblem, run: Run, corrections: CostCorrections) -> None:
        self._campaign = campaign
        self._run = run
        self._corrections = corrections
        visits = campaign.rules.visit
        self._trials_per_birth = min(max(_TRIALS_PER_VISIT * visits, _LEAST_TRIALS), _MOST_TRIALS)
        usual_births = min(max(_BIRTHS_PER_VISIT * visits, _LEAST_BIRTHS), _MOST_BIRTHS)
        self._counted_births = run.settings.effort * usual_births
        self._builders: dict[Calendar, FleetProblemBuilder] = {}

    def evolve(
        self,
        state: SearchState,
        limit_s: float | None,
        on_generation: Callable[[SearchState, float], None],
    ) -> SearchState:
        """Breed until the counted work is done, or else until the state's seconds reach a limit.

        `on_generation` gets each new state, and the share of the work that is done.
        """
        began_s = time.monotonic() - state.seconds
        share_done = self._share_done(state, limit_s, generation_s=0.0)
        while state.generation == 0 or share_done < 1.0 or self._fleet_size_to_fit(state):
            before_s = state.seconds
            state = self._next_generation(state, share_done, is_timed=bool(limit_s))
            state = replace(state, seconds=time.monotonic() - began_s)
            # The first generation also builds the table, so it says nothing about the next.
            generation_s = state.seconds - before_s if state.generation > 1 else 0.0
            share_done = self._share_done(state, limit_s, generation_s)
            on_generation(state, share_done)
        return state

    def begin(self, state: SearchState) -> SearchState:
        """Breed the first generation, unless the state has one."""
        if state.generation > 0:
            return state
        return self._next_generation(state, share_done=0.0, is_timed=False)

    def anneal_again(self, state: SearchState) -> SearchState:
        """Anneal every schedule of an earlier search once more, under this one's limits."""
        parentages = [
            _Parentage(population.vehicles, parents=(member,))
            for population in state.populations
            for member in population.members
        ]
        emptied = tuple(replace(population, members=()) for population in state.populations)
        state = replace(state, populations=emptied)
        return self._breed(state, parentages, size=_MOST_SIZE, share_done=1.0)

    def heaviest_kg(self, population: FleetPopulation) -> float:
        """Guess the greatest launch mass in a population's best schedule."""
        problem = self._builder(population.vehicles).build(population.vehicles)
        masses_kg = [problem.launch_kg(tour) for tour in population.best.tours if tour.order]
        return max(masses_kg, default=0.0)

    def beyond_reach(self, vehicles: int) -> list[str]:
        """Return the ids of the objects that no vehicle can take."""
        nodes = self._builder(vehicles).build(vehicles).nodes_beyond_reach()
        return [self._campaign.problem.targets[node - 1].id for node in nodes]

    def close(self) -> None:
        """Free the cost tables."""
        for builder in self._builders.values():
            builder.forget()

    def _share_done(self, state: SearchState, limit_s: float | None, generation_s: float) -> float:
        if limit_s:
            # Half a generation is added, so that the search ends as near to the limit as it can.
            return min((state.seconds + generation_s / 2) / limit_s, 1.0)
        return min(state.births / self._counted_births, 1.0)

    def _next_generation(
        self, state: SearchState, share_done: float, is_timed: bool
    ) -> SearchState:
        run = self._run
        all_births = self._counted_births
        if is_timed and share_done > 0.0:
            all_births = max(state.births / share_done, _LEAST_GENERATION)
        size = min(max(round(_SIZE_FACTOR * math.sqrt(all_births)), _LEAST_SIZE), _MOST_SIZE)

        births = max(_LEAST_GENERATION, size)
        if is_timed:
            # A generation waits for its slowest worker, and on a cluster for the network too. So
            # each worker gets several births. Counted work must not depend on the workers.
            per_worker = _BIRTHS_PER_THREAD if run.executor is run.threads else _LEAST_GENERATION
            births = max(births, per_worker * run.lanes)

        rng = np.random.default_rng([run.settings.seed, state.generation])
        populations = {population.vehicles: population for population in state.populations}
        shares = self._fleet_shares(state, share_done, births_left=all_births - state.births)
        parentages: list[_Parentage] = []
        for vehicles, share in shares.items():
            population = populations.get(vehicles)
            if population is None:
                parentages += [_Parentage(vehicles, parents=())] * _FOUNDERS
                continue
            for birth in range(round(share * births)):
                if population.births + birth < size:  # It has not had all its founders yet.
                    parentages.append(_Parentage(vehicles, parents=()))
                else:
                    parentages.append(_Parentage(vehicles, population.draw_parents(rng)))
        return self._breed(state, parentages, size, share_done)

    def _fleet_shares(
        self, state: SearchState, share_done: float, births_left: float
    ) -> dict[int, float]:
        """Return the fleet sizes that breed next, with each one's share of the generation."""
        campaign = self._campaign
        if campaign.fleet.vehicles != "auto" or state.generation == 0:
            return {campaign.first_fleet_size: 1.0}
        size_to_fit = self._fleet_size_to_fit(state)
        if share_done >= _PATIENCE and size_to_fit:
            return {size_to_fit: 1.0}

        launch_cost = campaign.fleet.launch_cost
        ranks = {
            population.vehicles: population.projected_rank(launch_cost, births_left)
            for population in state.populations
        }
        leader, *others = sorted(ranks, key=lambda vehicles: ranks[vehicles])

        # The sizes on both sides of the leader must be tried. They close in as the work goes on.
        stride = max(int(_FLEET_STRIDE * leader * (1.0 - 3.0 * share_done)), 1)
        neighbours = {max(leader - stride, 1), min(leader + stride, campaign.most_vehicles)}
        untried = sorted(neighbours - ranks.keys())
        if untried:
            return dict.fromkeys(untried, 1.0)

        lack, cost = ranks[leader]
        margin = _RIVAL_MARGIN * (cost - leader * launch_cost) * (1.0 - 2.0 * share_done)
        rivals = [vehicles for vehicles in others if ranks[vehicles] <= (lack, cost + margin)]
        # While there is time, the next smaller fleet gets a chance even if not all objects fit yet.
        if share_done < _SMALLER_FLEET_UNTIL and leader - stride in others:
            rivals.append(leader - stride)
        if rivals:
            return {leader: 1.0 - _RIVAL_SHARE, rivals[0]: _RIVAL_SHARE}
        return {leader: 1.0}

    def _fleet_size_to_fit(self, state: SearchState) -> int | None:
        """Return a number of vehicles that must be tried, however little work is left.

        The fleet grows until every visit fits. Then the gap to the next smaller one is halved.
        """
        if self._campaign.fleet.vehicles != "auto":
            return None
        tried = [population.vehicles for population in state.populations]
        fitting = [
            population.vehicles for population in state.populations if population.best.lack == 0
        ]
        if not fitting:
            larger = min(math.ceil(_FLEET_GROWTH * max(tried)), self._campaign.most_vehicles)
            return larger if larger > max(tried) else None
        fewest = min(fitting)
        too_few = max((vehicles for vehicles in tried if vehicles < fewest), default=fewest)
        if fewest - too_few > max(int(_FLEET_STRIDE * fewest), 1):
            return (fewest + too_few) // 2
        return None

    def _breed(
        self, state: SearchState, parentages: Iterable[_Parentage], size: int, share_done: float
    ) -> SearchState:
        """Have the workers make one generation, and keep up to `size` schedules of each fleet."""
        births = [
            Birth(
                builder=self._builder(parentage.vehicles),
                vehicles=parentage.vehicles,
                parents=parentage.parents,
                trials=self._trials_per_birth,
                seed=(self._run.settings.seed, state.generation, number),
            )
            for number, parentage in enumerate(parentages, start=1)
        ]
        children = self._run.map(operator.call, births)
        populations = {population.vehicles: population for population in state.populations}
        for vehicles in {birth.vehicles for birth in births}:
            own_children = [child for child in children if len(child.tours) == vehicles]
            before = populations.get(vehicles, FleetPopulation(vehicles))
            populations[vehicles] = before.with_children(own_children, size, share_done)
        return replace(
            state,
            populations=tuple(populations[vehicles] for vehicles in sorted(populations)),
            generation=state.generation + 1,
            trials=state.trials + self._trials_per_birth * len(births),
        )

    def _builder(self, vehicles: int) -> FleetProblemBuilder:
        """Return the builder for a fleet size. Sizes with the same calendar share one."""
        calendar = Calendar.of(self._campaign, vehicles)
        if calendar not in self._builders:
            builder = FleetProblemBuilder(self._campaign, calendar, self._corrections)
            self._builders[calendar] = builder
        if self._run.executor is self._run.threads:
            # All threads build the table now. Otherwise one would, while the others waited.
            self._builders[calendar].build(vehicles, self._run.threads.map)
        return self._builders[calendar]


def guess_chaser_mass_kg(campaign: CampaignProblem, run: Run) -> float | None:
    """Return the mass to estimate legs for, or None if they do not depend on it.

    All vehicles share one table of costs, so it is made for the heaviest: a lighter one can fly the
    same legs. That mass depends on the tours, so it is raised until a first generation stays below
    it. Each mission's own masses are worked out when it is planned.
    """
    if not campaign.problem.propulsion.depends_on_mass:
        return None
    for _ in range(_MOST_MASS_GUESSES):
        with closing(Evolution(campaign, run, CostCorrections())) as evolution:
            first_generation = evolution.begin(SearchState(targets=()))
            heaviest_kg = evolution.heaviest_kg(first_generation.leader)
        if heaviest_kg <= campaign.problem.chaser_kg:
            break
        campaign = campaign.with_chaser_mass(_MASS_MARGIN * heaviest_kg)
    return campaign.problem.mass_kg
