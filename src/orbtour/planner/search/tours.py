"""The whole search: beams on coarse grids, then exact epochs and local search on a fine one."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise

import numpy as np

from orbtour.jit import Ints, Singles
from orbtour.mission.plan import Rules
from orbtour.planner.problem import Problem
from orbtour.planner.run import Run
from orbtour.planner.search.annealed import annealed_orders
from orbtour.planner.search.beam import beam_search
from orbtour.planner.search.costs import BlockPool, Lessons
from orbtour.planner.search.goal import Goal
from orbtour.planner.search.graph import Graph, build_graph, most_promising
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.improve import completed, improve
from orbtour.planner.search.outlook import tolls_to_visit_all
from orbtour.planner.search.sizes import Sizes
from orbtour.planner.search.timetable import Order, Timetable, Tour
from orbtour.transfers.estimate import Estimate

SHARE_OF_TIME = 0.65
"""Of a time limit, what the search may use; refinement gets the rest."""

_BEAMS = 2  # side by side in a round, whatever the number of workers
_LEEWAYS = (0.15, 0.4)  # of each beam's graph; the annealer's lie between
_SHORTLIST = 120  # objects of a large catalogue, after its first round
_WHEN_HURRIED = 12  # orders that are still timed once the time is up
_REPRICINGS = 5
_UNLIKE = 0.25  # orders with this share of their legs different lead to different descents
_REACH = 4.0  # the longest flight in a graph, in mean flights, unless that proves too short
_LONGEST_FLIGHT_TURNS = 10_000  # beyond some times this, rounding reaches the verifier's metre
_CHOICE_FAN, _FULL_FAN, _LEAST_FAN = 24, 40, 8  # neighbours of an object
_FEWEST_STEPS = 3  # this and the next: in the mean leg
_TOLL_STEPS = 6
_MOST_ANNEALED_ENTRIES = 50e6


class TourSearch:
    """Each call of `next_round` looks again, on other grids and with the lessons learnt since."""

    def __init__(
        self, problem: Problem, estimate: Estimate, goal: Goal, run: Run, effort: float
    ) -> None:
        self.problem, self.estimate, self.goal, self.run = problem, estimate, goal, run
        self.sizes, self.lessons = Sizes.of(problem.rules.legs, estimate, effort), Lessons()
        self._rules, self._reach = _searched_rules(problem), _REACH
        # More time never costs more between circles; on real orbits it may.
        self._leeways = _LEEWAYS if problem.motion.kind == "circular" else (0.0,) * _BEAMS
        self.pool = self._new_pool()
        self.improvements = Counter[str]()
        self._records: list[tuple[float, float]] = []
        self._tried = self._rounds = 0
        self._members: Ints | None = None
        self._tolls: list[Singles] = []
        self._kept: list[Order] = []

    @property
    def trace(self) -> tuple[tuple[float, float], ...]:
        """Orders timed against the least estimate so far, up to the last order."""
        return (*self._records, *((float(self._tried), km_s) for _, km_s in self._records[-1:]))

    def next_round(self, count: int) -> list[Tour]:
        """Up to `count` tours in distinct orders, the best first."""
        if self.problem.rules.order is None:
            orders = self._good_orders()
        else:
            places = {body.id: place for place, body in enumerate(self.problem.bodies)}
            orders = [
                (0,) * self.problem.has_start + tuple(places[i] for i in self.problem.rules.order)
            ]
        self._kept = orders[:count]
        timetable = Timetable(self.pool, self.problem.rules.legs + 1)
        return [tour for tour in map(timetable.timed, self._kept) if math.isfinite(tour.cost_km_s)]

    def is_cramped(self, tour: Tour) -> bool:
        """Whether a flight of this tour is near the longest that the pool allows."""
        grid = self.pool.grid
        longest_s = max(arrive_s - depart_s for _, depart_s, arrive_s in tour.legs)
        return self._may_widen and longest_s > 1.15 * self._reach * (grid.mean_leg_s - grid.stay_s)

    def widen(self) -> None:
        """Allow flights twice as long from now on."""
        if self._may_widen:
            self._reach *= 2
            self.pool = self._new_pool()

    @property
    def _may_widen(self) -> bool:
        return self._reach < min(self._rules.legs, 600 / self._rules.legs)  # the latter for memory

    def _stop(self) -> bool:
        return self.run.is_past(SHARE_OF_TIME)

    def _good_orders(self) -> list[Order]:
        if self._members is None:
            self._members = self._shortlist()
        graph, orders = self._beams(self._members, self.sizes.orders)
        costs_km_s = self._costs_km_s([*self._kept, *orders], graph)
        annealed = self._costs_km_s(self._annealed(self._members), graph, "annealing")
        costs_km_s |= annealed
        starts = dict.fromkeys([*_unlike(self._ranked(costs_km_s), self.sizes.descents), *annealed])

        def descend(order: Order) -> tuple[dict[Order, float], Counter[str]]:
            return improve(order, graph, self.pool, self.goal, self.sizes.moves, self._stop)

        for tried, improvements in self.run.threads.map(descend, starts):
            self._note(tried)
            costs_km_s |= tried
            self.improvements += improvements
        return self._ranked(costs_km_s)

    def _shortlist(self) -> Ints:
        """All objects, or of many, those in the best tours that a first round finds."""
        problem, length = self.problem, max(_SHORTLIST, 3 * self.problem.rules.visit)
        grid = self._coarse_grid(_FEWEST_STEPS)
        fitting = int(2 * self.sizes.entries / (grid.last * grid.width * _CHOICE_FAN))
        most = max(min(self.sizes.members, fitting), length)
        members = most_promising(problem, self.estimate, most, self.run.threads)
        if len(members) <= 1.5 * length:
            return members
        graph, orders = self._beams(members, 5000)
        self._kept = self._ranked(self._costs_km_s(orders[: self.sizes.designed], graph))
        # Short tours may hold too few objects; any other members fill the list.
        chosen = dict.fromkeys(chain(*self._kept[:10], *orders, members.tolist()))
        return np.sort(list(chosen)[:length])

    def _beams(self, members: Ints, count: int) -> tuple[Graph, list[Order]]:
        """One of the graphs; and the pilots' orders, then the wide beams', the best first."""
        first, self._rounds = self._rounds * _BEAMS, self._rounds + 1
        rngs = [np.random.default_rng([self.run.settings.seed, first + n]) for n in range(_BEAMS)]
        graphs = list(map(partial(self._graph, members, self.sizes.per_leg), self._leeways, rngs))
        priced = self._settle_price(graphs[0], rngs[0]) if self.goal.valued else []
        if self.problem.is_choice:
            self._tolls = [self.goal.tolls_km_s(members)] * _BEAMS
        elif not self._tolls:
            # These tolls take many passes and hardly depend on the grid, so a coarse one serves.
            coarse = [self._graph(members, _TOLL_STEPS, 0.0, rng) for rng in rngs]
            task = partial(tolls_to_visit_all, passes=self.sizes.passes, stop=self._stop)
            self._tolls = list(self.run.threads.map(task, coarse))
        # Narrow pilot beams cost little, and leave good orders if time runs out in a wide one.
        widths = [self.sizes.width // share for share in (500, 100, 20, 1)]

        def beam(graph: Graph, tolls_km_s: Singles, rng: np.random.Generator) -> list[list[Order]]:
            return beam_search(graph, tolls_km_s, widths, count, rng, self._stop)

        *pilots, wide = zip(*self.run.threads.map(beam, graphs, self._tolls, rngs), strict=True)
        by_rank = sorted((rank, order) for orders in wide for rank, order in enumerate(orders))
        firsts = [orders[0] for orders in chain(*pilots) if len(orders[0]) > graphs[0].grid.legs]
        return graphs[0], [*priced, *firsts, *(order for _, order in by_rank)]

    def _annealed(self, members: Ints) -> list[Order]:
        """Orders from the annealer, on each grid whose legs between all pairs fit in memory."""
        orders: list[Order] = []
        if self.problem.is_choice or self._rounds > self.sizes.rounds:  # not for second thoughts
            return orders
        rng = np.random.default_rng([self.run.settings.seed, self._rounds, 1])
        for per_leg in self.sizes.annealed_per_leg:
            grid = TimeGrid.of(self._rules, per_leg * rng.uniform(0.9, 1.1), self._reach)
            entries = len(members) ** 2 * grid.last * (grid.shortest + grid.width)
            if entries <= _MOST_ANNEALED_ENTRIES and not self._stop():
                leeway = rng.uniform(min(self._leeways), max(self._leeways))
                graph = self._build(members, grid, len(members), leeway)
                limit_s = None if math.isinf(self.run.remaining_s) else 0.25 * self.run.remaining_s
                seed, effort = int(rng.integers(2**31)), self.sizes.annealing
                orders += annealed_orders(graph, seed, effort, limit_s, self.run.threads)
        return orders

    def _settle_price(self, graph: Graph, rng: np.random.Generator) -> list[Order]:
        """Find what a unit of value is worth in ΔV. Returns the orders met on the way."""
        met = []
        for _ in range(_REPRICINGS):
            tolls_km_s = self.goal.tolls_km_s(graph.members)
            [best] = beam_search(graph, tolls_km_s, [self.sizes.width // 8], 1, rng, self._stop)
            [(order, cost_km_s)] = self._costs_km_s(best, graph).items()
            if math.isfinite(cost_km_s):
                self.goal.reprice(order, cost_km_s)
                met.append(order)
        return met

    def _graph(
        self, members: Ints, per_leg: float, leeway: float, rng: np.random.Generator
    ) -> Graph:
        """A graph on the finest grid that fits, or by chance a coarser one, so beams differ."""
        fan = min(len(members) - 1, _CHOICE_FAN if self.problem.is_choice else _FULL_FAN)
        per_leg *= rng.uniform(0.75, 1.0)
        while True:
            grid = self._coarse_grid(per_leg)
            room = self.sizes.entries / (len(members) * grid.last * grid.width)
            if per_leg < _FEWEST_STEPS or fan <= room:
                break
            per_leg *= rng.uniform(0.75, 0.95)
        return self._build(members, grid, min(fan, max(int(2 * room), _LEAST_FAN)), leeway)

    def _build(self, members: Ints, grid: TimeGrid, fan: int, leeway: float) -> Graph:
        each = self.run.threads.map
        return build_graph(
            self.problem, self.estimate, members, grid, fan, self.lessons, leeway, each
        )

    def _coarse_grid(self, per_leg: float) -> TimeGrid:
        """The coarser a grid, the tighter its memory, so the shorter its longest leg."""
        return TimeGrid.of(self._rules, per_leg, self._reach * min(0.5 + per_leg / 12, 1.0))

    def _new_pool(self) -> BlockPool:
        fine = TimeGrid.of(self._rules, self.sizes.fine_per_leg, 1.25 * self._reach)
        return BlockPool(self.estimate, self.problem.bodies, fine, self.lessons)

    def _costs_km_s(
        self, orders: list[Order], graph: Graph, found_by: str = "beam"
    ) -> dict[Order, float]:
        """The cost of each order on the fine grid. A few short orders are completed first."""
        length, each = graph.grid.legs + 1, self.run.threads.map
        short = [order for order in orders if len(order) < length][:_BEAMS]
        whole = [order for order in dict.fromkeys(orders) if len(order) == length]
        if self._stop():
            del whole[_WHEN_HURRIED:]
        whole += each(lambda order: completed(order, graph, self.pool, self._stop), short)
        each_km_s = each(lambda order: Timetable(self.pool, length).cost_km_s(order, 0), whole)
        costs_km_s = dict(zip(whole, each_km_s, strict=True))
        self.improvements[found_by] += self._note(costs_km_s)
        return costs_km_s

    def _ranked(self, costs_km_s: dict[Order, float]) -> list[Order]:
        return sorted(costs_km_s, key=lambda order: self.goal.rank(order, costs_km_s[order]))

    def _note(self, costs_km_s: dict[Order, float]) -> int:
        """Add these orders to the trace. Returns how many were the cheapest so far."""
        before = len(self._records)
        for cost_km_s in costs_km_s.values():
            self._tried += 1
            if cost_km_s < (self._records[-1][1] if self._records else math.inf):
                self._records.append((float(self._tried), cost_km_s))
        return len(self._records) - before


def _searched_rules(problem: Problem) -> Rules:
    rules, turn_s = problem.rules, min(body.period_s for body in problem.bodies)
    longest_s = rules.stay_s + _LONGEST_FLIGHT_TURNS * turn_s
    return replace(rules, max_leg_s=min(rules.max_leg_s or math.inf, longest_s))


def _unlike(orders: list[Order], count: int) -> list[Order]:
    """The first `count` orders that are each unlike those before."""
    chosen: dict[Order, set[tuple[int, int]]] = {}
    for order in orders:
        legs = set(pairwise(order))
        if all(len(legs - others) >= _UNLIKE * len(legs) for others in chosen.values()):
            chosen[order] = legs
            if len(chosen) == count:
                break
    return list(chosen)
