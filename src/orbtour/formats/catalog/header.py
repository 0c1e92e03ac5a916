"""Finds the header among a table's first rows, and decides what kind of table it heads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import zip_longest

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import (
    METRES,
    MJD2000,
    QUANTITIES,
    RADIANS,
    Column,
    recognise,
    squashed,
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
_UNITS = {
    squashed(spelling)
    for quantity in QUANTITIES.values()
    for unit in quantity.units
    for spelling in unit.spellings
}
_GTOC9_UNITS = {"epoch": MJD2000, "a": METRES} | dict.fromkeys(ANGLES, RADIANS)
_LABELS = ("id", "number", "designator", "name")  # the first of these that is there gives the id


@dataclass(frozen=True)
class Header:
    """What a table's columns mean, and where they are. The mappings are keyed by quantity."""

    kind: Kind
    labels: Sequence[str]
    columns: dict[str, Column]
    places: dict[str, int]

    @cached_property
    def width(self) -> int:
        return labelled_width(self.labels)

    def first_of(self, *quantities: str) -> str:
        return next(quantity for quantity in quantities if quantity in self.columns)

    @cached_property
    def id_quantity(self) -> str:
        return self.first_of(*_LABELS)


def labelled_width(labels: Sequence[str]) -> int:
    """The count of columns, up to the last that has a label."""
    return max(k for k, label in enumerate(labels, 1) if label.strip())


def likeness(cells: Sequence[str]) -> int:
    """How many different quantities a row names. It takes two to make a header."""
    return len({column.quantity for cell in cells if (column := recognise(cell))})


def with_units(labels: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """Join a header and the row below it, if that row holds units and no numbers."""
    units = [squashed(cell) for cell in below]
    if _UNITS.isdisjoint(units) or any(unit.isdigit() for unit in units):
        return None
    return [
        _with_unit(label, unit.strip())
        for label, unit in zip_longest(labels, below[: len(labels)], fillvalue="")
    ]


def _with_unit(label: str, unit: str) -> str:
    """A unit that is unknown, or at odds with the label's own, makes an unknown header."""
    column = recognise(label)
    if not column or not squashed(unit) or len(QUANTITIES[column.quantity].units) < 2:
        return label
    repeats = column.unit and squashed(unit) in map(squashed, column.unit.spellings)
    return label if repeats else f"{label} {unit}"


def read_header(labels: Sequence[str], line: int) -> Header:
    found: dict[str, list[tuple[int, Column]]] = {}
    for place, label in enumerate(labels):
        if column := recognise(label):
            found.setdefault(column.quantity, []).append((place, column))
    if "clock" in found and "epoch" not in found:  # with no date beside it, a time is the epoch
        found["epoch"] = [(k, replace(each, quantity="epoch")) for k, each in found.pop("clock")]
    for rivals in found.values():
        rivals.sort(key=lambda rival: _precedence(rival[1]))
    columns = {quantity: rivals[0][1] for quantity, rivals in found.items()}
    kind, needs = _kind_and_needs(columns)
    for choices in needs:
        quantity = next((each for each in choices if each in columns), None)
        if quantity is None:
            raise InputError(_missing(choices, labels), line=line)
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
    if "theory" in columns:  # each row will be refused by its theory's name, or else need the rest
        return "sgp4", [("number", *_LABELS), *elements]
    if "bstar" in columns or ("mean_motion" in columns and "a" not in columns):
        return "sgp4", [("number", *_LABELS), ("mean_motion",), *elements, ("bstar",)]
    shape_count = sum(quantity in columns for quantity in ("e", *ANGLES))
    if shape_count <= (2 if "phase" in columns else 1):
        return "circular", [_LABELS, ("radius", "altitude", "a"), ("phase",)]
    is_gtoc9 = all(q in columns and columns[q].unit == unit for q, unit in _GTOC9_UNITS.items())
    return "gtoc9" if is_gtoc9 else "elements", [_LABELS, ("a", "altitude"), *elements]


def _missing(choices: tuple[str, ...], labels: Sequence[str]) -> str:
    usual = usual_header(choices[0])
    units = " or ".join(unit.spellings[0] for unit in QUANTITIES[choices[0]].units)
    cause = f"the column {usual!r} is missing"
    unknown = [label.strip()[:100] for label in labels if not recognise(label)]
    for label in unknown:
        name = recognise(re.sub(r"[ _(\[]+[^ _(\[]*$", "", label))
        if units and name and name.quantity in choices:
            return f"{cause}; {quoted(label)} would serve if its unit were {units}"
    near = get_close_matches(usual, {label.casefold() for label in unknown[:200]}, n=1)
    return f"{cause}; the nearest is {quoted(near[0])}" if near else cause
