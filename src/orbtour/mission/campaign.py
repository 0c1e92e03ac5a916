"""A campaign: what the user asks of a fleet, and the finished plans of its vehicles."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from orbtour.errors import InputError
from orbtour.mission.limits import check_fields
from orbtour.mission.plan import Plan
from orbtour.mission.settings import Settings
from orbtour.stored import added
from orbtour.version import __version__


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """How many vehicles fly, whether one after another, and what each mission costs."""

    vehicles: int | Literal["auto"] = "auto"
    gap_days: float | None = None  # None: missions may fly at the same time
    launch_cost: float = 0.0
    cost_per_kg: float = 0.0  # of launch mass above the dry mass
    cost_per_kg2: float = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        if self.vehicles == "auto" and not self.is_priced:
            raise InputError(
                "give a number of vehicles, or a launch cost to choose it by: "
                "without costs, a vehicle for each object is always cheapest"
            )

    @property
    def is_priced(self) -> bool:
        """Whether cost is minimised rather than ΔV."""
        return bool(self.launch_cost or self.prices_mass)

    @property
    def prices_mass(self) -> bool:
        return bool(self.cost_per_kg or self.cost_per_kg2)

    def cost(self, plan: Plan) -> float:
        """What a mission costs; without prices, its ΔV in km/s."""
        if not self.is_priced:
            return plan.total_dv_km_s
        masses, craft = plan.masses, plan.spacecraft
        above_kg = masses.launch_kg - craft.dry_mass_kg if masses and craft else 0.0
        return self.launch_cost + (self.cost_per_kg + self.cost_per_kg2 * above_kg) * above_kg


@dataclass(frozen=True)
class Assignment:
    """What one vehicle is to do. Times count from the campaign's time zero."""

    start_s: float
    targets: tuple[str, ...]
    arrivals_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class FleetSize:
    """The best that the search found with one number of vehicles. The cost is an estimate."""

    vehicles: int
    cost: float
    missing: int  # objects that did not fit


@dataclass(frozen=True)
class CampaignSearch:
    """How the search went."""

    trials: int = 0
    seconds: float = 0.0
    stopped: str = "finished"  # or "time-limit", or "replayed"
    estimate: float | None = None  # what it took the campaign to cost
    sizes: tuple[FleetSize, ...] = ()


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
        """Of each mission; without prices, its ΔV in km/s."""
        return tuple(map(self.fleet.cost, self.plans))

    @property
    def total_cost(self) -> float:
        """What was minimised: the cost, or without prices the ΔV in km/s."""
        return math.fsum(self.costs)

    @property
    def total_dv_km_s(self) -> float:
        return math.fsum(plan.total_dv_km_s for plan in self.plans)

    @property
    def targets(self) -> tuple[str, ...]:
        return tuple(target for plan in self.plans for target in plan.targets)
