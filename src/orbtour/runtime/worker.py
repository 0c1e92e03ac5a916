"""What runs in a worker, around each task."""

import os
import pickle
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from orbtour.errors import InputError
from orbtour.runtime.locks import take_turns_to_compile
from orbtour.version import __version__


def run_task(version: str, task: bytes) -> Any:
    """Run a pickled call, if this is the version of orbtour that sent it."""
    check_version(version, __version__, "a worker")
    take_turns_to_compile()
    function, args, kwargs = pickle.loads(task)
    return function(*args, **kwargs)


def call_each(function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> list[Any]:
    return [function(*arguments) for arguments in calls]


def check_version(wanted: str, installed: object, worker: str) -> None:
    """Refuse a worker of another version. `installed` is an error if it has no orbtour at all."""
    if installed != wanted:
        found = f"orbtour {installed}" if isinstance(installed, str) else "no orbtour"
        raise InputError(f"{worker} has {found}; install orbtour version {wanted} on every worker")


def follow_parent(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end when its end of `lifeline` closes, as on a kill."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
