"""How hard, and by which method, to look for a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypedDict

from orbtour.errors import InputError, hint
from orbtour.mission.limits import check_fields
from orbtour.stored import added

MethodName = Literal["default", "published"]
Solver = Literal["anneal", "exact", "milp"]
Cooling = Literal["geometric", "logarithmic"]
LastStage = Literal["none", "fixed", "free"]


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
        A factor on the most work that the default method does.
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

    method: MethodName = "default"
    seed: int = 0
    time_limit_s: float | None = None
    workers: int | None = None
    effort: float = 1.0
    bound: bool = added(False)
    grid: int = 3
    cap: int | None = None
    search: Solver = "anneal"
    cooling: Cooling = "geometric"
    refine: LastStage = "free"

    def __post_init__(self) -> None:
        check_fields(self)


class CampaignKeywords(TypedDict, total=False):
    """The settings that a campaign takes, as keywords that an editor can complete."""

    seed: int
    time_limit_s: float | None
    workers: int | None
    effort: float


class PlanKeywords(CampaignKeywords, total=False):
    """All the fields of `Settings`, as keywords that an editor can complete."""

    method: MethodName
    bound: bool
    grid: int
    cap: int | None
    search: Solver
    cooling: Cooling
    refine: LastStage


def settings_of(keywords: Mapping[str, Any]) -> Settings:
    """The settings that a caller gave as keywords. An unknown keyword is an InputError."""
    names = [field.name for field in fields(Settings)]
    unknown = [name for name in keywords if name not in names]
    if unknown:
        raise InputError(f"there is no setting {unknown[0]!r}{hint(unknown[0], names)}")
    return Settings(**keywords)
