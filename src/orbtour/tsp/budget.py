"""The clock and the progress callback of one call to `solve`."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

Progress = Callable[[float | None, float | None], None]  # share of the work done, best cost


@dataclass(frozen=True)
class Budget:
    """When a solver must stop, and whom it tells how it is doing."""

    deadline_s: float = math.inf  # on the monotonic clock
    progress: Progress | None = None

    @property
    def remaining_s(self) -> float:
        return max(0.0, self.deadline_s - time.monotonic())

    def within(self, seconds: float) -> "Budget":
        """The same budget, ending in so many seconds at the latest."""
        return Budget(min(self.deadline_s, time.monotonic() + seconds), self.progress)

    def report(self, fraction: float | None, best_cost: float) -> None:
        if self.progress:
            self.progress(fraction, best_cost if best_cost < math.inf else None)
