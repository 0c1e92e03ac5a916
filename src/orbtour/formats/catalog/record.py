"""One object's fields as text, and their reading as numbers and dates with a place for errors."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import RADIANS, Column, squashed, usual_header
from orbtour.formats.catalog.systems import FRAMES, TABLE_AXES, TIME_SYSTEMS
from orbtour.formats.longitudes import parse_longitude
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

    def text(self, quantity: str) -> str | None:
        """A field on one line with single spaces, or None if it is blank or absent."""
        if quantity not in self.cells:
            return None
        text = " ".join(self.cells[quantity].split())
        if not text.isascii():  # JSON can spell half a character, which nothing can write again
            text = unicodedata.normalize("NFC", text.encode(errors="replace").decode())
        return text or None

    def with_cell(self, quantity: str, text: str) -> "Record":
        return replace(self, cells={**self.cells, quantity: text})

    def has(self, quantity: str) -> bool:
        """Whether an optional field holds more than a sign for "nothing"."""
        return self.cells.get(quantity, "").strip().lower() not in _BLANKS

    def number(self, quantity: str) -> float:
        """A field in kilometres, degrees or its only unit. The cell may repeat its unit."""
        text = self.cells.get(quantity)
        if not (text and text[-1].isdigit()):  # nearly always it is
            text = _without_unit(self._required(quantity), self.columns[quantity].read_as.spellings)
        column = self.columns[quantity]
        try:
            return (
                parse_number(text, self.decimal_mark, column.likely) / column.read_as.per_standard
            )
        except InputError as error:
            raise self._placed(quantity, error.cause) from None

    def inclination_deg(self) -> float:
        i_deg = self.number("i")
        if not 0.0 <= i_deg <= 180.001:  # π, rounded up in its last digit, is still π
            raise self.error("i", "is not between 0 and 180 degrees")
        return min(i_deg, 180.0)

    def angle_deg(self, quantity: str) -> float:
        angle_deg = self.number(quantity)
        if abs(angle_deg) > _MAX_ANGLE_DEG:
            raise self.error(quantity, "is too large for an angle")
        return angle_deg

    def longitude_deg(self, quantity: str) -> float:
        """Degrees east, from a number or from such as 61.5W."""
        text, west = self._required(quantity), quantity == "west_longitude"
        if self.columns[quantity].unit == RADIANS:
            text = repr(self.number(quantity))
        try:
            return parse_longitude(text, self.decimal_mark, west=west)
        except InputError as error:
            raise self._placed(quantity, error.cause) from None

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

    def date(self, quantity: str) -> datetime:
        """A date as it is written, whatever the time system."""
        text, unit = self._required(quantity), self.columns[quantity].unit
        if unit and unit.spellings[0] in DAY_COUNTS:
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
            raise self._placed(quantity, error.cause) from None

    def epoch_utc(self) -> datetime:
        """The epoch, from the time system that the record states."""
        epoch, system = self.date("epoch"), self._system("time_system", TIME_SYSTEMS, "UTC")
        if system == "UTC":
            return epoch
        if system == "UT1":
            raise self.error("time_system", "follows the Earth's turning; give the epoch in UTC")
        from orbtour.astro.reference_systems import to_utc  # slow to import

        return to_utc(epoch, system)

    def frame(self) -> str:
        """The frame that the record states, which must have the Earth at its centre."""
        self.check_center()
        return self._system("frame", FRAMES, TABLE_AXES)

    def check_center(self) -> None:
        is_stated = "center" in self.cells and self.has("center")
        if is_stated and squashed(self.cells["center"]) not in ("earth", "399", "earth399", "ea"):
            raise self.error("center", "is refused: only orbits about the Earth can be read")

    def _system(self, quantity: str, known: Mapping[str, str], default: str) -> str:
        if quantity not in self.cells or not self.has(quantity):
            return default
        if system := known.get(squashed(self.cells[quantity])):
            return system
        names = ", ".join(dict.fromkeys(s for s in known.values() if s not in (TABLE_AXES, "UT1")))
        raise self.error(quantity, f"is not known; use one of {names}")

    def error(self, quantity: str, cause: str) -> InputError:
        """An error that reads "radius_km '622' <cause>"."""
        return self._placed(quantity, f"{quoted(self.cells[quantity].strip())} {cause}")

    def _required(self, quantity: str) -> str:
        if text := self.cells.get(quantity, "").strip():
            return text
        raise self._placed(quantity, "is empty" if quantity in self.cells else "is missing")

    def _placed(self, quantity: str, cause: str) -> InputError:
        column = self.columns.get(quantity)
        on_own_line = column and self.line_of and quantity in self.cells and self.line_of(column)
        label = column.label if column else usual_header(quantity)
        return InputError(f"{label} {cause}", line=on_own_line or self.line)


def _without_unit(text: str, spellings: tuple[str, ...]) -> str:
    bare = text.lower().replace("º", "°").removesuffix("]").rstrip()
    for spelling in spellings:
        if bare.endswith(spelling):
            number = bare.removesuffix(spelling).rstrip().removesuffix("[").rstrip()
            if number[-1:].isdigit() or number.endswith("."):
                return number
    return text
