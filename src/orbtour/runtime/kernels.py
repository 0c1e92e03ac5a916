"""Kernels: functions that Numba compiles on first use, with a cache on disk that never goes stale.

`compiler.py` decides whether Numba's private parts help with that.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numpy.typing import NDArray

from orbtour.runtime.cache_keys import cache_key
from orbtour.runtime.cache_root import CACHE_ROOT as CACHE_ROOT
from orbtour.runtime.compile_events import on_compile as on_compile
from orbtour.runtime.compiler import COMPILER

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Stream = NDArray[np.uint64]  # It has one word, which is the state of a random generator.

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILER_SOURCES = (Path(__file__), *COMPILER.SOURCES)

_DEFAULT_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # Without this, a kernel would round as its first caller does, whichever that happens to be.
    "fastmath": False,
}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, allocates: bool = True, **options: Any) -> Any:
    """Compile a function on first use. It frees the GIL, and divides by zero as NumPy does.

    The options are the documented ones of `numba.njit`. A kernel that makes no array may say
    `allocates=False`, which can spare it the counting of references.

    A kernel must import what it uses by name, or a change to that goes unnoticed in the cache.
    """
    if function is None:
        return partial(kernel, allocates=allocates, **options)
    if numba.config.DISABLE_JIT:
        return function
    folder = CACHE_ROOT / _compiler_folder_name() / cache_key(function, _COMPILER_SOURCES)
    return COMPILER.compile_kernel(
        function, _DEFAULT_OPTIONS | options, folder, allocates=allocates
    )


@overload
def bare_kernel(function: Function, /) -> Function: ...
@overload
def bare_kernel(**options: Any) -> Callable[[Function], Function]: ...
def bare_kernel(function: Any = None, /, **options: Any) -> Any:
    """A kernel for inner loops. It is inlined into its callers, and must make no array."""
    decorator = kernel(forceinline=True, allocates=False, **options)
    if function is None:
        return decorator
    return decorator(function)


def linking_kernel(function: Function, /) -> Function:
    """A kernel that spends its time in large kernels that it calls, and is itself called by others.

    Numba optimises a kernel together with a copy of all that it calls, and so optimises the
    innermost once more at each level. This kernel may wait to be optimised with its caller.
    """
    function.is_optimised_by_caller = True  # type: ignore[attr-defined]
    return kernel(function)


def shared_kernel(function: Function, /) -> Function:
    """A large kernel that makes no array, and is called from many places in one other kernel.

    A copy in each of those places would take long to compile.
    """
    function.is_optimised_by_caller = True  # type: ignore[attr-defined]
    return kernel(allocates=False, forceinline=False)(function)


def single_literals(function: Function) -> Function:
    """Let a kernel's float literals be singles, so that they do not widen arithmetic on singles.

    This is only for speed: the kernel must also be right if they stay doubles.
    """
    return COMPILER.single_literals(function)


def _compiler_folder_name() -> str:
    """Numba's own cache would take code without bounds checks for code with them."""
    if numba.config.BOUNDSCHECK:
        return f"{COMPILER.NAME}-bounds-checked"
    return COMPILER.NAME
