"""How much of a long calendar can be searched when every leg must be short.

A step of the cost table is never longer than `--max-leg`. With legs of an hour in a calendar of
years, the whole table would take more time and memory than there is.
"""

import math
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.errors import InfeasibleError
from orbtour.routing.tuning import TUNING


def within_horizon(campaign: CampaignProblem, time_limit_s: float | None) -> CampaignProblem:
    """Return the problem with as much of its calendar as the search can afford.

    It carries a warning if that is not all. Raises InfeasibleError if windows or gaps need far more
    of the calendar than a time limit allows.
    """
    rules = campaign.rules
    if rules.max_leg_s is None:
        return campaign
    states = min(TUNING.most_states, TUNING.states_per_second * (time_limit_s or math.inf))
    steps = max(states / len(campaign.problem.targets), TUNING.most_steps)
    needed_s = min(_needed_s(campaign, rules.max_leg_s), rules.duration_s)
    # The tables of these steps take the first share of a time limit. More must still fit all of it.
    most_steps = steps / TUNING.sizing_until
    if time_limit_s and needed_s > most_steps * rules.max_leg_s:
        raise InfeasibleError(
            f"the windows and gaps span {needed_s / DAY_S:.0f} days, which cannot be searched "
            f"in {time_limit_s:g} s with legs this short; lengthen --max-leg, or leave out "
            "--time-limit"
        )
    horizon_s = max(steps * rules.max_leg_s, needed_s)
    if horizon_s >= rules.duration_s:
        return campaign
    remedy = "a longer --max-leg or --time-limit" if time_limit_s else "a longer --max-leg"
    warning = (
        f"with legs this short, only the first {horizon_s / DAY_S:.0f} of the "
        f"{rules.duration_s / DAY_S:g} days were searched; {remedy} reaches further"
    )
    problem = replace(
        campaign.problem,
        rules=replace(rules, duration_s=horizon_s),
        warnings=(*campaign.problem.warnings, warning),
    )
    return replace(campaign, problem=problem)


def _needed_s(campaign: CampaignProblem, max_leg_s: float) -> float:
    """Return the time for every window to open, and then for all missions, one after another."""
    vehicles = campaign.fleet.vehicles
    if vehicles == "auto":
        vehicles = campaign.most_vehicles
    opens_s = max(stop.earliest_s for stop in campaign.stops)
    longest_stay_s = max(stop.stay_s for stop in campaign.stops)
    each_mission_s = max_leg_s + longest_stay_s + (campaign.gap_s or 0.0)
    return opens_s + campaign.rules.visit * max_leg_s + vehicles * each_mission_s
