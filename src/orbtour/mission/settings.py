"""How hard, and by which method, to look for a plan."""

from dataclasses import dataclass
from typing import Literal

from orbtour.errors import InputError
from orbtour.mission.limits import check_fields
from orbtour.stored import added


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The planner's settings, which `plan` takes as keywords.

    None of them changes which plans are allowed. The last five belong to the published method.

    Attributes
    ----------
    method
        "default", or "published" for that of AAS 19-701.
    seed
        The same seed gives the same plan, unless a time limit cuts the run short.
    time_limit_s
        When to stop and take the best plan so far.
    workers
        How many threads to use. Default: every core that the process may use.
    effort
        A factor on the work of the default method.
    bound
        Whether to find a lower bound under the estimate too.
    grid
        The number of time steps for each target.
    cap
        The paper's M: a longer leg is charged as one of M steps.
    search
        How the order is found: "anneal", "exact" or "milp".
    cooling
        The schedule of the annealing: "geometric" or "logarithmic".
    refine
        "none", or whether legs are refined at "fixed" epochs or also at "free" ones.
    """

    method: Literal["default", "published"] = "default"
    seed: int = 0
    time_limit_s: float | None = None
    workers: int | None = None
    effort: float = 1.0
    bound: bool = added(False)
    # The rest belong to the published method.
    grid: int = 3
    cap: int | None = None
    search: Literal["anneal", "exact", "milp"] = "anneal"
    cooling: Literal["geometric", "logarithmic"] = "geometric"
    refine: Literal["none", "fixed", "free"] = "free"

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.bound, bool):
            raise InputError(f"bound must be True or False, not {self.bound!r}")
