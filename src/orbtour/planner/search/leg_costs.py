"""The one source of leg costs on a grid: the estimate, within the rules, and corrected.

Each cost includes the user's penalty, if the problem has one. `Problem.penalty_km_s` gives that
alone, and that of a launch, which is no leg here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.rules import ROUNDING_S
from orbtour.planner.legs.model import LegEnds
from orbtour.planner.problem import END_ORBIT, Problem
from orbtour.planner.run import Map
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.grid import TimeGrid
from orbtour.runtime.kernels import Floats, Ints, Singles
from orbtour.transfers.estimates.base import NO_LEG_KM_S

# A leg that a penalty forbids costs just less than one that the rules forbid, so that the search
# still tries a later departure with the same arrival.
_FORBIDDEN_KM_S = float(np.nextafter(np.float32(NO_LEG_KM_S), np.float32(0.0)))


class Tracks(NamedTuple):
    """Some places at each step of a grid. The arrays run over [track, step]."""

    places: Ints
    arrived_s: Floats
    """It is NaN where the rules allow no arrival."""
    leaving: LegEnds
    """The ends of the legs that leave when the stay that began at this step is over."""
    reaching: LegEnds


@dataclass(frozen=True)
class LegCosts:
    """Costs legs on one grid."""

    problem: Problem
    grid: TimeGrid
    corrections: CostCorrections
    timing_slack: float = 0.0
    """Each leg is costed as if it had this share of a step more at both ends.

    That makes up for a coarse grid, which overcharges the tours that need exact timing.
    """
    rounds_down: bool = False
    """Whether a least flight that ends between two steps may take the earlier one.

    A target's own stay or its window can bring that about. `EpochLimits` must then mend the epochs.
    """

    def arrivals_s(self, place: int) -> Floats:
        """Return when each step reaches a place. Those next to its window are moved into it."""
        steps_s = self.grid.arrivals_s
        if self.problem.is_plain or self._is_start(place):
            return steps_s
        earliest_s, latest_s = self.problem.window_s(place)
        moved_s = steps_s.clip(earliest_s, latest_s)
        is_near = (np.abs(moved_s - steps_s) < self.grid.step_s) & (earliest_s <= latest_s)
        is_near[0] = moved_s[0] == steps_s[0]  # A launch arrives at time zero, and cannot be moved.
        return np.where(is_near, moved_s, np.nan)

    def stay_s(self, place: int) -> float:
        """Return the time from a place's arrival on the grid to its departure."""
        if self._is_start(place):
            return self.grid.stay_s
        return self.problem.stops[place].stay_s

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

    def tracks(self, places: Ints, each: Map = map) -> Tracks:
        """Work out the ends of all legs from and to these places. `each` may share that work."""
        arrived_s, leaving, reaching = zip(*each(self._track, places.tolist()), strict=True)
        return Tracks(places, np.array(arrived_s), _stacked(leaving), _stacked(reaching))

    def block_km_s(
        self,
        origin_tracks: Tracks,
        origins: Ints,
        target_tracks: Tracks,
        targets: Ints,
        steps: Ints,
    ) -> Singles:
        """Return the costs of legs at [row, extra steps beyond the shortest].

        Row n leads from track origins[n], which is reached at steps[n], to track targets[n].
        """
        problem = self.problem
        grid = self.grid
        origin_places = origin_tracks.places[origins]
        target_places = target_tracks.places[targets]
        costs_km_s = problem.leg_model.costs_km_s(
            leaving=origin_tracks.leaving,
            at=(origins, steps),
            reaching=target_tracks.reaching,
            targets=targets,
            firsts=steps + grid.shortest,
            width=grid.width,
        )
        if problem.rules.start_orbit:
            costs_km_s[origin_places == 0] = NO_LEG_KM_S
            is_first = (origin_places == 0) & (steps == 0)
            if is_first.any():
                costs_km_s[is_first] = self._from_start_orbit_km_s(target_tracks, targets[is_first])
        if not problem.is_plain:
            arrives_s = self._arrives_s(target_tracks, targets, steps)
            costs_km_s[~self._keeps_rules(origin_tracks, origins, steps, arrives_s)] = NO_LEG_KM_S
        costs_km_s[steps > 0, grid.later_width :] = NO_LEG_KM_S
        costs_km_s[origin_places == target_places] = NO_LEG_KM_S

        # The corrections are ratios of ΔV, so they come before the penalty.
        self.corrections.apply(grid, origin_places, target_places, steps, costs_km_s)
        if problem.penalty is not None:
            departs_s = origin_tracks.arrived_s[origins, steps] + self._stays_s[origin_places]
            costs_km_s[:] = self.with_penalty_km_s(
                costs_km_s,
                origins=origin_places[:, None],
                targets=target_places[:, None],
                departs_s=departs_s[:, None],
                arrives_s=self._arrives_s(target_tracks, targets, steps),
            )
        return costs_km_s

    def closing_km_s(self, place: int) -> Singles:
        """Return, for an arrival at each step, the cost of any last leg from there to an orbit."""
        body = self.problem.places[place]
        if body is None or self.problem.end != END_ORBIT:
            return np.zeros(self.grid.last + 1, np.float32)
        if self.problem.leg_model.closes_with_reentry:
            return self._reentry_km_s(body, place).astype(np.float32)
        return self._to_end_orbit_km_s(body, place).astype(np.float32)

    def with_penalty_km_s(
        self,
        costs_km_s: Floats | Singles,
        origins: Ints | int,
        targets: Ints | int,
        departs_s: Floats,
        arrives_s: Floats,
    ) -> Floats:
        """Add the user's penalty. Their function is asked only about the legs that are possible."""
        is_possible = costs_km_s < NO_LEG_KM_S
        arrives_s = np.where(is_possible, arrives_s, np.nan)
        penalties_km_s = self.problem.penalty_km_s(origins, targets, departs_s, arrives_s)
        totals_km_s = np.minimum(costs_km_s + penalties_km_s, _FORBIDDEN_KM_S)
        return np.where(is_possible, totals_km_s, NO_LEG_KM_S)

    def _is_start(self, place: int) -> bool:
        return self.problem.has_start and place == 0

    @cached_property
    def _stays_s(self) -> Floats:
        return np.array([self.stay_s(place) for place in range(len(self.problem.places))])

    def _track(self, place: int) -> tuple[Floats, LegEnds, LegEnds]:
        """Return one place's arrivals, and the ends of the legs that leave it and that reach it."""
        model = self.problem.leg_model
        body = self.problem.places[place]
        stay_s = self.stay_s(place)
        slack_s = self.timing_slack * self.grid.step_s
        arrived_s = self.arrivals_s(place)
        t_s = np.where(np.isnan(arrived_s), self.grid.arrivals_s, arrived_s)
        reaching = model.reaching(body, t_s + slack_s)
        if self.problem.is_plain and not stay_s and not slack_s:
            return arrived_s, reaching, reaching
        return arrived_s, model.leaving(body, t_s + stay_s - slack_s), reaching

    def _arrival_steps(self, steps: Ints) -> Ints:
        """Return the step at which each leg of a block arrives. It may be past the last."""
        return (steps + self.grid.shortest)[:, None] + np.arange(self.grid.width)

    def _arrives_s(self, tracks: Tracks, targets: Ints, steps: Ints) -> Floats:
        """Return when each leg of a block arrives. Those that would end too late get the end."""
        arrivals = np.minimum(self._arrival_steps(steps), self.grid.last)
        return tracks.arrived_s[targets[:, None], arrivals]

    def _from_start_orbit_km_s(self, tracks: Tracks, targets: Ints) -> Singles:
        """Return the rows of the legs that leave a start orbit at time zero."""
        width = self.grid.width
        arrivals = np.minimum(self._arrival_steps(np.zeros_like(targets)), self.grid.last)
        ends = (np.repeat(targets, width), arrivals.ravel())
        goals = LegEnds(*(part[ends] for part in tracks.reaching))
        return self.problem.leg_model.launch_km_s(goals).reshape(-1, width)

    def _keeps_rules(
        self, tracks: Tracks, origins: Ints, steps: Ints, arrives_s: Floats
    ) -> NDArray[np.bool_]:
        """Tell which legs of a block keep the windows, the stays and the limits on a leg's time."""
        rules = self.problem.rules
        grid = self.grid
        arrived_s = tracks.arrived_s[origins, steps, None]
        # A time outside a window is NaN, which fails every comparison.
        is_kept = arrives_s > tracks.leaving.t_s[origins, steps, None]
        is_kept &= self._arrival_steps(steps) <= grid.last
        is_kept &= arrives_s - arrived_s.clip(0.0) <= (rules.max_leg_s or np.inf) + ROUNDING_S
        if rules.min_leg_s:
            least_s = self._stays_s[tracks.places[origins], None] + rules.min_leg_s
            if self.rounds_down:
                least_steps = np.floor((least_s + ROUNDING_S) / grid.step_s)
                is_kept &= grid.shortest + np.arange(grid.width) >= least_steps
            else:
                is_kept &= arrives_s - arrived_s >= least_s - ROUNDING_S
        return is_kept

    def _to_end_orbit_km_s(self, body: Body, place: int) -> Floats:
        """Return the cost of a last leg that leaves as soon as the stay is over."""
        stay_s = self.stay_s(place)
        on_grid_s = self.grid.arrivals_s + stay_s
        path = self.problem.leg_model.closing(body, on_grid_s)
        costs_km_s = np.nan_to_num(path.spent_km_s, nan=NO_LEG_KM_S)
        if self.problem.penalty is None:
            return costs_km_s
        departs_s = self.arrivals_s(place) + stay_s  # A window may have moved these off the grid.
        flights_s = (path.t_s - on_grid_s).clip(0.0)
        ends_s = np.minimum(departs_s + flights_s, self.problem.rules.duration_s)
        return self.with_penalty_km_s(costs_km_s, place, END_ORBIT, departs_s, ends_s)

    def _reentry_km_s(self, body: Body, place: int) -> Floats:
        """Return the cost of a re-entry at the cheapest date that the chaser may stay on for."""
        from scipy.ndimage import minimum_filter1d  # It is slow to load, and seldom needed.

        model = self.problem.leg_model
        rules = self.problem.rules
        stay_s = self.stay_s(place)
        needed_s = stay_s + model.closing_s(body)
        arrivals_s = np.minimum(self.grid.arrivals_s, rules.duration_s - needed_s)
        departs_s = arrivals_s.clip(0.0) + stay_s
        path = model.closing(body, departs_s)
        costs_km_s = np.where(path.t_s <= rules.duration_s, path.spent_km_s, NO_LEG_KM_S)
        if self.problem.penalty is not None:
            costs_km_s = self.with_penalty_km_s(costs_km_s, place, END_ORBIT, departs_s, path.t_s)

        spare_s = max((rules.max_leg_s or rules.duration_s) - needed_s, 0.0)
        dates = 1 + min(int(spare_s / self.grid.step_s), self.grid.last)
        # This origin makes the filter look only ahead, from each step on.
        return np.asarray(minimum_filter1d(costs_km_s, dates, mode="nearest", origin=-(dates // 2)))


def _stacked(ends: Sequence[LegEnds]) -> LegEnds:
    """Put the ends of several places together, along a new first axis."""
    return LegEnds(*(np.array(part) for part in zip(*ends, strict=True)))
