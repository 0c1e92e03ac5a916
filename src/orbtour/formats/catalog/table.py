"""Rows of cells as objects: circular orbits, Keplerian elements, the GTOC9 table, and OMMs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from orbtour.astro.constants import EARTH_RADIUS_KM, SPHERE_OF_INFLUENCE_KM
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, on_lines
from orbtour.formats.catalog.columns import QUANTITIES, squashed, usual_header
from orbtour.formats.catalog.element_set import sgp4_body
from orbtour.formats.catalog.header import (
    ANGLES,
    HEAD_ROWS,
    Header,
    Row,
    likeness,
    read_header,
    with_units,
)
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import quoted
from orbtour.formats.values import decimal_mark_of, parse_number
from orbtour.mission.catalog import Body

_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:[.,]0)?")  # data frames write 12 as 12.0
_FILLER = " \t\xa0-:="  # all that an empty row or a ruled line holds
_SUMMARIES = frozenset(["total", "totals", "subtotal", "grand total", "sum", "average"])
_SAMPLE_ROWS = 2000  # that show a table's habits: its decimal mark, and the size of its angles


def read_table(
    rows: Iterable[Row], builder: CatalogBuilder, comma_is_decimal: bool = False
) -> None:
    """Read a table whose header may lie below a title.

    `comma_is_decimal` is what to presume of "1,234" where no other number settles it.
    """
    header, rows = _find_header(row for row in rows if "".join(row[1]).strip(_FILLER))
    builder.kind = header.kind
    sample = list(islice(rows, _SAMPLE_ROWS))
    decimal_mark = _decimal_mark(header, sample, comma_is_decimal)
    odd_lines: dict[str, list[int]] = defaultdict(list)
    for row in chain(sample, rows):
        if oddity := _read_row(header, row, decimal_mark, builder):
            odd_lines[oddity].append(row[0])
    for oddity, numbers in odd_lines.items():
        builder.warn(f"{on_lines(numbers)}: {oddity}")
    for warning in _doubts(header, sample, decimal_mark):
        builder.warn(warning)


def _read_row(
    header: Header, row: Row, decimal_mark: str | None, builder: CatalogBuilder
) -> str | None:
    """Hand over the row's object, if it has one. Return what the user should know of the row."""
    line, cells = row
    first_cell = cells[0].strip(" :").lower()
    if first_cell in _SUMMARIES:
        return "a total or an average is no object, and was left out"
    try:
        body = _body(header, _record(header, cells, line, decimal_mark))
    except InputError as error:
        # Comments are no objects, nor are the headers of files that were joined end to end.
        if not _is_comment(header, cells) and not _repeats(header, cells):
            builder.reject(error)
        return None
    builder.add(body, line)
    if first_cell.startswith("#"):
        return "a whole object follows the #, and was read; to leave it out, delete the row"
    if len(cells) < header.width:
        return "fewer cells than the header has; the last columns were taken as empty"
    return None


def _find_header(rows: Iterator[Row]) -> tuple[Header, Iterator[Row]]:
    head = list(islice(rows, HEAD_ROWS))
    top = max(range(len(head)), key=lambda k: likeness(head[k][1]))
    (line, labels), below = head[top], head[top + 1 :]
    if below and (joined := with_units(labels, below[0][1])):
        labels, below = joined, below[1:]
    return read_header(labels, line), chain(below, rows)


def _is_comment(header: Header, cells: Sequence[str]) -> bool:
    """An id may begin with # too, so a full row with numbers in it is no comment."""
    has_numbers = any(re.match(r"\s*[+-]?[0-9]", cell) for cell in cells[1:])
    return cells[0].lstrip().startswith("#") and not (has_numbers and len(cells) == header.width)


def _repeats(header: Header, cells: Sequence[str]) -> bool:
    return list(cells[: header.width]) == list(header.labels[: header.width])


def _column(header: Header, quantity: str, rows: list[Row]) -> list[str]:
    place = header.places[quantity]
    return [cells[place] for _, cells in rows if place < len(cells)]


def _decimal_mark(header: Header, sample: list[Row], comma_is_decimal: bool) -> str | None:
    numeric = [each for each in header.columns if QUANTITIES[each].likely or each == "value"]
    numbers = [cell for quantity in numeric for cell in _column(header, quantity, sample)]
    presumed = comma_is_decimal and any("," in number for number in numbers)
    return decimal_mark_of(numbers) or ("," if presumed else None)


