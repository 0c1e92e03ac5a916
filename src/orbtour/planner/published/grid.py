"""The paper's time grid, and its tensor of leg estimates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.rules import Rules
from orbtour.planner.problem import Problem
from orbtour.runtime.kernels import Floats
from orbtour.transfers.coplanar.hohmann import estimate_table


@dataclass(frozen=True)
class UniformGrid:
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
    def of(cls, problem: Problem, divisions: int, cap: int | None = None) -> "UniformGrid":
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

    def undivided(self) -> "UniformGrid":
        """The grid of one step a leg, on which an order has only one timetable."""
        launched, steps = self.cities[0] is None, len(self.cities) - 1
        step_s = self.step_s * (self.steps - launched) / max(steps - launched, 1)
        zero_s = self.zero_s + (self.step_s - step_s) * launched
        return replace(self, steps=steps, step_s=step_s, zero_s=zero_s, longest=1, charged=1)

    def arrive_s(self, step: int) -> float:
        return min(self.zero_s + step * self.step_s, self.rules.duration_s) - self.rules.stay_s

    def leg_s(self, start: int, end: int) -> tuple[float, float]:
        """The times of departure and arrival of a leg between two steps."""
        stay_s = self.rules.stay_s
        if start > (self.cities[0] is None):
            return self.arrive_s(start) + stay_s, self.arrive_s(end)
        return stay_s if start else 0.0, self.arrive_s(end)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """That of the tensor, whose last length stands for every longer one too."""
        most = self.steps - len(self.cities) + 2
        lengths = self.charged if self.longest >= most else self.longest + 1
        return len(self.cities), len(self.cities), self.steps, lengths

    def pair_costs(self, origin: int, target: int) -> Floats:
        """Estimates in km/s from one city to another, by step of departure and length less one."""
        costs = np.full(self.shape[2:], np.inf)
        source, goal = self.cities[origin], self.cities[target]
        if origin == target or goal is None or target == 0:
            return costs
        if source is None:
            costs[0, 0] = 0.0
            return costs
        starts = np.arange(self.steps if origin else 1)
        lengths = np.arange(1, min(self.longest, costs.shape[1]) + 1)
        durations_s = np.where(
            starts[:, None] + lengths <= self.steps,
            np.minimum(lengths, self.charged) * self.step_s - self.rules.stay_s,
            -np.inf,
        )
        costs[: len(starts), : len(lengths)] = estimate_table(
            source, goal, self.zero_s + starts * self.step_s, durations_s, self.rules.min_radius_km
        )
        return costs

    def pair_table(self, origin: int, target: int) -> Floats:
        """`pair_costs` by step of departure and step of arrival."""
        costs, steps = self.pair_costs(origin, target), np.arange(self.steps + 1)
        lengths = steps - steps[:, None]
        rows = np.minimum(steps, self.steps - 1)[:, None]
        return np.where(lengths > 0, costs[rows, np.clip(lengths, 1, costs.shape[1]) - 1], np.inf)
