"""Sweeps and clusters: speed-up, memory over many cases, and the sizes of tasks and messages.

python benchmarks/scale.py [speed] [memory] [tasks]
"""

import pickle
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any

import psutil
from common import measure, print_table
from distributed import LocalCluster

import orbtour
from orbtour.runtime.executors import dask_workers, local_workers

SWEEP = ["sweep", "example:coplanar-10", "--method", "published"]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
Row = tuple[object, ...]


def sweep_seconds(*words: object) -> tuple[float, str]:
    with tempfile.TemporaryDirectory() as out:
        seconds, _, done = measure([sys.executable, "-m", "orbtour", *SWEEP, *words, "--out", out])
        done.check_returncode()
        return seconds, Path(out, "sweep.csv").read_text()


def speed() -> None:
    """The whole command, start-up included, on 16 cases."""
    cases = ["--vary", "duration=4d..5.5d..0.5d", "--vary", "seed=0..3"]
    sweep_seconds("--vary", "seed=0")  # compiles

    def rows() -> Iterator[Row]:
        one_s, table = sweep_seconds(*cases, "--workers", 1)
        yield "1 local process", f"{one_s:.1f}", "1.00", "yes"
        runs = {"2 local processes": sweep_seconds(*cases, "--workers", 2)}
        with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
            runs["2 Dask workers"] = sweep_seconds(*cases, "--scheduler", cluster.scheduler_address)
        for name, (seconds, other) in runs.items():
            yield (
                name,
                f"{seconds:.1f}",
                f"{one_s / seconds:.2f}",
                "yes" if other == table else "NO",
            )

    print_table(["16 cases on", "Seconds", "Speed-up", "Same table"], rows())


def memory() -> None:
    me, rows = psutil.Process(), []

    def sample(done: int, _: int) -> None:
        if done in (100, 250, 500, 1000):
            worker = max(child.memory_info().rss for child in me.children())
            rows.append((done, f"{me.memory_info().rss / 1e6:.0f}", f"{worker / 1e6:.0f}"))

    small = {"only": "1,2,3", "method": "published", "refine": "none", "workers": 2}
    with tempfile.TemporaryDirectory() as out:
        orbtour.sweep("example:coplanar-10", {"seed": range(1000)}, out, progress=sample, **small)
    print_table(["Cases finished", "Sweep, MB", "Largest worker, MB"], rows)


class Meter(Executor):
    """Runs each task at once, and notes its CPU time and the bytes that it would send and get."""

    def __init__(self) -> None:
        self.tasks: list[tuple[float, int]] = []
        self.rounds: list[float] = []  # the longest task of each batch

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        sent, started_s = pickle.dumps((fn, args, kwargs)), time.process_time()
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        seconds = time.process_time() - started_s
        self.tasks.append((seconds, len(sent) + len(pickle.dumps(future.result()))))
        self.rounds.append(seconds)
        return future

    def map(self, fn: Callable[..., Any], *iterables: Any, **_: Any) -> Iterator[Any]:
        first = len(self.rounds)
        results = list(super().map(fn, *iterables))
        self.rounds[first:] = [max(self.rounds[first:], default=0.0)]
        return iter(results)


def task_row(name: str, work: Callable[[Executor], object]) -> Row:
    work(Meter())  # compiles
    meter, started_s = Meter(), time.process_time()
    work(meter)
    total_s = time.process_time() - started_s
    seconds, sizes = zip(*meter.tasks, strict=True)
    serial_s = total_s - sum(seconds)
    return (
        *(name, f"{total_s:.1f}", f"{serial_s:.2f}", len(seconds), len(meter.rounds)),
        *(f"{1e3 * statistics.mean(seconds):.0f}", f"{statistics.mean(sizes) / 1e3:.0f}"),
        f"{total_s / (serial_s + sum(meter.rounds)):.1f}",
    )


def round_trip_ms(workers: Executor, size: int) -> str:
    workers.submit(len, b"").result()
    started_s = time.perf_counter()
    for _ in range(20):
        workers.submit(len, bytes(size)).result()
    return f"{1e3 * (time.perf_counter() - started_s) / 20:.1f}"


def tasks() -> None:
    def planning(example: str, **settings: Any) -> Callable[[Executor], object]:
        mission, _ = orbtour.read_mission(f"example:{example}")
        return lambda meter: orbtour.plan(mission, executor=meter, workers=1, **settings)

    works = {
        "coplanar-10, published": planning("coplanar-10", method="published"),
        "coplanar-10, default": planning("coplanar-10"),
        "sun-synchronous": planning("sun-synchronous"),
    }
    header = ["One plan", "CPU, s", "Not in tasks, s", "Tasks", "Rounds", "Mean task, ms"]
    print_table(
        [*header, "Mean messages, kB", "Most speed-up"], (task_row(*each) for each in works.items())
    )
    with (
        local_workers(1) as local,
        LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
        dask_workers(cluster.scheduler_address) as dask,
    ):
        rows = [
            (name, round_trip_ms(workers, 0), round_trip_ms(workers, 1_000_000))
            for name, workers in [("local process", local), ("Dask on loopback", dask)]
        ]
    print_table(["Round trip to", "Empty, ms", "With 1 MB, ms"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, memory, tasks)}
    for name in sys.argv[1:] or parts:
        parts[name]()
