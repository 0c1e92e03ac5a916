"""Standard output and error, which may be closed, full, or a terminal that has gone."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from orbtour.report.terminal import print_warnings


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Drop whatever standard error cannot take, and let neither stream fail as Python ends."""
    _reopen_closed_streams()
    stdout = sys.stdout
    stderr = sys.stderr
    for stream in (stdout, stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Not every terminal can show every name.
    sys.stderr = _Forgiving(stderr)
    try:
        yield
    finally:
        sys.stdout = stdout
        sys.stderr = stderr
        _flush_or_discard(stdout)
        _flush_or_discard(stderr)


def print_summary(text: str) -> None:
    """Print for a command whose result is its files or its exit code, and so is not lost here."""
    try:
        print(text, flush=True)
    except OSError as error:
        sys.stdout = io.StringIO()  # Later text would fail too.
        # A broken pipe is no failure: its reader, such as `head`, has had enough.
        if not isinstance(error, BrokenPipeError):
            print_warnings([f"the summary could not be printed: {error.strerror or error}"])


def print_result(text: str) -> None:
    """Print for a command that has no other result. A failure ends the command."""
    try:
        print(text, flush=True)
    except OSError as error:
        error.filename = "standard output"
        raise


class _Forgiving:
    """A stream whose writes never fail. Each is still tried, since a full disk may get room."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _reopen_closed_streams() -> None:
    """Fill the place of a closed stream, or the next file to be opened would get its text."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            # This takes the lowest free number. To write to it fails, as it did before.
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)
    if sys.stdout is None:
        sys.stdout = os.fdopen(1, "w", closefd=False)
    if sys.stderr is None:
        sys.stderr = os.fdopen(2, "w", closefd=False)


def _flush_or_discard(stream: TextIO) -> None:
    """Python flushes once more as it ends, and a failure then would change the exit code."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