def _record(header: Header, cells: Sequence[str], line: int, decimal_mark: str | None) -> Record:
    if len(cells) != header.width:
        _check_width(header, cells, line)
    by_quantity = {q: cells[place] for q, place in header.places.items() if place < len(cells)}
    return Record(by_quantity, header.columns, line, decimal_mark)


def _check_width(header: Header, cells: Sequence[str], line: int) -> None:
    """Refuse a row whose cells may have slipped into their neighbours' columns."""
    named = header.width
    beyond = cells[named:]
    spilled = any(beyond) and (
        beyond[0].strip().lstrip("+-").isdigit() or "".join(cells[len(header.labels) :]).strip()
    )
    # People leave out empty cells at the end of a row. The services that send OMMs never do.
    if spilled or (header.kind == "sgp4" and len(cells) < named):
        why = "is it cut off?"
        if spilled:
            why = "is there a stray or decimal comma, or a column without a name?"
        raise InputError(f"the row has {len(cells)} cells and the header {named}; {why}", line=line)


def _body(header: Header, record: Record) -> Body:
    if header.kind == "sgp4":
        return sgp4_body(record)
    id_, name = _id(header, record), record.text("name")
    if header.kind == "circular":
        radius_km = _size_km(record, header.first_of("radius", "altitude", "a"))
        phase_deg = record.angle_deg("phase")
        return Body(id_, radius_km, mean_anomaly_deg=phase_deg, name=name, value=record.value())
    return Body(
        id_,
        _size_km(record, header.first_of("a", "altitude")),
        record.eccentricity(),
        *record.angles_deg(),
        epoch=record.epoch(),
        name=name,
        designator=record.text("designator"),
        value=record.value(),
    )


def _id(header: Header, record: Record) -> str:
    id_ = record.text(header.id_quantity)
    if not id_:
        raise InputError(f"{header.columns[header.id_quantity].label} is empty", line=record.line)
    if whole := _WHOLE_NUMBER.fullmatch(id_):
        is_catalogued = header.kind == "gtoc9" or header.id_quantity == "number"
        return (whole[1].lstrip("0") or "0") if is_catalogued else whole[1]
    return "chaser" if id_.casefold() == "chaser" else id_


def _size_km(record: Record, quantity: str) -> float:
    """The radius or semi-major axis, from the column of either or of the altitude."""
    is_altitude = quantity == "altitude"
    size_km = record.number(quantity) + (EARTH_RADIUS_KM if is_altitude else 0.0)
    if size_km <= EARTH_RADIUS_KM:
        advice = "" if is_altitude else "; if it is an altitude, name the column altitude_km"
        raise record.error(quantity, f"is inside the Earth (radius {EARTH_RADIUS_KM} km){advice}")
    if size_km > SPHERE_OF_INFLUENCE_KM:
        in_metres = usual_header(quantity).replace("_km", "_m")
        raise record.error(
            quantity,
            f"is beyond the Earth's sphere of influence ({SPHERE_OF_INFLUENCE_KM:,.0f} km); "
            f"if it is in metres, name the column {in_metres}",
        )
    return size_km


def _doubts(header: Header, sample: list[Row], decimal_mark: str | None) -> Iterator[str]:
    """Warn of what was read by the rules but may not be what the user meant."""

    def sizes(quantities: Iterable[str]) -> Iterator[float]:
        for quantity in quantities:
            for cell in _column(header, quantity, sample):
                with suppress(InputError):
                    yield abs(parse_number(cell, decimal_mark))

    columns = header.columns
    angles = ("phase",) if header.kind == "circular" else ANGLES
    unitless = [each for each in angles if not columns[each].unit]
    if header.kind != "sgp4" and 0 < max(sizes(unitless), default=0) <= 2 * math.pi:
        label = columns[unitless[0]].label
        yield f"{label} has no unit and was read in degrees; for radians, name it {label}_rad"
    if "value" not in columns:
        for label in header.labels:
            if squashed(label).startswith("value") or sorted(squashed(label)) == sorted("value"):
                yield f"the column {quoted(label)} is not used; to prefer objects, name it value"
    if header.kind == "circular":
        unused = [columns[q].label for q in ("e", "i", "raan") if q in columns and any(sizes([q]))]
        if unused:
            yield (
                f"{', '.join(unused)} not used: with a phase column, "
                "every orbit is circular and in one plane"
            )
