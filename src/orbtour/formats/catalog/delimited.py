"""Text as rows of cells, split at commas, semicolons, tabs, bars, ampersands or blanks."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import MAX_OBJECTS, CatalogBuilder, check_count
from orbtour.formats.catalog.labels import Row, heads_orbits, likeness, looks_like_data
from orbtour.formats.catalog.table import HEAD_ROWS, read_table
from orbtour.formats.catalog.tle_cells import count_tles
from orbtour.formats.text import lines

HEAD_CHARACTERS = 1 << 16
"""That show a text's format."""

_DELIMITERS = ",;\t|&"  # the last is LaTeX's
_COLUMNS = "  "  # two blanks or more, between cells that may hold single ones
_GAPS_IN_CELLS = (  # in a date, before its time of day, and before the side of a longitude
    re.compile(r"\b\d\d?\t[A-Za-z]{3}\t\d{4}\b"),
    re.compile(r"\d\t\d\d?:\d\d"),
    re.compile(r"[\d°]\t[EW]\b"),
)
_LATEX = re.compile(r"\\\\|\\(?:hline|\w+rule|end\{\w+\*?\})|\$")
_MAX_LINE_LENGTH = 100_000
_MAX_ROW_LINES = 50  # a quoted cell may hold line breaks


def find_delimiter(head: str) -> str | None:
    """The delimiter that makes the best header of one of the first lines, if any makes one."""

    def first_rows(delimiter: str) -> list[Sequence[str]]:
        return [cells for _, cells in islice(split_rows(head, delimiter, 1, _ignore), HEAD_ROWS)]

    def score(delimiter: str) -> int:
        rows = first_rows(delimiter) if delimiter in head else []
        best = max(map(likeness, rows), default=0)
        return (
            2 if best < 2 and any(len(cells) > 1 and count_tles(cells) for cells in rows) else best
        )

    scores = {each: score(each) for each in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= 2:
        return best
    # Prose splits at blanks too, so they come last, and their header must be mostly known words.
    if _is_in_columns(first_rows(_COLUMNS), max(map(likeness, first_rows(" ")), default=0)):
        return _COLUMNS
    if any(likeness(cells) > max(1, len(cells) / 2) for cells in first_rows(" ")):
        return " "
    return None


def _is_in_columns(rows: Sequence[Sequence[str]], likeness_at_blanks: int) -> bool:
    """Whether wide gaps make as good a header as single blanks do, and rows that fit it."""
    header = max(rows, key=likeness, default=())
    if likeness(header) < max(2, likeness_at_blanks - 1):
        return False
    below = rows[rows.index(header) + 1 :]
    widths = [len(cells) for cells in below if re.search(r"^[^#]*\d", "".join(cells))]
    return bool(widths) and widths.count(len(header)) >= 0.9 * len(widths)


def is_header(line: str) -> bool:
    """Whether a line surely begins a table of objects, with any delimiter."""
    return any(map(heads_orbits, _splittings(line)))


def is_data(line: str) -> bool:
    """Whether a line looks like a row of such a table."""
    return any(looks_like_data(cells) and len(cells) > 2 for cells in _splittings(line))


def _splittings(line: str) -> Iterator[Sequence[str]]:
    if len(line) <= _MAX_LINE_LENGTH:
        for delimiter in [each for each in _DELIMITERS if each in line] or " ":
            for _, cells in split_rows(line, delimiter, 1, _ignore):
                if delimiter != " " or not 1 < likeness(cells) <= len(cells) / 2:  # else prose
                    yield cells


def _ignore(_: InputError) -> None:
    pass


def read_delimited(text: str, delimiter: str, first_line: int, builder: CatalogBuilder) -> None:
    if text.count("\n") > MAX_OBJECTS:  # spreadsheets can save a million empty rows
        check_count(sum(1 for _ in re.finditer(r"[0-9].*", text)) - HEAD_ROWS)
    # Spreadsheets write semicolons just where the comma is taken for decimals.
    rows = split_rows(text, delimiter, first_line, builder.reject)
    if delimiter == " ":
        rows = _with_whole_cells(rows)
    read_table(rows, builder, comma_is_decimal=delimiter == ";")


def _with_whole_cells(rows: Iterator[Row]) -> Iterator[Row]:
    """Mend what splitting at blanks broke: titles, and cells such as "11 Apr 2026" or "97.2 W"."""
    head = list(islice(rows, HEAD_ROWS))
    header_line, header = max(head, key=lambda row: likeness(row[1]))
    for line, cells in chain(head, rows):
        is_title = line < header_line and not looks_like_data(cells)
        is_comment = line != header_line and cells[0].startswith("#") and len(cells) != len(header)
        if is_title or is_comment:
            yield line, [" ".join(cells)]
        elif len(cells) > len(header):
            text = "\t".join(cells)
            for gap in _GAPS_IN_CELLS:
                if text.count("\t") >= len(header):
                    text = gap.sub(lambda found: found[0].replace("\t", " "), text)
            yield line, text.split("\t")
        else:
            yield line, cells


def split_rows(
    text: str, delimiter: str, first_line: int, reject: Callable[[InputError], None]
) -> Iterator[Row]:
    source = _tidy_lines(text, delimiter, first_line)
    if delimiter == _COLUMNS:
        for number, line in enumerate(source, first_line):
            yield number, re.split(r"\s{2,}", line.strip())
        return
    if '"' not in text:  # then a row is a line, and there is no need to look ahead
        for number, line in enumerate(source, first_line):
            yield number, line.removesuffix("\n").split(delimiter)
        return
    ahead = deque(islice(source, _MAX_ROW_LINES))
    number = first_line
    while ahead:
        if '"' in ahead[0]:
            cells, line_count = _quoted_row(ahead, delimiter)
        else:
            cells, line_count = ahead[0].removesuffix("\n").split(delimiter), 1
        if cells:
            yield number, cells
        else:
            reject(InputError("a quotation mark is not closed", line=number))
        number += line_count
        for _ in range(line_count):
            ahead.popleft()
        ahead.extend(islice(source, line_count))


def _quoted_row(ahead: deque[str], delimiter: str) -> tuple[list[str] | None, int]:
    """The cells of the next row and its count of lines, or None and 1 if a quote stays open."""
    reader = csv.reader(chain(ahead, ["\n"]), delimiter=delimiter, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:  # the cell outgrew the module's limit
        return None, 1
    if reader.line_num > len(ahead):
        return None, 1
    # A later quote may close a stray one, and the rows between them must not vanish in silence.
    for line in (line for cell in cells for line in cell.split("\n")[1:]):
        if len(re.findall(rf"{re.escape(delimiter)} ?[+-]?[0-9]", line)) >= 2:
            return None, 1
    return cells, reader.line_num


def _tidy_lines(text: str, delimiter: str, first_line: int) -> Iterator[str]:
    for number, line in enumerate(lines(text), first_line):
        if len(line) > _MAX_LINE_LENGTH:
            cause = f"the line is longer than the limit of {_MAX_LINE_LENGTH:,} characters"
            raise InputError(cause, line=number)
        if delimiter == " ":
            words = " ".join(line.split())
            words = re.sub("^# ", "#", words)
            yield words.replace(" (", "(").replace(" [", "[") + "\n"  # a unit is not a column
        else:
            yield _LATEX.sub("", line) if delimiter == "&" else line
