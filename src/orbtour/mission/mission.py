"""What the user asks for."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import Literal

from orbtour.mission.catalog import Catalog

Range = tuple[float, float]
"""Least and greatest value, both included. An open end is infinite."""


@dataclass(frozen=True)
class Spacecraft:
    """What turns ΔV into propellant."""

    dry_mass_kg: float
    isp_s: float
    kit_mass_kg: float = 0.0  # left at each target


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
