"""The campaign's calendar as steps, which all its missions share."""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from orbtour.campaign.problem import CampaignProblem
from orbtour.planner.search.grid import TimeGrid
from orbtour.runtime.kernels import Floats, Ints

_PER_LEG = 3.5, 5.5  # steps in the mean leg. Twice as many lower GTOC9's cost by only 0.3 %.
_FEW_VISITS = 40  # fewer get a finer grid, as their errors do not average out
_FINE_PACE = 32  # steps in the mean leg, at the most, when the best schedules are polished
_REACH = 4.0  # the longest flight, in mean flights
_WIDEST = 96  # lengths of leg, where windows or few visits may call for any
USUAL_MOST_STEPS = 4000  # Only a limit on the length of a leg makes a calendar finer.
_MOST_FINE_STEPS = 32_000
ROUNDING = 1e-6  # of a step


@dataclass(frozen=True)
class Calendar:
    """Steps of a cost table. A mission that begins at step s starts s steps after time zero.

    Every leg of the table takes `grid.shortest` steps or more, even one that stands for a launch
    or for staying at the last object. So a launch begins that early, and a finish lies that late.
    """

    grid: TimeGrid
    launched: bool
    dated: bool  # every mission begins at time zero
    pace: int  # steps in the mean leg
    closes: int  # the last step at which a mission may finish
    gap: int  # steps from one mission's finish to the next one's beginning

    @classmethod
    def of(cls, whole: CampaignProblem, vehicles: int, fine: bool = False) -> "Calendar":
        rules, visits = whole.rules, whole.rules.visit / vehicles
        stays_s = [stop.stay_s for stop in whole.stops]
        stay_s, longest_s = min(stays_s), min(rules.max_leg_s or math.inf, rules.duration_s)
        mean_stay_s, closing_s = fmean(stays_s), fmean(whole.closings_s)
        origin_s = 0.0 if rules.launched else -stay_s
        span_s = max(rules.duration_s - stay_s * (not rules.returns) - origin_s, 1.0)
        flights = max(visits - rules.launched + rules.returns, 1.0)
        flight_s = (whole.share_s(vehicles) - visits * mean_stay_s - closing_s) / flights
        if flight_s <= 0:  # not all will fit
            flight_s = 0.1 * (mean_stay_s + closing_s) or 1.0
        flight_s = min(flight_s, max(longest_s - stay_s, 1.0))
        step_s = _step_s(rules.visit, stay_s, flight_s, span_s, rules.max_leg_s)

        def steps(t_s: float) -> int:
            return math.floor(t_s / step_s + ROUNDING)

        free = whole.problem.has_windows or rules.visit < _FEW_VISITS / 2
        far_s = max(_REACH * flight_s, free * _WIDEST * step_s, 2 * max(whole.closings_s))
        turn_s = min(body.period_s for body in whole.problem.bodies)
        reach_s = max(stays_s) + min(far_s, whole.problem.leg_model.longest_turns * turn_s)
        reach_s = min(reach_s, rules.duration_s + stay_s, rules.max_leg_s or math.inf)
        mean_leg_s = min(mean_stay_s + flight_s, reach_s)
        if fine:  # its steps include the coarse ones, so what flies there flies here
            parts = min(
                round(_FINE_PACE * step_s / mean_leg_s), _MOST_FINE_STEPS * step_s // span_s
            )
            step_s /= max(parts, 2)
        shortest, last = steps(stay_s) + 1, steps(span_s)
        width = max(steps(reach_s) - shortest + 1, 1)
        pace = max(round(mean_leg_s / step_s), shortest)
        grid = TimeGrid(
            step_s, last, origin_s, stay_s, shortest, width, width, max(last // pace, 1), _REACH
        )
        # A mission that finishes at step s ends this long after step s of the grid.
        end_s = origin_s - shortest * rules.launched * step_s
        end_s += 0.0 if rules.returns else stay_s - shortest * step_s
        closes, gap = steps(rules.duration_s - end_s), -steps(-(whole.gap_s or 0.0) - end_s)
        return cls(grid, rules.launched, bool(rules.start_state), pace, closes, gap)

    @property
    def lead(self) -> int:
        """How far the table's steps run ahead of the grid's."""
        return self.grid.shortest * self.launched

    def arrivals_s(self, steps: Ints) -> Floats:
        return self.grid.origin_s + self.grid.step_s * (steps - self.lead)

    def steps(self, arrivals_s: Floats) -> Ints:
        on_grid = np.rint((arrivals_s - self.grid.origin_s) / self.grid.step_s)
        return on_grid.astype(np.int64) + self.lead

    def opening(self, start_s: float) -> int:
        return round(start_s / self.grid.step_s)


def _step_s(
    visit: int, stay_s: float, flight_s: float, span_s: float, max_leg_s: float | None
) -> float:
    """A step on which the limit that binds falls, and just after which a stay ends.

    The best tours mix flights that are as long as the rules allow with ones of a few hours.
    """
    finer = min(max(math.sqrt(_FEW_VISITS / visit), 1.0), 2.5)
    whole_s = min(max_leg_s or math.inf, span_s)
    steps_s = (stay_s + flight_s) / (finer * np.linspace(*_PER_LEG, 9))
    steps_s = np.maximum(np.minimum(steps_s, flight_s / 2), span_s / USUAL_MOST_STEPS)
    steps_s = whole_s / np.ceil(whole_s / steps_s)
    shortest_flights = 1.0 - (stay_s / steps_s + ROUNDING) % 1.0  # in steps
    return float(steps_s[shortest_flights.round(1).argmin()])
