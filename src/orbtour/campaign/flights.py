"""Plan and fly a campaign's missions, side by side, with the ordinary planner."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from orbtour.campaign.missions import mission_of, missions_of
from orbtour.campaign.problem import CampaignProblem
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.campaign import Assignment
from orbtour.mission.mission import Mission
from orbtour.mission.plan import Plan
from orbtour.planner.pipeline import plan
from orbtour.planner.run import Run

_LEAST_S = 1.0  # for one mission, however late it is
_TRIAL_VISITS = 3


@dataclass(frozen=True)
class Flights:
    """Good campaigns share most of their missions, so each is planned once."""

    mission: Mission
    run: Run
    _known: dict[tuple[Any, ...], Plan | str] = field(default_factory=dict)

    def plans(
        self, whole: CampaignProblem, assignments: Sequence[Assignment], share: float
    ) -> list[Plan] | str:
        """A plan for each, or why one has none. They may take a share of the time that is left."""
        missions, settings = missions_of(self.mission, whole, assignments), self.run.settings
        keys = [
            (each.start_s, each.targets, mission.duration_days)
            for each, mission in zip(assignments, missions, strict=True)
        ]
        # The longest first, so that no worker is left alone with one at the end.
        new = sorted(zip(keys, missions, strict=True), key=lambda each: -len(each[0][1]))
        new = [(key, mission) for key, mission in new if key not in self._known]
        turns = max(math.ceil(len(new) / self.run.lanes), 1)
        limit_s = settings.time_limit_s and max(share * self.run.remaining_s / turns, _LEAST_S)
        given = {"seed": settings.seed, "effort": min(settings.effort, 1.0), "workers": 1}
        task = partial(flown, whole.budget_km_s, given | {"time_limit_s": limit_s})
        found = self.run.map(task, [mission for _, mission in new]) if new else []
        self._known.update(zip((key for key, _ in new), found, strict=True))
        plans = []
        for number, key in enumerate(keys, 1):
            if isinstance(result := self._known[key], str):
                return f"mission {number}, to {' '.join(key[1])}: {result}"
            plans.append(result)
        return plans

    def seconds_a_visit(self, whole: CampaignProblem, assignment: Assignment) -> float:
        """Plan the beginning of a tour, once to compile and once to time it on this machine."""
        lap_s, legs = 0.0, 1
        for visits in (_TRIAL_VISITS - 1, _TRIAL_VISITS) if assignment.targets else ():
            trial = replace(assignment, targets=assignment.targets[:visits])
            end_s = (*assignment.arrivals_s, whole.rules.duration_s)[len(trial.targets)]
            mission, began_s = mission_of(self.mission, whole, trial, end_s), time.monotonic()
            self.run.map(partial(flown, None, {"workers": 1}), [mission])
            lap_s, legs = time.monotonic() - began_s, len(trial.targets) - whole.rules.launched
        return lap_s / max(legs, 1)


def flown(budget_km_s: float | None, settings: dict[str, Any], mission: Mission) -> Plan | str:
    """A task for any worker: the plan, or why there is none."""
    try:
        found = plan(mission, **settings)
    except InputError as error:  # such as stays that do not fit the dates
        return error.cause
    except InfeasibleError as error:
        if settings.get("time_limit_s"):  # a late campaign is better than none
            return flown(budget_km_s, settings | {"time_limit_s": None}, mission)
        return str(error)
    if budget_km_s is not None and found.total_dv_km_s > budget_km_s:
        return f"it takes {found.total_dv_km_s:.4f} km/s, above the budget of {budget_km_s:g}"
    return found
