"""Rows of cells as objects: finds the header, learns the table's habits, and reads each row."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.columns import QUANTITIES, RADIANS, recognise, squashed
from orbtour.formats.catalog.header import Header, read_header
from orbtour.formats.catalog.labels import Row, likeness, looks_like_data, numbers_at, with_units
from orbtour.formats.catalog.objects import body_of, hand_over
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.systems import FRAMES, TIME_SYSTEMS
from orbtour.formats.catalog.tle_cells import count_tles
from orbtour.formats.text import quoted
from orbtour.formats.values import day_first_in, decimal_mark_of, has_open_order

HEAD_ROWS = 200
"""The header must be among so many rows."""

ABOVE_HEADER = "looks like data but has no header above it, and was not read"

_FILLER = " \t\xa0-:="  # all that an empty row or a ruled line holds
_SUMMARIES = frozenset(["total", "totals", "subtotal", "grand total", "sum", "average"])
_SAMPLE_ROWS = 2000  # that show a table's habits: its decimal mark, and the size of its angles
_DATES = ("epoch", "decay", "earliest", "latest")
_STATEMENT = re.compile(r"([^\W\d][\w ]{3,30}?) ?[:=,] ?([\w-]+)")
_KNOWN_SYSTEMS = {"frame": FRAMES, "time_system": TIME_SYSTEMS, "center": {}}
_LOW_RADII_KM = (6500.0, 8400.0)  # of low orbits; few objects stay at such altitudes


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
        rows = (row for row in all_rows if "".join(row[1]).strip(_FILLER))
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
        sample = [*below, *islice(rows, _SAMPLE_ROWS - len(below))]
        return cls(head[:top], line, cells, sample, rows, comma_is_decimal)

    def records(self, header: Header) -> Iterator[tuple[Sequence[str], Record]]:
        """Each row's cells, and the same as a record that is read by the table's habits."""
        mark, day_first = self._decimal_mark(header), self._day_first(header)
        places, columns, stated = header.places.items(), header.columns, header.stated
        for line, cells in chain(self.sample, self.rest):
            by_quantity = {q: cells[place] for q, place in places if place < len(cells)}
            if stated:
                by_quantity |= stated
            yield cells, Record(by_quantity, columns, line, mark, None, day_first)

    def _cells(self, header: Header, quantities: Iterable[str]) -> list[str]:
        places = [header.places[each] for each in quantities if each in header.places]
        return [cells[place] for place in places for _, cells in self.sample if place < len(cells)]

    def _decimal_mark(self, header: Header) -> str | None:
        numeric = [q for q in header.places if QUANTITIES[q].likely or q in ("value", "stay")]
        numbers = self._cells(header, numeric)
        presumed = self.comma_is_decimal and any("," in number for number in numbers)
        return decimal_mark_of(numbers) or ("," if presumed else None)

    def _day_first(self, header: Header) -> bool | None:
        if any(map(has_open_order, self._cells(header, _DATES))):
            self.sample += self.rest  # in a sorted table, the date that settles it may come late
        return day_first_in(self._cells(header, _DATES))


def read_table(
    rows: Iterable[Row], builder: CatalogBuilder, comma_is_decimal: bool = False
) -> None:
    """Read a table of objects whose header may lie below a title."""
    table = Table.find(rows, comma_is_decimal)
    header = _header_of(table, builder.for_start)
    for line, cells in table.title:
        if looks_like_data(cells):
            builder.note(line, ABOVE_HEADER)
    for cells, record in table.records(header):
        if is_summary(cells):
            builder.note(record.line, "a total or an average is no object, and was left out")
            continue
        try:
            check_width(header, cells, record.line)
            body = body_of(header, record, cells, builder)
        except InputError as error:
            if not is_remark(header, cells):
                builder.reject(error)
            continue
        hand_over(header, record, body, builder)
        if cells[0].lstrip().startswith("#"):
            advice = "to leave it out, delete the row"
            builder.note(record.line, f"a whole object follows the #, and was read; {advice}")
        elif len(cells) < header.width:
            fault = "fewer cells than the header has; the last columns were taken as empty"
            builder.note(record.line, fault)
    for warning in (*header.warnings, *doubts(header, table.sample)):
        builder.warn(warning)


def _header_of(table: Table, for_start: bool) -> Header:
    """The meaning of a table of orbits, with the frame and time system that its title states."""
    holds_tle = any(count_tles(cells) for _, cells in table.sample[:HEAD_ROWS])
    header = read_header(
        table.labels, table.line, table.sample, holds_tle=holds_tle, for_start=for_start
    )
    if header.form not in ("elements", "state", "omm"):
        return header
    said = {}
    for _, cells in table.title:
        for words, value in _STATEMENT.findall(" ".join(",".join(cells)[:1000].split())):
            column = recognise(words) or recognise(words.split()[-1])
            if not column or column.quantity not in _KNOWN_SYSTEMS:
                continue
            # Prose may hold such words too, but a keyword such as REF_FRAME is meant.
            if "_" in column.label or squashed(value) in _KNOWN_SYSTEMS[column.quantity]:
                said[column.quantity] = value
    return header.stating(said)


def is_summary(cells: Sequence[str]) -> bool:
    return cells[0].strip(" :").lower() in _SUMMARIES


def is_remark(header: Header, cells: Sequence[str]) -> bool:
    """Whether a row that cannot be read is a comment, or the header of a joined file."""
    if header.width and list(cells[: header.width]) == list(header.labels[: header.width]):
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


def doubts(header: Header, sample: Sequence[Row]) -> Iterator[str]:
    """Warn of what was read by the rules but may not be what the user meant."""
    columns = header.columns
    if "value" not in columns:
        for label in header.labels:
            if squashed(label).startswith("value") or sorted(squashed(label)) == sorted("value"):
                yield f"the column {quoted(label)} is not used; to prefer objects, name it value"
    if header.kind == "sgp4":
        return

    def sizes(*quantities: str) -> list[float]:
        return [abs(n) for q in quantities for n in numbers_at(header.places[q], sample)]

    unitless = [
        q for q, each in columns.items() if not each.unit and RADIANS in QUANTITIES[q].units
    ]
    if 0 < max(sizes(*unitless), default=0) <= 2 * math.pi:
        label = columns[unitless[0]].label
        yield f"{label} has no unit and was read in degrees; for radians, name it {label}_rad"
    is_letter = "mean_anomaly" in unitless and columns["mean_anomaly"].name == "m"
    if is_letter and max(sizes("mean_anomaly"), default=0) > 360:
        label = columns["mean_anomaly"].label
        yield f"{label} was read as the mean anomaly; if it is a mass, name it mass_kg"
    if "perigee" in columns and columns["perigee"].name in ("perigee", "periapsis"):
        scale = columns["perigee"].read_as.per_standard
        if _LOW_RADII_KM[0] < min(sizes("perigee"), default=0) / scale < _LOW_RADII_KM[1]:
            label = columns["perigee"].label
            yield f"{label} was read as an altitude; for a radius, name it perigee_radius_km"
