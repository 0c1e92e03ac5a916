"""The best routes of one vehicle that may choose among many targets, by wide beams."""

import math
from collections.abc import Callable

import numpy as np

from orbtour.routing.beam import beam_search
from orbtour.routing.beam_guide import (
    Guide,
    Stretch,
    greatest_multiplier,
    guide_of,
)
from orbtour.routing.network import Map
from orbtour.routing.objective import Objective
from orbtour.routing.scale import Scale
from orbtour.routing.schedule import Route
from orbtour.routing.table import LegTable
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats


class Chooser:
    """Runs beams over one table."""

    def __init__(
        self, table: LegTable, objective: Objective, effort: float, each: Map = map
    ) -> None:
        self._each = each
        self._table = table
        self._objective = objective
        self._stretch = Stretch.whole_route(table.layout, objective.visits)
        self._entries = min(effort, 2.0) * TUNING.guide_entries
        self._widths = [round(effort * width) for width in TUNING.beam_widths]
        self._widths = [max(width, TUNING.regrowth_width) for width in self._widths]

    def best_routes(
        self, count: int, is_late: Callable[[], bool], drawbacks: Floats | float = 0.0
    ) -> list[Route]:
        """Return up to about `count` routes in different orders, the best first.

        If no route makes all visits, they are the longest that were reached. A route pays each
        target's drawback for visiting it.
        """
        guide, met = self._priced_guide(drawbacks, is_late)
        width = max(self._widths[0], count)
        routes = beam_search(self._table, guide, self._stretch, width, count)
        # A beam that is widened for the sake of many routes has no need to be widened again.
        for width in self._widths[1:]:
            if count > self._widths[1] or is_late():
                break
            before = routes[0]
            routes = beam_search(self._table, guide, self._stretch, width, count)
            if routes[0].order == before.order:
                break
        orders = {route.order for route in routes}
        routes += [route for route in met if route.order not in orders]
        return sorted(routes, key=self._rank)

    def _priced_guide(
        self, drawbacks: Floats | float, is_late: Callable[[], bool]
    ) -> tuple[Guide, list[Route]]:
        """Find the prizes that suit the best route. Return their guide, and the routes met."""
        objective = self._objective
        guide = self._guide(np.zeros(len(objective.worths)) - drawbacks)
        met: dict[tuple[int, ...], Route] = {}
        if not (
            objective.has_worths or np.ptp(objective.shed_mass) or np.ptp(objective.local_travel)
        ):
            return guide, []
        for _ in range(TUNING.most_guesses):
            [route] = beam_search(self._table, guide, self._stretch, self._widths[0], count=1)
            if route.order in met or not route.order or is_late():
                break
            met[route.order] = route
            best = min(met.values(), key=self._rank)
            scale = Scale.of(objective, [best], leg=1e-6)
            if objective.quote(route.order, route.travel).excess > 0.0:
                # The last prize led beyond the limits, so a lower one is tried.
                scale = scale._replace(prize_per_worth=scale.prize_per_worth / len(met))
            guide = self._guide(scale.multipliers(objective) - drawbacks)
        return guide, list(met.values())

    def _guide(self, multipliers: Floats) -> Guide:
        most = greatest_multiplier(self._stretch)
        multipliers = np.maximum(multipliers - multipliers.max(), -most)
        return guide_of(
            self._table,
            self._stretch,
            np.where(self._objective.required == 1, most, multipliers),
            entries=self._entries,
            neighbours=TUNING.beam_neighbours,
            each=self._each,
            prized=np.flatnonzero(self._objective.required).tolist(),
        )

    def _rank(self, route: Route) -> tuple[int, int, float, float]:
        objective = self._objective
        required_visits = int(objective.required[list(route.order)].sum())
        quote = objective.quote(route.order, route.travel)
        excess = max(quote.excess, 0.0) if math.isfinite(quote.excess) else 0.0
        return -len(route.order), -required_visits, excess, objective.cost(quote.price, route.order)
