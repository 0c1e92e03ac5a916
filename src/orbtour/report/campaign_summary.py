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
from orbtour.printable import safe_text
from orbtour.report import lifetimes, penalty, trust, value
from orbtour.report.progress import COMPILING, progress_line
from orbtour.report.terminal import table
from orbtour.report.wording import looser_limit_text, time_used_text

if TYPE_CHECKING:
    from orbtour.campaign.pipeline import CampaignProgress

_STAGES = {
    "compiling": COMPILING,
    "duration": "Searching for the shortest calendar",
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
                if best.missing:
                    note += f", {counted(best.missing, 'object')} left over"
            show(_STAGES[progress.stage], progress.fraction, note)

        yield report


def cost_text(fleet: Fleet, cost: float) -> str:
    """A cost in the user's own currency, or in km/s if no prices were given."""
    if not fleet.is_priced:
        return f"{cost:.4f} km/s"
    return f"{cost:,.2f}" if cost >= 10 else f"{cost:.4g}"


def date_text(campaign: Campaign, t_s: float) -> str:
    """The date, or for circular orbits the day."""
    if campaign.epoch is None:
        return f"{t_s / DAY_S:.4f}"
    try:
        return f"{campaign.epoch + timedelta(seconds=t_s + 0.5):%Y-%m-%d %H:%M}"
    except OverflowError:  # A damaged file may hold any time.
        return "–"


def campaign_warnings(campaign: Campaign) -> list[str]:
    """The campaign's own warnings, and then each warning of its missions once."""
    warned: dict[str, list[str]] = defaultdict(list)
    for number, plan in enumerate(campaign.plans, 1):
        for warning in plan.warnings:
            if warning not in campaign.warnings:
                warned[warning].append(str(number))
    warnings = list(campaign.warnings)
    for warning, numbers in warned.items():
        noun = "missions" if len(numbers) > 1 else "mission"
        warnings.append(f"{noun} {', '.join(numbers)}: {warning}")
    return warnings


def mission_columns(campaign: Campaign) -> dict[str, list[str]]:
    """The table of missions, by the columns' titles."""
    plans = campaign.plans
    spans = spans_s(campaign)
    unit = "UTC" if campaign.epoch else "day"
    columns = {
        "Mission": [str(number) for number in range(1, len(plans) + 1)],
        f"Start, {unit}": [date_text(campaign, start_s) for start_s, _ in spans],
        f"End, {unit}": [date_text(campaign, end_s) for _, end_s in spans],
        "Objects": [str(len(plan.targets)) for plan in plans],
        "ΔV, m/s": [f"{1e3 * plan.total_dv_km_s:,.1f}" for plan in plans],
    }
    columns |= penalty.mission_columns(plans)
    masses = [each for plan in plans if (each := plan.masses)]
    if len(masses) == len(plans):
        columns["Propellant, kg"] = [f"{each.total_propellant_kg:,.1f}" for each in masses]
        columns["Launch mass, kg"] = [f"{each.launch_kg:,.1f}" for each in masses]
    if campaign.fleet.is_priced:
        columns["Cost"] = [cost_text(campaign.fleet, cost) for cost in campaign.costs]
    columns |= value.mission_columns(plans)
    columns["Order"] = [" ".join(plan.targets) for plan in plans]
    return columns


def campaign_summary(campaign: Campaign, faults: Sequence[str] = ()) -> str:
    """What `campaign` and `verify` print."""
    columns = mission_columns(campaign)
    # The order is of any length, so it stays last.
    order = columns.pop("Order")
    columns |= lifetimes.mission_columns(campaign.plans)
    columns |= trust.mission_columns(campaign.plans) | {"Order": order}
    missions = table(list(columns), zip(*columns.values(), strict=True), left=[len(columns) - 1])
    if faults:
        lines = [f"Fault: {safe_text(fault)}" for fault in faults]
    else:
        lines = [
            _total(campaign),
            *penalty.total_lines(campaign.plans),
            *value.value_lines(campaign.plans),
            _verification(campaign),
        ]
    notes = map(safe_text, trust.mission_notes(campaign.plans))
    return "\n".join([missions, *notes, "", *lines])


def _total(campaign: Campaign) -> str:
    total = f"{campaign.total_dv_km_s:.6f} km/s"
    if campaign.fleet.is_priced:
        total = f"a cost of {cost_text(campaign.fleet, campaign.total_cost)} and {total}"
    objects = counted(len(campaign.targets), "object")
    missions = counted(len(campaign.plans), "mission")
    line = f"Total: {total} for {objects} in {missions}."
    if campaign.minimizes_time:
        line += f"\nMinimised: time, {time_used_text(campaign.end_s, campaign.duration_s)}."
    return line


def _verification(campaign: Campaign) -> str:
    checks = [leg.check for plan in campaign.plans for leg in plan.legs if leg.check]
    if not checks:
        return "Verified: each vehicle is launched to its only target, so no leg is flown."
    worst_m = max(check.miss_m for check in checks)
    line = f"Verified: every mission flown again, the worst miss is {worst_m:.2g} m"
    line += looser_limit_text(checks)
    return f"{line}."
