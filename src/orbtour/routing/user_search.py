"""The stages of `solve`.

sample -> pilots, for the scales -> evolution -> polish -> timetable -> refinement, off the grid

A pilot is a quick evolution on the coarsest steps. Every stage adds to the itineraries that have
been found, so the search can end after any of them. Under a time limit, a greedy itinerary is kept
in reserve, so that even the first pilot can be cut short.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from orbtour.errors import InfeasibleError, counted, listed
from orbtour.routing.coarsening import ever_fewer_steps, first_affordable
from orbtour.routing.evolution import Clock
from orbtour.routing.greedy import greedy_itinerary
from orbtour.routing.itinerary import Itinerary
from orbtour.routing.network import Layout, Map
from orbtour.routing.objective import Objective
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.refinement import refined
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.search import RouteSearch, is_worth_shortlisting
from orbtour.routing.table import Blocks, least_neighbours
from orbtour.routing.timetable import Timetable
from orbtour.routing.tuning import TUNING
from orbtour.routing.user_network import OutOfTimeError, UserNetwork
from orbtour.routing.user_problem import UserProblem
from orbtour.routing.user_scales import Scales, longest_leg_of
from orbtour.runtime.kernels import Ints

_UNSEARCHED_WARNING = (
    "time_limit_s ran out before a first search had found an itinerary, so this one only takes the "
    "cheapest next leg each time; a longer limit may give a much better one"
)


class _Evolved(NamedTuple):
    """What one evolution found, and where it looked."""

    scales: Scales
    network: UserNetwork
    table: RoutingProblem
    schedules: list[Schedule]
    """Those that make every visit, the best first."""


class UserSearch:
    """Searches one problem once."""

    def __init__(
        self, problem: UserProblem, effort: float, seed: int, time_limit_s: float, each: Map
    ) -> None:
        self._problem = problem
        self._time_limit_s = time_limit_s
        self._started_s = time.monotonic()
        self._search = RouteSearch(
            effort=effort,
            seed=(seed,),
            relative_cost=TUNING.user_relative_cost,
            each=each,
            clock=Clock(seconds_left=lambda: self._seconds_until(TUNING.searching_until)),
        )
        self._found: dict[tuple[int, ...], Itinerary] = {}
        self._reserve: Itinerary | None = None
        # These two explain a failure. They cover all evolutions so far.
        self._most_visits = 0
        self._unreached: set[int] | None = None

    def best(self) -> Itinerary:
        """Return the best itinerary that is found. Raises InfeasibleError if none is."""
        with suppress(OutOfTimeError):
            self._search_grids()
        ranked = sorted(self._found.values(), key=attrgetter("cost"))
        if not ranked and self._reserve and self._is_late_for_grids():
            warnings.warn(_UNSEARCHED_WARNING, RuntimeWarning, stacklevel=3)
            ranked = [self._reserve]
        if not ranked:
            raise InfeasibleError(self._why_none())
        count = self._search.polished_count(self._problem.visits)
        return refined(self._problem, ranked[:count], lambda: self._seconds_until(1.0) <= 0.0)

    def _search_grids(self) -> None:
        sampled = Scales.sampled(self._problem, np.random.default_rng(self._search.seed))
        if math.isfinite(self._time_limit_s):
            self._reserve = greedy_itinerary(self._problem, sampled.pace)
        scales = self._pilots(sampled)
        steps = TUNING.coarse_steps
        if scales is None:
            scales, steps = self._finer_pilots(sampled)
        if self._found:
            self._polish(self._evolve(self._search, scales, steps), steps)

    # Pilots

    def _pilots(self, sampled: Scales) -> Scales | None:
        """Return the scales that suit the best itinerary of a few pilots, if they find any."""
        problem = self._problem
        scales = sampled
        while not self._pilot(scales) and scales.horizon < problem.horizon:
            scales = Scales.filling(problem, 4.0 * scales.horizon, scales.leg_cost)
        if not self._found:
            return None

        # A sample can miss legs that are cheap only at a late time.
        horizon = problem.horizon
        if problem.time_price > 0.0:
            horizon = min(self._best_found.cost / problem.time_price, horizon)
        whole = Scales.filling(problem, horizon, self._best_found.cost / problem.legs)
        if whole.horizon > scales.horizon and not scales.suit(whole) and self._pilot(whole):
            scales = whole

        for _ in range(TUNING.most_pilots):
            wanted = Scales.around(problem, self._best_found)
            if scales.suit(wanted) or not self._pilot(wanted):
                break
            scales = wanted
        return Scales.around(problem, self._best_found)

    def _finer_pilots(self, sampled: Scales) -> tuple[Scales, float]:
        """Look for legs that are possible only briefly, or that last very long.

        Returns the scales and the steps in a leg at which an itinerary was found, if one was.
        """
        problem = self._problem
        whole = Scales.filling(problem, problem.horizon, sampled.leg_cost)
        for steps in (TUNING.coarse_steps, TUNING.polish_steps, TUNING.fine_steps):
            for tried in dict.fromkeys([sampled, whole]):
                scales = tried._replace(reach=tried.horizon)
                if self._pilot(scales, steps):
                    leg_cost = Scales.around(problem, self._best_found).leg_cost
                    return scales._replace(leg_cost=leg_cost), steps
        return whole, steps

    def _pilot(self, scales: Scales, steps: float = TUNING.fewest_steps) -> bool:
        """Search quickly. Return whether that found an itinerary that is better than any before."""
        cost_before = self._best_found.cost if self._found else math.inf
        quick = replace(self._search, effort=TUNING.quick_effort * self._search.effort)
        self._evolve(quick, scales, steps)
        return bool(self._found) and self._best_found.cost < (1.0 - TUNING.pilot_gain) * cost_before

    # The engine's stages

    def _evolve(self, search: RouteSearch, scales: Scales, steps: float) -> _Evolved:
        visits = self._problem.visits
        members = self._problem.targets
        if is_worth_shortlisting(len(members), visits):
            network = self._affordable_network(scales, steps, members, Blocks.for_beam)
            chosen, _ = search.shortlist(network, Objective.of(len(members), visits))
            members = members[chosen]
        network = self._affordable_network(scales, steps, members, Blocks.for_annealing)
        objective = Objective.of(len(members), visits)
        table = RoutingProblem.of(network, objective, search.entries(visits), search.each)
        schedules = search.evolved(table)
        complete = _complete(schedules)
        self._keep(network, complete[:1])
        self._note_obstacles(network, schedules)
        return _Evolved(scales, network, table, complete)

    def _polish(self, evolved: _Evolved, coarse_steps: float) -> None:
        """Anneal the best schedules again on finer steps, and then time them on the finest."""
        itineraries = self._keep(evolved.network, evolved.schedules)
        if not itineraries:
            return
        # Fine steps make long legs slow to cost, so none may be much longer than those in use.
        reach = max(map(longest_leg_of, itineraries)) + evolved.scales.pace
        scales = evolved.scales._replace(reach=min(reach, evolved.scales.reach))
        members = evolved.network.members
        count = self._search.polished_count(self._problem.visits)

        polish_steps = max(TUNING.polish_steps, coarse_steps)
        network = self._network(scales, polish_steps, members)
        schedules = _complete(self._search.polished(evolved.table, evolved.schedules, network))
        self._keep(network, schedules[: 2 * count])

        fine_steps = min(TUNING.fine_steps, TUNING.most_fine_steps / self._problem.legs)
        if fine_steps > polish_steps:
            self._keep(self._network(scales, fine_steps, members), schedules[:count])

    def _network(self, scales: Scales, steps: float, members: Ints) -> UserNetwork:
        steps *= max(TUNING.fewest_legs / self._problem.legs, 1.0)
        return UserNetwork(self._problem, scales, steps, members, self._is_late_for_grids)

    def _affordable_network(
        self, scales: Scales, steps: float, members: Ints, blocks_of: Callable[[Layout], Blocks]
    ) -> UserNetwork:
        """Give up the longest legs, and then steps, until a table of the network is affordable."""
        visits = self._problem.visits
        return first_affordable(
            grids=self._ever_coarser_networks(scales, steps, members),
            layout_of=attrgetter("layout"),
            blocks_of=blocks_of,
            neighbours=least_neighbours(Objective.of(len(members), visits)),
            entries=self._search.entries(visits),
        )

    def _ever_coarser_networks(
        self, scales: Scales, steps: float, members: Ints
    ) -> Iterator[UserNetwork]:
        while scales.reach > TUNING.reach_legs * scales.pace:
            yield self._network(scales, steps, members)
            scales = scales.with_less_reach()
        for fewer_steps in ever_fewer_steps(steps):
            yield self._network(scales, fewer_steps, members)
            scales = scales.with_less_reach()

    # What has been found

    @property
    def _best_found(self) -> Itinerary:
        return min(self._found.values(), key=attrgetter("cost"))

    def _keep(self, network: UserNetwork, schedules: Sequence[Schedule]) -> list[Itinerary]:
        """Return the schedules at their best times, and keep the cheapest itinerary in each order.

        A schedule's own times will not do, since a beam gives none for the return.
        """
        timetable = Timetable(network)

        def timed(schedule: Schedule) -> Route:
            [route] = schedule.routes
            return timetable.best(route.order, route.arrivals)

        routes = [route for route in self._search.each(timed, schedules) if route.travel < math.inf]
        itineraries = [network.itinerary(route) for route in routes]
        for itinerary in itineraries:
            known = self._found.get(itinerary.order)
            if itinerary.cost < (known.cost if known else math.inf):
                self._found[itinerary.order] = itinerary
        return itineraries

    def _note_obstacles(self, network: UserNetwork, schedules: Sequence[Schedule]) -> None:
        visits = [len(schedule.visited) for schedule in schedules if schedule.keeps_rules]
        self._most_visits = max([self._most_visits, *visits])
        if self._unreached is None:
            self._unreached = set(network.unreached)
        self._unreached &= set(network.unreached)

    def _why_none(self) -> str:
        problem = self._problem
        unreached = sorted(self._unreached or ())
        spare_targets = len(problem.targets) - problem.visits
        if len(unreached) > spare_targets or problem.start in unreached:
            places = listed([str(place) for place in unreached], "place")
            cause = f"every leg that was tried to {places} costs infinity"
        elif self._most_visits > 0:
            cause = f"the most that fitted was {self._most_visits}"
        else:
            cause = "every order that was tried has a leg that costs infinity"
        wanted = f"no itinerary with {counted(problem.visits, 'visit')} was found"
        if self._is_late_for_grids():
            return f"{wanted} within the time limit: {cause}"
        return f"{wanted}: {cause}; times are tried on a grid, so one may still exist"

    # The time limit

    def _seconds_until(self, share: float) -> float:
        return share * self._time_limit_s - (time.monotonic() - self._started_s)

    def _is_late_for_grids(self) -> bool:
        """With nothing in reserve, the first pilot is finished, to have something to return."""
        may_stop = self._reserve is not None or self._unreached is not None
        return may_stop and self._seconds_until(TUNING.refining_until) <= 0.0


def _complete(schedules: Iterable[Schedule]) -> list[Schedule]:
    return [schedule for schedule in schedules if schedule.keeps_rules and schedule.lack == 0]
