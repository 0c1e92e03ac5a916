"""A bare square matrix of costs, as people type it or a spreadsheet saves it."""

import math
import re

import numpy as np

from orbtour.errors import InputError
from orbtour.formats.text import lines
from orbtour.formats.values import decimal_mark_of, parse_number
from orbtour.runtime.kernels import Floats

_Row = tuple[int, list[str]]  # the number of its line, and its cells

_FORBIDDEN = frozenset(["inf", "+inf", "infinity", "∞"])
_NOTHING = frozenset(["", "-", "\u2013", "\u2014", "x", "na", "n/a", "nan"])  # on the diagonal
_FIGURE = re.compile(r"[-+\u2212]?[.,]?\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?")


def parse_matrix(text: str) -> Floats:
    """Read n rows of n costs. A title, n itself, and the cities' names may stand around them."""
    rows = _rows(text)
    first = next((k for k, (_, cells) in enumerate(rows) if _is_numeric(cells)), None)
    if first is None:
        raise InputError("holds neither TSPLIB keywords nor a matrix of numbers")
    rows = rows[first:]
    line, (size, *others) = rows[0]
    if not any(others) and size.isdecimal() and len(size) < 10:
        rows = _refilled(rows[1:], int(size), line)
    rows = _without_names(rows)
    n = len(rows)
    for line, cells in rows:
        if len(cells) != n:
            cause = f"a matrix of {n} rows needs {n} costs in each, and this one has {len(cells)}"
            raise InputError(cause, line=line)
    mark = decimal_mark_of(cell for _, cells in rows[:20] for cell in cells)
    return np.array([_costs(cells, k, mark, line) for k, (line, cells) in enumerate(rows)])


def _rows(text: str) -> list[_Row]:
    """The lines that hold anything, split at the delimiter that the last of them has."""
    filled = [
        (number, re.sub(r'[\[\]"]', "", line).strip(" \n|"))
        for number, line in enumerate(lines(re.sub(r"\], *\[", "\n", text)), 1)
        if re.search(r"\w", line) and not line.lstrip().startswith("#")
    ]
    last = filled[-1][1] if filled else ""
    delimiter = next((each for each in ";\t|" if each in last), None)
    if not delimiter and "," in last and not re.search(r"\d +-?\d", last):  # as in 0 2,5 4
        delimiter = ","
    rows = [(number, [cell.strip() for cell in line.split(delimiter)]) for number, line in filled]
    width = 0
    for k, (_, cells) in enumerate(rows, 1):  # only the last row can end on its empty diagonal
        least = max(width, 1) if k == len(rows) else 1
        while len(cells) > least and not cells[-1]:
            cells.pop()
        width = len(cells)
    return rows


def _is_numeric(cells: list[str]) -> bool:
    """Whether a row holds numbers, with at most a name before them."""
    costs = cells[1:] if len(cells) > 2 else cells
    words = [cell for cell in costs if cell.lower() not in _NOTHING | _FORBIDDEN]
    return bool(words) and 2 * sum(bool(_FIGURE.fullmatch(word)) for word in words) > len(words)


def _refilled(rows: list[_Row], n: int, line: int) -> list[_Row]:
    """The rows below their count. Long ones may have been wrapped over several lines."""
    cells = [(number, cell) for number, row in rows for cell in row]
    if n and len(cells) == n * n:
        starts = range(0, n * n, n)
        return [(cells[k][0], [cell for _, cell in cells[k : k + n]]) for k in starts]
    if len(_without_names(rows)) != n:
        cause = f"this says {n} cities, which need {n * n:,} costs, but {len(cells):,} follow"
        raise InputError(cause, line=line)
    return rows


def _without_names(rows: list[_Row]) -> list[_Row]:
    """Drop a first row and a first column that name the cities, or count them from 0 or 1."""

    def are_names(cells: list[str]) -> bool:
        counts = [[str(k + first) for k in range(len(cells))] for first in (0, 1)]
        return cells in counts or not any(map(_FIGURE.fullmatch, cells))

    if len(rows) < 2:
        return rows
    top, width = rows[0][1], len(rows[-1][1])
    has_corner = not _FIGURE.fullmatch(top[0]) and are_names([cells[0] for _, cells in rows[1:]])
    is_extra = len(rows) == width + 1 or len(top) == width - 1 == len(rows) - 1
    has_both = len(rows) == width > 2 and has_corner and are_names(top[1:])
    if (is_extra and are_names(top)) or has_both:
        rows = rows[1:]
    if width == len(rows) + 1 and are_names([cells[0] for _, cells in rows]):
        return [(line, cells[1:]) for line, cells in rows]
    return rows


def _costs(cells: list[str], diagonal: int, decimal_mark: str | None, line: int) -> list[float]:
    costs = []
    for place, cell in enumerate(cells):
        if cell.lower() in _FORBIDDEN:
            costs.append(math.inf)
        elif place == diagonal and cell.lower() in _NOTHING:
            costs.append(0.0)
        else:
            try:
                costs.append(parse_number(cell, decimal_mark))
            except InputError as error:
                raise InputError(f"column {place + 1}: {error.cause}", line=line) from None
    return costs
