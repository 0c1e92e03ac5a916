"""A table and an objective, made ready for the annealing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.routing.guesses import Guesses, guesses_of
from orbtour.routing.linked_routes import Legs
from orbtour.routing.network import NO_LEG, Layout, Map, Network
from orbtour.routing.objective import Objective
from orbtour.routing.scale import Scale
from orbtour.routing.schedule import Route
from orbtour.routing.table import Blocks, LegTable, Pairs, build_table, nearest_pairs
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    """All that the annealing works on. It serves any number of vehicles."""

    table: LegTable
    objective: Objective
    legs: Legs
    guesses: Guesses
    windows: tuple[Ints, Ints]
    surcharges: Callable[[Route], Floats] | None = None
    """For each visit of a route, the part of its legs' costs that the limits do not count."""

    @classmethod
    def of(
        cls, network: Network, objective: Objective, entries: float, each: Map = map
    ) -> "RoutingProblem":
        """Cost the legs to each target's nearest neighbours, in a table of about this size."""
        blocks = Blocks.for_annealing(network.layout)
        pairs = nearest_pairs(network, blocks, objective, entries, each)
        return cls.of_pairs(network, objective, pairs, each)

    @classmethod
    def of_pairs(
        cls, network: Network, objective: Objective, pairs: list[Pairs], each: Map = map
    ) -> "RoutingProblem":
        table = build_table(network, Blocks.for_annealing(network.layout), pairs, each)
        return cls(table, objective, Legs.of(table), guesses_of(table, each), network.windows)

    @property
    def layout(self) -> Layout:
        return self.table.layout

    def empty_routes(self, vehicles: int) -> list[Route]:
        """Return a route with no target for each vehicle. Those that take turns get equal times."""
        layout = self.layout
        gap = self.objective.gap
        starts = np.zeros(vehicles)
        ends = np.full(vehicles, float(layout.last))
        if gap is not None:
            turn = (layout.last + gap) / vehicles
            starts += turn * np.arange(vehicles)
            ends = starts + turn - gap
        times = zip(layout.times(starts).tolist(), layout.times(ends).tolist(), strict=True)
        return [Route((), (), start, end) for start, end in times]

    def free_steps(self, routes: Sequence[Route], vehicle: int) -> tuple[int, int]:
        """Return the first and the last step that the other routes leave to a vehicle."""
        layout = self.layout
        gap = self.objective.gap
        opens = 0
        closes = layout.last
        if gap is not None and vehicle > 0:
            opens = max(int(layout.nearest_steps([routes[vehicle - 1].end])[0]) + gap, 0)
        if gap is not None and vehicle + 1 < len(routes):
            closes = min(int(layout.nearest_steps([routes[vehicle + 1].start])[0]) - gap, closes)
        return opens, max(closes, 0)

    def scale(self, routes: Sequence[Route]) -> Scale:
        """Return the scale of these routes, or a guess at it if they have not been timed."""
        guesses = self.guesses
        timed = [route for route in routes if route.order and route.travel < math.inf]
        if not timed:
            order = tuple(range(max(self.objective.visits // len(routes), 1)))
            travel = len(order) * (guesses.typical + float(np.median(guesses.unavoidable)))
            guessed = Route(order, (), 0.0, 0.0, min(travel, NO_LEG / 2))
            return Scale.of(self.objective, [guessed], guesses.typical)

        visited = [target for route in timed for target in route.order]
        travel = sum(route.travel % NO_LEG for route in timed)
        # A route that is launched to its first target has one leg fewer than it has visits.
        unavoidable = guesses.unavoidable[visited].mean() * (len(visited) - len(timed))
        leg = max(travel - unavoidable, TUNING.least_avoidable_share * travel) / len(visited)
        return Scale.of(self.objective, timed, float(leg) or guesses.typical)
