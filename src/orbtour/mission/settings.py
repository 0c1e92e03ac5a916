"""How hard, and by which method, to look for a plan."""

from dataclasses import dataclass
from typing import Literal

from orbtour.errors import InputError
from orbtour.mission.limits import check_fields
from orbtour.stored import added


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The planner's settings. None of them changes which plans are allowed."""

    method: Literal["default", "published"] = "default"
    seed: int = 0
    time_limit_s: float | None = None
    workers: int | None = None  # default: every core that the process may use
    effort: float = 1.0  # scales the work of the default method
    bound: bool = added(False)  # also find a lower bound under the estimate
    # The rest belong to the published method.
    grid: int = 3  # time steps per target
    cap: int | None = None  # the paper's M: a longer leg is charged as one of M steps
    search: Literal["anneal", "exact", "milp"] = "anneal"
    cooling: Literal["geometric", "logarithmic"] = "geometric"
    refine: Literal["none", "fixed", "free"] = "free"

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.bound, bool):
            raise InputError(f"bound must be True or False, not {self.bound!r}")
