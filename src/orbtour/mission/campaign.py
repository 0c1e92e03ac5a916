"""A campaign: what the user asks of a fleet, and what the search gives each vehicle to do."""

from dataclasses import dataclass
from typing import Literal

from orbtour.errors import InputError
from orbtour.mission.limits import check_fields
from orbtour.mission.plan import PlanRecord


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """How many vehicles fly, whether one after another, and what each mission costs.

    Attributes
    ----------
    vehicles
        A number, or "auto" for the number that costs least.
    gap_days
        The least time from the end of one mission to the start of the next. With None, missions
        may fly at the same time.
    launch_cost
        What each mission costs whatever its mass, in any currency.
    cost_per_kg, cost_per_kg2
        The prices of a mission's launch mass above the dry mass, and of the square of that.
    """

    vehicles: int | Literal["auto"] = "auto"
    gap_days: float | None = None
    launch_cost: float = 0.0
    cost_per_kg: float = 0.0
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
        """Whether a heavier vehicle costs more."""
        return bool(self.cost_per_kg or self.cost_per_kg2)

    def cost(self, plan: PlanRecord) -> float:
        """What a mission costs, or without prices its ΔV in km/s."""
        if not self.is_priced:
            return plan.total_dv_km_s
        masses = plan.masses
        if masses is None or plan.spacecraft is None:
            return float(self.launch_cost)
        return self.cost_at(masses.launch_kg - plan.spacecraft.dry_mass_kg)

    def cost_at(self, above_kg: float) -> float:
        """What a mission costs whose launch mass is so much above the dry mass."""
        return self.launch_cost + (self.cost_per_kg + self.cost_per_kg2 * above_kg) * above_kg


@dataclass(frozen=True)
class Assignment:
    """What one vehicle is to do. Times count from the campaign's time zero."""

    start_s: float
    targets: tuple[str, ...]
    arrivals_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class FleetSize:
    """The best that the search found with one number of vehicles.

    Attributes
    ----------
    vehicles
        That number.
    cost
        An estimate of the campaign's cost.
    missing
        How many objects did not fit into the missions.
    """

    vehicles: int
    cost: float
    missing: int


@dataclass(frozen=True)
class CampaignSearch:
    """How the search for a campaign went.

    Attributes
    ----------
    trials, seconds
        The work that was done, and the time that it took.
    stopped
        "finished", "time-limit", or "replayed" if the orders were given and not searched for.
    estimate
        What the search took the campaign to cost. Like the `sizes`, it includes any penalty.
    sizes
        The best result for each number of vehicles that was tried.
    """

    trials: int = 0
    seconds: float = 0.0
    stopped: str = "finished"
    estimate: float | None = None
    sizes: tuple[FleetSize, ...] = ()
