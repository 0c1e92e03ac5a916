"""Annealing by ruin and recreate, on one coarse grid: good orders of any length.

A lone chain freezes into whatever sweep through the targets it happened to have while it was hot.
So on a long tour many cool together, and at each level the worst become copies of the best: this
is population annealing (Hukushima and Iba, 2003). They are ranked by their mean energy over the
level, since the energy of a hot chain swings by more than one sweep differs from another.
"""

import math
from functools import partial

import numpy as np

from orbtour.planner.run import Map
from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.cost_table import build_cost_table, guesses_km_s
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.ruin_recreate import Chain, walk
from orbtour.planner.search.timetable import Order
from orbtour.planner.search.windowed_dp import Route
from orbtour.runtime.kernels import Ints
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_LEAST_PER_LEG = 3.75  # steps
_MORE_LEEWAY = -0.1, 0.1  # each grid favours some orders over others, so each is drawn anew
_LEVELS, _FREE_LEVELS = 30, 5  # at the first few, no chain is replaced
_REPLACED_SHARE = 1 / 8  # of the chains, at each level
_LEAST_FREE_SHARE = 0.03  # of a tour's cost, that the order is taken to decide
_LEGS_A_CALL = 100_000  # trials times their length: about a tenth of a second


class Annealer:
    """Runs chains over `members`, on a grid whose `coarseness` is from 0 to 1.

    The table numbers them after the dummy depot, if there is one. `each` goes over the chains.
    """

    def __init__(
        self,
        context: SearchContext,
        members: Ints,
        coarseness: float,
        rng: np.random.Generator,
        each: Map = map,
    ) -> None:
        self.context, self.each, self.depot = context, each, int(not context.problem.has_start)
        self.population = population = context.effort.annealing.population
        fewer = population.scatter * coarseness * (population.most_per_leg - _LEAST_PER_LEG)
        self.grid = _grid(context, population.most_per_leg - fewer)
        leeway = population.leeway + population.scatter * rng.uniform(*_MORE_LEEWAY)
        costs = context.costs(self.grid, leeway)
        self.table = build_cost_table(context, costs, members, each)
        self.bodies = np.pad(members, (self.depot, 0))
        self.numbers = {body: number for number, body in enumerate(members.tolist(), self.depot)}
        self.prizes_km_s = context.objective.prizes_km_s(self.bodies)

    def orders(self, first: Order, rng: np.random.Generator) -> list[Order]:
        """The best orders that a population meets. It starts at `first`, filled up at random."""
        effort = self.context.effort.annealing
        chains = [self._chain(first, rng) for _ in range(int(self.population.chains))]
        routes = [Route.of(self.table, len(chain.order)) for chain in chains]
        energies_km_s, leg_km_s = [math.inf] * len(chains), 0.0  # so the first level is a descent
        trials = math.ceil(effort.trials / len(chains) / _LEVELS)
        heats = np.geomspace(self.population.hot, self.population.cold, _LEVELS)
        for level, heat in enumerate(heats):
            walked = partial(self._walked, heat * leg_km_s, trials)
            energies_km_s, sums_km_s = map(
                list, zip(*self.each(walked, chains, routes, energies_km_s), strict=True)
            )
            leg_km_s = min(map(self._mean_leg_km_s, chains))
            if level >= _FREE_LEVELS:
                _replace_worst(chains, energies_km_s, sums_km_s)
        by_cost = np.argsort(np.concatenate([chain.best_km_s for chain in chains]), kind="stable")
        met = np.vstack([chain.best_orders for chain in chains])[by_cost]
        orders = map(tuple, self.bodies[met[:, self.depot :]].tolist())
        return list(dict.fromkeys(orders))[: effort.orders]

    def _chain(self, first: Order, rng: np.random.Generator) -> Chain:
        numbers = [0, *map(self.numbers.__getitem__, first), *rng.permutation(len(self.bodies))]
        order = np.array(list(dict.fromkeys(numbers))[: self.depot + self.grid.legs + 1])
        return Chain.of(self.table, order, self.context.effort.annealing.orders, rng)

    def _walked(
        self, heat_km_s: float, trials: int, chain: Chain, route: Route, energy_km_s: float
    ) -> tuple[float, float]:
        """`walk`, in short calls. When time is up, it makes one trial, and only downhill."""
        most, sum_km_s = math.ceil(_LEGS_A_CALL / len(chain.order)), 0.0
        walked = partial(walk, self.table, self.prizes_km_s, chain, route)
        for left in range(trials, 0, -most):
            if self.context.stop():
                return walked(energy_km_s, 0.0, 1)
            energy_km_s, more_km_s = walked(energy_km_s, heat_km_s, min(left, most))
            sum_km_s += more_km_s
        return energy_km_s, sum_km_s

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


def _replace_worst(chains: list[Chain], energies_km_s: list[float], sums_km_s: list[float]) -> None:
    ranks = np.argsort(sums_km_s, kind="stable")
    for best, worst in zip(ranks[: int(_REPLACED_SHARE * len(ranks))], ranks[::-1], strict=False):
        chains[worst].order[:], chains[worst].steps[:] = chains[best].order, chains[best].steps
        energies_km_s[worst] = energies_km_s[best]


def _grid(context: SearchContext, per_leg: float) -> TimeGrid:
    """`per_leg` steps in the mean leg, or more where stays leave little of it for the flight."""
    grid = context.grid(per_leg)
    flying = 1.0 - grid.stay_s / grid.mean_leg_s
    return context.grid(per_leg / min(max(flying / 0.75, 0.25), 1.0))
