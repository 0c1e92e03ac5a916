"""A campaign in the terminal: its progress, its missions and its totals."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import spans_s
from orbtour.astro.constants import DAY_S
from orbtour.errors import counted
from orbtour.mission.campaign import Fleet
from orbtour.mission.plan import MISS_LIMIT_M
from orbtour.printable import safe_text
from orbtour.report.progress import COMPILING, progress_line
from orbtour.report.terminal import table

if TYPE_CHECKING:
    from orbtour.campaign.pipeline import CampaignProgress

_STAGES = {
    "compiling": COMPILING,
    "shortlist": "Looking the objects over",
    "search": "Sharing the objects among the vehicles",
    "polish": "Polishing the best campaigns",
    "flight": "Planning and flying each mission",
    "writing": "Drawing the reports",
}


@contextmanager
def campaign_progress(fleet: Fleet) -> Iterator[Callable[["CampaignProgress"], None]]:
    """Yield a progress callback for `plan_campaign`."""
    with progress_line() as show:

        def report(progress: "CampaignProgress") -> None:
            note = ""
            if best := progress.best:
                note = f"best {cost_text(fleet, best.cost)} (estimate)"
                note += f" with {counted(best.vehicles, 'vehicle')}"
                note += f", {counted(best.missing, 'object')} left over" * bool(best.missing)
            show(_STAGES[progress.stage], progress.fraction, note)

        yield report


def cost_text(fleet: Fleet, cost: float) -> str:
    if not fleet.is_priced:
        return f"{cost:.4f} km/s"
    return f"{cost:,.2f}" if cost >= 10 else f"{cost:.4g}"


def date_text(campaign: Campaign, t_s: float) -> str:
    """The date, or for circular orbits the day."""
    if campaign.epoch is None:
        return f"{t_s / DAY_S:.4f}"
    try:
        return f"{campaign.epoch + timedelta(seconds=t_s + 0.5):%Y-%m-%d %H:%M}"
    except OverflowError:  # a damaged file may hold any time
        return "–"


def campaign_warnings(campaign: Campaign) -> list[str]:
    """Those about the catalogue, and then each of the missions' once."""
    missions: dict[str, list[str]] = defaultdict(list)
    for number, plan in enumerate(campaign.plans, 1):
        for warning in (each for each in plan.warnings if each not in campaign.warnings):
            missions[warning].append(str(number))
    own = (f"mission{'s' * (len(k) > 1)} {', '.join(k)}: {text}" for text, k in missions.items())
    return [*campaign.warnings, *own]


def mission_columns(campaign: Campaign) -> dict[str, list[str]]:
    """The table of missions, by the columns' titles."""
    plans, spans, unit = campaign.plans, spans_s(campaign), "UTC" if campaign.epoch else "day"
    masses = [each for plan in plans if (each := plan.masses)]
    costs = [cost_text(campaign.fleet, cost) for cost in campaign.costs]
    columns = {
        "Mission": [str(k + 1) for k in range(len(plans))],
        f"Start, {unit}": [date_text(campaign, start_s) for start_s, _ in spans],
        f"End, {unit}": [date_text(campaign, end_s) for _, end_s in spans],
        "Objects": [str(len(plan.targets)) for plan in plans],
        "ΔV, m/s": [f"{1e3 * plan.total_dv_km_s:,.1f}" for plan in plans],
        "Propellant, kg": [f"{each.total_propellant_kg:,.1f}" for each in masses],
        "Launch mass, kg": [f"{each.launch_kg:,.1f}" for each in masses],
        "Cost": costs * campaign.fleet.is_priced,
        "Order": [" ".join(plan.targets) for plan in plans],
    }
    return {title: cells for title, cells in columns.items() if len(cells) == len(plans)}


def campaign_summary(campaign: Campaign, faults: Sequence[str] = ()) -> str:
    """What `campaign` and `verify` print."""
    columns = mission_columns(campaign)
    text = table(list(columns), zip(*columns.values(), strict=True), [len(columns) - 1])
    if faults:
        return "\n".join([text, "", *(f"Fault: {safe_text(fault)}" for fault in faults)])
    size = (
        f"{counted(len(campaign.targets), 'object')} in {counted(len(campaign.plans), 'mission')}"
    )
    cost = f"a cost of {cost_text(campaign.fleet, campaign.total_cost)} and "
    total = f"Total: {cost * campaign.fleet.is_priced}{campaign.total_dv_km_s:.6f} km/s for {size}."
    checks = [leg.check for plan in campaign.plans for leg in plan.legs if leg.check]
    verified = "Verified: each vehicle is launched to its only target, so no leg is flown."
    if checks:
        worst_m = max(check.miss_m for check in checks)
        verified = f"Verified: every mission flown again, the worst miss is {worst_m:.2g} m"
        if (loosest_m := max(check.tolerance_m for check in checks)) > MISS_LIMIT_M:
            verified += f", where so long a flight is allowed {loosest_m:g} m"
        verified += "."
    return "\n".join([text, "", total, verified])
