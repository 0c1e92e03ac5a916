"""Text for a terminal. Results go to standard output, and all else to standard error."""

import sys
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from orbtour.printable import safe_text


def print_error(message: str) -> None:
    print(f"Error: {safe_text(message)}", file=sys.stderr)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {safe_text(warning)}", file=sys.stderr)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> str:
    """Lay out safe cells in columns, flush right but for those numbered in `left`.

    Nothing is cut or wrapped to fit the window, since a shortened id or number would mislead.
    """
    lines = [[safe_text(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    # A column without a title gets no rule under it.
    rules = ["-" * width if title else "" for title, width in zip(header, widths, strict=True)]
    lines.insert(1, rules)

    def laid_out(cells: Sequence[str]) -> str:
        padded = []
        for column, cell in enumerate(cells):
            gap = " " * (widths[column] - cell_len(cell))
            padded.append(cell + gap if column in left else gap + cell)
        return "  ".join(padded).rstrip()

    return "\n".join(laid_out(cells) for cells in lines)
