"""Every order that a search has timed on the fine grid, as far as it is worth keeping."""

import math
from collections import Counter

from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.timetable import Order, Timetable

_WHEN_HURRIED = 12  # orders that are still timed once the time is up


class OrderEvaluator:
    """Costs orders, and notes which part of the search brought each improvement."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.improvements = context, Counter[str]()
        self._records: list[tuple[float, float]] = []
        self._tried = 0
        self.renew_pool()

    @property
    def trace(self) -> tuple[tuple[float, float], ...]:
        """Orders timed against the least estimate so far, up to the last order."""
        return (*self._records, *((float(self._tried), km_s) for _, km_s in self._records[-1:]))

    def renew_pool(self) -> None:
        self.pool = self.context.pool(self.context.effort.fine_per_leg)

    def costs_km_s(self, orders: list[Order], found_by: str | None = None) -> dict[Order, float]:
        """The cost of each of the orders that has its full length."""
        whole = [order for order in dict.fromkeys(orders) if len(order) > self.pool.grid.legs]
        if self.context.stop():
            del whole[_WHEN_HURRIED:]
        each = self.context.run.threads.map
        each_km_s = each(lambda order: Timetable(self.pool).cost_km_s(order, 0), whole)
        costs_km_s = dict(zip(whole, each_km_s, strict=True))
        records = self._note(costs_km_s)
        if found_by:
            self.improvements[found_by] += records
        return costs_km_s

    def ranked(self, costs_km_s: dict[Order, float]) -> list[Order]:
        return sorted(
            costs_km_s, key=lambda order: self.context.objective.rank(order, costs_km_s[order])
        )

    def _note(self, costs_km_s: dict[Order, float]) -> int:
        """Add these orders to the trace. Returns how many were the cheapest so far."""
        before = len(self._records)
        for cost_km_s in costs_km_s.values():
            self._tried += 1
            if cost_km_s < (self._records[-1][1] if self._records else math.inf):
                self._records.append((float(self._tried), cost_km_s))
        return len(self._records) - before
