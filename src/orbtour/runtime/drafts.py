"""Drafts: hidden files that are renamed once they are whole, so that no file is half written.

A draft's name says which process writes it, so a later run can tell whether it was abandoned.
"""

import hashlib
import os
import re
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

_SUFFIX = ".orbtour-draft"
_OWNER = re.compile(r"\.(?P<machine>[0-9a-f]{8})-(?P<pid>[0-9]{1,9})-")
# No write takes a day, so an older draft is abandoned, whichever machine wrote it.
_ABANDONED_S = 86_400.0
# A folder with more files is searched for drafts only once, or every write of a sweep would slow.
_CROWDED_FILES = 1000

_drafts: set[Path] = set()
_crowded_folders: set[Path] = set()
_lock = threading.Lock()


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """Yield a new, empty draft. It is deleted afterwards, unless `publish` has renamed it."""
    draft = folder / f".{_machine()}-{os.getpid()}-{os.urandom(6).hex()}{_SUFFIX}"
    try:
        with _lock:
            _drafts.add(draft)
            draft.touch(exist_ok=False)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)


def publish(drafts: Mapping[Path, Path]) -> None:
    """Rename each draft to the path that is its key. `abandon_writes` waits until all are done."""
    with _lock:
        for path, draft in drafts.items():
            draft.replace(path)


def abandon_writes() -> None:
    """Delete every unfinished file and block further writes. For a process that is about to end."""
    _lock.acquire()
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()


def is_draft(name: str) -> bool:
    return name.startswith(".") and name.endswith(_SUFFIX)


def remove_abandoned_drafts(folder: Path) -> bool:
    """Delete the drafts that killed runs left in a folder, and return whether there were any."""
    if folder in _crowded_folders:
        return False
    try:
        names = [path.name for path in folder.iterdir()]
    except OSError:
        return False
    if len(names) > _CROWDED_FILES:
        _crowded_folders.add(folder)
    found = False
    for name in filter(is_draft, names):
        with suppress(OSError):
            if _is_abandoned(folder / name):
                (folder / name).unlink()
                found = True
    return found


def _is_abandoned(draft: Path) -> bool:
    owner = _OWNER.match(draft.name)
    if owner is None:  # An earlier release wrote it.
        return True
    if time.time() - draft.stat().st_mtime > _ABANDONED_S:
        return True
    return owner["machine"] == _machine() and not _is_running(int(owner["pid"]))


def _is_running(pid: int) -> bool:
    import psutil

    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.AccessDenied:
        return True
    except psutil.NoSuchProcess:
        # Some systems hide other users' processes, but still say whether an id is in use.
        return bool(psutil.pid_exists(pid))


@cache
def _machine() -> str:
    """Return a short name for this host or container, since each has its own process ids."""
    place = socket.gethostname()
    with suppress(OSError):
        place += str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(os.fsencode(place)).hexdigest()[:8]
