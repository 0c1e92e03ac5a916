"""Files of an earlier, larger export, which would pass for part of the present one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from orbtour.formats.export.tables import BURN_TABLE_HEADERS
from orbtour.runtime.drafts import remove_abandoned_drafts

_HEAD_BYTES = 1 << 16  # holds the header of any message or page
_SIGNATURE = re.compile(
    r"^(ORIGINATOR = ORBTOUR|<ORIGINATOR>ORBTOUR</ORIGINATOR>|<title>.* · orbtour</title>)$",
    re.MULTILINE,
)


def numbered_paths(folder: Path, pattern: str) -> list[Path]:
    """What fits a pattern such as "mission-#/leg-#.opm", where "#" is two digits or more."""
    name = re.compile("[0-9]{2,}".join(map(re.escape, pattern.split("#"))))
    found = folder.glob(pattern.replace("#", "*"))
    return sorted(path for path in found if name.fullmatch(path.relative_to(folder).as_posix()))


def remove_leftovers(folder: Path, paths: Iterable[Path]) -> list[Path]:
    """Remove those of a folder's files that say that orbtour wrote them, and return them.

    The folder of a mission goes too if this empties it. Nothing is removed through a link.
    """
    removed = []
    for path in paths:
        with suppress(OSError):
            is_linked = path.is_symlink() or (path.parent != folder and path.parent.is_symlink())
            if not is_linked and path.is_file() and _is_ours(path):
                path.unlink()
                removed.append(path)
    for mission in numbered_paths(folder, "mission-#"):
        if remove_abandoned_drafts(mission) or any(path.parent == mission for path in removed):
            with suppress(OSError):
                mission.rmdir()
    return removed


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES).decode(errors="replace")
    return head.partition("\n")[0] in BURN_TABLE_HEADERS or bool(_SIGNATURE.search(head))
