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
    lines.insert(
        1, ["-" * width * bool(title) for title, width in zip(header, widths, strict=True)]
    )

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column in left else gap + cell

    return "\n".join("  ".join(padded(*each) for each in enumerate(row)).rstrip() for row in lines)
