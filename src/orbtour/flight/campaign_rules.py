"""The rules that bind a campaign's missions to each other. `verify` checks each by itself."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from orbtour.astro.constants import DAY_S
from orbtour.flight.itinerary import end_s
from orbtour.mission.campaign import Campaign

_SLACK_S = 0.01


def spans_s(campaign: Campaign) -> list[tuple[float, float]]:
    """When each mission starts and ends, its last stay included."""
    both = zip(campaign.starts_s, campaign.plans, strict=True)
    return [(start_s, start_s + end_s(plan)) for start_s, plan in both]


def campaign_faults(campaign: Campaign) -> Iterator[str]:
    fleet, spans = campaign.fleet, spans_s(campaign)
    if fleet.vehicles not in ("auto", len(spans)):
        yield f"it has {len(spans)} missions, where {fleet.vehicles} were asked for"
    for target, count in Counter(campaign.targets).items():
        if count > 1:
            yield f"{target!r} is visited {count} times"
    if len(campaign.targets) != campaign.visit:
        yield f"it has {len(campaign.targets)} visits, where {campaign.visit} were asked for"
    for number, (plan, (start_s, last_s)) in enumerate(zip(campaign.plans, spans, strict=True), 1):
        if not -_SLACK_S <= start_s <= last_s <= campaign.duration_s + _SLACK_S:
            yield f"mission {number} does not lie within the calendar"
        elif campaign.epoch and plan.epoch:
            late = plan.epoch - campaign.epoch - timedelta(seconds=start_s)
            if abs(late.total_seconds()) > _SLACK_S:
                yield f"the epoch of mission {number} is not its start"
    for number, ((_, ended_s), (start_s, _)) in enumerate(pairwise(spans), 2):
        if fleet.gap_days is not None and start_s < ended_s + fleet.gap_days * DAY_S - _SLACK_S:
            yield f"mission {number} starts less than {fleet.gap_days:g} days after the last ends"
