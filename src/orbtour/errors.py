"""The errors that orbtour raises on purpose.

A message names an option by its flag, such as --duration, and has users' own text in quotes.
The error then spells the option for whoever reads it: see `options/spelling.py`.
"""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from orbtour.options.spelling import (
    TypedKeys,
    first_typed_key,
    for_command_line,
    for_python,
    verbatim,
)

_MOST_LISTED = 5


class OrbtourError(Exception):
    """The base of every error that orbtour raises on purpose.

    Parameters
    ----------
    cause
        What is wrong.
    *details
        Anything else to keep in `args`, as for any exception.
    """

    def __init__(self, cause: object = "", *details: object) -> None:
        self._message = str(cause)
        self._keys: TypedKeys = {}
        super().__init__(self.cause if isinstance(cause, str) else cause, *details)

    @property
    def cause(self) -> str:
        """What is wrong. It names an option by its field in Python, or by the key that gave it."""
        return for_python(self._message, self._keys)

    @cause.setter
    def cause(self, cause: str) -> None:
        self._message = str(cause)

    def __str__(self) -> str:
        return self._place() + self.cause

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would call the class with `args`, which need not fit a subclass's parameters.
        return _unpickled, (type(self), self.args), vars(self)

    def _place(self, *, is_quoted: bool = False) -> str:
        """What stands before the cause."""
        return ""

    def _use_keys(self, keys: TypedKeys) -> None:
        self._keys = {**keys, **self._keys}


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
        super().__init__(cause)
        self.args = (self.cause, file, line)
        self.file = file
        self.line = line

    def _place(self, *, is_quoted: bool = False) -> str:
        parts = []
        if self.file:
            parts.append(verbatim(self.file) if is_quoted else self.file)
        if self.line:
            parts.append(f"line {self.line}")
        return f"{', '.join(parts)}: " if parts else ""

    def _use_keys(self, keys: TypedKeys) -> None:
        super()._use_keys(keys)
        key = first_typed_key(self._message, keys)
        if key and self.file is None and self.line is None:
            self.file = key.file
            self.line = key.line


class InfeasibleError(OrbtourError):
    """The input is sound, but nothing was found that meets its rules. The command exits with 1.

    Parameters
    ----------
    cause
        The rule that could not be met, or the leg that failed and why.
    *details
        Anything else to keep in `args`, as for any exception.
    """


def _unpickled(kind: type[OrbtourError], args: tuple[Any, ...]) -> OrbtourError:
    return kind.__new__(kind, *args)


def command_line_text(error: OrbtourError) -> str:
    """An error as a command prints it."""
    return error._place() + for_command_line(error._message, error._keys)


def quotable_text(error: OrbtourError) -> str:
    """An error with its place, as text that is stored or becomes part of another message."""
    return error._place(is_quoted=True) + for_command_line(error._message)


@contextmanager
def naming_keys(keys: TypedKeys) -> Iterator[None]:
    """Let an error from the block name options by the keys under which the user gave them."""
    try:
        yield
    except OrbtourError as error:
        error._use_keys(keys)
        raise


def hint(typed: str, known: Iterable[str]) -> str:
    """Return " (did you mean 'x'?)" for the nearest known word, or nothing if none is near."""
    by_folded = {word.casefold(): word for word in known}
    near = difflib.get_close_matches(typed.casefold(), by_folded, n=1)
    return f" (did you mean {by_folded[near[0]]!r}?)" if near else ""


def counted(count: int, noun: str) -> str:
    """Such as "1 object" or "1,867 objects"."""
    plural = "" if count == 1 else "s"
    return f"{count:,} {noun}{plural}"


def listed(ids: Sequence[str], noun: str = "object") -> str:
    """Such as "7 objects (5, 11, 12, 16, 20, ...)"."""
    shown = [verbatim(id) for id in ids[:_MOST_LISTED]]
    if len(ids) > _MOST_LISTED:
        shown.append("...")
    plural = "" if len(ids) == 1 else "s"
    return f"{len(ids)} {noun}{plural} ({', '.join(shown)})"


def joined(words: Sequence[str], conjunction: str) -> str:
    """Join words as in "a, b and c"."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
