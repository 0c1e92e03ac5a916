"""One run at a time writes into a folder, and a plan never into a campaign's."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from orbtour.errors import InputError
from orbtour.formats.atomic import check_writable, folder_made
from orbtour.formats.campaign_file import CAMPAIGN_NAME, CHECKPOINT_NAME
from orbtour.runtime.locks import folder_lock

_MISSION_FOLDER = re.compile(r"mission-[0-9]{2,}")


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


@contextmanager
def plan_folder(folder: Path, names: Iterable[str]) -> Iterator[None]:
    """Hold a folder for a single plan. It may replace an earlier plan, but no campaign's."""
    with held_folder(folder, names):
        if (folder / CAMPAIGN_NAME).exists() or (folder / CHECKPOINT_NAME).exists():
            raise FolderTakenError("holds a campaign; give another --out", str(folder))
        real = folder.resolve()
        if _MISSION_FOLDER.fullmatch(real.name) and (real.parent / CAMPAIGN_NAME).exists():
            raise FolderTakenError("is part of a campaign; give another --out", str(folder))
        yield
