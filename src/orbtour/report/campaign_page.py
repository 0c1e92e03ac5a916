"""campaign.html: the calendar, the objects' planes, the cost of each fleet size, the missions."""

from collections.abc import Sequence

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.reentry import Reentry, reentries
from orbtour.astro.constants import DAY_S
from orbtour.formats.campaign_file import mission_folder
from orbtour.report import lifetimes, penalty, trust
from orbtour.report.campaign_summary import campaign_warnings, cost_text, date_text, mission_columns
from orbtour.report.charts import fleet
from orbtour.report.reentry import reentry_charts, reentry_section
from orbtour.report.shell import render_page
from orbtour.report.value import value_facts, value_total
from orbtour.report.wording import file_name, time_used_text

PAGE_NAME = "campaign.html"
REPORT_NAME = "report.html"


def render_campaign(campaign: Campaign, faults: Sequence[str] = ()) -> str:
    """The page, which links to the report in each mission's folder beside it."""
    figures = {"calendar": fleet.calendar(campaign)}
    falling: list[Reentry] = []
    # A damaged plan may have no path to draw.
    if not faults:
        figures["planes"] = fleet.planes(campaign)
        falling = [each for plan in campaign.plans for each in reentries(plan)]
    figures |= reentry_charts(falling)
    figures["sizes"] = fleet.sizes(campaign)
    columns = mission_columns(campaign)
    numbers = range(1, len(campaign.plans) + 1)
    return render_page(
        "campaign.html",
        figures,
        campaign=campaign,
        source=file_name(campaign.source) or "a catalogue",
        faults=faults,
        warnings=campaign_warnings(campaign),
        cost=cost_text(campaign.fleet, campaign.total_cost),
        value=value_total(campaign.plans),
        dates=[date_text(campaign, t_s) for t_s in (0.0, campaign.duration_s)],
        days=campaign.duration_s / DAY_S,
        end_days=campaign.end_s / DAY_S,
        titles=list(columns),
        rows=list(zip(*columns.values(), strict=True)),
        reentries=reentry_section(falling),
        arrivals=trust.arrivals_by_mission(campaign.plans),
        trust_notes=trust.campaign_notes(campaign.plans),
        trust=trust,
        lifetime_rows=lifetimes.page_rows(campaign.plans),
        lifetime_legend=lifetimes.page_legend(campaign.plans),
        links=[f"{mission_folder(number)}/{REPORT_NAME}" for number in numbers],
        swatches=[fleet.colour_name(number - 1) for number in numbers],
        element=fleet.telling_element(campaign),
        facts_of=_facts(campaign),
    )


def _facts(campaign: Campaign) -> dict[str, str]:
    """What was asked, and how it was searched for, by the terms that the page lists."""
    asked = campaign.fleet
    search = campaign.search
    facts = {
        "Vehicles": "as many as is cheapest" if asked.vehicles == "auto" else str(asked.vehicles),
        "Missions": "may fly at the same time",
        "Minimised": "the total ΔV",
    }
    if asked.gap_days is not None:
        facts["Missions"] = f"one after another, at least {asked.gap_days:g} days apart"
    if asked.is_priced:
        facts["Minimised"] = f"the sum over the missions of {_cost_formula(campaign)}"
    if campaign.minimizes_time:
        used = time_used_text(campaign.end_s, campaign.duration_s)
        facts["Minimised"] = f"the time until the last mission ends, {used}"
    facts |= penalty.facts(campaign.plans[0])
    facts |= value_facts(campaign.plans[0].rules.value)
    if search.stopped == "replayed":
        facts["Search"] = "none: given orders were flown from given dates"
    elif search.trials:
        facts["Search"] = (
            f"{search.trials:,} trials in {search.seconds:.0f} s, seed {campaign.settings.seed}"
        )
    if campaign.command:
        facts["Command"] = campaign.command
    return facts


def _cost_formula(campaign: Campaign) -> str:
    """The cost of one mission, such as "55 + 2e-06 × m²", with the meaning of m."""
    asked = campaign.fleet
    terms = []
    if asked.launch_cost:
        terms.append(f"{asked.launch_cost:g}")
    if asked.cost_per_kg:
        terms.append(f"{asked.cost_per_kg:g} × m")
    if asked.cost_per_kg2:
        terms.append(f"{asked.cost_per_kg2:g} × m²")
    formula = " + ".join(terms)
    if asked.prices_mass:
        formula += ", where m is the launch mass above the dry mass"
    return formula
