"""The whole search for one vehicle's route.

many targets -> shortlist, by a beam -> evolution, on coarse steps -> polish, on finer steps

A fleet goes through the same stages, but its caller drives them, since it stores each generation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from orbtour.routing.annealing import NO_TRIALS, anneal
from orbtour.routing.choice import Chooser
from orbtour.routing.evolution import Clock, Evolution, Generation
from orbtour.routing.fleet_sizes import FleetSizes
from orbtour.routing.network import NO_LEG, Map, Network
from orbtour.routing.objective import Objective
from orbtour.routing.polish import pairs_near, polish, polish_trials
from orbtour.routing.population import unlike
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.table import Blocks, affordable_entries, build_table, nearest_pairs
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Ints


def shortlist_length(visits: int) -> int:
    return max(TUNING.shortlist, 3 * visits)


def is_worth_shortlisting(targets: int, visits: int) -> bool:
    return targets > 1.5 * shortlist_length(visits)


@dataclass(frozen=True)
class RouteSearch:
    """The stages of a search, and the means that they share."""

    effort: float = 1.0
    seed: tuple[int, ...] = (0,)
    relative_cost: float = 1.0
    """The time that it takes to cost a leg, as a multiple of a look-up's."""
    each: Map = map
    """It must run tasks in this process, as a pool of threads does."""
    clock: Clock = field(default_factory=Clock)

    def entries(self, visits: int) -> float:
        """Return the size of table that a route of this many visits can afford."""
        return affordable_entries(visits, self.relative_cost, self.effort)

    def chooser(self, network: Network, objective: Objective) -> Chooser:
        """Return the means to run beams over a network of very many targets."""
        blocks = Blocks.for_beam(network.layout)
        pairs = nearest_pairs(network, blocks, objective, self.entries(objective.visits), self.each)
        return Chooser(
            build_table(network, blocks, pairs, self.each), objective, self.effort, self.each
        )

    def shortlist(self, network: Network, objective: Objective) -> tuple[Ints, list[Route]]:
        """Return the targets of the best routes that a beam finds, in order, and those routes."""
        length = shortlist_length(objective.visits)
        routes = self.chooser(network, objective).best_routes(20 * length, self._is_late)
        # Short routes may hold too few targets. Then the worthiest of the others fill the list.
        by_worth = np.argsort(-objective.worths, kind="stable").tolist()
        required = np.flatnonzero(objective.required).tolist()
        chosen = dict.fromkeys(chain(required, *(route.order for route in routes), by_worth))
        return np.sort(list(chosen)[:length]), routes

    def evolved(self, problem: RoutingProblem, known: Sequence[Route] = ()) -> list[Schedule]:
        """Return good schedules that differ, the best first, beginning from any known routes.

        They may lack visits or break rules, if no better ones were found.
        """
        objective = problem.objective
        count = self.polished_count(objective.visits)
        given = [Schedule((route,)) for route in known]
        chosen: list[Schedule] = []
        if objective.is_choice:
            chosen = self._chosen(problem, count)
        evolution = Evolution(
            sources=lambda _: lambda: problem,
            visits=objective.visits,
            sizes=FleetSizes.only(1),
            # A beam chooses so well that annealing adds little.
            effort=self.effort / 4 if objective.is_choice else self.effort,
            seed=self.seed,
            each=self.each,
        )
        generation = evolution.founded(Generation(), [*given, *chosen[: TUNING.population[0]]])
        met = unlike([*chosen, *generation.leader.members], count, TUNING.polished_distance)
        for later, _ in evolution.evolve(generation, self.clock):
            # The last generations hold only near copies of the best, so earlier ones count too.
            met = unlike([*met, *later.leader.members], count, TUNING.polished_distance)
        return list(met)

    def polished(
        self, coarse: RoutingProblem, schedules: Sequence[Schedule], fine: Network
    ) -> list[Schedule]:
        """Return these schedules and the best that are near them, on finer steps."""
        visits = coarse.objective.visits
        pairs = pairs_near(coarse, schedules, fine, self.entries(visits))
        problem = RoutingProblem.of_pairs(fine, coarse.objective, pairs, self.each)
        trials = polish_trials(visits, min(self.effort, 4.0))
        return polish(problem, schedules, trials, self.polished_count(visits), self.seed, self.each)

    def polished_count(self, visits: int) -> int:
        """Return how many schedules are polished.

        Short routes are quick to polish, and long ones have more rivals that are far apart.
        """
        fewest, most = TUNING.population
        count = min(max(TUNING.designed_legs / 2 / visits, 2 * fewest, visits / 3), most / 2)
        return max(round(count * min(self.effort, 2.0)), 2)

    def _chosen(self, problem: RoutingProblem, count: int) -> list[Schedule]:
        objective = problem.objective
        routes = Chooser(problem.table, objective, self.effort, self.each).best_routes(
            20 * count, self._is_late
        )
        schedules = []
        for route in routes:
            quote = objective.quote(route.order, route.travel)
            has_required = objective.required[list(route.order)].sum() == objective.required.sum()
            keeps_rules = has_required and route.travel < NO_LEG and quote.excess <= 0.0
            if len(route.order) == objective.visits and keeps_rules:
                schedules.append(Schedule((route,), 0, objective.cost(quote.price, route.order)))
        if not schedules:
            return []
        # A beam knows a route's arrivals, but not when it finishes.
        rng = np.random.default_rng(self.seed)
        return [
            anneal(problem, schedule.routes, problem.scale(schedule.routes), NO_TRIALS, rng)[0]
            for schedule in unlike(schedules, count, TUNING.polished_distance)
        ]

    def _is_late(self) -> bool:
        return self.clock.seconds_left() <= 0.0
