"""The search as a whole: beams on coarse grids, then exact epochs and local search on a fine one."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import chain

import numpy as np

from orbtour.jit import Ints
from orbtour.planner.problem import Problem
from orbtour.planner.run import Run
from orbtour.planner.search.beam import beam_search
from orbtour.planner.search.costs import BlockPool, Lessons
from orbtour.planner.search.goal import Goal
from orbtour.planner.search.graph import Graph, build_graph, most_promising
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.improve import completed, improve
from orbtour.planner.search.outlook import Memory, tolls_to_visit_all
from orbtour.planner.search.timetable import Order, Timetable, Tour
from orbtour.transfers.estimate import Estimate

SHARE_OF_TIME = 0.65
"""Of a time limit, what the search may use; refinement gets the rest."""

_BEAMS = 2  # side by side in a round, whatever the number of workers
_MOST_MEMBERS = 2500  # of a catalogue, in the first round
_SHORTLIST = 120  # and in later ones
_REPRICINGS = 5


@dataclass(frozen=True)
class Sizes:
    """How much work a round does. It is counted, not timed, so that a seed gives one plan."""

    entries: float  # of a graph
    width: int  # of a beam
    passes: int  # of the tolls
    orders: int  # from each beam
    descents: int
    moves: int  # of each descent

    @classmethod
    def of(cls, problem: Problem, estimate: Estimate, effort: float) -> "Sizes":
        legs = problem.rules.legs
        per_entry = estimate.relative_cost
        return cls(
            entries=min(effort, 2.0) * (24e6 if per_entry > 1 else 1e6 * np.clip(legs, 24, 100)),
            width=int(np.clip(min(effort, 8.0) * min(2500 * legs, 40_000, 8e6 / legs), 200, None)),
            passes=int(np.clip(effort * (40 + legs / 2), 10, 200)),
            orders=max(round(min(effort, 8.0) * min(60, 2000 / legs)), 2),
            descents=2
            * max(round(min(effort, 8.0) * (2 if legs < 50 and per_entry == 1 else 1)), 1),
            moves=round(effort * 200 * legs / per_entry),
        )


class TourSearch:
    """Each call of `next_round` looks again, on other grids and with the lessons learnt since."""

    def __init__(
        self, problem: Problem, estimate: Estimate, goal: Goal, run: Run, effort: float
    ) -> None:
        self.problem, self.estimate, self.goal, self.run = problem, estimate, goal, run
        self.sizes, self.lessons = Sizes.of(problem, estimate, effort), Lessons()
        # Few legs can afford a finer grid, and need it: nothing averages out.
        per_leg = max(32 / estimate.relative_cost**0.3, 160 / problem.rules.legs)
        fine = TimeGrid.of(problem.rules, min(per_leg, max(2400 / problem.rules.legs, 8)), 5.0)
        self.pool = BlockPool(estimate, problem.bodies, fine, self.lessons)
        self.improvements = Counter[str]()
        self.trace: list[tuple[float, float]] = []
        self._tried = self._rounds = 0
        self._members: Ints | None = None
        self._kept: list[Order] = []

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

    def _stop(self) -> bool:
        return self.run.is_past(SHARE_OF_TIME)

    def _good_orders(self) -> list[Order]:
        if self._members is None:
            self._members = self._shortlist()
        graph, orders = self._beams(self._members, self.sizes.orders)
        costs_km_s = self._costs_km_s([*self._kept, *orders], graph)
        starts = self._ranked(costs_km_s)[: self.sizes.descents]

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
        most = max(int(_MOST_MEMBERS * min(1.0, self.sizes.entries / 12e6)), length)
        members = most_promising(problem, self.estimate, most, self.run.threads)
        if len(members) <= 1.5 * length:
            return members
        graph, orders = self._beams(members, 5000)
        self._kept = self._ranked(self._costs_km_s(orders[: self.sizes.orders], graph))
        # Short tours may hold too few objects; any other members fill the list.
        chosen = dict.fromkeys(chain(*self._kept[:10], *orders, members.tolist()))
        return np.sort(list(chosen)[:length])

    def _beams(self, members: Ints, count: int) -> tuple[Graph, list[Order]]:
        """One of the graphs, and the orders from all beams, their best first."""
        first, self._rounds = self._rounds * _BEAMS, self._rounds + 1
        rngs = [np.random.default_rng([self.run.settings.seed, first + n]) for n in range(_BEAMS)]
        graphs = [self._graph(members, rng) for rng in rngs]
        found: list[list[Order]] = []
        for _ in range(_REPRICINGS if self.goal.valued else 0):
            found.append(self._beam(graphs[0], rngs[0], self.sizes.width // 8, 5))
            [(order, cost_km_s)] = self._costs_km_s(found[-1][:1], graphs[0]).items()
            if math.isfinite(cost_km_s):
                self.goal.reprice(order, cost_km_s)
        found += self.run.threads.map(
            lambda graph, rng: self._beam(graph, rng, self.sizes.width, count), graphs, rngs
        )
        by_rank = sorted((rank, order) for orders in found for rank, order in enumerate(orders))
        return graphs[0], [order for _, order in by_rank]

    def _graph(self, members: Ints, rng: np.random.Generator) -> Graph:
        """A graph on the finest grid that fits; by chance a little coarser, so that beams differ."""
        rules = self.problem.rules
        fan = min(len(members) - 1, 24 if self.problem.is_choice else 40)
        per_leg = max(11.0, 60 / rules.legs)
        while True:
            grid = TimeGrid.of(rules, per_leg * rng.uniform(0.7, 1.0), min(2.0 + per_leg / 4, 4.0))
            if per_leg < 3 or len(members) * grid.last * fan * grid.width <= self.sizes.entries:
                break
            per_leg *= 0.85
        return build_graph(
            self.problem, self.estimate, members, grid, fan, self.lessons, self.run.threads
        )

    def _beam(self, graph: Graph, rng: np.random.Generator, width: int, count: int) -> list[Order]:
        states = (
            len(graph.members) * graph.grid.legs * len(graph.grid.window(graph.grid.legs // 2 + 1))
        )
        memory = Memory.of(graph, int(np.clip(math.log2(40e6 / states), 2, 8)))
        if self.problem.is_choice:
            tolls_km_s = (-self.goal.price_km_s * self.goal.worths[graph.members]).astype(
                np.float32
            )
        else:
            tolls_km_s = tolls_to_visit_all(graph, memory, self.sizes.passes, self._stop)
        return beam_search(graph, memory, tolls_km_s, width, count, rng, self._stop)

    def _costs_km_s(self, orders: list[Order], graph: Graph) -> dict[Order, float]:
        length = graph.grid.legs + 1
        short = [order for order in orders if len(order) < length][:_BEAMS]
        whole = [order for order in dict.fromkeys(orders) if len(order) == length]
        whole += self.run.threads.map(
            lambda order: completed(order, graph, self.pool, self._stop), short
        )
        if self._stop():
            del whole[2 * _BEAMS :]
        each_km_s = self.run.threads.map(
            lambda order: Timetable(self.pool, length).cost_km_s(order, 0), whole
        )
        return self._note(dict(zip(whole, each_km_s, strict=True)))

    def _ranked(self, costs_km_s: dict[Order, float]) -> list[Order]:
        return sorted(costs_km_s, key=lambda order: self.goal.rank(order, costs_km_s[order]))

    def _note(self, costs_km_s: dict[Order, float]) -> dict[Order, float]:
        """Add these orders to the trace."""
        for cost_km_s in costs_km_s.values():
            self._tried += 1
            if cost_km_s < (self.trace[-1][1] if self.trace else math.inf):
                self.trace.append((float(self._tried), cost_km_s))
        return costs_km_s
