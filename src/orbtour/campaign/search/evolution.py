"""A campaign's search: the engine's generations, with their tables and within the time limit."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace

from orbtour.campaign.search.problems import FleetProblemSource, penalties_km_s
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.planner.problem import Problem
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.mass_guess import with_enough_mass
from orbtour.routing.evolution import Clock, Evolution, Generation
from orbtour.routing.fleet_sizes import FleetSizes
from orbtour.routing.network import NO_LEG
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Schedule
from orbtour.routing.table import cheapest_legs
from orbtour.routing.tuning import TUNING


@dataclass(frozen=True)
class SearchState:
    """All that a campaign's search needs to go on. Checkpoints store it by its fields' names."""

    targets: tuple[str, ...]
    """The ids of the shortlist. Routes number them from 0."""
    generation: Generation = field(default_factory=Generation)
    seconds: float = 0.0
    mass_kg: float | None = None
    """The chaser's mass for which legs are estimated, if they depend on it."""


class CampaignEvolution:
    """Breeds a campaign's schedules. With no time limit, any workers give a seed one result."""

    def __init__(self, campaign: CampaignProblem, run: Run, corrections: CostCorrections) -> None:
        self._campaign = campaign
        self._run = run
        self._corrections = corrections
        self._sources: dict[Calendar, FleetProblemSource] = {}
        sizes = FleetSizes.only(campaign.first_fleet_size)
        if campaign.fleet.vehicles == "auto":
            sizes = sizes._replace(
                fewest=1, most=campaign.most_vehicles, price=campaign.fleet.launch_cost
            )
        self._evolution = Evolution(
            sources=self._source,
            visits=campaign.rules.visit,
            sizes=sizes,
            effort=run.settings.effort,
            seed=(run.settings.seed,),
            each=run.map,
        )

    def evolve(
        self,
        state: SearchState,
        limit_s: float | None,
        on_generation: Callable[[SearchState, float], None],
    ) -> SearchState:
        """Breed until the work is done, or else until the state's seconds reach a limit.

        `on_generation` gets each new state, and the share of the work that is done.
        """
        began_s = time.monotonic() - state.seconds
        clock = Clock()
        if limit_s:
            run = self._run
            # Workers on other machines get more tasks at once, to outweigh the network's delay.
            per_worker = TUNING.births_per_worker * (1 if run.executor is run.threads else 3)
            clock = Clock(
                seconds_left=lambda: limit_s - (time.monotonic() - began_s),
                is_to_be_filled=True,
                least_births=per_worker * run.lanes,
            )
        state = self.begin(state)
        state = replace(state, seconds=time.monotonic() - began_s)
        on_generation(state, 0.0)
        for generation, progress in self._evolution.evolve(state.generation, clock):
            state = replace(state, generation=generation, seconds=time.monotonic() - began_s)
            on_generation(state, progress)
        return state

    def begin(self, state: SearchState) -> SearchState:
        """Breed the first generation, unless the state has one."""
        generation = state.generation
        if not generation.populations:
            return replace(state, generation=self._evolution.founded(generation))
        if math.isinf(generation.leader.best.routes[0].travel):
            return self.anneal_again(state)  # An older release stored it, with other costs.
        return state

    def anneal_again(self, state: SearchState) -> SearchState:
        """Anneal every schedule of an earlier search once more, under this one's limits."""
        return replace(state, generation=self._evolution.annealed_again(state.generation))

    def problem(self, vehicles: int) -> RoutingProblem:
        return self._source(vehicles)(self._run.threads.map)

    def heaviest_kg(self, schedule: Schedule) -> float:
        """Guess the greatest launch mass among those missions of a schedule that can fly."""
        objective = self.problem(len(schedule.routes)).objective
        masses_kg = [0.0]
        for route in schedule.routes:
            if route.travel < NO_LEG:
                dv_km_s = route.travel - penalties_km_s(self._campaign, route).sum()
                masses_kg.append(objective.quote(route.order, max(dv_km_s, 0.0)).mass)
        return max(masses_kg)

    def beyond_reach(self, vehicles: int) -> list[str]:
        """Return the ids of the objects that a vehicle cannot take even if it takes no other."""
        problem = self.problem(vehicles)
        first_km_s, last_km_s = cheapest_legs(problem.table)
        ids = []
        for target, body in enumerate(self._campaign.problem.targets):
            dv_km_s = first_km_s[target] + last_km_s[target]
            if dv_km_s >= NO_LEG or problem.objective.quote([target], dv_km_s).excess > 0.0:
                ids.append(body.id)
        return ids

    def close(self) -> None:
        """Free the tables."""
        for source in self._sources.values():
            source.forget()

    def _source(self, vehicles: int) -> FleetProblemSource:
        """Return the source for a fleet size. Sizes with the same calendar share one."""
        calendar = Calendar.of(self._campaign, vehicles)
        if calendar not in self._sources:
            self._sources[calendar] = FleetProblemSource(
                self._campaign, calendar, self._corrections
            )
        if self._run.executor is self._run.threads:
            # All threads build the table now. Otherwise one would, while the others waited.
            self._sources[calendar](self._run.threads.map)
        return self._sources[calendar]


def guess_chaser_mass_kg(campaign: CampaignProblem, run: Run) -> float | None:
    """Return the mass to estimate legs for, or None if they do not depend on it.

    All vehicles share one table of costs, so it is made for the heaviest: a lighter one can fly the
    same legs. Each mission's own masses are worked out when it is planned.
    """
    if not campaign.problem.propulsion.depends_on_mass:
        return None

    def heavier_kg(problem: Problem) -> float | None:
        weighed = replace(campaign, problem=problem)
        with closing(CampaignEvolution(weighed, run, CostCorrections())) as evolution:
            first = evolution.begin(SearchState(targets=())).generation
            heaviest_kg = evolution.heaviest_kg(first.leader.best)
        if heaviest_kg <= problem.chaser_kg:
            return None
        # Better schedules may be less even, so the mass gets the least reserve.
        return (1.0 + TUNING.reserves[0]) * heaviest_kg

    return with_enough_mass(campaign.problem, heavier_kg).mass_kg
