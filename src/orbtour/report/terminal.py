"""Text for a terminal. Results go to standard output, and all else to standard error."""

import sys
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

_CONTROLS = [*range(0x20), *range(0x7F, 0xA0)]
_LINE_SEPARATORS = [0x2028, 0x2029]
# Unicode's Bidi_Control characters can make a name, and the numbers after it, read backwards.
_DIRECTION_MARKS = [0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
_SURROGATES = range(0xD800, 0xE000)  # stand for the bytes of a file's name that are not UTF-8
_ESCAPES = {
    code: repr(chr(code))[1:-1]
    for code in (*_CONTROLS, *_LINE_SEPARATORS, *_DIRECTION_MARKS, *_SURROGATES)
}


def safe_text(text: str) -> str:
    """Spell out control characters, so that users' text is one line and steers no display."""
    return text.translate(_ESCAPES)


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
