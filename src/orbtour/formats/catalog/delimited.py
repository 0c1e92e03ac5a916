"""Text as rows of cells, split at commas, semicolons, tabs, bars or blanks."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice

from orbtour.errors import InputError
from orbtour.formats.catalog.header import HEAD_ROWS, Row, likeness
from orbtour.formats.catalog.intake import Intake
from orbtour.formats.catalog.table import read_table
from orbtour.formats.text import lines

_DELIMITERS = ",;\t| "
_MAX_LINE_LENGTH = 1_000_000
_MARKDOWN_RULE = re.compile(r"[|:\s-]+")


def find_delimiter(head: str) -> str | None:
    """The delimiter that makes the best header of one of the first lines, if any makes one."""

    def best_likeness(delimiter: str) -> int:
        rows = islice(_rows(head, delimiter, reject=lambda _: None), HEAD_ROWS)
        # Prose splits at blanks too, so then a header has to be mostly known words.
        return max(
            (
                score
                for _, cells in rows
                if (score := likeness(cells)) > (len(cells) / 2 if delimiter == " " else 0)
            ),
            default=0,
        )

    best = max(_DELIMITERS, key=best_likeness)
    return best if best_likeness(best) >= 2 else None


def read_delimited(text: str, delimiter: str, intake: Intake) -> None:
    # Spreadsheets write semicolons just where the comma is taken for decimals.
    read_table(_rows(text, delimiter, intake.reject), intake, comma_is_decimal=delimiter == ";")


def _rows(text: str, delimiter: str, reject: Callable[[InputError], None]) -> Iterator[Row]:
    reader = csv.reader(_tidy_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True)
    while True:
        line = reader.line_num + 1
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cells = None
        # A quote left open swallows the rows below it, which must not vanish in silence.
        if cells is None or (reader.line_num > line and _swallowed_rows(cells, delimiter)):
            reject(InputError("a quotation mark is not closed, or a cell is too long", line=line))
        elif cells:
            yield line, cells


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    row = re.compile(rf"\n[^\n]*{re.escape(delimiter)} *[+-]?\d[^\n{re.escape(delimiter)}]*(\n|$)")
    return any(cell.count(delimiter) >= len(cells) - 1 and row.search(cell) for cell in cells)


def _tidy_lines(text: str, delimiter: str) -> Iterator[str]:
    for number, line in enumerate(lines(text), 1):
        if len(line) > _MAX_LINE_LENGTH:
            raise InputError(f"is longer than {_MAX_LINE_LENGTH:,} characters", line=number)
        if delimiter == " ":
            yield " ".join(line.removeprefix("# ").split()) + "\n"
        elif delimiter == "|" and _MARKDOWN_RULE.fullmatch(line):
            yield "\n"
        else:
            yield line
