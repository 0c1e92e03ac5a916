"""One vehicle's search for tours: the routing engine finds orders, and a timetable their epochs."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain, permutations
from typing import NamedTuple

from orbtour.planner.problem import END_ORBIT, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.candidates import most_promising
from orbtour.planner.search.corrections import Pair
from orbtour.planner.search.grids import Grids
from orbtour.planner.search.leg_penalties import without_penalty
from orbtour.planner.search.network import TourNetwork
from orbtour.planner.search.prices import tour_objective
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.timetable import Tour, TourTimetable
from orbtour.routing.evolution import Clock
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Route, Schedule
from orbtour.routing.search import RouteSearch, is_worth_shortlisting, shortlist_length
from orbtour.routing.table import Blocks, least_neighbours
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Ints


class _Proposal(NamedTuple):
    """An order of the targets' places, about when each is reached, and which stage found it."""

    places: tuple[int, ...]
    near_s: tuple[float, ...] = ()
    found_by: str | None = None


class _Evolved(NamedTuple):
    """The good schedules of a coarse table."""

    problem: RoutingProblem
    schedules: list[Schedule]


class TourSearch:
    """Each call of `next_round` looks again, with the newest corrections of the estimate."""

    def __init__(self, problem: Problem, ranking: TourRanking, run: Run, effort: float) -> None:
        self.improvements = Counter[str]()
        """How often each stage has brought a tour that was the cheapest so far."""
        self._problem = problem
        self._ranking = ranking
        self._run = run
        self._effort = effort
        self._grids = Grids(problem, effort)
        self._rounds = 0
        self._members: Ints | None = None
        self._evolved: _Evolved | None = None
        self._kept: list[_Proposal] = []
        self._timed = 0
        self._records: list[tuple[float, float]] = []

    @property
    def step_s(self) -> float:
        """The step of the grid that the tours' epochs lie on."""
        return self._grids.fine().grid.step_s

    @property
    def trace(self) -> tuple[tuple[float, float], ...]:
        """The orders timed against the least estimate so far, up to the last order."""
        if not self._records:
            return ()
        return (*self._records, (float(self._timed), self._records[-1][1]))

    def next_round(self, count: int) -> list[Tour]:
        """Return up to `count` tours in distinct orders, the best first."""
        self._rounds += 1
        tours = self._tours(self._proposals(count))
        if not tours and self._problem.rules.order is None:
            # Coarse grids cannot tell which orders fit if there is almost no time to spare.
            tours = self._tours([_Proposal(self._quickest_order())])
        return tours[:count]

    def learn(
        self, pair: Pair, depart_s: float, arrive_s: float, estimate_km_s: float, cost_km_s: float
    ) -> None:
        """Note what the design of a leg costs, so that later rounds can correct the estimate."""
        costs = self._grids.fine()
        # The grid counts every departure as if its stay were the usual one.
        depart_s -= costs.stay_s(pair[0]) - costs.grid.stay_s
        self._grids.corrections.learn(pair, depart_s, arrive_s, estimate_km_s, cost_km_s)

    def is_cramped(self, tour: Tour) -> bool:
        """Whether a flight of this tour is near the longest that the timetable allows."""
        grid = self._grids.fine().grid
        flights_s = [end_s - start_s for (_, to), start_s, end_s in tour.legs if to != END_ORBIT]
        allowed_s = self._grids.reach_legs * (grid.mean_leg_s - grid.stay_s)
        return self._grids.may_widen and max(flights_s) > 1.15 * allowed_s

    def widen(self) -> None:
        """Allow flights twice as long, and have the next round search anew."""
        self._grids.widen()
        self._evolved = None

    # Orders

    def _proposals(self, count: int) -> list[_Proposal]:
        problem = self._problem
        if problem.rules.order is not None:
            places = {body.id: place for place, body in enumerate(problem.places) if body}
            return [_Proposal(tuple(places[id] for id in problem.rules.order))]

        targets = range(problem.has_start, len(problem.places))
        visit = problem.rules.visit
        has_few_orders = math.perm(len(targets), visit) <= TUNING.few_orders
        if has_few_orders and (visit == 1 or not problem.is_plain):
            return [_Proposal(order, (), "enumeration") for order in permutations(targets, visit)]
        return [*self._kept[:count], *self._searched(2 * count)]

    def _searched(self, count: int) -> list[_Proposal]:
        """Return the engine's best orders. Every second round only polishes the last one's."""
        limit_s = self._run.settings.time_limit_s or math.inf
        # The rest of the search's time is for the polish.
        until_s = TUNING.stage_share * TUNING.searching_until * limit_s
        search = RouteSearch(
            effort=self._effort,
            seed=(self._run.settings.seed, self._rounds),
            relative_cost=self._problem.leg_model.relative_cost,
            each=self._run.threads.map,
            clock=Clock(seconds_left=lambda: until_s - self._run.elapsed_s),
        )
        if self._members is None:
            self._members, self._kept = self._shortlist(search)
        evolved = self._evolved
        self._evolved = None
        if evolved is None:
            evolved = self._evolved = self._evolve(search, self._members)

        schedules = evolved.schedules
        proposals = self._proposals_of(schedules[:2], self._members, "evolution")
        if not self._run.is_past(TUNING.searching_until):
            network = TourNetwork(self._grids.polishing(), self._members, search.each)
            schedules = search.polished(evolved.problem, schedules, network)
            proposals += self._proposals_of(schedules[:count], self._members, "polish")
        return proposals

    def _shortlist(self, search: RouteSearch) -> tuple[Ints, list[_Proposal]]:
        """Return the places to search among, and the tours that showed them to be good."""
        problem = self._problem
        visit = problem.rules.visit
        most = round(TUNING.most_candidates * min(2 * self._effort, 1.0))
        members = most_promising(problem, max(most, shortlist_length(visit)), search.each)
        if not is_worth_shortlisting(len(members), visit):
            return members, []
        objective = tour_objective(problem, members, self._ranking.is_by_value)
        costs = self._grids.coarse(
            len(members), Blocks.for_beam, TUNING.least_neighbours, search.entries(visit)
        )
        network = TourNetwork(
            costs, members, search.each, tries_waiting=problem.penalty is not None
        )
        chosen, routes = search.shortlist(network, objective)
        best = [Schedule((route,)) for route in routes[:2] if len(route.order) == visit]
        return members[chosen], self._proposals_of(best, members, "beam")

    def _evolve(self, search: RouteSearch, members: Ints) -> _Evolved:
        objective = tour_objective(self._problem, members, self._ranking.is_by_value)
        entries = search.entries(objective.visits)
        costs = self._grids.coarse(
            len(members),
            Blocks.for_annealing,
            least_neighbours(objective),
            entries if objective.is_choice else TUNING.table_entries,
        )
        network = TourNetwork(costs, members, search.each)
        problem = RoutingProblem.of(network, objective, entries, search.each)
        sites = {place: site for site, place in enumerate(members.tolist())}
        known = [
            Route(tuple(sites[place] for place in kept.places), kept.near_s, 0.0, kept.near_s[-1])
            for kept in self._kept[:2]
            if kept.near_s and sites.keys() >= set(kept.places)
        ]
        return _Evolved(problem, search.evolved(problem, known))

    def _proposals_of(
        self, schedules: Sequence[Schedule], members: Ints, found_by: str
    ) -> list[_Proposal]:
        proposals = []
        for schedule in schedules:
            [route] = schedule.routes
            proposal = _Proposal(
                tuple(members[list(route.order)].tolist()), route.arrivals, found_by
            )
            if len(route.order) < self._problem.rules.visit:
                proposal = self._completed(proposal)
            proposals.append(proposal)
        return proposals

    def _completed(self, proposal: _Proposal) -> _Proposal:
        """Add the visits for which a coarse grid had no room, each where its window is."""
        problem = self._problem
        missing = [place for place in self._quickest_order() if place not in proposal.places]
        missing.sort(key=lambda place: not problem.stops[place].required)
        visits = list(zip(proposal.near_s, proposal.places, strict=True))
        for place in missing[: problem.rules.visit - len(visits)]:
            visits.append((sum(problem.window_s(place)) / 2, place))
        return proposal._replace(places=tuple(place for _, place in sorted(visits)), near_s=())

    def _quickest_order(self) -> tuple[int, ...]:
        """Return the required targets and those with the shortest stays, by their windows."""
        problem = self._problem
        stops = problem.stops
        places = list(range(problem.has_start, len(stops)))
        if self._members is not None:
            places = self._members.tolist()
        places.sort(key=lambda place: (not stops[place].required, stops[place].stay_s))
        chosen = places[: problem.rules.visit]
        chosen.sort(key=lambda place: sum(problem.window_s(place)) + stops[place].stay_s)
        return tuple(chosen)

    # Epochs

    def _tours(self, proposals: Sequence[_Proposal]) -> list[Tour]:
        """Time the orders that have all required targets. Return those that fit, the best first."""
        required = set(self._problem.required)
        distinct: dict[tuple[int, ...], _Proposal] = {}
        for proposal in proposals:
            if required.issubset(proposal.places):
                # A later stage knows the epochs better, but the first one found the order.
                found_by = distinct.get(proposal.places, proposal).found_by
                distinct[proposal.places] = proposal._replace(found_by=found_by)
        if not distinct:
            return []

        each = self._run.threads.map
        timetable = TourTimetable(self._grids.fine(), chain(*distinct), each)
        near_s = [proposal.near_s for proposal in distinct.values()]
        tours = list(each(timetable.timed, distinct, near_s))
        for proposal, tour in zip(distinct.values(), tours, strict=True):
            self._note(tour, proposal.found_by)
        tours = sorted((tour for tour in tours if math.isfinite(tour.cost_km_s)), key=self._rank)
        self._kept = [self._proposal_of(tour) for tour in tours]
        return tours

    def _proposal_of(self, tour: Tour) -> _Proposal:
        if self._problem.has_start:
            return _Proposal(tour.order[1:], tour.arrives_s[: len(tour.order) - 1])
        return _Proposal(tour.order, (0.0, *tour.arrives_s)[: len(tour.order)])

    def _rank(self, tour: Tour) -> float:
        dv_km_s = tour.cost_km_s
        if self._problem.rules.minimize == "propellant":
            dv_km_s = min(without_penalty(self._problem, tour).cost_km_s, dv_km_s)
        return self._ranking.rank(tour.order, dv_km_s, penalty_km_s=tour.cost_km_s - dv_km_s)

    def _note(self, tour: Tour, found_by: str | None) -> None:
        self._timed += 1
        if tour.cost_km_s < (self._records[-1][1] if self._records else math.inf):
            self._records.append((float(self._timed), tour.cost_km_s))
            if found_by:
                self.improvements[found_by] += 1
