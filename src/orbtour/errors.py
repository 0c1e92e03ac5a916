"""The errors that orbtour raises on purpose."""

import difflib
from collections.abc import Iterable, Sequence


class OrbtourError(Exception):
    """The base of every error that orbtour raises on purpose."""


class InputError(OrbtourError, ValueError):
    """A file, an option or an argument is wrong. The command exits with 2.

    Parameters
    ----------
    cause
        What is wrong.
    file, line
        Where, if it is in a file. Lines count from 1.
    """

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        return f"{place}: {self.cause}" if place else self.cause


class InfeasibleError(OrbtourError):
    """The input is sound, but nothing was found that meets its rules. The command exits with 1."""


def hint(typed: str, known: Iterable[str]) -> str:
    """Return " (did you mean 'x'?)" for the nearest known word, or nothing if none is near."""
    by_folded = {word.casefold(): word for word in known}
    near = difflib.get_close_matches(typed.casefold(), by_folded, n=1)
    return f" (did you mean {by_folded[near[0]]!r}?)" if near else ""


def counted(count: int, noun: str) -> str:
    """Such as "1 object" or "1,867 objects"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(ids: Sequence[str], noun: str = "object") -> str:
    """Such as "7 objects (5, 11, 12, 16, 20, ...)"."""
    shown = [*ids[:5], "..."] if len(ids) > 5 else ids
    plural = "" if len(ids) == 1 else "s"
    return f"{len(ids)} {noun}{plural} ({', '.join(shown)})"
