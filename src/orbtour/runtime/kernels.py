"""The `kernel` decorator: Numba, with a cache on disk that never goes stale."""

import hashlib
import os
import pkgutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from orbtour.runtime.kernel_cache import open_cache

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Stream = NDArray[np.uint64]  # the one word of a random generator's state

Function = TypeVar("Function", bound=Callable[..., Any])

CACHE_ROOT = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("orbtour"))
_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": False,  # unset, it is the first caller's, and results depend on what ran before
    "no_cfunc_wrapper": True,
}
_digests: dict[str, str] = {}
_turns: list[Callable[[str], AbstractContextManager[object]]] = [nullcontext]


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on first use. It frees the GIL, and divides by zero as NumPy does.

    Options are those of `numba.njit`. A kernel must import what it uses by name.
    """
    if function is None:
        return lambda function: kernel(function, **options)
    if numba.config.DISABLE_JIT:
        return function
    return _Kernel(function, _OPTIONS | options, CACHE_ROOT / _digest(function))


class _InnerLibrary(JITCodeLibrary):  # type: ignore[misc]
    """The code of a kernel that only kernels call. Each of them links in a copy."""

    is_inlined = False

    def _optimize_final_module(self) -> None:
        if not self.is_inlined:  # else it is optimised where it ends up
            super()._optimize_final_module()

    def _finalize_specific(self) -> None:
        """Keep the code to be copied, but make no machine code of it, which would never run."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_specific()


class _Compiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        if state.flags.no_cpython_wrapper:
            state.library = _InnerLibrary(state.targetctx.codegen(), function.__qualname__)
            state.library.is_inlined = state.flags.forceinline
            state.library.enable_object_caching()
        else:
            state.flags.forceinline = False  # into Python's wrapper, it would be compiled twice
        return super().compile_extra(function)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Any, options: dict[str, Any], folder: Path) -> None:
        super().__init__(function, {}, options, pipeline_class=_Compiler)
        self._folder = folder
        self._has_cache = False

    def __reduce__(self) -> tuple[Any, ...]:
        """It goes to a worker by name, so that the worker finds it in its own cache."""
        return pkgutil.resolve_name, (f"{self.__module__}:{self.py_func.__qualname__}",)

    @cached_property
    def _numba_type_(self) -> Any:
        """Kernels call a twin that Python cannot: to unpack arguments is a quarter of compiling."""
        if self.targetoptions.get("no_cpython_wrapper"):
            return numba.types.Dispatcher(self)
        options = self.targetoptions | {"no_cpython_wrapper": True}
        self._twin = _Kernel(self.py_func, options, self._folder / "inner")
        return self._twin._numba_type_

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Each constant argument would else get a compiled copy of its own."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)

    def compile(self, signature: Any) -> Any:
        """Numba looks in its cache here, so a process that had to wait for its turn only loads."""
        with global_compiler_lock, _turns[-1](f"{self.__module__}.{self.py_func.__name__}"):
            if not self._has_cache:
                self._cache = open_cache(self.py_func, self._folder)
                self._has_cache = True
            return super().compile(signature)


def take_turns(turn: Callable[[str], AbstractContextManager[object]]) -> None:
    """From now on, enter `turn(name)` to compile or load a kernel, and its callees inside that."""
    _turns.append(turn)


@overload
def bare_kernel(function: Function, /) -> Function: ...
@overload
def bare_kernel(**options: Any) -> Callable[[Function], Function]: ...
def bare_kernel(function: Any = None, /, **options: Any) -> Any:
    """A kernel for inner loops. It is inlined and counts no references, so it cannot allocate."""
    compiled = kernel(forceinline=True, _nrt=False, **options)
    return compiled if function is None else compiled(function)


def single_literals(function: Function) -> Function:
    """Make a kernel's float literals single, so that they do not widen arithmetic on singles."""
    code = function.__code__
    literals = (np.float32(each) if type(each) is float else each for each in code.co_consts)
    function.__code__ = code.replace(co_consts=tuple(literals))
    return function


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
    if isinstance(digest := getattr(value, "source_digest", None), str):
        return digest.encode()  # It stands for kernels that are chosen by type, not by name.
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
