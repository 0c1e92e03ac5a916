"""Lambert's problem beside lamberthub and pykep's compiled core, on the same random problems.

    python benchmarks/lambert.py

Every solver is called from Python, once a problem; lamberthub once an arc, for those that exist.
The time of pykep leaves out fetching its velocities.
"""

import importlib.util
import sys
import time
from collections.abc import Callable
from importlib.machinery import PathFinder
from types import ModuleType

import numba
import numpy as np
from common import print_table
from lamberthub import izzo2015

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.lambert import lambert
from orbtour.runtime.kernels import Floats

PROBLEMS, REPEATS = 10_000, 5
NORTH = np.array([0.0, 0.0, 1.0])


def pykep_core() -> ModuleType:
    """Load pykep's extension alone: the package around it fails on import in release 3.0.1."""
    import heyoka  # noqa: F401 (the extension needs its types)

    package = importlib.util.find_spec("pykep")
    if package is None:
        sys.exit("pykep is not installed")
    spec = PathFinder.find_spec("core", package.submodule_search_locations)
    core = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(core)
    return core


@numba.njit
def compiled_loop(starts: Floats, ends: Floats, durations_s: Floats, out: Floats) -> None:
    for i in range(len(starts)):
        lambert(starts[i], ends[i], durations_s[i], NORTH.copy(), out)


def microseconds(solve_all: Callable[[], object]) -> float:
    """The least CPU time for a problem, over a few runs."""
    times_s = []
    for _ in range(REPEATS):
        started_s = time.process_time()
        solve_all()
        times_s.append(time.process_time() - started_s)
    return 1e6 * min(times_s) / PROBLEMS


def row(turns: int, pykep: ModuleType) -> list[str]:
    rng = np.random.default_rng(turns)
    starts, ends = rng.normal(scale=5000.0, size=(2, PROBLEMS, 3))
    durations_s = rng.uniform(1000.0, 8000.0 * (turns + 1), PROBLEMS)
    arrays = list(zip(starts, ends, durations_s.tolist(), strict=True))
    lists = [(start.tolist(), end.tolist(), t_s) for start, end, t_s in arrays]  # pykep's fastest
    out = np.empty((2 * turns + 1, 6))

    counts, worst = [], 0.0
    for problem in arrays:
        counts.append(lambert(*problem, NORTH, out))
        theirs = np.array(pykep.lambert_problem(*problem, MU_KM3_S2, False, turns).v0)
        worst = max(worst, np.abs(out[: counts[-1], :3] - theirs).max())

    def ours() -> None:
        for start, end, t_s in arrays:
            lambert(start, end, t_s, NORTH, np.empty((2 * turns + 1, 6)))

    def with_pykep() -> None:
        for start, end, t_s in lists:
            pykep.lambert_problem(start, end, t_s, MU_KM3_S2, False, turns)

    def with_lamberthub() -> None:
        for (start, end, t_s), count in zip(arrays, counts, strict=True):
            for k in range(count):
                izzo2015(MU_KM3_S2, start, end, t_s, (k + 1) // 2, True, k % 2 == 0, 35, 1e-5, 1e-7)

    own, *peers = map(microseconds, (ours, with_pykep, with_lamberthub))
    inside = microseconds(lambda: compiled_loop(starts, ends, durations_s, out))
    against = [f"{peer:.2f} ({peer / own:.1f}×)" for peer in peers]
    return [
        turns,
        f"{np.mean(counts):.1f}",
        f"{own:.2f}",
        *against,
        f"{inside:.2f}",
        f"{worst:.0e}",
    ]


if __name__ == "__main__":
    core = pykep_core()
    solvers = ["orbtour, µs", "pykep", "lamberthub", "orbtour in compiled code"]
    print_table(
        ["Most revolutions", "Arcs a problem", *solvers, "Greatest gap to pykep, km/s"],
        (row(turns, core) for turns in (0, 2, 10)),
    )
