"""The cores of this machine."""

import os

ONE_THREAD_EACH = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""An environment in which linear algebra leaves the other cores to the other workers."""

OBJECTS_A_COLLECTION = 100_000
"""New objects between garbage collections. At Python's own 700, collecting slows compiling down."""


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    affinity = getattr(os, "sched_getaffinity", None)
    if affinity is not None:
        return len(affinity(0))
    return os.cpu_count() or 1
