"""Files of an earlier, larger export, which would pass for part of the present one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from orbtour.formats.export.tables import BURN_TABLE_HEADERS
from orbtour.runtime.drafts import remove_abandoned_drafts

# The header of any message or page fits in this many bytes.
_HEAD_BYTES = 65_536
_SIGNATURE = re.compile(
    r"^(ORIGINATOR = ORBTOUR|<ORIGINATOR>ORBTOUR</ORIGINATOR>|<title>.* · orbtour</title>)$",
    re.MULTILINE,
)


def numbered_paths(folder: Path, pattern: str) -> list[Path]:
    """What fits a pattern such as "mission-#/leg-#.opm", where "#" is two digits or more."""
    fixed_parts = [re.escape(part) for part in pattern.split("#")]
    name = re.compile("[0-9]{2,}".join(fixed_parts))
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
    first_line, _, _ = head.partition("\n")
    return first_line in BURN_TABLE_HEADERS or bool(_SIGNATURE.search(head))
