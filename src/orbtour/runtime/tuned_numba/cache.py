"""Numba's cache of compiled kernels, made so that a fault in it costs time and nothing else."""

import io
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

from orbtour.runtime.cache_files import note_unkept_kernel, read_cached, write_cached

# This locator uses `numba.config.CACHE_DIR`. Its name differs between versions of Numba.
_ConfiguredFolder: Any = CompileResultCacheImpl._locator_classes[0]


def open_cache(function: Any, folder: Path) -> Any:
    """Return the cache of one kernel, in `folder`."""
    # Numba reads this setting here and now, so other users of Numba are not affected.
    their_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return _KernelCache(function)
    except (RuntimeError, OSError):  # The kernel has no source file.
        return NullCache()
    finally:
        numba.config.CACHE_DIR = their_folder


class _Locator(_ConfiguredFolder):  # type: ignore[misc]
    def ensure_cache_path(self) -> None:
        """Accept a folder that is full or read-only, since its kernels can still be loaded."""


class _Storage(CompileResultCacheImpl):  # type: ignore[misc]
    # Numba's other places know nothing of our folders' hashes, so they could serve stale code.
    _locator_classes = (_Locator,)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's index and its code, each of which ends in a checksum."""

    def _load_index(self) -> Any:
        """A damaged index counts as empty, so the next save replaces it."""
        with suppress(Exception):  # Unpickling may raise anything.
            read_cached(Path(self._index_path))
            return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return pickle.loads(read_cached(Path(self._data_path(name))))

    def _data_name(self, number: int) -> str:
        """Pass over files that a lost index named: they may hold the code of another signature."""
        while Path(self._data_path(super()._data_name(number))).exists():
            number += 1
        return str(super()._data_name(number))

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        Path(filepath).parent.mkdir(parents=True, exist_ok=True)
        write_cached(Path(filepath), content.getvalue())


class _KernelCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            cache_path=self.cache_path,
            filename_base=self._impl.filename_base,
            source_stamp=self._impl.locator.get_source_stamp(),
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return None, which has the kernel compiled, if it cannot be loaded for any reason."""
        # Numba would first import all that compiling needs, which takes a third of a second.
        rtsys.initialize(context)
        with suppress(Exception):
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            note_unkept_kernel(Path(self.cache_path), error.strerror or str(error))
