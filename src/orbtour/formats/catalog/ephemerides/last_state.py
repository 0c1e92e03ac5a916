"""The fields of one state, as a reader of an ephemeris finds them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import Column, Unit
from orbtour.formats.catalog.forms import Form
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.statements import Statement

CUT_OFF = "the last state is not a time and six complete numbers; is the file cut off?"


@dataclass
class LastState:
    """The mappings are keyed by quantity."""

    cells: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    stated: list[Statement] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    turned_at: datetime | None = None  # the date at which orbtour's own OEM turned it from TEME

    def put(
        self, quantity: str, text: str, label: str, line: int, unit: Unit | None = None
    ) -> None:
        self.cells[quantity], self.lines[quantity] = text, line
        self.columns[quantity] = Column(label, quantity, unit, 0)

    def put_row(self, quantities: Sequence[str], words: Sequence[str], line: int) -> None:
        for quantity, word in zip(quantities, words, strict=False):
            self.put(quantity, word, quantity, line)

    def header(self) -> Header:
        form: Form = "elements" if "a" in self.columns else "state"
        return Header(form, (), self.columns, {}, self.warnings)

    def record(self) -> Record:
        def line_of(column: Column) -> int:
            return self.lines[column.quantity]

        first_line = min(self.lines.values(), default=1)
        return Record(self.cells, self.columns, first_line, None, line_of, stated=(*self.stated,))


def words_of(line: str) -> list[str]:
    """Split a line of numbers at its blanks, or at whatever a spreadsheet put in their place."""
    return re.sub(r'[;"]|,(?!\d+(?:[eE][+-]?\d+)?(?:[\s;]|$))', " ", line).split()


def check_last_number(line: str, line_before: str, number: int) -> None:
    """Refuse a file that ends on a number with far fewer decimals than the one above it."""
    decimals = [len(each.split()[-1].partition(".")[2]) for each in (line, line_before)]
    if not line.endswith("\n") and decimals[0] < decimals[1] - 3:
        raise InputError(CUT_OFF, line=number)
