"""What the user asks for."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import UTC, datetime
from numbers import Real
from typing import Literal

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.errors import InputError
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import MAX_DURATION_DAYS, MAX_VISITS, check_count, check_number

Range = tuple[float, float]
"""Least and greatest value, both included. An open end is infinite."""


@dataclass(frozen=True)
class Spacecraft:
    """What turns ΔV into propellant."""

    dry_mass_kg: float
    isp_s: float
    kit_mass_kg: float = 0.0  # left at each target

    def __post_init__(self) -> None:
        check_number("the dry mass", self.dry_mass_kg, 0, above=True)
        check_number("the specific impulse", self.isp_s, 10)
        check_number("the kit mass", self.kit_mass_kg, 0)


@dataclass(frozen=True)
class Mission:
    """A catalogue and the rules of a tour through it."""

    catalog: Catalog
    _: KW_ONLY
    duration_days: float  # the last stay included
    epoch: datetime | str | None = None  # time zero, UTC; default: the catalogue's newest
    start: str | None = None  # default: the object "chaser", else launch to the first target
    visit: int | None = None  # default: all
    budget_km_s: float | None = None  # instead of `visit`: as many as this ΔV allows
    order: Sequence[str] | None = None
    stay_days: float = 0.0
    max_leg_days: float | None = None  # from one arrival to the next
    min_altitude_km: float | Literal["default"] | None = "default"  # None lifts the limit
    max_burns: int | None = None
    only: Sequence[str] | None = None
    name: str | None = None
    altitude_km: Range | None = None  # of the semi-major axis
    inclination_deg: Range | None = None
    eccentricity: Range | None = None
    two_body: bool = False  # for a table of Keplerian elements: no J2, J3 or J4
    spacecraft: Spacecraft | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.catalog, Catalog):
            raise InputError("a mission needs a Catalog, such as read_catalog() returns")
        check_number("the duration in days", self.duration_days, 0, MAX_DURATION_DAYS, above=True)
        check_number("the stay in days", self.stay_days, 0)
        if self.visit is not None:
            check_count("the number of visits", self.visit, 1, MAX_VISITS)
        if self.budget_km_s is not None:
            check_number("the budget", self.budget_km_s, 0, above=True)
        if self.max_leg_days is not None:
            check_number("the longest leg in days", self.max_leg_days, 0, above=True)
        if self.min_altitude_km not in (None, "default"):
            check_number("the least altitude", self.min_altitude_km, -EARTH_RADIUS_KM)
        if self.max_burns is not None:  # one burn cannot both reach an orbit and match it
            check_count("the most burns on a leg", self.max_burns, 2)
        for name, ids in (("order", self.order), ("only", self.only)):
            if ids is not None and (isinstance(ids, str) or not len(ids)):
                raise InputError(f"{name} must be a list of one or more ids, not {ids!r}")
        for name in ("altitude_km", "inclination_deg", "eccentricity"):
            ends = getattr(self, name)
            pair = isinstance(ends, Collection) and len(ends) == 2
            if ends is not None and not (pair and all(isinstance(end, Real) for end in ends)):
                raise InputError(f"{name} must be a pair (least, most), not {ends!r}")
        _in_utc(self.epoch)

    @property
    def time_zero(self) -> datetime | None:
        """The date that times count from. A circular table has none."""
        if self.catalog.kind == "circular":
            return None
        return _in_utc(self.epoch) or self.catalog.newest_epoch


def _in_utc(epoch: datetime | str | None) -> datetime | None:
    if epoch is None:
        return None
    try:
        date = datetime.fromisoformat(str(epoch))
        return date.astimezone(UTC) if date.tzinfo else date.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"the epoch {epoch!r} is no date such as 2026-05-01T12:00") from None
