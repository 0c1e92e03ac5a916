"""Locks between processes. The system frees one when its holder is killed."""

import re
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from orbtour.runtime.cache_root import CACHE_ROOT
from orbtour.runtime.compile_events import take_turns
from orbtour.runtime.drafts import draft_in, remove_abandoned_drafts

FOLDER_LOCK_NAME = ".lock"

_POLL_S = 0.01
_PATIENCE_S = 0.3  # This is long enough for a run that is just giving a folder up.
_OUR_LOCK = b"orbtour holds this file while it writes into this folder.\n"


@contextmanager
def folder_lock(folder: Path) -> Iterator[bool]:
    """Hold a folder for the block. Yield False if another run holds it.

    Where the file system has no locks, every run is let in.
    """
    if not _has_locks(folder):
        yield True
        return
    path = folder / FOLDER_LOCK_NAME
    with suppress(OSError), path.open("xb") as file:
        file.write(_OUR_LOCK)
    with ExitStack() as held:
        is_free = True
        try:
            held.enter_context(_lock(path).acquire(timeout=_PATIENCE_S, poll_interval=_POLL_S))
        except Timeout:
            is_free = False
        except OSError:  # The file is another user's, which is no reason to give up.
            pass
        else:
            # The file is deleted before it is unlocked. A run that waits for it makes a new one.
            held.callback(_remove_if_ours, path)
        yield is_free


def _remove_if_ours(path: Path) -> None:
    with suppress(OSError):
        if path.read_bytes() == _OUR_LOCK:
            path.unlink()


def _lock(path: Path) -> BaseFileLock:
    """A lock that all threads of this process share.

    It never falls back to a marker file, which would outlive a holder killed on another machine.
    """
    return FileLock(path, thread_local=False, fallback_to_soft=False)


def _has_locks(folder: Path) -> bool:
    """Whether the folder's file system has locks.

    Some systems without them answer as if a lock were taken, so we try a file that nobody can hold.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        remove_abandoned_drafts(folder)
        with draft_in(folder) as trial, _lock(trial).acquire(timeout=0):
            return True
    except (OSError, NotImplementedError):
        return False


@cache
def take_turns_to_compile() -> None:
    """Let one process of this machine compile each kernel, while those that need it wait.

    They can compile different kernels meanwhile. None can wait for ever: a process takes the locks
    from caller to callee, and only with the thread that holds Numba's own lock.
    """
    folder = CACHE_ROOT / f"locks-{socket.gethostname()}"

    @cache
    def lock_of(name: str) -> BaseFileLock:
        return _lock(folder / re.sub(r"[^\w.]", "", name))

    @contextmanager
    def turn(name: str) -> Iterator[None]:
        with ExitStack() as held:
            with suppress(OSError):  # A lock that fails only costs time.
                held.enter_context(lock_of(name).acquire(poll_interval=_POLL_S))
            yield

    if _has_locks(folder):
        take_turns(turn)
