"""Annealing by ruin and recreate, on one coarse grid: good orders of any length."""

import math

import numpy as np

from orbtour.jit import Ints
from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.cost_table import build_cost_table, guesses_km_s
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.ruin_recreate import Chain, walk
from orbtour.planner.search.timetable import Order
from orbtour.planner.search.windowed_dp import Route
from orbtour.transfers.estimates.base import NO_LEG_KM_S

# Each grid favours some orders over others, so each is drawn anew between these bounds.
_PER_LEG = 3.75, 6.25
_LEEWAYS = 0.25, 0.45
_HOT, _COLD = 2.0, 0.2  # temperatures, in mean legs of the best tour so far
_LEVELS = 40
_LEAST_FREE_SHARE = 0.03  # of a tour's cost, that the order is taken to decide
_LEGS_A_CALL = 200_000  # trials times their length: some tenths of a second
_HURRY = 50


class Annealer:
    """Runs chains over `members`. The table numbers them after the dummy depot, if there is one."""

    def __init__(self, context: SearchContext, members: Ints, rng: np.random.Generator) -> None:
        self.context, self.depot = context, int(not context.problem.has_start)
        self.grid = _grid(context, rng.uniform(*_PER_LEG))
        costs = context.costs(self.grid, rng.uniform(*_LEEWAYS))
        self.table = build_cost_table(context, costs, members)
        self.bodies = np.pad(members, (self.depot, 0))
        self.numbers = {body: number for number, body in enumerate(members.tolist(), self.depot)}
        self.prizes_km_s = context.objective.prizes_km_s(self.bodies)

    def orders(self, first: Order, rng: np.random.Generator) -> list[Order]:
        """The best orders that one chain meets. It starts at `first`, filled up at random."""
        numbers = [0, *map(self.numbers.__getitem__, first), *rng.permutation(len(self.bodies))]
        order = np.array(list(dict.fromkeys(numbers))[: self.depot + self.grid.legs + 1])
        chain = Chain.of(self.table, order, self.context.effort.annealing.orders, rng)
        route, trials = Route.of(self.table, len(order)), self.context.effort.annealing.trials
        levels = max(_LEVELS, trials * len(order) // _LEGS_A_CALL)
        energy_km_s, leg_km_s = math.inf, 0.0  # so the first level is a descent
        for heat in np.geomspace(_HOT, _COLD, levels):
            # When time is up, the rest of the cooling is hurried, as a hot tour is a poor one.
            each = math.ceil(trials / levels / (_HURRY if self.context.stop() else 1))
            energy_km_s = walk(
                self.table, self.prizes_km_s, chain, route, energy_km_s, heat * leg_km_s, each
            )
            leg_km_s = self._mean_leg_km_s(chain)
        best = chain.best_orders[np.argsort(chain.best_km_s, kind="stable"), self.depot :]
        return list(map(tuple, self.bodies[best].tolist()))

    def near(self, body: int, depart_s: float) -> list[int]:
        """The other members, by the cost of a leg from `body` about then."""
        step = int(np.abs(self.grid.departures_s - depart_s).argmin())
        costs_km_s = guesses_km_s(self.table, self.numbers[body], step)
        by_cost = np.argsort(costs_km_s, kind="stable")
        return self.bodies[by_cost[costs_km_s[by_cost] < NO_LEG_KM_S]].tolist()  # type: ignore[no-any-return]

    def _mean_leg_km_s(self, chain: Chain) -> float:
        best = chain.best_km_s.argmin()
        cost_km_s = chain.best_km_s[best] + self.prizes_km_s[chain.best_orders[best]].sum()
        if cost_km_s < 0.5 * NO_LEG_KM_S:
            # Every order pays for the tows, so they must not set the temperature.
            fixed_km_s = self.context.objective.fixed_km_s(
                self.bodies[chain.best_orders[best, self.depot :]]
            )
            return (
                max(float(cost_km_s) - fixed_km_s, _LEAST_FREE_SHARE * float(cost_km_s), 0.0)
                / self.grid.legs
            )
        return self.table.typical_km_s


def _grid(context: SearchContext, per_leg: float) -> TimeGrid:
    """`per_leg` steps in the mean leg, or more where stays leave little of it for the flight."""
    grid = context.grid(per_leg)
    flying = 1.0 - grid.stay_s / grid.mean_leg_s
    return context.grid(per_leg / min(max(flying / 0.75, 0.25), 1.0))
