"""Why a campaign cannot visit all that was asked, in words."""

from collections.abc import Collection

from orbtour.astro.constants import DAY_S
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.errors import counted, joined, listed
from orbtour.mission.rules import ROUNDING_S
from orbtour.routing.schedule import Schedule


def describe_shortfall(
    campaign: CampaignProblem,
    best: Schedule,
    beyond_reach: Collection[str],
    searched: CampaignProblem,
) -> str:
    """Say how many objects fit, within which limits, and which are left over.

    `searched` is the same problem, with the part of its calendar that the search was given.
    """
    problem = campaign.problem
    vehicles = counted(len(best.routes), "vehicle")
    limits = _describe_limits(campaign)
    visited = set()
    if best.keeps_rules:
        visited = {problem.targets[site].id for site in best.visited}
        count = f"only {len(visited)} of the {campaign.rules.visit} objects fit"
        parts = [f"{count}, with {vehicles}, {limits}"]
    else:
        parts = [f"no object was found to fit for each of {vehicles}, with {limits}"]

    wanted = [stop.id for stop in campaign.stops if stop.required or not problem.is_choice]
    unreachable = [id for id in beyond_reach if id in wanted]
    if problem.is_choice and not unreachable:
        unreachable = list(beyond_reach)
    if unreachable:
        parts.append(f"no vehicle can take {listed(unreachable)}, even with no other")

    left_over = [id for id in wanted if id and id not in visited and id not in beyond_reach]
    if left_over and best.keeps_rules:
        parts.append(f"the best campaign found leaves {listed(left_over)} over")
    if _has_too_little_to_spare(searched, len(best.routes)):
        parts.append(
            "the stays and least flights alone would just fit, but the search needs a little "
            "time to spare (--duration)"
        )
    parts += [warning for warning in searched.problem.warnings if warning not in problem.warnings]
    return "; ".join(parts)


def _has_too_little_to_spare(campaign: CampaignProblem, vehicles: int) -> bool:
    """Whether rounding to the calendar's steps may have taken the time that least flights need."""
    rules = campaign.rules
    if not rules.min_leg_s or (campaign.gap_s is None and not rules.stops):
        return False
    spare_s = rules.duration_s - campaign.least_calendar_s(vehicles)
    return -ROUNDING_S <= spare_s < rules.visit * Calendar.of(campaign, vehicles).grid.step_s


def _describe_limits(campaign: CampaignProblem) -> str:
    rules = campaign.rules
    craft = campaign.spacecraft
    limits = [f"a calendar of {rules.duration_s / DAY_S:g} days"]
    if rules.max_leg_s is not None:
        limits.append(f"legs of at most {rules.max_leg_s / DAY_S:.4g} days (--max-leg)")
    if rules.min_leg_s:
        limits.append(f"flights of at least {rules.min_leg_s / DAY_S:.4g} days (--min-leg)")
    if craft and craft.propellant_kg is not None:
        limits.append(f"a tank of {craft.propellant_kg:g} kg")
    if campaign.budget_km_s is not None:
        limits.append(f"a budget of {campaign.budget_km_s:g} km/s each")
    if campaign.problem.has_windows:
        limits.append("the objects' windows")
    return joined(limits, "and")
