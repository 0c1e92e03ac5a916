"""The `kernel` decorator: Numba, with a cache on disk that never goes stale."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import numpy as np
import platformdirs
from numba.core import event
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Stream = NDArray[np.uint64]  # the one word of a random generator's state

variable: Callable[[int], int] = np.int64  # type: ignore[assignment]
"""Wraps a whole-number constant in a kernel. Passed on bare, it gets its own compiled copy."""

Function = TypeVar("Function", bound=Callable[..., Any])

CACHE_ROOT = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("orbtour"))
_digests: dict[str, str] = {}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on first use. It frees the GIL, and divides by zero as NumPy does.

    Options go to `numba.njit`. A kernel must import the kernels and constants it uses by name.
    """
    if function is None:
        return lambda function: kernel(function, **options)
    # Left unset, fastmath is taken from the first caller, and results depend on what ran before.
    options = {
        "fastmath": False,
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        **options,
    }
    # Numba reads this setting when it decorates, so other users of Numba are not affected.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(CACHE_ROOT / _digest(function))
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = theirs


@overload
def bare_kernel(function: Function, /) -> Function: ...
@overload
def bare_kernel(**options: Any) -> Callable[[Function], Function]: ...
def bare_kernel(function: Any = None, /, **options: Any) -> Any:
    """A kernel for inner loops. It is inlined and counts no references, so it cannot allocate."""
    compiled = kernel(forceinline=True, _nrt=False, **options)
    return compiled if function is None else compiled(function)


def _digest(function: Callable[..., Any]) -> str:
    """Hash a kernel's module with all that it imports: Numba itself watches only the one file."""
    module = function.__module__
    if module not in _digests:
        source = Path(function.__code__.co_filename)
        digest = hashlib.sha256(source.read_bytes() if source.is_file() else b"")
        digest.update(_fingerprint(tuple(function.__globals__.values())))
        _digests[module] = digest.hexdigest()[:16]
    return _digests[module]


def _fingerprint(value: object) -> bytes:
    """All that Numba would compile into a kernel that names this value."""
    if hasattr(value, "py_func"):
        return _digests.get(value.py_func.__module__, "").encode()
    if isinstance(value, tuple):
        return b"(" + b",".join(filter(None, map(_fingerprint, value))) + b")"
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if isinstance(value, int | float | np.generic | np.dtype):
        return repr(value).encode()
    return repr(getattr(value, "_fields", "")).encode() if isinstance(value, type) else b""


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_start: Callable[[], None]) -> None:
        self._on_start = on_start

    def on_start(self, _: object) -> None:
        self._on_start()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever a kernel that is not in the cache starts to compile."""
    with event.install_listener("numba:compile", _CompileListener(notify)):
        yield


@kernel(inline="always")
def split_mix(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The next state of SplitMix64, and 64 random bits. A state of its own frees a task from
    Numba's generator, which belongs to the thread."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@bare_kernel
def random_bits(stream: Stream) -> int:
    """Draw 63 bits. Each chain has its own stream, so workers change nothing."""
    stream[0], word = split_mix(stream[0])
    return np.int64(word >> np.uint64(1))  # type: ignore[return-value]
