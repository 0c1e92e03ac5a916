"""campaign.html: the calendar, the objects' planes, the cost of each fleet size, the missions."""

from collections.abc import Sequence

from orbtour.analysis.campaign import Campaign
from orbtour.astro.constants import DAY_S
from orbtour.formats.campaign_file import mission_folder
from orbtour.report.campaign_summary import campaign_warnings, cost_text, date_text, mission_columns
from orbtour.report.charts import fleet
from orbtour.report.shell import render_page
from orbtour.report.wording import file_name

PAGE_NAME, REPORT_NAME = "campaign.html", "report.html"


def render_campaign(campaign: Campaign, faults: Sequence[str] = ()) -> str:
    """The page, which links to the report in each mission's folder beside it."""
    figures = {"calendar": fleet.calendar(campaign)}
    if not faults:  # a damaged plan may have no path to draw
        figures["planes"] = fleet.planes(campaign)
    figures["sizes"] = fleet.sizes(campaign)
    columns, numbers = mission_columns(campaign), range(1, len(campaign.plans) + 1)
    return render_page(
        "campaign.html",
        figures,
        campaign=campaign,
        source=file_name(campaign.source) or "a catalogue",
        faults=faults,
        warnings=campaign_warnings(campaign),
        cost=cost_text(campaign.fleet, campaign.total_cost),
        dates=[date_text(campaign, t_s) for t_s in (0.0, campaign.duration_s)],
        days=campaign.duration_s / DAY_S,
        titles=list(columns),
        rows=list(zip(*columns.values(), strict=True)),
        links=[f"{mission_folder(number)}/{REPORT_NAME}" for number in numbers],
        swatches=[fleet.colour_name(number - 1) for number in numbers],
        element=fleet.telling_element(campaign),
        facts_of=_facts(campaign),
    )


def _facts(campaign: Campaign) -> dict[str, str]:
    asked, search = campaign.fleet, campaign.search
    facts = {
        "Vehicles": "as many as is cheapest" if asked.vehicles == "auto" else str(asked.vehicles),
        "Missions": "may fly at the same time",
        "Minimised": "the total ΔV",
    }
    if asked.gap_days is not None:
        facts["Missions"] = f"one after another, at least {asked.gap_days:g} days apart"
    if asked.is_priced:
        terms = (asked.launch_cost, ""), (asked.cost_per_kg, " × m"), (asked.cost_per_kg2, " × m²")
        facts["Minimised"] = "the sum over the missions of " + " + ".join(
            f"{price:g}{factor}" for price, factor in terms if price
        )
        facts["Minimised"] += ", where m is the launch mass above the dry mass" * asked.prices_mass
    if search.stopped == "replayed":
        facts["Search"] = "none: given orders were flown from given dates"
    elif search.trials:
        facts["Search"] = (
            f"{search.trials:,} trials in {search.seconds:.0f} s, seed {campaign.settings.seed}"
        )
    return facts | ({"Command": campaign.command} if campaign.command else {})
