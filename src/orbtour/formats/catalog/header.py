"""Finds the header among a table's first rows, and decides what kind of table it heads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from orbtour.errors import InputError, hint
from orbtour.formats.catalog.columns import (
    METRES,
    MJD2000,
    QUANTITIES,
    RADIANS,
    Column,
    recognise,
    usual_header,
)
from orbtour.formats.text import quoted
from orbtour.mission.catalog import Kind

Row = tuple[int, Sequence[str]]
"""The number of a line, and its cells."""

HEAD_ROWS = 200
"""The header must be among so many rows."""

ANGLES = ("i", "raan", "argp", "mean_anomaly")
_ELEMENTS = ("epoch", "e", *ANGLES)
_GTOC9_UNITS = {"epoch": MJD2000, "a": METRES} | dict.fromkeys(ANGLES, RADIANS)
_LABELS = ("id", "number", "name", "designator")  # the first of these that is there gives the id


@dataclass(frozen=True)
class Header:
    """What a table's columns mean, and where they are. The mappings are keyed by quantity."""

    kind: Kind
    labels: Sequence[str]
    columns: dict[str, Column]
    places: dict[str, int]

    def first_of(self, *quantities: str) -> str:
        return next(quantity for quantity in quantities if quantity in self.columns)

    @property
    def id_quantity(self) -> str:
        return self.first_of(*_LABELS)


def likeness(cells: Sequence[str]) -> int:
    """How many different quantities a row names. It takes two to make a header."""
    return len({column.quantity for cell in cells if (column := recognise(cell))})


def with_units(labels: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """Join a header and the row below it, if that row holds the units."""
    if any(re.fullmatch(r"\s*[+-]?[\d.,]+\s*", cell) for cell in below):
        return None
    joined = [f"{label} {unit}" for label, unit in zip(labels, below, strict=False)]
    pairs = zip(map(recognise, labels), map(recognise, joined), strict=False)
    if not any(bare and full and full.unit and not bare.unit for bare, full in pairs):
        return None
    # Only a quantity that has units takes one. An unknown one must make its header unknown.
    return [
        joined[k] if k < len(joined) and _lacks_unit(label) else label
        for k, label in enumerate(labels)
    ]


def _lacks_unit(label: str) -> bool:
    column = recognise(label)
    return bool(column and not column.unit and QUANTITIES[column.quantity].units)


def read_header(labels: Sequence[str], line: int) -> Header:
    found: dict[str, list[tuple[int, Column]]] = {}
    for place, label in enumerate(labels):
        if column := recognise(label):
            found.setdefault(column.quantity, []).append((place, column))
    for rivals in found.values():
        rivals.sort(key=lambda rival: _precedence(rival[1]))
    columns = {quantity: rivals[0][1] for quantity, rivals in found.items()}
    kind, needs = _kind_and_needs(columns)
    for choices in needs:
        quantity = next((each for each in choices if each in columns), None)
        if quantity is None:
            raise InputError(_missing(choices[0], labels), line=line)
        best, *others = (column for _, column in found[quantity])
        if others and _precedence(others[0]) == _precedence(best):
            raise InputError(f"the column {quoted(best.label)} is there twice", line=line)
    places = {quantity: rivals[0][0] for quantity, rivals in found.items()}
    return Header(kind, labels, columns, places)


def _precedence(column: Column) -> tuple[int, int]:
    units = QUANTITIES[column.quantity].units
    return column.rank, units.index(column.unit) if column.unit else len(units)


def _kind_and_needs(columns: dict[str, Column]) -> tuple[Kind, list[tuple[str, ...]]]:
    """The kind of table, and what it needs: of each tuple of quantities, one."""
    elements = [(quantity,) for quantity in _ELEMENTS]
    if (
        "bstar" in columns
        or "theory" in columns
        or ("mean_motion" in columns and "a" not in columns)
    ):
        return "sgp4", [("number", *_LABELS), ("mean_motion",), *elements, ("bstar",)]
    named = sum(quantity in columns for quantity in _ELEMENTS)
    if named < (len(_ELEMENTS) if "phase" in columns else 2):
        return "circular", [_LABELS, ("radius", "altitude", "a"), ("phase",)]
    is_gtoc9 = all(q in columns and columns[q].unit == unit for q, unit in _GTOC9_UNITS.items())
    return "gtoc9" if is_gtoc9 else "elements", [_LABELS, ("a", "altitude"), *elements]


def _missing(quantity: str, labels: Sequence[str]) -> str:
    usual, names = usual_header(quantity), QUANTITIES[quantity].names.split()
    unknown = [label.strip() for label in labels if label.strip() and not recognise(label)]
    cause = f"the column {usual!r} is missing"
    for label in unknown:
        if hint(label[:100], [usual, *(name for name in names if len(name) > 3)]):
            units = " or ".join(unit.spellings[0] for unit in QUANTITIES[quantity].units)
            known_name = recognise(re.split(r"[ _(\[]+(?=[^ _(\[]*$)", label[:100])[0])
            advice = f"its unit must be {units}" if units and known_name else "rename it"
            return f"{cause}; if {quoted(label)} is meant, {advice}"
    return cause
