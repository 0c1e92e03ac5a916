"""CSV that a spreadsheet opens without running any of it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

Cell = str | float | None

_SIGNED_NUMBER = re.compile(r"[-+\u2212](?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """A table as CSV. Numbers keep all their digits, None is empty, and text stays text."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(safe_cell(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()


def safe_cell(text: str) -> str:
    """Keep text on one line, and put an apostrophe before what would be taken for a formula.

    A number with a sign is no formula, and stays a number.
    """
    if _SIGNED_NUMBER.fullmatch(text.strip()):
        return text.strip().replace("\u2212", "-")
    line = "".join(char if char.isprintable() else " " for char in text)
    return f"'{line}" if line.lstrip().startswith(("=", "+", "-", "@")) else line
