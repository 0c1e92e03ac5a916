"""Kernels with the help of Numba's private parts. No other module may use those.

This offers what `plain_numba.py` does, and only `compiler.py` imports it.
"""

from pathlib import Path

from orbtour.runtime.tuned_numba.dispatcher import compile_kernel as compile_kernel
from orbtour.runtime.tuned_numba.instructions import flat as flat
from orbtour.runtime.tuned_numba.instructions import make_least_sums as make_least_sums
from orbtour.runtime.tuned_numba.instructions import single_literals as single_literals

NAME = "tuned"
SOURCES: tuple[Path, ...] = (
    Path(__file__).with_name("dispatcher.py"),
    Path(__file__).with_name("instructions.py"),
)
