"""Rows of cells as objects: finds the header, learns the table's habits, and reads each row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, takewhile

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.header import Header, read_header
from orbtour.formats.catalog.labels import Row, likeness, looks_like_data, with_units
from orbtour.formats.catalog.objects import SAMPLE_RECORDS, add
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.statements import Statements, statements_in_lines
from orbtour.formats.catalog.tle_cells import count_tles, place_of_tle
from orbtour.formats.values import day_first_in, decimal_mark_of, has_open_order

HEAD_ROWS = 200
"""The header must be among so many rows."""

ABOVE_HEADER = "looks like data but has no header above it, and was not read"

_FILLER = " \t\xa0-:="  # all that an empty row or a ruled line holds
_SUMMARIES = frozenset(["total", "totals", "subtotal", "grand total", "sum", "average"])
_DATES = ("epoch", "decay", "earliest", "latest")


@dataclass
class Table:
    """The rows above a header, the header with its units, and the rows below."""

    title: list[Row]
    line: int
    labels: Sequence[str]
    sample: list[Row]
    rest: Iterator[Row]
    comma_is_decimal: bool  # what to presume of "1,234" where no other number settles it

    @classmethod
    def find(cls, all_rows: Iterable[Row], comma_is_decimal: bool = False) -> "Table":
        rows = (row for row in all_rows if _is_filled(row[1]))
        head = list(islice(rows, HEAD_ROWS))
        if not head:
            raise InputError("is empty")
        top = max(range(len(head)), key=lambda k: likeness(head[k][1]))
        first_tle = next((k for k, row in enumerate(head) if count_tles(row[1])), len(head))
        if first_tle <= top or (first_tle < len(head) and not likeness(head[top][1])):
            title, (line, labels), below = head[:first_tle], (0, ()), head[first_tle:]
            return cls(title, line, labels, below, rows, comma_is_decimal)  # TLEs need no header
        (line, cells), below = head[top], head[top + 1 :]
        if below and (joined := with_units(cells, below[0][1])):
            cells, below = joined, below[1:]
        sample = [*below, *islice(rows, SAMPLE_RECORDS - len(below))]
        return cls(head[:top], line, cells, sample, rows, comma_is_decimal)

    def records(self, header: Header) -> Iterator[tuple[Sequence[str], Record]]:
        """Each row's cells, and the same as a record that is read by the table's habits."""
        mark, day_first = self._decimal_mark(header), self._day_first(header)
        for line, cells in chain(self.sample, self.rest):
            record = Record(
                cells=header.cells_of(cells),
                columns=header.columns,
                line=line,
                decimal_mark=mark,
                day_first=day_first,
                row=cells,
            )
            yield cells, record

    def _cells(self, header: Header, quantities: Iterable[str]) -> list[str]:
        places = [header.places[each] for each in quantities if each in header.places]
        return [cells[place] for place in places for _, cells in self.sample if place < len(cells)]

    def _decimal_mark(self, header: Header) -> str | None:
        numeric = [q for q in header.places if header.columns[q].likely or q in ("value", "stay")]
        numbers = self._cells(header, numeric)
        presumed = self.comma_is_decimal and any("," in number for number in numbers)
        return decimal_mark_of(numbers) or ("," if presumed else None)

    def _day_first(self, header: Header) -> bool | None:
        if any(map(has_open_order, self._cells(header, _DATES))):
            self.sample += self.rest  # in a sorted table, the date that settles it may come late
        return day_first_in(self._cells(header, _DATES))


def read_table(
    rows: Iterable[Row],
    builder: CatalogBuilder,
    comma_is_decimal: bool = False,
    stated: Statements = (),
) -> None:
    """Read a table of objects whose header may lie below a title. `stated` is said beside it."""
    table = Table.find(rows, comma_is_decimal)
    header = _header_of(table, builder.for_start)
    for line, cells in table.title:
        if looks_like_data(cells):
            builder.note(line, ABOVE_HEADER)
    stated += _stated_in(table.title) + _stated_in(_footer(header, table.sample))
    between: Statements = ()  # since the last object
    has_objects = False
    for cells, record in table.records(header):
        if is_summary(cells):
            builder.note(record.line, "a total or an average is no object, and was left out")
            continue
        if between and not _is_note(header, cells):
            # Files that were joined may each have a title of their own.
            restated = {each.quantity for each in between} if has_objects else set()
            stated = (*(each for each in stated if each.quantity not in restated), *between)
            between = ()
        record.stated = stated
        try:
            check_width(header, cells, record.line)
            add(header, record, cells, builder)
        except InputError as error:
            if _is_note(header, cells):
                between += _stated_in([] if _is_header(header, cells) else [(record.line, cells)])
            else:
                builder.reject(error)
            continue
        has_objects = True
        if cells[0].lstrip().startswith("#"):
            advice = "to leave it out, delete the row"
            builder.note(record.line, f"a whole object follows the #, and was read; {advice}")
        elif len(cells) < header.width:
            fault = "fewer cells than the header has; the last columns were taken as empty"
            builder.note(record.line, fault)
    said = {(each.quantity, each.text) for each in stated}
    if late := [each for each in between if (each.quantity, each.text) not in said]:
        cause = f"{late[0].label} is stated below the rows; move this line above the header"
        raise InputError(cause, line=late[0].line)


def _header_of(table: Table, for_start: bool) -> Header:
    places = (place_of_tle(cells) for _, cells in table.sample[:HEAD_ROWS])
    tle_place = next((place for place in places if place is not None), None)
    # A comment among the rows must not pass for the first cell of a column.
    sample = [row for row in table.sample if not row[1][0].lstrip().startswith("#")]
    return read_header(
        table.labels, table.line, sample or table.sample, tle_place=tle_place, for_start=for_start
    )


def _stated_in(rows: Iterable[Row]) -> Statements:
    return statements_in_lines((line, _as_line(cells)) for line, cells in rows)


def _as_line(cells: Sequence[str]) -> str:
    return ",".join(filter(str.strip, cells))


def _footer(header: Header, sample: Sequence[Row]) -> list[Row]:
    """The notes below the last row, if the sample reaches so far."""
    if len(sample) >= SAMPLE_RECORDS:
        return []
    notes = takewhile(lambda row: _is_note(header, row[1]), reversed(sample))
    return [row for row in notes if not _is_header(header, row[1])]


def _is_note(header: Header, cells: Sequence[str]) -> bool:
    """Whether a row is a remark, or only says such as "Frame: TEME"."""
    if is_remark(header, cells):
        return True
    is_short = sum(bool(cell.strip()) for cell in cells) <= 2 < header.width
    return is_short and any(not each.is_prose for each in _stated_in([(0, cells)]))


def _is_header(header: Header, cells: Sequence[str]) -> bool:
    return header.width > 0 and list(cells[: header.width]) == list(header.labels[: header.width])


def _is_filled(cells: Sequence[str]) -> bool:
    return bool(cells and (cells[0].strip(_FILLER) or "".join(cells).strip(_FILLER)))


def is_summary(cells: Sequence[str]) -> bool:
    return cells[0].strip(" :").lower() in _SUMMARIES


def is_remark(header: Header, cells: Sequence[str]) -> bool:
    """Whether a row that cannot be read is a comment, or the header of a joined file."""
    if _is_header(header, cells):
        return True
    # An id may begin with # too, so a full row with numbers in it is no comment.
    has_numbers = any(re.match(r"\s*[+-]?[0-9]", cell) for cell in cells[1:])
    return cells[0].lstrip().startswith("#") and not (has_numbers and len(cells) == header.width)


def check_width(header: Header, cells: Sequence[str], line: int) -> None:
    """Refuse a row whose cells may have slipped into their neighbours' columns."""
    named = header.width
    if len(cells) == named or header.form == "tle":
        return
    beyond = cells[named:]
    spilled = any(beyond) and (
        beyond[0].strip().lstrip("+-").isdigit() or "".join(cells[len(header.labels) :]).strip()
    )
    # People leave out empty cells at the end of a row. The services that send OMMs never do.
    if spilled or (header.form == "omm" and len(cells) < named):
        why = "is it cut off?"
        if spilled:
            why = "is there a stray or decimal comma, or a column without a name?"
        raise InputError(f"the row has {len(cells)} cells and the header {named}; {why}", line=line)
