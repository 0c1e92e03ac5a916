"""Plan and fly a campaign's missions, side by side, with the ordinary planner."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from orbtour.analysis.plan import Plan
from orbtour.campaign.missions import mission_of, missions_of
from orbtour.campaign.problem import CampaignProblem
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.campaign import Assignment
from orbtour.mission.mission import Mission
from orbtour.planner.pipeline import plan_without_advice
from orbtour.planner.run import Run

_LEAST_S = 1.0  # One mission gets this long, however late it is.
_TRIAL_VISITS = 3


@dataclass(frozen=True)
class NoPlan:
    """Why one mission could not be planned."""

    cause: str


class FailedMissionsError(InfeasibleError):
    """Some missions of a campaign do not fly. `failed` has their places in it, from 0."""

    def __init__(self, cause: str, failed: Sequence[int] = ()) -> None:
        super().__init__(cause)
        self.failed = tuple(failed)


@dataclass(frozen=True)
class Flights:
    """Good campaigns share most of their missions, so each is planned once."""

    mission: Mission
    run: Run
    _known: dict[tuple[Any, ...], Plan | NoPlan] = field(default_factory=dict)

    def plans(
        self, whole: CampaignProblem, assignments: Sequence[Assignment], share: float
    ) -> list[Plan]:
        """A plan for each, in a share of the time that is left. Raises FailedMissionsError."""
        missions = missions_of(self.mission, whole, assignments)
        keys = [
            (each.start_s, each.targets, mission.duration_days)
            for each, mission in zip(assignments, missions, strict=True)
        ]
        self._plan_new(dict(zip(keys, missions, strict=True)), whole.budget_km_s, share)
        plans, causes = [], {}
        for place, (key, assignment) in enumerate(zip(keys, assignments, strict=True)):
            result = self._known[key]
            if isinstance(result, NoPlan):
                targets = " ".join(assignment.targets)
                causes[place] = f"mission {place + 1}, to {targets}: {result.cause}"
            else:
                plans.append(result)
        if causes:
            raise FailedMissionsError(causes[min(causes)], list(causes))
        return plans

    def _plan_new(
        self, missions: dict[tuple[Any, ...], Mission], budget_km_s: float | None, share: float
    ) -> None:
        new = [key for key in missions if key not in self._known]
        if not new:
            return
        # The longest come first, so that no worker is left alone with one at the end.
        new.sort(key=lambda key: -len(key[1]))
        settings, limit_s = self.run.settings, None
        if settings.time_limit_s:
            turns = math.ceil(len(new) / self.run.lanes)
            limit_s = max(share * self.run.remaining_s / turns, _LEAST_S)
        given = {
            "seed": settings.seed,
            "effort": min(settings.effort, 1.0),
            "workers": 1,
            "time_limit_s": limit_s,
        }
        found = self.run.map(partial(flown, budget_km_s, given), [missions[key] for key in new])
        self._known.update(zip(new, found, strict=True))

    def seconds_a_visit(self, whole: CampaignProblem, assignment: Assignment) -> float:
        """Plan the beginning of a tour, once to compile and once to time it on this machine."""
        if not assignment.targets:
            return 0.0
        for visits in (_TRIAL_VISITS - 1, _TRIAL_VISITS):
            trial = replace(assignment, targets=assignment.targets[:visits])
            end_s = (*assignment.arrivals_s, whole.rules.duration_s)[len(trial.targets)]
            mission = mission_of(self.mission, whole, trial, end_s)
            began_s = time.monotonic()
            self.run.map(partial(flown, None, {"workers": 1}), [mission])
            lap_s = time.monotonic() - began_s
        legs = len(trial.targets) - whole.rules.launched
        return lap_s / max(legs, 1)


def flown(budget_km_s: float | None, settings: dict[str, Any], mission: Mission) -> Plan | NoPlan:
    """A task for any worker: the plan, or why there is none."""
    try:
        found = plan_without_advice(mission, **settings)
    except InputError as error:  # The stays may not fit the dates, for example.
        return NoPlan(error.cause)
    except InfeasibleError as error:
        if settings.get("time_limit_s"):  # A late campaign is better than none.
            return flown(budget_km_s, settings | {"time_limit_s": None}, mission)
        return NoPlan(str(error))
    if budget_km_s is not None and found.total_dv_km_s > budget_km_s:
        return NoPlan(
            f"it takes {found.total_dv_km_s:.4f} km/s, above the budget of {budget_km_s:g}"
        )
    return found
