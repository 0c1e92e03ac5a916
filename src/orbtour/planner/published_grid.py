"""The paper's time grid, and its tensor of leg estimates."""

import math
from dataclasses import dataclass

import numpy as np

from orbtour.jit import Floats
from orbtour.mission.catalog import Body
from orbtour.mission.plan import Rules
from orbtour.planner.problem import Problem
from orbtour.transfers.hohmann import fill_estimates, geometry, mean_motion_rad_s


@dataclass(frozen=True)
class Grid:
    """Equal steps of time. The chaser leaves an object on a step, and arrives one stay before.

    City 0 is where the tour begins. After a launch that is the ground, None, from which any
    target is reached in the first step, at time zero and for nothing.
    """

    cities: tuple[Body | None, ...]
    rules: Rules
    steps: int
    step_s: float
    zero_s: float  # the time of step 0
    longest: int  # the most steps that a leg may take
    charged: int  # a longer leg is charged as one of this many steps

    @classmethod
    def of(cls, problem: Problem, divisions: int, cap: int | None = None) -> "Grid":
        """The grid with `divisions` steps a leg: the paper's D. `cap` is its M."""
        rules, launched = problem.rules, not problem.has_start
        legs = len(problem.bodies) - 1
        first_s = rules.stay_s if launched else 0.0
        max_leg_s = math.inf if rules.max_leg_s is None else rules.max_leg_s
        step_s = min((rules.duration_s - first_s) / max(legs, 1), max_leg_s) / divisions
        longest = legs * (divisions - 1) + 1
        if max_leg_s < longest * step_s:
            longest = math.floor(max_leg_s / step_s + 1e-12)
        return cls(
            cities=(None,) * launched + problem.bodies,
            rules=rules,
            steps=legs * divisions + launched,
            step_s=step_s,
            zero_s=first_s - step_s * launched,
            longest=longest,
            charged=min(longest, cap or longest),
        )

    def depart_s(self, step: int) -> float:
        return self.zero_s + step * self.step_s

    def arrive_s(self, step: int) -> float:
        return min(self.depart_s(step), self.rules.duration_s) - self.rules.stay_s

    def pair_costs(self, origin: int, target: int) -> Floats:
        """Estimates in km/s from one city to another, by step of departure and length less one."""
        costs = np.full((self.steps, self.charged), np.inf)
        source, goal = self.cities[origin], self.cities[target]
        if origin == target or goal is None or target == 0:
            return costs
        if source is None:
            costs[0, 0] = 0.0
            return costs
        from_km, to_km, lead_rad = geometry(source, goal, self.zero_s)
        drift_rad = (mean_motion_rad_s(to_km) - mean_motion_rad_s(from_km)) * self.step_s
        leads_rad = lead_rad + drift_rad * np.arange(self.steps if origin else 1)
        durations_s = self.step_s * np.arange(1, self.charged + 1) - self.rules.stay_s
        fill_estimates(from_km, to_km, leads_rad, durations_s, self.rules.min_radius_km, costs)
        return costs

    def tensor(self) -> Floats:
        """`pair_costs` of every pair, by origin and target."""
        cities = range(len(self.cities))
        return np.array([[self.pair_costs(i, j) for j in cities] for i in cities])
