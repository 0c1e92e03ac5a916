"""What the user asks for."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import UTC, datetime
from numbers import Real
from typing import Literal

from orbtour.errors import InputError
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import check_fields
from orbtour.mission.stored import added

Range = tuple[float, float]
"""Least and greatest value, both included. An open end is infinite."""

TOUR_RULES = (
    *("start", "visit", "budget_km_s", "order", "stay_days", "max_leg_days"),
    *("only", "name", "altitude_km", "inclination_deg", "eccentricity"),
)
"""The fields of a `Mission` that choose and time its stops, and so mean nothing to one leg."""


@dataclass(frozen=True)
class Spacecraft:
    """What turns ΔV into propellant.

    Parameters
    ----------
    dry_mass_kg
        The mass without propellant and kits.
    isp_s
        The engine's specific impulse.
    kit_mass_kg
        The mass that is left at each target.
    propellant_kg
        What the tank holds. Without `visit` or `order`, the chaser visits as many as this allows.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    dry_mass_kg: float
    isp_s: float
    kit_mass_kg: float = 0.0
    propellant_kg: float | None = added(None, version=2)

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True)
class Mission:
    """A catalogue and the rules of a tour through it.

    Parameters
    ----------
    catalog
        The objects, as `read_catalog` returns them.
    duration_days
        The length of the mission, the last stay included.
    epoch
        Time zero, in UTC unless it has a zone. Default: the catalogue's newest epoch.
    start
        The id of the object that the chaser starts from. Default: the object "chaser", else the
        chaser is launched to a first target that the planner picks.
    visit
        How many targets to choose. Default: all.
    budget_km_s
        Instead of `visit`: as many targets as this ΔV allows.
    order
        Ids to visit in this order.
    stay_days
        The least time at each target.
    max_leg_days
        The most time from one arrival to the next.
    min_altitude_km
        The lowest periapsis of any arc. Default: 200, and 400 for SGP4 objects. None lifts it.
    max_burns
        The most burns on a leg.
    only, name
        Keep the objects with these ids, and those whose name contains this text, or one of
        these texts. An id may also be an Alpha-5 number or an international designator.
    altitude_km, inclination_deg, eccentricity
        Keep the objects in these ranges. The altitude is that of the semi-major axis.
    two_body
        Move a table of Keplerian elements without J2, J3 and J4.
    spacecraft
        With it, the plan gives masses and propellant.

    Raises
    ------
    InputError
        If a value is out of range. Rules that contradict each other are refused by `plan`.
    """

    catalog: Catalog
    _: KW_ONLY
    duration_days: float
    epoch: datetime | str | None = None
    start: str | None = None
    visit: int | None = None
    budget_km_s: float | None = None
    order: Sequence[str] | None = None
    stay_days: float = 0.0
    max_leg_days: float | None = None
    min_altitude_km: float | Literal["default"] | None = "default"
    max_burns: int | None = None
    only: Sequence[str] | None = None
    name: str | Sequence[str] | None = None
    altitude_km: Range | None = None
    inclination_deg: Range | None = None
    eccentricity: Range | None = None
    two_body: bool = False
    spacecraft: Spacecraft | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.catalog, Catalog):
            raise InputError("a mission needs a Catalog, such as read_catalog() returns")
        check_fields(self)
        for name, ids in (("order", self.order), ("only", self.only)):
            if ids is not None and (isinstance(ids, str) or not len(ids)):
                raise InputError(f"{name} must be a list of one or more ids, not {ids!r}")
        if not isinstance(self.name, str | None):
            texts = self.name if isinstance(self.name, Collection) else ()
            if not len(texts) or not all(isinstance(text, str) for text in texts):
                raise InputError(f"name must be a text or a list of texts, not {self.name!r}")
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
