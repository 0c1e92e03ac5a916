"""Progress on standard error: one live line on a terminal, and a few plain lines in a log."""

import itertools
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from orbtour.planner.run import Progress

COMPILING = "Compiling, which happens only once"
_LOG_INTERVAL_S = 5.0
_HALF_OF_KERNELS = 30  # how many there will be is not known, so the bar slows down as it fills
_STAGES = {
    "compiling": COMPILING,
    "duration": "Searching for the shortest duration",
    "search": "Searching for order and epochs",
    "fixed-epochs": "Designing the legs",
    "free-epochs": "Refining the epochs",
    "bound": "Bounding all tours",
    "verify": "Flying the plan again",
    "advice": "The engine is too weak: planning with more thrust, and with more time",
}


class Show(Protocol):
    def __call__(self, activity: str, fraction: float | None = None, note: str = "") -> None: ...


@contextmanager
def progress_line() -> Iterator[Show]:
    """Yield a function that shows what is going on. Any thread may call it."""
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[note]}", markup=False),
        console=Console(stderr=True),
        refresh_per_second=4,
        transient=True,
    ) as bar:
        task = bar.add_task("Starting", total=None, note="")
        compiled = itertools.count()

        def show(activity: str, fraction: float | None = None, note: str = "") -> None:
            # A full bar would stop the clock.
            done = min(fraction or 0.0, 0.999)
            if activity == COMPILING and fraction is None:
                done = 1.0 - 0.5 ** (next(compiled) / _HALF_OF_KERNELS)
            bar.update(task, description=activity, total=1.0, completed=done, note=note)

        yield show


@contextmanager
def planning_progress() -> Iterator[Callable[[Progress], None]]:
    """Yield a progress callback for the planner."""
    with progress_line() as show:

        def report(progress: Progress) -> None:
            estimated = " (estimate)" if progress.stage == "search" else ""
            best_km_s = progress.best_km_s
            is_known = best_km_s is not None and math.isfinite(best_km_s)
            note = f"best {best_km_s:.4f} km/s{estimated}" if is_known else ""
            show(_STAGES.get(progress.stage, progress.stage), progress.fraction, note)

        yield report


class _Log:
    """Prints each activity when it first begins, and any news of it every few seconds."""

    def __init__(self) -> None:
        self._seen: set[str] = set()
        self._started_s = self._printed_s = time.monotonic()
        self._lock = threading.Lock()

    def __call__(self, activity: str, fraction: float | None = None, note: str = "") -> None:
        with self._lock:
            now_s = time.monotonic()
            is_news = activity != COMPILING or fraction
            if activity in self._seen and not (
                is_news and now_s - self._printed_s >= _LOG_INTERVAL_S
            ):
                return
            self._seen.add(activity)
            self._printed_s = now_s
            state = ", ".join(filter(None, [activity, f"{fraction:.0%}" if fraction else "", note]))
            print(f"[{now_s - self._started_s:4.0f} s] {state}", file=sys.stderr, flush=True)
