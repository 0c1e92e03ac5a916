"""Writing files so that each is whole or untouched, whatever happens on the way."""

import os
import shutil
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from orbtour.errors import InputError

PathLike = str | os.PathLike[str]
Content = str | bytes | Iterable[str]
"""Text is written as UTF-8, with its line ends as they are."""

DRAFT_SUFFIX = ".orbtour-draft"

_drafts: set[Path] = set()
_lock = threading.Lock()


def write_file(path: PathLike, content: Content) -> None:
    """Write one file, making its folder if need be. A failure is an InputError."""
    write_files({path: content})


def write_files(contents: Mapping[PathLike, Content] | Mapping[Path, Content]) -> None:
    """Write a set of files. None is replaced until all are complete on disk."""
    drafts: dict[Path, Path] = {}
    made: list[Path] = []
    try:
        for name, content in contents.items():
            with _blaming(name):
                if Path(name).is_char_device() or Path(name).is_fifo():
                    _write(Path(name), content, sync=False)  # such as /dev/stdout
                    continue
                path = Path(os.path.realpath(name))  # keep a link, and replace what it names
                if path.is_dir():
                    raise InputError("is a folder, where a file is to be written", str(name))
                made += _make_folders(path.parent)
                drafts[path] = _start_draft(path.parent)
                _write(drafts[path], content, sync=True)
                if path.exists():
                    shutil.copymode(path, drafts[path])
        with _lock:
            for path, draft in drafts.items():
                with _blaming(path):
                    draft.replace(path)
        made.clear()
    finally:
        _discard(drafts.values(), made)


def check_writable(folder: PathLike, names: Iterable[str] = ()) -> None:
    """Raise now what writing these files into `folder` would raise later. Leaves nothing."""
    for name in names:
        if Path(folder, name).is_dir():
            raise InputError("is a folder, where a file is to be written", str(Path(folder, name)))
    existing = next(path for path in (Path(folder), *Path(folder).parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError("is a file, where a folder is needed", str(existing))
    with _blaming(folder):
        _discard([_start_draft(existing)], [])


def abandon_writes() -> None:
    """Delete every unfinished file and block further writes. For a process that is about to end."""
    _lock.acquire()
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from error


def _make_folders(folder: Path) -> list[Path]:
    """Make a folder, and return those that were missing, outermost first."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    return missing[::-1]


def _start_draft(folder: Path) -> Path:
    draft = folder / f".{os.urandom(6).hex()}{DRAFT_SUFFIX}"
    with _lock:
        _drafts.add(draft)
        draft.touch(exist_ok=False)
    return draft


def _write(path: Path, content: Content, *, sync: bool) -> None:
    # A draft is never made again here, after `abandon_writes` has deleted it.
    with os.fdopen(os.open(path, os.O_WRONLY | getattr(os, "O_BINARY", 0)), "wb") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
            file.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
        if sync:
            file.flush()
            os.fsync(file.fileno())


def _discard(drafts: Iterable[Path], folders: list[Path]) -> None:
    for draft in drafts:
        with suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)
    for folder in reversed(folders):
        with suppress(OSError):
            folder.rmdir()
