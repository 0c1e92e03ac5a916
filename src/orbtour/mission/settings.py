"""How hard, and by which method, to look for a plan."""

from dataclasses import dataclass, fields
from typing import Literal, get_args, get_origin

from orbtour.errors import InputError, hint
from orbtour.mission.limits import MAX_EFFORT, MAX_GRID, MAX_WORKERS, check_count, check_number


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The planner's settings. None of them changes which plans are allowed."""

    method: Literal["default", "published"] = "default"
    seed: int = 0
    time_limit_s: float | None = None
    workers: int | None = None  # default: every core that the process may use
    effort: float = 1.0  # scales the work of the default method
    # The rest belong to the published method.
    grid: int = 3  # time steps per target
    cap: int | None = None  # the paper's M: a longer leg is charged as one of M steps
    search: Literal["anneal", "exact", "milp"] = "anneal"
    cooling: Literal["geometric", "logarithmic"] = "geometric"
    refine: Literal["none", "fixed", "free"] = "free"

    def __post_init__(self) -> None:
        for field in fields(self):
            value, choices = getattr(self, field.name), get_args(field.type)
            if get_origin(field.type) is Literal and value not in choices:
                cause = f"{field.name} must be {' or '.join(choices)}, not {value!r}"
                raise InputError(cause + hint(str(value), choices))
        check_count("the seed", self.seed, 0, 2**63)
        check_count("the grid", self.grid, 1, MAX_GRID)
        check_number("the effort", self.effort, 0, MAX_EFFORT, above=True)
        if self.time_limit_s is not None:
            check_number("the time limit", self.time_limit_s, 0, above=True)
        if self.workers is not None:
            check_count("the number of workers", self.workers, 1, MAX_WORKERS)
        if self.cap is not None:
            check_count("the cap", self.cap, 1)
