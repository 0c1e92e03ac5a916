"""A finished campaign: the plans of its vehicles, on one calendar."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from orbtour.analysis.plan import Plan
from orbtour.mission.campaign import CampaignSearch, Fleet
from orbtour.mission.limits import MAX_VISITS
from orbtour.mission.plan_ranges import EPOCH_YEARS, LONGEST_S
from orbtour.mission.settings import Settings
from orbtour.mission.value import summed_value
from orbtour.stored import added
from orbtour.version import __version__


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """A verified plan for each vehicle, in the order of their starts.

    Attributes
    ----------
    plans
        Ordinary plans. The time zero of each is the start of its own mission.
    starts_s
        When each mission starts, in seconds from the campaign's `epoch`.
    fleet
        The number of vehicles asked for, the gap and the prices.
    epoch, duration_s
        The calendar. A circular table has no epoch.
    visit
        How many objects all vehicles together were to visit.
    required
        The ids of the objects that one of the vehicles had to visit.
    search
        The work done, and the estimated cost of each number of vehicles that was tried.
    settings, warnings, source, command, version
        As in a `Plan`. The warnings are those about the catalogue; each plan has its own.
    """

    plans: tuple[Plan, ...]
    starts_s: tuple[float, ...]
    fleet: Fleet
    epoch: datetime | None
    duration_s: float
    visit: int
    search: CampaignSearch = field(default_factory=CampaignSearch)
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()
    source: str | None = None
    command: str | None = None
    version: str = __version__
    required: tuple[str, ...] = added(())

    def __repr__(self) -> str:
        cost = f", cost {self.total_cost:.6g}" if self.fleet.is_priced else ""
        size = f"{len(self.plans)} missions to {len(self.targets)} objects"
        return f"<Campaign of {size}: {self.total_dv_km_s:.6f} km/s{cost}>"

    @property
    def costs(self) -> tuple[float, ...]:
        """The cost of each mission, or without prices its ΔV in km/s."""
        return tuple(self.fleet.cost(plan) for plan in self.plans)

    @property
    def total_cost(self) -> float:
        """The cost, or without prices the ΔV in km/s.

        It is what was minimised, any penalty aside, unless the campaign `minimizes_time`.
        """
        return math.fsum(self.costs)

    @property
    def total_dv_km_s(self) -> float:
        """The ΔV that all the vehicles fly together."""
        return math.fsum(plan.total_dv_km_s for plan in self.plans)

    @property
    def total_penalty_km_s(self) -> float:
        """The user's penalty of all missions. It is zero if there was none."""
        return math.fsum(plan.total_penalty_km_s for plan in self.plans)

    @property
    def total_value(self) -> float | None:
        """The summed value of all targets, such as the risk removed. None if objects have none."""
        if all(plan.total_value is None for plan in self.plans):
            return None
        return summed_value(plan.worth for plan in self.plans)

    @property
    def end_s(self) -> float:
        """When the last mission is over, in seconds from the campaign's `epoch`."""
        starts_and_plans = zip(self.starts_s, self.plans, strict=True)
        return max(start_s + plan.end_s for start_s, plan in starts_and_plans)

    @property
    def minimizes_time(self) -> bool:
        """Whether it was to end as soon as possible, with `duration_s` as the latest end."""
        return any(plan.rules.minimize == "time" for plan in self.plans)

    @property
    def targets(self) -> tuple[str, ...]:
        """The ids of all targets, mission by mission."""
        return tuple(target for plan in self.plans for target in plan.targets)


def impossible_campaign_values(campaign: Campaign) -> Iterator[str]:
    """Name each value that no campaign can hold, by its place in campaign.json."""
    if campaign.epoch and campaign.epoch.year not in EPOCH_YEARS:
        yield "epoch is out of range"
    if not 0 < campaign.duration_s <= LONGEST_S:
        yield "duration_s is out of range"
    search = campaign.search
    if search.trials < 0 or not 0 <= search.seconds <= LONGEST_S:
        yield "search.trials or search.seconds is out of range"
    for index, size in enumerate(search.sizes):
        if not (0 <= size.vehicles <= MAX_VISITS and 0 <= size.missing <= MAX_VISITS):
            yield f"search.sizes[{index}] is out of range"
