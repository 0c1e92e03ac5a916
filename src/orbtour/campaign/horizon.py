"""How much of a long calendar can be searched when every leg must be short.

A step of the cost table is never longer than `--max-leg`. Legs of an hour in a calendar of years
would so take more time and memory than there is.
"""

import math
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.campaign.calendar import USUAL_MOST_STEPS
from orbtour.campaign.problem import CampaignProblem
from orbtour.errors import InfeasibleError

_MOST_STATES = 2e6  # Objects times steps. Their tables take about a gigabyte.
_STATES_A_SECOND = 5e3  # Of a time limit. Building their tables then takes a small part of it.
_MOST_EXCESS = 3.0  # With more states than this many times those, the limit would be overrun.


def within_horizon(whole: CampaignProblem, time_limit_s: float | None) -> CampaignProblem:
    """The problem with only as much of its calendar as the search can afford, and a warning.

    Raises InfeasibleError if windows or gaps need far more of it than a time limit allows.
    """
    rules = whole.rules
    if rules.max_leg_s is None:
        return whole
    states = min(_MOST_STATES, _STATES_A_SECOND * (time_limit_s or math.inf))
    steps = max(states / len(whole.problem.targets), USUAL_MOST_STEPS)
    needed_s = min(_needed_s(whole, rules.max_leg_s), rules.duration_s)
    if time_limit_s and needed_s > _MOST_EXCESS * steps * rules.max_leg_s:
        raise InfeasibleError(
            f"the windows and gaps span {needed_s / DAY_S:.0f} days, which cannot be searched "
            f"in {time_limit_s:g} s with legs this short; lengthen --max-leg, or leave out "
            "--time-limit"
        )
    horizon_s = max(steps * rules.max_leg_s, needed_s)
    if horizon_s >= rules.duration_s:
        return whole
    remedy = "a longer --max-leg or --time-limit" if time_limit_s else "a longer --max-leg"
    warning = (
        f"with legs this short, only the first {horizon_s / DAY_S:.0f} of the "
        f"{rules.duration_s / DAY_S:g} days were searched; {remedy} reaches further"
    )
    problem = replace(
        whole.problem,
        rules=replace(rules, duration_s=horizon_s),
        warnings=(*whole.problem.warnings, warning),
    )
    return replace(whole, problem=problem)


def _needed_s(whole: CampaignProblem, max_leg_s: float) -> float:
    """Time for every window to open, and then for all the missions, one after another."""
    vehicles = whole.most_vehicles if whole.fleet.vehicles == "auto" else whole.fleet.vehicles
    opens_s = max(stop.earliest_s for stop in whole.stops)
    longest_stay_s = max(stop.stay_s for stop in whole.stops)
    each_mission_s = max_leg_s + longest_stay_s + (whole.gap_s or 0.0)
    return opens_s + whole.rules.visit * max_leg_s + vehicles * each_mission_s
