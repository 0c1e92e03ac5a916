"""Locks between processes. The system frees one when its holder is killed."""

import socket
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import BaseFileLock, FileLock
from numba.core import event

from orbtour.jit import CACHE_ROOT

_POLL_S = 0.01

_registering = threading.Lock()
_registered = False


def file_lock(path: Path) -> BaseFileLock | None:
    """A lock that all threads of this process share, or None if its file system has no locks.

    What filelock does without them depends on its version and on the system's error: it may raise,
    or wait as if the lock were held. So it is tried first on a file that nobody else can hold.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with (
            TemporaryDirectory(prefix=".", dir=path.parent, ignore_cleanup_errors=True) as folder,
            FileLock(Path(folder, "trial")).acquire(timeout=0),
        ):
            return FileLock(path, thread_local=False)
    except (OSError, NotImplementedError):
        return None


class _Turns(event.Listener):  # type: ignore[misc]
    """Holds a file lock while any thread of this process holds Numba's lock, or waits for it.

    The threads share it, as Numba's own lock keeps them apart. With one each, a thread that held
    Numba's lock could wait for the file that another, waiting for Numba's, had taken.
    """

    def __init__(self, lock: BaseFileLock) -> None:
        self._lock = lock  # it counts how often it is taken
        self._counting = threading.Lock()
        self._taken = Counter[int]()  # by thread

    def on_start(self, _: object) -> None:
        with self._counting, suppress(OSError):  # a lock that fails only costs time
            self._lock.acquire(poll_interval=_POLL_S)
            self._taken[threading.get_ident()] += 1

    def on_end(self, _: object) -> None:
        if self._taken[threading.get_ident()]:  # or else it began before anyone listened
            with self._counting:
                self._taken[threading.get_ident()] -= 1
                self._lock.release()


def take_turns_to_compile() -> None:
    """Extend Numba's compiler lock to all workers of this machine.

    Numba looks in its cache while it holds that lock. So one worker compiles a kernel, and those
    that waited load it.
    """
    global _registered
    with _registering:  # a second listener would wait for the first for ever
        if not _registered:
            _registered = True
            if lock := file_lock(CACHE_ROOT / f"compile-{socket.gethostname()}.lock"):
                event.register("numba:compiler_lock", _Turns(lock))
