"""What makes one tour better than another."""

from collections.abc import Sequence

import numpy as np

from orbtour.jit import Ints, Singles
from orbtour.planner.problem import Problem

_FREE_KM_S = 1e-4  # keeps ratios finite where legs cost nothing


class Objective:
    """The least ΔV. Among objects that differ in value: the least ΔV for each unit of value, or
    with a budget, the most value that it buys.

    The beam can only add, so it is paid `price_km_s` for each unit of value.
    """

    def __init__(self, problem: Problem, by_value: bool = True) -> None:
        worths = np.array([0.0] * problem.has_start + [body.worth for body in problem.targets])
        self.valued = by_value and problem.is_choice and problem.has_values
        self.worths = worths / worths.max() if self.valued else np.zeros(len(worths))
        self.budget_km_s = problem.rules.budget_km_s
        self.price_km_s = 0.0

    def rank(self, order: Sequence[int], cost_km_s: float) -> float:
        """Lower is better."""
        if not self.valued:
            return cost_km_s
        value = float(self.worths[list(order)].sum())
        if self.budget_km_s is None:
            return (cost_km_s + _FREE_KM_S) / (value + 1e-9)
        return cost_km_s if cost_km_s > self.budget_km_s else 1e-9 * (cost_km_s - 1e3) - value

    def prizes_km_s(self, members: Ints) -> Singles:
        return (self.price_km_s * self.worths[members]).astype(np.float32)

    def reprice(self, order: Sequence[int], cost_km_s: float) -> None:
        """Move the price on, given the best tour at the present one (Dinkelbach's method)."""
        cost_km_s += _FREE_KM_S
        if self.budget_km_s is None or self.price_km_s == 0.0:
            self.price_km_s = cost_km_s / max(float(self.worths[list(order)].sum()), 0.1)
        else:
            self.price_km_s *= float(np.clip(self.budget_km_s / cost_km_s, 0.2, 5.0)) ** 1.5
        self.price_km_s = min(self.price_km_s, 1.0)  # prizes must stay far below NO_LEG_KM_S
