"""A problem in orbit as the routing engine sees it: numbered sites, steps, and costs in km/s."""

from functools import cached_property

import numpy as np

from orbtour.planner.problem import LAUNCH, Problem
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts, Tracks
from orbtour.planner.search.nearness import origin_rows, points_of
from orbtour.routing.network import NO_LEG, Durations, Layout, Map, allow_waiting
from orbtour.routing.timetable import middle_of_least
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints, Singles


def tour_layout(problem: Problem, grid: TimeGrid, targets: int) -> Layout:
    """Return the layout of a tour that begins at time zero, and may end at any time."""
    first_leg = Durations(0, 0)
    if problem.has_start:
        first_leg = Durations(grid.shortest, grid.shortest + grid.width - 1)
    return Layout.of(
        targets,
        last=grid.last,
        latest_start=0,
        pace=max(round(grid.pace), 1),
        first_leg=first_leg,
        middle_leg=Durations(grid.shortest, grid.shortest + max(grid.later_width, 1) - 1),
        # The windows already leave time for the last leg, so only its cost matters.
        last_leg=Durations(0, 0),
        origin=grid.origin_s,
        step=grid.step_s,
    )


class TourNetwork:
    """The legs among some of a problem's targets, on one grid.

    `members` holds the place of each target in the problem. Unless `tries_waiting` is False, a leg
    may leave later than its origin's stay allows, where the leg model says that this can pay.
    """

    def __init__(
        self, leg_costs: LegCosts, members: Ints, each: Map = map, tries_waiting: bool = True
    ) -> None:
        problem = leg_costs.problem
        self.leg_costs = leg_costs
        self.members = members
        self.layout = tour_layout(problem, leg_costs.grid, len(members))
        # The track of a start comes after the targets', as the engine's beginning does.
        places = np.append(members, 0) if problem.has_start else members
        self.tracks = leg_costs.tracks(places, each)
        self._may_wait = np.zeros(len(places), bool)
        if tries_waiting:
            self._may_wait[:] = [leg_costs.may_wait(place) for place in places.tolist()]

    @property
    def windows(self) -> tuple[Ints, Ints]:
        is_open = ~np.isnan(self.tracks.arrived_s[: self.layout.targets])
        return is_open.argmax(axis=1), self.layout.last - is_open[:, ::-1].argmax(axis=1)

    def costs(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        if origins[0] == self.layout.beginning:
            return self._first_legs_km_s(targets, steps)
        if targets[0] == self.layout.finish:
            return self._last_legs_km_s(origins, steps)
        durations = self.layout.middle_leg
        width = durations.longest - durations.shortest + 1
        return self._legs_km_s(origins, targets, steps)[:, :, :width]

    def nearest(self, steps: range, count: int) -> Ints:
        estimate = self.leg_costs.problem.leg_model.estimate
        targets = self.layout.targets
        leg_s = self.leg_costs.grid.mean_leg_s
        squares = np.full((targets, targets), np.inf, np.float32)
        stride = max(self.layout.pace, len(steps) // TUNING.sampled_times)
        for step in steps[min(stride, len(steps)) // 2 :: stride]:
            # The targets are compared half way through the leg.
            midway = min(step + self.layout.pace // 2, self.layout.last)
            points = points_of(estimate, self.tracks.reaching.rows[:targets, midway], leg_s)
            sought = points_of(estimate, self._origin_rows[:targets, midway], leg_s)
            np.minimum(squares, _squared_distances(sought, points), out=squares)
        np.fill_diagonal(squares, np.inf)
        return np.argpartition(squares, count - 1)[:, :count]

    def departure_s(self, origin: int, target: int, step: int, arrival: int) -> float:
        """Return when the leg between two steps leaves, to have the cost that it was given.

        The origin may be the beginning, and the target too, which then stands for a return.
        """
        stay_s = self.leg_costs.stay_s(int(self.tracks.places[origin]))
        if self._may_wait[origin]:
            steps = np.arange(step, arrival - self.leg_costs.grid.shortest + 1)
            pair = (np.array([origin]), np.array([target]))
            later_km_s = self._later_km_s(*pair, range(step, steps[-1] + 1))[0]
            waited = int(later_km_s[steps - step, steps[-1] - steps].argmin())
            if waited:
                return float(self.tracks.reaching.t_s[origin, step + waited]) + stay_s
        return float(self.tracks.arrived_s[origin, step]) + stay_s

    def return_step(self, origin: int, step: int) -> int:
        """Return when the cheapest return arrives, from a last target that is reached at a step."""
        start = np.array([self.layout.beginning])
        [[costs_km_s]] = self._legs_km_s(np.array([origin]), start, range(step, step + 1))
        return step + self.leg_costs.grid.shortest + middle_of_least(costs_km_s)

    def launch_penalty_km_s(self, target: int) -> float:
        return float(self._launches_km_s(np.array([target]), np.zeros(1))[0])

    def _first_legs_km_s(self, targets: Ints, steps: range) -> Singles:
        durations = self.layout.first_leg
        width = durations.longest - durations.shortest + 1
        costs_km_s = np.full((len(targets), len(steps), width), NO_LEG, np.float32)
        if steps.start > 0:
            return costs_km_s
        if self.leg_costs.problem.has_start:
            starts = np.full_like(targets, self.layout.beginning)
            costs_km_s[:, :1] = self._legs_km_s(starts, targets, range(1))
        else:
            arrived_s = self.tracks.arrived_s[targets, 0]
            costs_km_s[:, 0, 0] = self._launches_km_s(targets, arrived_s)
        return costs_km_s

    def _launches_km_s(self, targets: Ints, arrived_s: Floats) -> Singles:
        """A launch is free but for a user's penalty. It is impossible where it arrives at NaN."""
        places = self.tracks.places[targets]
        penalties_km_s = self.leg_costs.problem.penalty_km_s(LAUNCH, places, arrived_s, arrived_s)
        costs_km_s = np.where(np.isnan(arrived_s), NO_LEG, np.minimum(penalties_km_s, NO_LEG))
        return costs_km_s.astype(np.float32)

    def _last_legs_km_s(self, origins: Ints, steps: range) -> Singles:
        if self.leg_costs.problem.rules.returns:
            starts = np.full_like(origins, self.layout.beginning)
            return np.asarray(self._legs_km_s(origins, starts, steps).min(axis=2, keepdims=True))
        places = self.tracks.places[origins].tolist()
        closings_km_s = np.array([self.leg_costs.closing_km_s(place) for place in places])
        return closings_km_s[:, steps.start : steps.stop, None]

    def _legs_km_s(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        """Return the rendezvous between the objects of two tracks, at [pair, step, extra steps]."""
        costs_km_s = self._block_km_s(self.tracks, origins, targets, steps)
        waits = self._may_wait[origins]
        if waits.any():
            grid = self.leg_costs.grid
            later_steps = range(steps.start, min(steps.stop + grid.width - 1, grid.last + 1))
            later_km_s = self._later_km_s(origins[waits], targets[waits], later_steps)
            best_km_s = allow_waiting(later_km_s)[:, : len(steps)]
            is_allowed = costs_km_s[waits] < NO_LEG
            costs_km_s[waits] = np.where(
                is_allowed, np.minimum(costs_km_s[waits], best_km_s), NO_LEG
            )
        return costs_km_s

    def _later_km_s(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        """Return the same, whether or not the origin may be reached at these steps."""
        open_tracks = self.tracks._replace(arrived_s=self.tracks.reaching.t_s)
        return self._block_km_s(open_tracks, origins, targets, steps)

    def _block_km_s(self, leaving: Tracks, origins: Ints, targets: Ints, steps: range) -> Singles:
        costs_km_s = self.leg_costs.block_km_s(
            leaving,
            np.repeat(origins, len(steps)),
            self.tracks,
            np.repeat(targets, len(steps)),
            np.tile(np.arange(steps.start, steps.stop), len(origins)),
        )
        return costs_km_s.reshape(len(origins), len(steps), -1)

    @cached_property
    def _origin_rows(self) -> Floats:
        return origin_rows(self.leg_costs, self.tracks)


def _squared_distances(sought: Floats, points: Floats) -> Singles:
    """Return them at [sought, point]."""
    middle = np.median(points, axis=0)  # Singles would lose small distances between far points.
    sought = sought - middle
    points = points - middle
    squares = sought @ (-2.0 * points.T)
    squares += np.square(sought).sum(axis=1)[:, None]
    squares += np.square(points).sum(axis=1)
    return np.asarray(squares, np.float32)
