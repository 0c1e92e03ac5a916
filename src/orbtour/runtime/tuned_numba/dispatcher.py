"""Numba's dispatcher, changed so that a first run has less to compile.

A kernel that another kernel calls is compiled as an inner twin. The twin has no wrapper for Python,
and no machine code of its own, since each caller links in a copy.
"""

import pkgutil
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from orbtour.runtime.compile_events import turn_to_compile
from orbtour.runtime.tuned_numba.cache import open_cache


def compile_kernel(function: Any, options: dict[str, Any], folder: Path, *, allocates: bool) -> Any:
    """Return a kernel that is compiled on first use, and cached in `folder`."""
    options = options | {"nopython": True, "no_cfunc_wrapper": True}
    if not allocates:
        options["_nrt"] = False  # This turns off the counting of references to arrays.
    return _Kernel(function, options, folder)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Any, options: dict[str, Any], folder: Path) -> None:
        super().__init__(function, {}, options, pipeline_class=_Pipeline)
        self._folder = folder
        self._has_cache = False

    def __reduce__(self) -> tuple[Any, ...]:
        """A kernel goes to a worker by name, so that the worker finds it in its own cache."""
        return pkgutil.resolve_name, (f"{self.__module__}:{self.py_func.__qualname__}",)

    @cached_property
    def _numba_type_(self) -> Any:
        """Numba asks for this when another kernel calls this one, and is given the inner twin."""
        if self.targetoptions.get("no_cpython_wrapper"):
            return numba.types.Dispatcher(self)
        options = self.targetoptions | {"no_cpython_wrapper": True}
        self._twin = _Kernel(self.py_func, options, self._folder / "inner")
        return self._twin._numba_type_

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Forget the values of constant arguments, or each would get a compiled copy of its own."""
        plain_types = tuple(numba.types.unliteral(argument) for argument in args)
        return super().get_call_template(plain_types, kws)

    def compile(self, signature: Any) -> Any:
        """Numba looks in its cache here, so a process that had to wait for its turn only loads."""
        name = f"{self.__module__}.{self.py_func.__name__}"
        with global_compiler_lock, turn_to_compile(name):
            if not self._has_cache:
                self._cache = open_cache(self.py_func, self._folder)
                self._has_cache = True
            return super().compile(signature)


class _Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        is_inner_twin = state.flags.no_cpython_wrapper
        if is_inner_twin:
            state.library = _InnerLibrary(state.targetctx.codegen(), function.__qualname__)
            is_linking = getattr(function, "is_optimised_by_caller", False)
            state.library.is_optimised_by_caller = state.flags.forceinline or is_linking
            state.library.enable_object_caching()
        else:
            # If it were inlined into its wrapper for Python, it would be compiled twice.
            state.flags.forceinline = False
        return super().compile_extra(function)


class _InnerLibrary(JITCodeLibrary):  # type: ignore[misc]
    """The code of an inner twin."""

    is_optimised_by_caller = False

    def _optimize_final_module(self) -> None:
        """Inlined and linking kernels are not optimised here, as they will be in each caller."""
        if not self.is_optimised_by_caller:
            super()._optimize_final_module()

    def _finalize_specific(self) -> None:
        """Keep the code to be copied, but make no machine code of it, which would never run."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_specific()
