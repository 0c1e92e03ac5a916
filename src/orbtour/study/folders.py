"""One run at a time writes into a folder."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from orbtour.errors import InputError
from orbtour.formats.atomic import check_writable, folder_made
from orbtour.parallel.locks import folder_lock


class FolderTakenError(InputError):
    """A folder is in use, or holds a result that would be lost. Another folder would do."""


@contextmanager
def held_folder(folder: Path, names: Iterable[str]) -> Iterator[None]:
    """Keep other runs out of a folder, into which files of these names are to be written."""
    check_writable(folder, names)
    with folder_made(folder), folder_lock(folder) as is_free:
        if not is_free:
            cause = "another sweep, campaign or plan is writing into this folder"
            raise FolderTakenError(f"{cause}; wait for it, or give another --out", str(folder))
        yield
