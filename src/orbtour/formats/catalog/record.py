"""One object's fields as text, and their reading as numbers and dates with a place for errors."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from math import isfinite

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import QUANTITIES, Column, Unit, usual_header
from orbtour.formats.catalog.statements import Statements
from orbtour.formats.text import quoted
from orbtour.formats.values import DAY_COUNTS, epoch_from_days, parse_epoch, parse_number

_BLANKS = frozenset(["", "-", "n/a", "#n/a", "na", "nan", "null", "none"])
_MAX_ANGLE_DEG = 1e6


@dataclass(slots=True)
class Record:
    """A row of a table, or one OMM. Both mappings are keyed by quantity."""

    cells: Mapping[str, str]
    columns: Mapping[str, Column]
    line: int
    decimal_mark: str | None = None
    line_of: Callable[[Column], int] | None = None  # for a record of several lines
    day_first: bool | None = None  # in a date such as 03/04/2026, where other rows show it
    stated: Statements = ()  # by the title, the comments or the wrapper around the record
    row: Sequence[str] = ()  # All its cells, with those that are not read, in the header's order.

    def text(self, quantity: str) -> str | None:
        """A field on one line with single spaces, or None if it is blank or absent."""
        if not (cell := self.cells.get(quantity)):
            return None
        text = " ".join(cell.split())
        if not text.isascii():  # JSON can spell half a character, which nothing can write again
            text = unicodedata.normalize("NFC", text.encode(errors="replace").decode())
        return text or None

    def with_cell(self, quantity: str, text: str) -> "Record":
        return replace(self, cells={**self.cells, quantity: text})

    def has(self, quantity: str) -> bool:
        """Whether an optional field holds more than a sign for "nothing"."""
        return self.cells.get(quantity, "").strip().lower() not in _BLANKS

    def is_bare(self, quantity: str) -> bool:
        """Whether a field is a number whose unit neither its column nor its cell gives."""
        text = self.cells.get(quantity, "").rstrip()
        return text[-1:].isdigit() and not self.columns[quantity].unit

    def number(self, quantity: str) -> float:
        """A field in kilometres, degrees or its only unit.

        The cell may repeat its column's unit, or give one where the column has none.
        """
        # Nearly every field is a plain number, and a large catalogue has millions of them.
        try:
            text = self.cells[quantity]
            number = float(text)
            if self.decimal_mark != "," and "_" not in text and isfinite(number):
                return number / self.columns[quantity].per_standard
        except (KeyError, ValueError):
            pass
        text = self.required(quantity)
        column = self.columns[quantity]
        if not text[-1].isdigit():
            text, unit = _split_unit(text, column)
            if unit and unit != column.read_as:
                column = replace(column, unit=unit)
        try:
            number = parse_number(text, self.decimal_mark, column.likely)
        except InputError as error:
            raise self.placed(quantity, error.cause) from None
        return number / column.per_standard

    def inclination_deg(self) -> float:
        i_deg = self.number("i")
        if not 0.0 <= i_deg <= 180.001:  # π, rounded up in its last digit, is still π
            raise self.error("i", "is not between 0 and 180 degrees")
        return min(i_deg, 180.0)

    def angle_deg(self, quantity: str) -> float:
        angle_deg = self.number(quantity)
        if not -_MAX_ANGLE_DEG <= angle_deg <= _MAX_ANGLE_DEG:
            raise self.error(quantity, "is too large for an angle")
        return angle_deg

    def eccentricity(self) -> float:
        e = self.number("e")
        if not 0.0 <= e < 1.0:
            raise self.error("e", "is not that of a bound orbit: at least 0, and below 1")
        return e

    def value(self) -> float | None:
        """What a visit is worth, where the file says."""
        if "value" not in self.cells or not self.text("value"):
            return None
        if (value := self.number("value")) < 0.0:
            raise self.error("value", "is negative")
        return value

    def is_day_count(self, quantity: str) -> bool:
        unit = self.columns[quantity].unit
        return unit is not None and unit.spellings[0] in DAY_COUNTS

    def date(self, quantity: str) -> datetime:
        """A date as it is written, whatever the time system."""
        text, unit = self.required(quantity), self.columns[quantity].unit
        if unit and self.is_day_count(quantity):
            days = self.number(quantity)
            try:
                return epoch_from_days(days, unit.spellings[0])
            except InputError as error:
                raise self.error(quantity, error.cause) from None
        if ":" not in text and quantity == "epoch" and (clock := self.text("clock")):
            text = f"{text} {clock}"
        try:
            return parse_epoch(text, self.day_first)
        except InputError as error:
            raise self.placed(quantity, error.cause) from None

    def error(self, quantity: str, cause: str) -> InputError:
        """An error that reads "radius_km '622' <cause>"."""
        return self.placed(quantity, f"{quoted(self.cells[quantity].strip())} {cause}")

    def required(self, quantity: str) -> str:
        if text := self.cells.get(quantity, "").strip():
            return text
        raise self.placed(quantity, "is empty" if quantity in self.cells else "is missing")

    def placed(self, quantity: str, cause: str) -> InputError:
        """An error that reads "radius_km <cause>"."""
        column = self.columns.get(quantity)
        label = column.label if column else usual_header(quantity)
        return InputError(f"{label} {cause}", line=self.line_of_field(quantity))

    def line_of_field(self, quantity: str) -> int:
        if self.line_of and quantity in self.cells and quantity in self.columns:
            return self.line_of(self.columns[quantity])
        return self.line


def _split_unit(text: str, column: Column) -> tuple[str, Unit | None]:
    bare = " ".join(text.split()).lower().replace("º", "°").rstrip("]) ")
    for unit in (column.unit,) if column.unit else QUANTITIES[column.quantity].units:
        for spelling in unit.spellings:
            if bare.endswith(spelling):
                number = bare.removesuffix(spelling).rstrip("[( ")
                if number[-1:].isdigit() or number.endswith("."):
                    return number, unit
    return text, None
