"""Carry what the planner logs in a worker process back to the process that runs the sweep."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_LIBRARY_LOG = logging.getLogger("orbtour")


@dataclass(frozen=True)
class Listener:
    """The process that runs a sweep, and whether it shows the planner's log."""

    process: tuple[str, int]
    is_listening: bool

    @classmethod
    def here(cls) -> "Listener":
        return cls(_this_process(), _LIBRARY_LOG.isEnabledFor(logging.INFO))


class _Collector(logging.Handler):
    """Keeps the lines of one thread, since a worker's other threads may plan other cases."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__()
        self._lines = lines
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._lines.append(record.getMessage())


@contextmanager
def collected_log(listener: Listener) -> Iterator[list[str]]:
    """Yield a list that gets the lines which the block logs and the listener would else miss."""
    lines: list[str] = []
    if not listener.is_listening or listener.process == _this_process():
        yield lines
        return
    collector = _Collector(lines)
    # The level is not put back, since another thread may still be collecting.
    _LIBRARY_LOG.setLevel(logging.INFO)
    _LIBRARY_LOG.addHandler(collector)
    try:
        yield lines
    finally:
        _LIBRARY_LOG.removeHandler(collector)


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()
