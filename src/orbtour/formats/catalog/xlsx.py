"""Finds the table in an Excel workbook."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, islice
from zipfile import ZipFile

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.delimited import find_delimiter
from orbtour.formats.catalog.labels import Row, heads_orbits, labelled_width, likeness
from orbtour.formats.catalog.statements import Statements, statements_in_lines
from orbtour.formats.catalog.table import HEAD_ROWS, read_table
from orbtour.formats.catalog.workbook import Workbook
from orbtour.formats.text import check_size, quoted

_MAX_COLUMNS = 1024

Likeness = Callable[[Sequence[str]], int]
"""Counts the columns that a row names, to tell a header from other rows."""


def is_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_xlsx(data: bytes, builder: CatalogBuilder) -> None:
    """Read the tables of objects on the first visible sheet that holds one."""
    with _workbook(data, builder) as book:
        title, header = _choose_sheet(book, builder, likeness)
        stated = _stated_beside(book, title, labelled_width(header))
        for table in _stacked_tables(_table_rows(book, title, header)):
            read_table(table, builder, stated=stated)


@contextmanager
def sheet_rows(data: bytes, builder: CatalogBuilder, likeness: Likeness) -> Iterator[Iterator[Row]]:
    """The rows of the first visible sheet that holds a table."""
    with _workbook(data, builder) as book:
        yield _table_rows(book, *_choose_sheet(book, builder, likeness))


@contextmanager
def _workbook(data: bytes, builder: CatalogBuilder) -> Iterator[Workbook]:
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), builder.source)
            yield Workbook(archive)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile alone has a dozen kinds for a damaged archive
        raise InputError(f"the workbook is damaged ({quoted(str(error))})") from error


def _stated_beside(book: Workbook, title: str, width: int) -> Statements:
    """What a sheet's name says, and the notes to the right of its table."""
    head = islice(book.rows(title, _MAX_COLUMNS), HEAD_ROWS)
    notes = ((line, ",".join(filter(None, cells[width:]))) for line, cells in head)
    return statements_in_lines([(1, title), *notes])


def _stacked_tables(rows: Iterable[Row]) -> Iterator[Iterator[Row]]:
    """Begin another table at each new header that has rows of numbers above it."""
    count, header, has_rows = 0, list[str](), False

    def table_number(row: Row) -> int:
        nonlocal count, header, has_rows
        if any(cell[:1].isdigit() for cell in row[1]):
            has_rows = bool(header)
        elif list(row[1]) != header and heads_orbits(row[1]):
            count, header, has_rows = count + has_rows, list(row[1]), False
        return count

    return (table for _, table in groupby(rows, table_number))


def _table_rows(book: Workbook, title: str, header: Sequence[str]) -> Iterator[Row]:
    """Leave out notes beside the table. The next column stays, to show if cells have slipped."""
    width = labelled_width(header)
    return (row for row in book.rows(title, width + 1) if any(row[1][:width]))


def _choose_sheet(
    book: Workbook, builder: CatalogBuilder, likeness: Likeness
) -> tuple[str, Sequence[str]]:
    """The title of the sheet to read, and its header."""
    headers = {title: _likeliest_header(book, title, likeness) for title in book.sheets}
    best = max(map(likeness, headers.values()), default=0)
    if best < 2:
        for title in book.sheets:
            head = islice(book.rows(title, 1), HEAD_ROWS)
            if find_delimiter("\n".join(cells[0] for _, cells in head)):
                cause = "holds whole rows in column A; split them with Text to Columns"
                raise InputError(f"the sheet {quoted(title)} {cause}")
        raise InputError("no visible sheet has a header such as id, radius_km, phase_deg")
    tables = [title for title, header in headers.items() if likeness(header) >= min(3, best)]
    tables.sort(key=lambda title: not heads_orbits(headers[title]))
    if len(tables) > 1:
        builder.warn(f"{len(tables)} sheets hold tables; only {quoted(tables[0])} was read")
    return tables[0], headers[tables[0]]


def _likeliest_header(book: Workbook, title: str, likeness: Likeness) -> Sequence[str]:
    head = islice(book.rows(title, _MAX_COLUMNS), HEAD_ROWS)
    return max((cells for _, cells in head), key=likeness, default=())
