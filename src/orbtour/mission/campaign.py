"""A campaign: what the user asks of a fleet, and what the search gives each vehicle to do."""

from dataclasses import dataclass
from typing import Literal

from orbtour.errors import InputError
from orbtour.mission.limits import check_fields
from orbtour.mission.plan import PlanRecord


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

    def cost(self, plan: PlanRecord) -> float:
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
