"""Why a campaign cannot visit all that was asked, in words."""

from collections.abc import Collection

from orbtour.astro.constants import DAY_S
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.schedule import Schedule
from orbtour.planner.plausibility import listed


def shortfall(whole: CampaignProblem, best: Schedule, beyond_reach: Collection[str]) -> str:
    """How many objects fit, within which limits, and which are left over."""
    rules, craft, targets = whole.rules, whole.spacecraft, whole.problem.targets
    limits = [f"a calendar of {rules.duration_s / DAY_S:g} days"]
    if craft and craft.propellant_kg is not None:
        limits.append(f"a tank of {craft.propellant_kg:g} kg")
    if whole.budget_km_s is not None:
        limits.append(f"a budget of {whole.budget_km_s:g} km/s each")
    if whole.problem.has_windows:
        limits.append("the objects' windows")
    vehicles = f"{len(best.tours)} vehicle{'s' * (len(best.tours) > 1)}"
    within = f"{', '.join(limits[:-1])}{' and ' * (len(limits) > 1)}{limits[-1]}"
    visited = {targets[n - 1].id for tour in best.tours for n in tour.order if best.flies}
    wanted = [stop.id for stop in whole.stops if stop.required or not whole.problem.is_choice]
    over = [i for i in wanted if i and i not in visited and i not in beyond_reach]
    beyond = [i for i in beyond_reach if i in wanted] or [*beyond_reach] * whole.problem.is_choice
    parts = [f"only {len(visited)} of the {rules.visit} objects fit, with {vehicles}, {within}"]
    if not best.flies:
        parts = [f"no object was found to fit for each of {vehicles}, with {within}"]
    if beyond:
        parts.append(f"no vehicle can take {listed(beyond)}, even with no other")
    if over and best.flies:
        parts.append(f"the best campaign found leaves {listed(over)} over")
    return "; ".join(parts)
