"""The rules that bind a campaign's missions to each other. `verify` checks each by itself."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from orbtour.analysis.campaign import Campaign, impossible_campaign_values
from orbtour.astro.constants import DAY_S
from orbtour.mission.campaign import Assignment
from orbtour.mission.plan import PlanRecord

_SLACK_S = 0.01
# Every vehicle is given these rules. The others depend on a mission's dates or on its objects.
_SHARED_RULES = (
    "start",
    "stay_s",
    "max_leg_s",
    "min_leg_s",
    "min_altitude_km",
    "max_burns",
    "start_state",
    "end",
    "returns",
    "tow",
    "target_mass_kg",
    "target_ballistic_kg_m2",
    "stay_dv_km_s",
    "margin_percent",
    "ballistic_kg_m2",
    "budget_km_s",
    "minimize",
)


def spans_s(campaign: Campaign) -> list[tuple[float, float]]:
    """When each mission starts and ends, its last stay included."""
    starts_and_plans = zip(campaign.starts_s, campaign.plans, strict=True)
    return [(start_s, start_s + plan.end_s) for start_s, plan in starts_and_plans]


def flown_assignments(campaign: Campaign) -> list[Assignment]:
    """Each vehicle's start, and its targets with the times at which it reaches them."""
    assignments = []
    for start_s, plan in zip(campaign.starts_s, campaign.plans, strict=True):
        arrivals_s = [leg.arrive_s for leg in plan.legs if plan.rules.is_target(leg.target)]
        if plan.rules.launched:
            arrivals_s.insert(0, 0.0)
        on_calendar_s = tuple(start_s + t_s for t_s in arrivals_s)
        assignments.append(Assignment(start_s, plan.targets, on_calendar_s))
    return assignments


def campaign_faults(campaign: Campaign) -> Iterator[str]:
    yield from _visit_faults(campaign)
    yield from _vehicle_faults(campaign)
    impossible = list(impossible_campaign_values(campaign))
    if impossible:  # The calendar cannot be worked out from such values.
        yield from impossible
    else:
        yield from _calendar_faults(campaign)
        yield from _sequence_faults(campaign)


def _visit_faults(campaign: Campaign) -> Iterator[str]:
    visits = Counter(campaign.targets)
    for target, count in visits.items():
        if count > 1:
            yield f"{target!r} is visited {count} times"
    if visits.total() != campaign.visit:
        yield f"it has {visits.total()} visits, where {campaign.visit} were asked for"
    for target in campaign.required:
        if target not in visits:
            yield f"{target!r} is required, but not visited"


def _vehicle_faults(campaign: Campaign) -> Iterator[str]:
    plans = campaign.plans
    asked = campaign.fleet.vehicles
    if asked not in ("auto", len(plans)):
        yield f"it has {len(plans)} missions, where {asked} were asked for"
    for number, plan in enumerate(plans[1:], 2):
        if plan.spacecraft != plans[0].spacecraft:
            yield f"missions 1 and {number} differ in their spacecraft"
        if plan.propagator != plans[0].propagator:
            yield f"missions 1 and {number} differ in their propagator"
        if _air_words(plan) != _air_words(plans[0]):
            yield f"missions 1 and {number} differ in their solar activity"
        for name in _SHARED_RULES:
            if getattr(plan.rules, name) != getattr(plans[0].rules, name):
                yield f"missions 1 and {number} differ in rules.{name}"


def _air_words(plan: PlanRecord) -> str | None:
    """Each mission stores its own dates of a space weather file, so only the names compare."""
    return plan.solar_activity.words if plan.solar_activity else None


def _calendar_faults(campaign: Campaign) -> Iterator[str]:
    deadlines_s = []
    spans = spans_s(campaign)
    for index, plan in enumerate(campaign.plans):
        number = index + 1
        start_s, last_s = spans[index]
        deadlines_s.append(start_s + plan.rules.duration_s)
        if not -_SLACK_S <= start_s <= last_s <= campaign.duration_s + _SLACK_S:
            yield f"mission {number} does not lie within the calendar"
        if (campaign.epoch is None) != (plan.epoch is None):
            yield f"only one of the campaign and mission {number} has an epoch"
        elif campaign.epoch and plan.epoch:
            late_s = (plan.epoch - campaign.epoch).total_seconds() - start_s
            if abs(late_s) > _SLACK_S:
                yield f"the epoch of mission {number} is not its start"
    # The last mission is given all the time that is left.
    deadline_s = max(deadlines_s, default=campaign.duration_s)
    if abs(deadline_s - campaign.duration_s) > _SLACK_S:
        yield (
            f"the calendar has {campaign.duration_s / DAY_S:.9g} days, "
            f"but the missions were planned for {deadline_s / DAY_S:.9g}"
        )


def _sequence_faults(campaign: Campaign) -> Iterator[str]:
    gap_days = campaign.fleet.gap_days
    for number, (earlier, later) in enumerate(pairwise(spans_s(campaign)), 2):
        began_s, ended_s = earlier
        start_s, _ = later
        if gap_days is not None and start_s < ended_s + gap_days * DAY_S - _SLACK_S:
            yield f"mission {number} starts less than {gap_days:g} days after the last ends"
        elif start_s < began_s - _SLACK_S:
            yield f"mission {number} starts before mission {number - 1}"
