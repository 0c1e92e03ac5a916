"""Cached code on disk. Each file ends in a checksum, since damaged code may crash or miscompute."""

import hashlib
from pathlib import Path

from orbtour.runtime.drafts import draft_in, publish, remove_abandoned_drafts

_MARK = b"\norbtour-sha256:"

unkept_kernels: list[str] = []
"""A warning for each kernel that this process compiled and could not keep."""


def note_unkept_kernel(folder: Path, cause: str) -> None:
    unkept_kernels.append(
        f"compiled code cannot be kept in {folder}: {cause}; "
        "every run will compile, unless NUMBA_CACHE_DIR names a folder that can take it"
    )


def write_cached(path: Path, data: bytes) -> None:
    """Write a file whole, or raise OSError."""
    remove_abandoned_drafts(path.parent)
    with draft_in(path.parent) as draft:
        draft.write_bytes(data + _MARK + _checksum(data))
        publish({path: draft})


def read_cached(path: Path) -> bytes:
    """Return what was written. Raise OSError if the file is missing or damaged."""
    data, _, checksum = path.read_bytes().rpartition(_MARK)
    if checksum != _checksum(data):
        raise OSError(f"{path} is damaged")
    return data


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()
