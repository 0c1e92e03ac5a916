"""Rules for single targets."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime

from orbtour.errors import InputError
from orbtour.mission.limits import check_number
from orbtour.mission.source_table import SourceTable
from orbtour.options.declaration import Bounds, above_zero
from orbtour.stored import added

DRAG_COEFFICIENT = 2.2
"""The usual one for lifetimes, where only an area is known."""
DRAG_FIELDS = ("ballistic_kg_m2", "area_m2", "radius_m")
"""The fields that set a target's ballistic coefficient. The first that serves counts."""


@dataclass(frozen=True)
class TargetRules:
    """What holds for one target. Where a field is None, the mission's own rule holds.

    Parameters
    ----------
    id
        The object's id. Rules for an object that the catalogue lacks are passed over.
    value
        How much a visit is worth.
    mass_kg
        Its mass, for towing.
    stay_days
        The least time at it.
    earliest, latest
        The window for the arrival: dates, or days from time zero.
    required
        Whether it must be visited.
    warnings
        What the reader found doubtful in the table. A plan passes them on.
    source
        The table that it was read from.
    waived
        Whether the table says outright that it is not required, which lifts an earlier rule.
    ballistic_kg_m2
        Its mass over its area and drag coefficient, for its lifetime.
    area_m2, radius_m
        Instead: its mean cross-section, or the radius of a ball that has the same. Either needs a
        mass, and is taken with a drag coefficient of 2.2.
    table
        The text of the table that it was read from, in which `Mission.value` may name a column.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    id: str
    _: KW_ONLY
    value: float | None = None
    mass_kg: float | None = None
    stay_days: float | None = None
    earliest: float | datetime | None = None
    latest: float | datetime | None = None
    required: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False, metadata={"stored": False})
    source: str | None = field(default=None, compare=False, metadata={"stored": False})
    waived: bool = field(default=False, compare=False, metadata={"stored": False})
    ballistic_kg_m2: float | None = added(None)
    area_m2: float | None = added(None)
    radius_m: float | None = added(None)
    table: SourceTable | None = field(
        default=None, compare=False, repr=False, metadata={"stored": False}
    )

    def __post_init__(self) -> None:
        if self.value is not None:
            check_number(self.value, "a target's value", Bounds())
        if self.mass_kg is not None:
            check_target_mass(self.mass_kg)
        if self.stay_days is not None:
            check_number(self.stay_days, "a target's stay", Bounds(), "days")
        if self.ballistic_kg_m2 is not None:
            noun = "a target's ballistic coefficient"
            check_number(self.ballistic_kg_m2, noun, above_zero(1e6), "kg/m²")
        if self.area_m2 is not None:
            check_number(self.area_m2, "a target's area in m²", above_zero(1e6))
        if self.radius_m is not None:
            check_number(self.radius_m, "a target's radius in metres", above_zero(1e3))


def given_ballistic_kg_m2(rules: TargetRules, usual_mass_kg: float | None = None) -> float | None:
    """The ballistic coefficient that a target's own rules give, if they give one."""
    if rules.ballistic_kg_m2 is not None:
        return float(rules.ballistic_kg_m2)
    mass_kg = rules.mass_kg or usual_mass_kg
    area_m2 = rules.area_m2 or math.pi * (rules.radius_m or 0.0) ** 2
    if mass_kg and area_m2:
        return float(mass_kg / (DRAG_COEFFICIENT * area_m2))
    return None


def without_drag(rows: Iterable[TargetRules]) -> tuple[TargetRules, ...]:
    """The rows as releases read them that passed over areas and ballistic coefficients."""
    return tuple(replace(row, ballistic_kg_m2=None, area_m2=None, radius_m=None) for row in rows)


def tables_of(rows: Iterable[TargetRules]) -> list[SourceTable]:
    """The tables that the rows were read from, each once."""
    return list(dict.fromkeys(row.table for row in rows if row.table is not None))


def check_attributes(rows: object) -> None:
    if not (isinstance(rows, Sequence) and all(isinstance(row, TargetRules) for row in rows)):
        raise InputError("--attributes must be TargetRules, as read_attributes() returns")


def check_target_mass(mass_kg: float) -> None:
    check_number(mass_kg, "a target's mass", above_zero(1e7), "kg")


def overridden(earlier: TargetRules, later: TargetRules) -> TargetRules:
    """The earlier rules of a target, with those that are given later in their place."""
    names = ("value", "mass_kg", "stay_days", "earliest", "latest")
    given = {name: getattr(later, name) for name in names if getattr(later, name) is not None}
    # A later area must count even though an earlier coefficient ranks above it.
    if any(getattr(later, name) is not None for name in DRAG_FIELDS):
        given |= {name: getattr(later, name) for name in DRAG_FIELDS}
    required = later.required or (earlier.required and not later.waived)
    return replace(earlier, **given, required=required)


def one_after_another(tables: Iterable[Sequence[TargetRules]]) -> tuple[TargetRules, ...]:
    """The rows of several tables. They stay apart, as only a catalogue tells which ids are one."""
    rows: list[TargetRules] = []
    for table in tables:
        # `waived` is not stored, so a sweep can tell such tables from others only by this change.
        waived = {row.id for row in table if row.waived}
        rows = [replace(row, required=False) if row.id in waived else row for row in rows]
        rows += table
    return tuple(rows)
