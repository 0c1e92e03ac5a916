"""Names for the folders of compiled code, which change whenever that code would.

Numba's own cache watches only the file that a kernel is in. It misses an edit to a constant, or to
a called kernel, in another file. Our key covers all that the kernel's module imports by name.
"""

import hashlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_keys_by_module: dict[str, str] = {}


def cache_key(function: Callable[..., Any], compiler_sources: Sequence[Path]) -> str:
    """Return the key of a kernel's module. It is worked out at the module's first kernel."""
    module = function.__module__
    if module not in _keys_by_module:
        digest = hashlib.sha256()
        for source in (*compiler_sources, Path(function.__code__.co_filename)):
            digest.update(_file_digest(source))
        digest.update(_fingerprint(tuple(function.__globals__.values())))
        _keys_by_module[module] = digest.hexdigest()[:16]
    return _keys_by_module[module]


@cache
def _file_digest(source: Path) -> bytes:
    if not source.is_file():  # The kernel was typed at a prompt.
        return b""
    return hashlib.sha256(source.read_bytes()).digest()


def _fingerprint(value: object) -> bytes:
    """Describe all that Numba would compile into a kernel that names this value."""
    # A function that picks kernels by the types of its arguments must itself say what they are.
    source_digest = getattr(value, "source_digest", None)
    if isinstance(source_digest, str):
        return source_digest.encode()
    if hasattr(value, "py_func"):  # It is a kernel.
        return _keys_by_module.get(value.py_func.__module__, "").encode()
    if isinstance(value, tuple):
        parts = [_fingerprint(item) for item in value]
        return b"(" + b",".join(part for part in parts if part) + b")"
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if isinstance(value, int | float | np.generic | np.dtype):
        return repr(value).encode()
    if isinstance(value, type):  # Kernels find the fields of a named tuple by their places.
        return repr(getattr(value, "_fields", "")).encode()
    return b""
