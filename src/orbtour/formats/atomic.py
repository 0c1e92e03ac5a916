"""Writing files so that each is whole or untouched, whatever happens on the way."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from orbtour.errors import InputError
from orbtour.runtime.drafts import draft_in, publish, remove_abandoned_drafts

PathLike = str | os.PathLike[str]
Content = str | bytes | Iterable[str]
"""Text is written as UTF-8, with its line ends as they are."""


def write_file(path: PathLike, content: Content) -> None:
    """Write one file, making its folder if need be. A failure is an InputError."""
    write_files({path: content})


def write_files(contents: Mapping[PathLike, Content] | Mapping[Path, Content]) -> None:
    """Write a set of files. None is replaced until all are complete on disk."""
    drafts: dict[Path, Path] = {}
    made: list[Path] = []
    folders: set[Path] = set()
    with ExitStack() as cleanup:
        cleanup.callback(_remove_folders, made)
        for name, content in contents.items():
            with _blaming(name):
                if Path(name).is_char_device() or Path(name).is_fifo():
                    _write(Path(name), content, sync=False)  # such as /dev/stdout
                    continue
                path = Path(os.path.realpath(name))  # keep a link, and replace what it names
                if path.is_dir():
                    raise InputError("is a folder, where a file is to be written", str(name))
                if path.parent not in folders:
                    folders.add(path.parent)
                    made += _make_folders(path.parent)
                    remove_abandoned_drafts(path.parent)
                drafts[path] = cleanup.enter_context(draft_in(path.parent))
                _write(drafts[path], content, sync=True)
                if path.exists():
                    shutil.copymode(path, drafts[path])
        try:
            publish(drafts)
        except OSError as error:
            raise _unwritable(error.filename2, error) from error
        made.clear()


def check_writable(folder: PathLike, names: Iterable[str] = ()) -> None:
    """Raise now what writing these files into `folder` would raise later. Leaves nothing."""
    for name in names:
        if Path(folder, name).is_dir():
            raise InputError("is a folder, where a file is to be written", str(Path(folder, name)))
    existing = next(path for path in (Path(folder), *Path(folder).parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError("is a file, where a folder is needed", str(existing))
    remove_abandoned_drafts(existing)
    with _blaming(folder), draft_in(existing):
        pass


@contextmanager
def folder_made(folder: Path) -> Iterator[None]:
    """Make a folder for the block. If it is new and stays empty, it is taken away again."""
    with _blaming(folder):
        made = _make_folders(folder)
    try:
        yield
    finally:
        _remove_folders(made)


@contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"cannot be written: {error.strerror or error}", str(path))


def _make_folders(folder: Path) -> list[Path]:
    """Make a folder, and return those that were missing, outermost first."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    return missing[::-1]


def _remove_folders(folders: list[Path]) -> None:
    """Remove those that are empty, innermost first."""
    for folder in reversed(folders):
        with suppress(OSError):
            folder.rmdir()


def _write(path: Path, content: Content, *, sync: bool) -> None:
    # A draft is never made again here, after `abandon_writes` has deleted it.
    with os.fdopen(os.open(path, os.O_WRONLY | getattr(os, "O_BINARY", 0)), "wb") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
            file.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
        if sync:
            file.flush()
            os.fsync(file.fileno())
