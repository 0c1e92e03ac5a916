"""The options that send work to other machines."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Annotated

from cyclopts import Group, Parameter

from orbtour.errors import InputError
from orbtour.report.terminal import print_warnings

_GROUP = Group("Cluster", sort_key=99)

Scheduler = Annotated[
    str | None,
    Parameter(group=_GROUP, metavar="ADDRESS", help="Run on a Dask scheduler, as tcp://host:8786."),
]
Mpi = Annotated[
    bool,
    Parameter(group=_GROUP, show_default=False, help="Run on the ranks that mpiexec started."),
]


@contextmanager
def cluster(scheduler: str | None, mpi: bool) -> Iterator[Executor | None]:
    """Yield the executor asked for, if any. Under MPI, only the first rank enters the block."""
    if scheduler is None and not mpi:
        yield None
        return
    from orbtour.runtime import executors

    if scheduler is not None and mpi:
        raise InputError("give --scheduler or --mpi, not both")
    if scheduler is not None:
        with executors.dask_workers(scheduler, lambda text: print_warnings([text])) as workers:
            yield workers
        return
    with executors.mpi_workers() as ranks:
        if ranks is not None:
            yield ranks
            return
    raise SystemExit(0)  # This rank has served the first one, which has now finished.
