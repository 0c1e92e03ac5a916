"""The id of a row of attributes, as spreadsheets and databases write catalogue numbers."""

import re
import unicodedata
from collections.abc import Sequence

from orbtour.formats.catalog.attribute_columns import AttributeColumns
from orbtour.formats.catalog.element_set import without_thousands
from orbtour.formats.catalog.labels import Row
from orbtour.formats.catalog.orbits import row_id
from orbtour.formats.catalog.record import Record
from orbtour.mission.identifiers import plain_designator

_PADDED_NUMBER = re.compile(r"\d+[.,]000", re.ASCII)
_SCIENTIFIC = re.compile(r"([1-9])[.,](\d+)[eE]\+?0?(\d)", re.ASCII)
_STANDARD_JCAT = re.compile(r"S(\d{5}|\d{9})", re.ASCII)  # GCAT's S46112 is NORAD's 46112


class RowIds:
    """Reads the ids of one table."""

    def __init__(
        self, columns: AttributeColumns, sample: Sequence[Row], usual_mark: str | None
    ) -> None:
        self._columns, self._header = columns, columns.header
        self._quantity = self._header.id_quantity or "id"
        place = self._header.places[self._quantity]
        texts = [cells[place].strip() for _, cells in sample if place < len(cells)]
        # Where every number is shown with three decimals, 22.000 is 22.
        padded = [text for text in texts if _PADDED_NUMBER.fullmatch(text)]
        self._has_decimals = any(len(text) > len("999.000") for text in padded) or all(
            text.endswith(".000") for text in texts
        )
        # A user's own id may be 1.100, unless the file writes its decimals with commas.
        self._points_group = self._quantity == "number" or usual_mark == ","

    def read(self, record: Record, cells: Sequence[str]) -> str | None:
        """The row's id, or None if it is of an object that has no catalogue number."""
        text = (record.text(self._quantity) or "").removeprefix("'")
        if self._quantity == "number":
            text = _written_out(unicodedata.normalize("NFKC", text), record)
            if jcat := _STANDARD_JCAT.fullmatch(text):
                return str(int(jcat[1]))
            if not record.has("number") and self._columns.has_other_ids:
                return self._designator(cells)
            if text.startswith("NNA") or self._is_other_jcat():  # NNA is "no number assigned"
                return None
        elif self._columns.is_database and not record.has(self._quantity):
            return None
        if self._quantity in ("number", "id"):
            record = record.with_cell(self._quantity, self._ungrouped(text))
        return row_id(self._header, record)

    def _is_other_jcat(self) -> bool:
        """GCAT's A00046 is no NORAD number, although it looks like one of Alpha-5."""
        return self._header.columns["number"].label.upper().endswith("JCAT")

    def _designator(self, cells: Sequence[str]) -> str | None:
        place = self._columns.designator
        if place is None or place >= len(cells):
            return None
        return plain_designator(cells[place])

    def _ungrouped(self, text: str) -> str:
        if self._has_decimals and _PADDED_NUMBER.fullmatch(text):
            return text[:-4]
        return without_thousands(text, points_group=self._points_group)


def _written_out(text: str, record: Record) -> str:
    """A catalogue number that a spreadsheet wrote as 2.2566E+04, if it kept every digit."""
    scientific = _SCIENTIFIC.fullmatch(text)
    if not scientific:
        return text
    digits, length = scientific[1] + scientific[2], int(scientific[3]) + 1
    if len(digits) < length or digits[length:].strip("0"):
        raise record.error("number", "is rounded, or no whole number; write all its digits")
    return digits[:length]
