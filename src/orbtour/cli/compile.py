"""`orbtour compile`."""

from typing import Any

from orbtour.cli.options import read_options, with_options
from orbtour.cli.streams import print_summary
from orbtour.options.table import OPTIONS
from orbtour.printable import safe_text


@with_options([OPTIONS["workers"]])
def compile(**typed: Any) -> None:
    """Compile the kernels now, so that no first run has to: for containers and clusters.

    They are kept for this kind of processor, in NUMBA_CACHE_DIR or else the user's cache folder.
    """
    from orbtour.formats.atomic import check_writable
    from orbtour.report.progress import COMPILING, progress_line
    from orbtour.runtime.kernels import CACHE_ROOT
    from orbtour.study.warm_up import compile_all

    workers = read_options(typed).get("workers")
    check_writable(CACHE_ROOT)
    with progress_line() as show:
        show(COMPILING, 0.0)
        compile_all(workers, lambda done: show(COMPILING, done))
    print_summary(safe_text(f"The kernels are compiled, in {CACHE_ROOT}"))
