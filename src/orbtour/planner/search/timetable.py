"""Tours: orders with the best epochs that a fine grid has for them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from orbtour.planner.problem import END_ORBIT
from orbtour.planner.search.corrections import Pair
from orbtour.planner.search.epoch_limits import EpochLimits
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.network import TourNetwork
from orbtour.routing.network import Map
from orbtour.routing.timetable import Timetable

Order = tuple[int, ...]
"""Places of the problem. The start, or the target launched to, comes first."""


@dataclass(frozen=True)
class Tour:
    """An order with the epochs of its legs, and their cost: estimated, or roughly designed."""

    order: Order
    departs_s: tuple[float, ...]
    arrives_s: tuple[float, ...]
    cost_km_s: float
    end: int | None = None
    """The place to which a last leg leads, if one does."""
    legs_km_s: tuple[float, ...] = ()
    """The cost of each leg, once they are designed."""

    @property
    def places(self) -> Order:
        return self.order if self.end is None else (*self.order, self.end)

    @property
    def legs(self) -> Iterator[tuple[Pair, float, float]]:
        return zip(pairwise(self.places), self.departs_s, self.arrives_s, strict=True)

    def costing(self, legs_km_s: Iterable[float]) -> "Tour":
        legs_km_s = tuple(legs_km_s)
        return replace(self, cost_km_s=sum(legs_km_s), legs_km_s=legs_km_s)


class TourTimetable:
    """Times tours through the targets at some places."""

    def __init__(self, leg_costs: LegCosts, places: Iterable[int], each: Map = map) -> None:
        members = np.array(sorted(set(places)))
        self._problem = leg_costs.problem
        self._leg_costs = leg_costs
        self._network = TourNetwork(leg_costs, members, each)
        self._timetable = Timetable(self._network)
        self._limits = EpochLimits(leg_costs.problem)
        self._sites = {place: site for site, place in enumerate(members.tolist())}

    def timed(self, targets: Sequence[int], near_s: Sequence[float] = ()) -> Tour:
        """Return the tour of these places at its cheapest epochs, or else with an infinite cost.

        `near_s` may say about when each is reached, which spares a search of the whole grid.
        """
        problem = self._problem
        network = self._network
        order = (0, *targets) if problem.has_start else tuple(targets)
        sites = [self._sites[place] for place in targets]
        if not self._limits.fits(order):
            return Tour(order, (), (), math.inf)
        route = self._timetable.best(sites, near_s)
        if math.isinf(route.travel):
            return Tour(order, (), (), math.inf)

        steps = network.layout.nearest_steps(route.arrivals).tolist()
        cost_km_s = route.travel
        if problem.has_start:
            sites.insert(0, network.layout.beginning)
            steps.insert(0, 0)
        else:
            cost_km_s -= network.launch_penalty_km_s(sites[0])  # A launch is no leg of a tour.
        if problem.rules.returns:
            steps.append(network.return_step(sites[-1], steps[-1]))
            sites.append(network.layout.beginning)
        arrivals_s = network.tracks.arrived_s[sites, steps].tolist()
        departs_s = list(map(network.departure_s, sites, sites[1:], steps, steps[1:]))
        departs_s, arrives_s = self._within_limits(order, departs_s, arrivals_s)

        if problem.end == END_ORBIT:
            rules = problem.rules
            arrived_s = arrives_s[-1] if arrives_s else 0.0
            departs_s.append(arrived_s + self._leg_costs.stay_s(order[-1]))
            arrives_s.append(min(rules.duration_s, arrived_s + (rules.max_leg_s or math.inf)))
        return Tour(order, tuple(departs_s), tuple(arrives_s), max(cost_km_s, 0.0), problem.end)

    def _within_limits(
        self, order: Order, departs_s: list[float], arrivals_s: list[float]
    ) -> tuple[list[float], list[float]]:
        """Return the legs' departures and arrivals. The grid may round a least flight down."""
        if not self._problem.rules.min_leg_s:
            return departs_s, arrivals_s[1:]
        waits_s = [
            depart_s - (arrived_s + self._leg_costs.stay_s(origin))
            for origin, arrived_s, depart_s in zip(order, arrivals_s, departs_s, strict=False)
        ]
        return self._limits.nearest_epochs_s(order, arrivals_s[1:], waits_s)
