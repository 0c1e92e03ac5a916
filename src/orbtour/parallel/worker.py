"""What runs in a worker, around each task."""

import os
import pickle
import signal
import socket
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

from orbtour.errors import InputError
from orbtour.version import __version__


def run_task(version: str, task: bytes) -> Any:
    """Run a pickled call, if this is the version of orbtour that sent it."""
    check_version(version, __version__, "a worker")
    _take_turns_to_compile()
    function, args, kwargs = pickle.loads(task)
    return function(*args, **kwargs)


def call_each(function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> list[Any]:
    return [function(*arguments) for arguments in calls]


def check_version(wanted: str, installed: object, worker: str) -> None:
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


@cache
def _take_turns_to_compile() -> None:
    """Extend Numba's compiler lock to all workers of this machine.

    Numba looks in its cache while it holds that lock. So one worker compiles a kernel, and those
    that waited load it.
    """
    from filelock import FileLock
    from numba.core import event

    from orbtour.jit import CACHE_ROOT

    lock = FileLock(CACHE_ROOT / f"compile-{socket.gethostname()}.lock")

    class Turns(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            with suppress(OSError, NotImplementedError):  # a folder without locks only costs time
                lock.acquire(poll_interval=0.01)

        def on_end(self, _: object) -> None:
            lock.release()

    event.register("numba:compiler_lock", Turns())
