"""The sizes of a schedule, by which the search sets its temperatures and its prizes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbtour.routing.network import NO_LEG
from orbtour.routing.objective import Load, Objective, quote
from orbtour.routing.schedule import Route
from orbtour.runtime.kernels import Floats


class Scale(NamedTuple):
    """Annealing and beams can only add, so they are steered by a prize for each target's worth."""

    leg: float
    """The travel of a mean leg, less what no order can avoid."""
    slope: float
    """How fast a mean route's price rises with its travel."""
    travel_per_mass: float
    """The travel that costs such a route as much as one more unit of shed mass."""
    prize_per_worth: float

    @classmethod
    def of(cls, objective: Objective, routes: Sequence[Route], leg: float) -> "Scale":
        """Return the scale of routes whose travel is known. Their broken legs do not count."""
        visited = [target for route in routes for target in route.order]
        count = len(routes)
        travel = sum(route.travel % NO_LEG for route in routes) / count
        load = Load(
            visits=math.ceil(len(visited) / count),
            shed_mass=float(objective.shed_mass[visited].sum()) / count,
            late_mass=0.0,
            local_travel=float(objective.local_travel[visited].sum()) / count,
        )
        mean = quote(objective.prices, load, travel)
        heavier = quote(objective.prices, load._replace(shed_mass=load.shed_mass + 1.0), travel)

        prize_per_worth = 0.0
        if objective.has_worths and visited:
            # At this prize, a schedule with less energy has a better ratio (Dinkelbach's method).
            price = count * max(mean.price, leg * mean.slope) + objective.overhead
            if objective.wants_most_worth:
                # The limits are to be used up, so worth is dearer the more room they leave.
                price += 2.0 * count * mean.slope * min(max(-mean.excess, 0.0), NO_LEG / 100)
            prize_per_worth = price / float(objective.worths[visited].sum())
        return cls(leg, mean.slope, (heavier.price - mean.price) / mean.slope, prize_per_worth)

    def multipliers(self, objective: Objective) -> Floats:
        """Return the travel that a visit to each target is worth, less what its load costs."""
        prizes = self.prize_per_worth * objective.worths / self.slope
        loads = self.travel_per_mass * objective.shed_mass
        if objective.prices.per_travel == 0.0:
            loads = loads + objective.local_travel
        return np.asarray(prizes - loads)
