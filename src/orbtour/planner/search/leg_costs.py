"""The one source of leg costs on a grid: the estimate, within the rules, and corrected.

Each cost includes the user's penalty, if the problem has one. `Problem.penalty_km_s` gives that
alone, and that of a launch, which is no leg here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.analysis.drag import raan_rate_rad_s
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.rules import ROUNDING_S
from orbtour.planner.legs.model import LegEnds
from orbtour.planner.problem import END_ORBIT, Problem
from orbtour.planner.run import Map
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.grid import TimeGrid
from orbtour.runtime.kernels import Floats, Ints, Singles
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate

# A leg that a penalty forbids costs just less than one that the rules forbid, so that the search
# still tries a later departure with the same arrival.
_FORBIDDEN_KM_S = float(np.nextafter(np.float32(NO_LEG_KM_S), np.float32(0.0)))


class Tracks(NamedTuple):
    """Some places at each step of a grid. The arrays run over [object, step]."""

    places: Ints
    arrived_s: Floats  # NaN where the rules allow no arrival
    leaving: LegEnds  # when the stay that began at this step is over
    reaching: LegEnds


@dataclass(frozen=True)
class LegCosts:
    """Costs legs on one grid.

    A grid overcharges the tours that need exact timing. To offset that, each leg may be costed
    as if it had a `leeway`, a share of a step, at both ends.

    A stay of a target's own, or a window, can put the end of the least flight between two steps.
    With `rounds_down` the earlier step is allowed, and `EpochLimits` must correct the epochs.
    """

    problem: Problem
    grid: TimeGrid
    corrections: CostCorrections
    leeway: float = 0.0
    rounds_down: bool = False

    def arrivals_s(self, place: int) -> Floats:
        """When each step reaches a place. Those next to its window are moved into it."""
        problem, grid = self.problem, self.grid
        if problem.is_plain or place < problem.has_start:
            return grid.arrivals_s
        earliest_s, latest_s = problem.window_s(place)
        moved_s = grid.arrivals_s.clip(earliest_s, latest_s)
        is_near = (np.abs(moved_s - grid.arrivals_s) < grid.step_s) & (earliest_s <= latest_s)
        is_near[0] = moved_s[0] == grid.arrivals_s[0]  # a launch arrives at time zero
        return np.where(is_near, moved_s, np.nan)

    def stay_s(self, place: int) -> float:
        """From a place's arrival on the grid to its departure."""
        return (
            self.grid.stay_s if place < self.problem.has_start else self.problem.stops[place].stay_s
        )

    def tracks(self, places: Ints, each: Map = map) -> Tracks:
        model, leeway_s = self.problem.leg_model, self.leeway * self.grid.step_s

        def one(place: int) -> tuple[Floats, LegEnds, LegEnds]:
            body, arrived_s = self.problem.places[place], self.arrivals_s(place)
            t_s = np.where(np.isnan(arrived_s), self.grid.arrivals_s, arrived_s)
            leaving = reaching = model.reaching(body, t_s + leeway_s)
            if self.stay_s(place) or leeway_s or not self.problem.is_plain:
                leaving = model.leaving(body, t_s + self.stay_s(place) - leeway_s)
            return arrived_s, leaving, reaching

        arrived_s, *sides = zip(*each(one, places.tolist()), strict=True)
        leaving, reaching = (LegEnds(*map(np.array, zip(*side, strict=True))) for side in sides)
        return Tracks(places, np.array(arrived_s), leaving, reaching)

    def block_km_s(
        self, origins: Tracks, i: Ints, targets: Tracks, j: Ints, steps: Ints
    ) -> Singles:
        """At [n, m], the leg from origin i[n] at steps[n] to target j[n] in m extra steps."""
        problem, grid, firsts = self.problem, self.grid, steps + self.grid.shortest
        model, (starts, ends) = problem.leg_model, (origins.places[i], targets.places[j])
        costs_km_s = model.costs_km_s(
            origins.leaving, (i, steps), targets.reaching, j, firsts, grid.width
        )
        if not problem.is_plain:
            arrivals = firsts[:, None] + np.arange(grid.width)
            to = j[:, None], np.minimum(arrivals, grid.last)
            if problem.rules.start_orbit:
                costs_km_s[starts == 0] = NO_LEG_KM_S
                if (rows := (starts == 0) & (steps == 0)).any():
                    at = np.repeat(j[rows], grid.width), to[1][rows].ravel()
                    goals = LegEnds(*(part[at] for part in targets.reaching))
                    costs_km_s[rows] = model.launch_km_s(goals).reshape(-1, grid.width)
            arrive_s, arrived_s = targets.arrived_s[to], origins.arrived_s[i, steps, None]
            allowed = (arrive_s > origins.leaving.t_s[i, steps, None]) & (arrivals <= grid.last)
            allowed &= arrive_s - arrived_s.clip(0.0) <= (problem.rules.max_leg_s or np.inf) + 1e-6
            if problem.rules.min_leg_s:
                allowed &= self._is_long_enough(starts, arrived_s, arrive_s)
            costs_km_s[~allowed] = NO_LEG_KM_S
        costs_km_s[steps > 0, grid.later_width :] = NO_LEG_KM_S
        costs_km_s[starts == ends] = NO_LEG_KM_S
        # The corrections are ratios of ΔV, so they come before the penalty.
        self.corrections.apply(grid, starts, ends, steps, costs_km_s)
        if problem.penalty is not None:
            arrivals = np.minimum(firsts[:, None] + np.arange(grid.width), grid.last)
            costs_km_s[:] = self.with_penalty_km_s(
                costs_km_s,
                origins=starts[:, None],
                targets=ends[:, None],
                departs_s=(origins.arrived_s[i, steps] + self._stays_s[starts])[:, None],
                arrives_s=targets.arrived_s[j[:, None], arrivals],
            )
        return costs_km_s

    def with_penalty_km_s(
        self,
        costs_km_s: Floats | Singles,
        origins: Ints | int,
        targets: Ints | int,
        departs_s: Floats,
        arrives_s: Floats,
    ) -> Floats:
        """The user's function is asked only about the legs that are possible."""
        is_possible = costs_km_s < NO_LEG_KM_S
        arrives_s = np.where(is_possible, arrives_s, np.nan)
        penalties_km_s = self.problem.penalty_km_s(origins, targets, departs_s, arrives_s)
        totals_km_s = np.minimum(costs_km_s + penalties_km_s, _FORBIDDEN_KM_S)
        return np.where(is_possible, totals_km_s, NO_LEG_KM_S)

    def _is_long_enough(
        self, origins: Ints, arrived_s: Floats, arrive_s: Floats
    ) -> NDArray[np.bool_]:
        """Which legs of a block have time for their origin's stay and the least flight."""
        grid = self.grid
        least_s = self._stays_s[origins, None] + self.problem.rules.min_leg_s
        if self.rounds_down:
            least_steps = np.floor((least_s + ROUNDING_S) / grid.step_s)
            return np.asarray(grid.shortest + np.arange(grid.width) >= least_steps)
        return np.asarray(arrive_s - arrived_s >= least_s - ROUNDING_S)

    @cached_property
    def _stays_s(self) -> Floats:
        return np.array([self.stay_s(place) for place in range(len(self.problem.places))])

    def may_wait(self, place: int) -> bool:
        """Whether leaving a place later than its stay allows is worth the search's time.

        In high orbit a plane drifts from its target's, so a long leg can cost far more than a
        short one. A re-entry from an ellipse has cheap dates and dear ones, and so may a penalty.
        Otherwise the refinement finds what little waiting gains.
        """
        body = self.problem.places[place]
        if body is None:
            return False
        return self.problem.penalty is not None or self.problem.leg_model.gains_by_staying(body)

    def closing_km_s(self, place: int) -> Singles:
        """For an arrival at each step, the cost of the last leg to an orbit, if there is one."""
        body = self.problem.places[place]
        if body is None or self.problem.end != END_ORBIT:
            return np.zeros(self.grid.last + 1, np.float32)
        return self._closing_km_s(body, place).astype(np.float32)

    def _closing_km_s(self, body: Body, place: int) -> Floats:
        """For an arrival at each step, the cost of the last leg from there to an orbit."""
        model, rules, stay_s = self.problem.leg_model, self.problem.rules, self.stay_s(place)
        if not model.closes_with_reentry:
            path = model.closing(body, self.grid.arrivals_s + stay_s)
            costs_km_s = np.nan_to_num(path.spent_km_s, nan=NO_LEG_KM_S)
            if self.problem.penalty is None:
                return costs_km_s
            departs_s = self.arrivals_s(place) + stay_s  # A window may have moved these.
            ends_s = departs_s + (path.t_s - (self.grid.arrivals_s + stay_s)).clip(0.0)
            ends_s = np.minimum(ends_s, rules.duration_s)
            return self.with_penalty_km_s(costs_km_s, place, END_ORBIT, departs_s, ends_s)

        # The chaser may stay on until the re-entry is cheapest, for as long as the rules allow.
        reserve_s = stay_s + model.closing_s(body)
        arrivals_s = np.minimum(self.grid.arrivals_s, rules.duration_s - reserve_s)
        departs_s = arrivals_s.clip(0.0) + stay_s
        path = model.closing(body, departs_s)
        costs_km_s = np.where(path.t_s <= rules.duration_s, path.spent_km_s, NO_LEG_KM_S)
        if self.problem.penalty is not None:
            costs_km_s = self.with_penalty_km_s(costs_km_s, place, END_ORBIT, departs_s, path.t_s)
        spare_s = max((rules.max_leg_s or rules.duration_s) - reserve_s, 0.0)
        steps = 1 + min(int(spare_s / self.grid.step_s), self.grid.last)
        from scipy.ndimage import minimum_filter1d  # It is slow to load, and seldom needed.

        return np.asarray(minimum_filter1d(costs_km_s, steps, mode="nearest", origin=-(steps // 2)))

    def seekers(self, tracks: Tracks) -> Floats:
        """Rows to look for neighbours from. Waiting in a tow orbit moves the node for nothing."""
        model, reaching = self.problem.leg_model, tracks.reaching
        if not (self.problem.service.orbit_changes and model.motion.zonals.j2):
            return reaching.rows
        mean, flight_s = (
            reaching.mean.reshape(-1, 6).copy(),
            self.grid.mean_leg_s - self.grid.stay_s,
        )
        own_rad_s, tow_rad_s = (
            raan_rate_rad_s(rows.reshape(-1, 6), model.motion.zonals)
            for rows in (mean, tracks.leaving.mean)
        )
        mean[:, 4] += 0.5 * flight_s * (tow_rad_s - own_rad_s)
        return model.estimate.track(reaching.t_s.ravel(), mean).reshape(reaching.rows.shape)


def points_of(estimate: Estimate, rows: Floats, leg_s: float) -> Floats:
    """The estimate's points for rows of one time. An unknown one is far from the rest."""
    known = np.isfinite(rows).all(axis=1)  # SGP4 may fail between the times that were screened
    points = estimate.points_km_s(rows[known], leg_s)
    placed = np.full((len(rows), points.shape[1]), 1e3)
    placed[known] = points
    return placed
