"""Chooses how kernels are compiled.

Numba's private parts make compiling and the search faster, but any release of Numba may change
them. So `tuned_numba/`, which alone uses them, is imported only on the versions that we test.
Everywhere else, `plain_numba.py` does the same jobs with documented features.
"""

import logging
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numba

TESTED_NUMBA_SERIES = ("0.68",)
"""Add a series once all tests pass with it. `.ci/constraints.txt` must name one of them."""

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger(__name__)


class Compiler(Protocol):
    """What both ways offer. `plain_numba.py` says what each member does."""

    NAME: str
    SOURCES: tuple[Path, ...]

    def compile_kernel(
        self, function: Any, options: dict[str, Any], folder: Path, *, allocates: bool
    ) -> Any: ...

    def single_literals(self, function: Function) -> Function: ...

    def flat(self, array: Any) -> Any: ...

    def make_least_sums(self, lanes: int) -> Callable[..., float]: ...


def is_tested(numba_version: str) -> bool:
    """Whether this is a finished release, such as 0.68.1, of a series that we test."""
    release = re.fullmatch(r"(?P<series>\d+\.\d+)\.\d+", numba_version)
    return release is not None and release["series"] in TESTED_NUMBA_SERIES


def _choose_compiler() -> Compiler:
    if os.environ.get("ORBTOUR_PLAIN_NUMBA", "") not in ("", "0"):
        reason = "ORBTOUR_PLAIN_NUMBA is set"
    elif not is_tested(numba.__version__):
        reason = f"orbtour is not tuned for Numba {numba.__version__}"
    else:
        try:
            from orbtour.runtime import tuned_numba
        except Exception as error:  # A private part that has changed may raise anything.
            reason = f"Numba's private parts cannot be used ({error!r})"
        else:
            return tuned_numba

    from orbtour.runtime import plain_numba

    _log.info("Kernels are compiled the plain way, which is slower: %s", reason)
    return plain_numba


COMPILER = _choose_compiler()
