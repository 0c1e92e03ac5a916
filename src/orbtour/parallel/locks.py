"""Locks between processes. The system frees one when its holder is killed."""

import re
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import BaseFileLock, FileLock

from orbtour.jit import CACHE_ROOT, take_turns

_POLL_S = 0.01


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


@cache
def take_turns_to_compile() -> None:
    """Let one process of this machine compile each kernel, while those that need it wait.

    They can compile different kernels meanwhile. None can wait for ever: a process takes the locks
    from caller to callee, and only with the thread that holds Numba's own lock.
    """
    folder = CACHE_ROOT / f"locks-{socket.gethostname()}"

    @cache
    def lock_of(name: str) -> BaseFileLock:
        return FileLock(folder / re.sub(r"[^\w.]", "", name), thread_local=False)

    @contextmanager
    def turn(name: str) -> Iterator[None]:
        with ExitStack() as held:
            with suppress(OSError):  # a lock that fails only costs time
                held.enter_context(lock_of(name).acquire(poll_interval=_POLL_S))
            yield

    if file_lock(folder / "trial"):
        take_turns(turn)
