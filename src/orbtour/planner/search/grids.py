"""The grids on which one vehicle's tour is searched, from the coarsest to the finest."""

import math
from collections.abc import Callable
from dataclasses import replace

from orbtour.planner.problem import Problem
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.network import tour_layout
from orbtour.routing.coarsening import ever_fewer_steps, first_affordable
from orbtour.routing.network import Layout
from orbtour.routing.table import Blocks
from orbtour.routing.tuning import TUNING


class Grids:
    """Makes the leg costs of each stage. All share the corrections that designs have taught."""

    def __init__(self, problem: Problem, effort: float) -> None:
        self.corrections = CostCorrections()
        self.reach_legs = TUNING.reach_legs
        """The longest flight, in mean flights."""
        self._problem = problem
        self._effort = effort
        self._stays_s = [stop.stay_s for stop in problem.stops[problem.has_start :]]
        period_s = min(body.period_s for body in problem.bodies)
        longest_s = max(self._stays_s) + problem.leg_model.longest_turns * period_s
        self._rules = replace(
            problem.rules, max_leg_s=min(problem.rules.max_leg_s or math.inf, longest_s)
        )
        while problem.has_windows and self.may_widen:  # A window may force a long wait.
            self.widen()

    @property
    def may_widen(self) -> bool:
        legs = self._problem.rules.legs
        return self.reach_legs < min(legs, TUNING.most_reach_legs / legs)

    def widen(self) -> None:
        """Allow flights twice as long from now on, if that is of any use."""
        if self.may_widen:
            self.reach_legs *= 2

    def coarse(
        self, targets: int, blocks_of: Callable[[Layout], Blocks], neighbours: int, entries: float
    ) -> LegCosts:
        """Return the costs for a table. They are coarser than usual if it would be too large."""
        grids = (
            self._grid(steps, min(steps / TUNING.coarse_steps, 1.0))
            for steps in ever_fewer_steps(TUNING.coarse_steps * self._finer_for_few_legs)
        )
        grid = first_affordable(
            grids=grids,
            layout_of=lambda grid: tour_layout(self._problem, grid, targets),
            blocks_of=blocks_of,
            neighbours=neighbours,
            entries=entries,
        )
        return self._costs(grid)

    def polishing(self) -> LegCosts:
        steps = TUNING.polish_steps * self._finer_for_few_legs * self._finer_for_short_legs
        return self._costs(self._grid(min(steps, self._fine_steps)))

    def fine(self) -> LegCosts:
        """Return the costs for a timetable, whose flights may be a little longer than a table's."""
        grid = TimeGrid.of(self._rules, self._fine_steps, 1.25 * self.reach_legs, self._stays_s)
        # A timetable tests each order and corrects its epochs, so it may round flights down.
        return LegCosts(self._problem, grid, self.corrections, rounds_down=True)

    @property
    def _fine_steps(self) -> float:
        """Less effort, or a slower estimate, gets a coarser timetable."""
        affordable = min(self._effort, 1.0) / self._problem.leg_model.relative_cost
        steps = TUNING.fine_steps * self._finer_for_few_legs
        steps = min(steps, TUNING.most_fine_steps / self._problem.rules.legs) * affordable**0.25
        return max(steps * self._finer_for_short_legs, TUNING.coarse_steps)

    @property
    def _finer_for_few_legs(self) -> float:
        return max(TUNING.fewest_legs / self._problem.rules.legs, 1.0)

    @property
    def _finer_for_short_legs(self) -> float:
        """Between neighbouring slots, the best leg lasts only a day."""
        return 2.0 if self._problem.leg_model.favours_short_legs else 1.0

    def _grid(self, steps: float, share_of_reach: float = 1.0) -> TimeGrid:
        """Return this many steps in the mean leg, or more if stays leave little for the flight."""
        reach_legs = share_of_reach * self.reach_legs
        grid = TimeGrid.of(self._rules, steps, reach_legs, self._stays_s)
        flying_share = 1.0 - grid.stay_s / grid.mean_leg_s
        finer = min(max(0.75 / max(flying_share, 1e-9), 1.0), TUNING.most_finer)
        return TimeGrid.of(self._rules, finer * steps, reach_legs, self._stays_s)

    def _costs(self, grid: TimeGrid) -> LegCosts:
        rules = self._problem.rules
        slack = TUNING.timing_slack if self._problem.leg_model.is_smooth else 0.0
        # Rounding up is safe, but it costs each leg up to a step, which a tour may not have.
        spare_s = rules.duration_s - rules.least_duration_s(sorted(self._stays_s)[: rules.visit])
        is_tight = spare_s < rules.rendezvous_legs * grid.step_s
        return LegCosts(self._problem, grid, self.corrections, slack, rounds_down=is_tight)
