"""Kernels by plain `numba.njit`. This is slower than `tuned_numba/`, and needs nothing private."""

import os
import pickle
import pkgutil
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from orbtour.runtime.cache_files import note_unkept_kernel
from orbtour.runtime.compile_events import listening, turn_to_compile

NAME = "plain"
"""Names the folder of this way's compiled code."""
SOURCES: tuple[Path, ...] = (Path(__file__),)
"""When one of these files changes, every kernel is compiled again."""

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba ends the run if the disk fills as it saves a kernel. This is room for all of them.
_LEAST_FREE_BYTES = 200_000_000


def compile_kernel(function: Any, options: dict[str, Any], folder: Path, *, allocates: bool) -> Any:
    """Return a kernel that is compiled on first use, and cached in `folder` if that can be."""
    _TURNS.start_listening()
    compiled = None
    if _prepare_cache(folder):
        compiled = _cached_kernel(function, options, folder)
    if compiled is None:
        compiled = numba.njit(function, **options)

    # A kernel goes to a worker by name, so that the worker finds it in its own cache.
    name = f"{function.__module__}:{function.__qualname__}"
    compiled.__reduce_ex__ = lambda _protocol: (pkgutil.resolve_name, (name,))
    return compiled


def _cached_kernel(function: Any, options: dict[str, Any], folder: Path) -> Any:
    """Return None unless Numba agrees to `folder`. In any other place, code could go stale."""
    # Numba reads this setting here and now, so its other users in this process are not affected.
    their_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(function, cache=True, **options)
    except RuntimeError:  # The kernel has no source file.
        return None
    finally:
        numba.config.CACHE_DIR = their_folder
    if not Path(compiled.stats.cache_path).is_relative_to(folder):
        note_unkept_kernel(folder, "Numba chose another folder")
        return None
    return compiled


@cache
def _prepare_cache(folder: Path) -> bool:
    """Delete a folder's damaged files, and return whether Numba can keep kernels there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        free_bytes = shutil.disk_usage(folder).free
    except OSError as error:
        note_unkept_kernel(folder, error.strerror or str(error))
        return False
    if free_bytes < _LEAST_FREE_BYTES:
        note_unkept_kernel(folder, "the disk is nearly full")
        return False
    for path in folder.rglob("*.nb[ic]"):
        with suppress(OSError):
            if not _looks_whole(path):
                path.unlink()
    return True


def _looks_whole(path: Path) -> bool:
    """Whether a file begins and ends as a pickle. One that is cut short would end every run."""
    with path.open("rb") as file:
        if file.read(1) != pickle.PROTO:
            return False
        file.seek(-1, os.SEEK_END)
        return file.read(1) == pickle.STOP


class _Turns:
    """Holds this process's turn to compile for as long as Numba holds its own lock.

    Numba loads, compiles and saves under that lock, so a process that had to wait only loads.
    """

    def __init__(self) -> None:
        self._subscription: ExitStack | None = None
        self._thread_lock = threading.RLock()
        self._held_turns: list[ExitStack] = []  # Numba takes its lock again while it holds it.

    def start_listening(self) -> None:
        if self._subscription is None:
            self._subscription = ExitStack()
            self._subscription.enter_context(
                listening("numba:compiler_lock", at_start=self._take, at_end=self._give_up)
            )

    def _take(self) -> None:
        with ExitStack() as turn:
            turn.enter_context(self._thread_lock)
            turn.enter_context(turn_to_compile("any_plain_kernel"))
            self._held_turns.append(turn.pop_all())

    def _give_up(self) -> None:
        with self._thread_lock:
            if self._held_turns:  # It is empty if Numba took its lock before we listened.
                self._held_turns.pop().close()


_TURNS = _Turns()


def single_literals(function: Function) -> Function:
    """Numba has no documented way to make literals single, so they stay doubles."""
    return function


@register_jitable(forceinline=True)  # type: ignore[untyped-decorator]
def flat(array: Any) -> Any:
    """In a kernel, view a C-contiguous array by one index, which must not be negative."""
    return array.ravel()


def make_least_sums(lanes: int) -> Callable[..., float]:
    """Return the inner loop of a dynamic program, for kernels to call. It sets, for k < `lanes`,

        values[out + k] = charge + min over m < count of
            values[value_at + m * value_step + k] + costs[cost_at + m * cost_step + k],

    or `ceiling` if that is less, and returns the least of them. Both arrays are indexed flat.
    `values` holds singles, and `costs` the upper halves of singles. No number may be negative. The
    values that are written must not be among those that are read.
    """

    def least_sums(
        values: Any,
        out: int,
        count: int,
        value_at: int,
        value_step: int,
        costs: Any,
        cost_at: int,
        cost_step: int,
        charge: float,
        ceiling: float,
    ) -> float:
        flat_values = flat(values)
        flat_costs = flat(costs)
        # Unsigned indices cannot count from the end, which lets the loops run as vectors.
        for k in range(lanes):
            flat_values[np.uint64(out + k)] = ceiling
        for m in range(count):
            for k in range(lanes):
                value = flat_values[np.uint64(value_at + m * value_step + k)]
                upper_half = flat_costs[np.uint64(cost_at + m * cost_step + k)]
                total = value + np.uint32(upper_half << 16).view(np.float32)
                flat_values[np.uint64(out + k)] = min(flat_values[np.uint64(out + k)], total)
        least = np.float32(ceiling)
        for k in range(lanes):
            charged = flat_values[np.uint64(out + k)] + np.float32(charge)
            flat_values[np.uint64(out + k)] = min(charged, np.float32(ceiling))
            least = min(least, charged)
        return least  # type: ignore[return-value]

    register_jitable(least_sums)
    return least_sums
