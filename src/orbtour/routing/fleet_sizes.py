"""Which numbers of vehicles the next generation is bred for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from orbtour.routing.population import Population
from orbtour.routing.tuning import TUNING


class FleetSizes(NamedTuple):
    """The numbers of vehicles that a search may choose from."""

    first: int
    fewest: int
    most: int
    price: float = 0.0
    """What one more vehicle costs, whatever it does."""

    @classmethod
    def only(cls, vehicles: int) -> "FleetSizes":
        return cls(vehicles, vehicles, vehicles)

    def shares(
        self, populations: Sequence[Population], progress: float, births_left: float
    ) -> dict[int, float]:
        """Return the numbers that breed next, with each one's share of the generation."""
        if self.fewest == self.most or not populations:
            return {self.first: 1.0}
        needed = self.needed(populations)
        # Early on, a fleet that lacks visits may yet learn to make them.
        if progress >= TUNING.sizing_until and needed:
            return {needed: 1.0}

        ranks = {each.vehicles: self._projected_rank(each, births_left) for each in populations}
        leader, *others = sorted(ranks, key=lambda vehicles: ranks[vehicles])
        # The numbers on both sides of the leader must be tried. They close in as the work goes on.
        stride = max(int(TUNING.fleet_stride * leader * (1.0 - progress / TUNING.sizing_until)), 1)
        neighbours = {max(leader - stride, self.fewest), min(leader + stride, self.most)}
        untried = sorted(neighbours - ranks.keys())
        if untried:
            return dict.fromkeys(untried, 1.0)

        lack, cost = ranks[leader]
        margin = TUNING.rival_margin * abs(cost - leader * self.price) * (1.0 - 2.0 * progress)
        rivals = [vehicles for vehicles in others if ranks[vehicles] <= (lack, cost + margin)]
        smaller = leader - stride
        if progress < TUNING.sizing_until and smaller in others and ranks[smaller][0] > lack:
            rivals.append(smaller)
        if rivals:
            return {leader: 1.0 - TUNING.rival_share, rivals[0]: TUNING.rival_share}
        return {leader: 1.0}

    def needed(self, populations: Sequence[Population]) -> int | None:
        """Return a number of vehicles that must be tried, however little work is left.

        The fleet grows until every visit fits. Then the gap to the next smaller one is halved.
        """
        tried = [population.vehicles for population in populations]
        fitting = [population.vehicles for population in populations if population.best.lack == 0]
        if not fitting:
            larger = min(math.ceil(TUNING.growth * max(tried)), self.most)
            return larger if larger > max(tried) else None
        fewest = min(fitting)
        too_few = max((vehicles for vehicles in tried if vehicles < fewest), default=fewest)
        if fewest - too_few > max(int(TUNING.fleet_stride * fewest), 1):
            return (fewest + too_few) // 2
        return None

    def _projected_rank(self, population: Population, births_left: float) -> tuple[int, float]:
        """Return the rank that a population's best may reach if it gets all the work that is left.

        Fewer vehicles are harder to plan for, so they look worse at first than they will prove.
        """
        vehicles_price = population.vehicles * self.price
        remaining_share = (1.0 + births_left / population.births) ** -TUNING.learning_power
        best = population.best
        return best.lack, vehicles_price + (best.cost - vehicles_price) * remaining_share
