"""What every stage of one planning run shares: workers, the clock and the progress callback."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from orbtour.mission.settings import Settings
from orbtour.runtime.cores import usable_cores

Result = TypeVar("Result")

Map = Callable[..., Iterable[Any]]
"""The built-in `map`, or that of a pool of threads."""


@dataclass(frozen=True)
class Progress:
    """A report to the `progress` callback of `plan`.

    Attributes
    ----------
    stage
        "compiling", "duration", "search", "fixed-epochs", "free-epochs", "bound", "verify" or
        "advice".
    fraction
        How much of the stage is done, where that is known.
    best_km_s
        The best total so far, if there is one. During the search it is an estimate.
    """

    stage: str
    fraction: float | None = None
    best_km_s: float | None = None


@dataclass(frozen=True)
class Run:
    """One planning run."""

    settings: Settings
    executor: Executor  # may be other machines: a task and its arguments must pickle
    threads: Executor  # always this process, for work on large arrays
    progress: Callable[[Progress], None] | None = None
    started_s: float = field(default_factory=time.monotonic)

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self.started_s

    @property
    def remaining_s(self) -> float:
        """Time left until the limit; infinite without one."""
        limit_s = self.settings.time_limit_s
        return math.inf if limit_s is None else limit_s - self.elapsed_s

    @property
    def lanes(self) -> int:
        """How many tasks can run at once."""
        count = getattr(self.executor, "count", None)
        return max(count() if count else self.settings.workers or usable_cores(), 1)

    def is_past(self, share: float) -> bool:
        """Whether this share of the time limit has gone."""
        return self.elapsed_s >= share * (self.settings.time_limit_s or math.inf)

    def part(self, share: float) -> "Run":
        """A run that starts now and may use this share of the time that is left."""
        limit_s = self.settings.time_limit_s and max(share * self.remaining_s, 1e-3)
        settings = replace(self.settings, time_limit_s=limit_s)
        return replace(self, settings=settings, started_s=time.monotonic())

    def report(
        self, stage: str, fraction: float | None = None, best_km_s: float | None = None
    ) -> None:
        if self.progress:
            self.progress(Progress(stage, fraction, best_km_s))

    def map(self, task: Callable[..., Result], *arguments: Iterable[Any]) -> list[Result]:
        """Run tasks on the executor. Results keep their order, so workers never change a plan."""
        return list(self.executor.map(task, *arguments))


@contextmanager
def start_run(
    settings: Settings,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Iterator[Run]:
    """Start the clock and the threads. Kernels free the GIL, so threads fill the cores."""
    threads = ThreadPoolExecutor(settings.workers or usable_cores())
    try:
        yield Run(settings, executor or threads, threads, progress)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
