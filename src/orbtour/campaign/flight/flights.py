"""Plan and fly a campaign's missions, side by side, with the ordinary planner."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from orbtour.analysis.plan import Plan
from orbtour.campaign.flight.missions import mission_of, missions_of
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.campaign import Assignment
from orbtour.mission.mission import Mission
from orbtour.options.spelling import verbatim
from orbtour.planner.pipeline import plan_without_advice
from orbtour.planner.run import Run
from orbtour.routing.tuning import TUNING
from orbtour.routing.user_cost import UserCostError

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class NoPlan:
    """Why one mission could not be planned."""

    cause: str


class FailedMissionsError(InfeasibleError):
    """Some missions of a campaign do not fly. `failed` has their places in it, from 0."""

    def __init__(self, cause: str, failed: Sequence[int] = ()) -> None:
        super().__init__(cause)
        self.failed = tuple(failed)


class _MissionKey(NamedTuple):
    """What tells the missions of one run apart."""

    start_s: float
    targets: tuple[str, ...]
    duration_days: float | None


@dataclass(frozen=True)
class Flights:
    """Plans missions and remembers the results, as good campaigns share most of their missions."""

    mission: Mission
    run: Run
    _known: dict[_MissionKey, Plan | NoPlan] = field(default_factory=dict)

    def plans(self, campaign: CampaignProblem, assignments: Sequence[Assignment]) -> list[Plan]:
        """Return a verified plan for each assignment, or raise FailedMissionsError."""
        missions = missions_of(self.mission, campaign, assignments)
        keys = [
            _MissionKey(assignment.start_s, assignment.targets, mission.duration_days)
            for assignment, mission in zip(assignments, missions, strict=True)
        ]
        self._plan_unknown(dict(zip(keys, missions, strict=True)), campaign)
        plans = []
        causes = {}
        for place, key in enumerate(keys):
            result = self._known[key]
            if isinstance(result, NoPlan):
                targets = " ".join(map(verbatim, key.targets))
                causes[place] = f"mission {place + 1}, to {targets}: {result.cause}"
            else:
                # The values came with the objects, so only the campaign knows what they mean.
                rules = replace(result.rules, value=campaign.rules.value)
                plans.append(replace(result, rules=rules))
        if causes:
            raise FailedMissionsError(causes[min(causes)], failed=list(causes))
        return plans

    def seconds_per_visit(self, campaign: CampaignProblem, assignment: Assignment) -> float:
        """Measure how long this machine takes to plan one visit of such a tour."""
        if not assignment.targets:
            return 0.0
        # The first trial may have to compile, so it does not count.
        self._time_trial(campaign, assignment, TUNING.trial_visits - 1)
        return self._time_trial(campaign, assignment, TUNING.trial_visits)

    def _time_trial(self, campaign: CampaignProblem, assignment: Assignment, visits: int) -> float:
        """Plan the first visits of a tour, and return the seconds that each leg took."""
        trial = replace(assignment, targets=assignment.targets[:visits])
        end_s = campaign.rules.duration_s
        if len(trial.targets) < len(assignment.arrivals_s):
            end_s = assignment.arrivals_s[len(trial.targets)]
        mission = mission_of(self.mission, campaign, trial, end_s)
        began_s = time.monotonic()
        settings = {"workers": 1} | penalty_keywords(campaign, trial.start_s)
        self.run.map(partial(plan_mission, None, settings), [mission])
        elapsed_s = time.monotonic() - began_s
        legs = len(trial.targets)
        if campaign.rules.launched:
            legs -= 1
        return elapsed_s / max(legs, 1)

    def _plan_unknown(
        self, missions: dict[_MissionKey, Mission], campaign: CampaignProblem
    ) -> None:
        unknown = [key for key in missions if key not in self._known]
        if not unknown:
            return
        # The longest come first, so that no worker is left alone with one at the end.
        unknown.sort(key=lambda key: len(key.targets), reverse=True)
        limit_s = None
        if self.run.settings.time_limit_s:
            rounds = math.ceil(len(unknown) / self.run.lanes)
            each_s = TUNING.refining_until * self.run.remaining_s / rounds
            limit_s = max(each_s, TUNING.least_planning_s)
        settings = {
            "seed": self.run.settings.seed,
            "effort": min(self.run.settings.effort, 1.0),
            "workers": 1,
            "time_limit_s": limit_s,
        }
        results = self.run.map(
            partial(plan_mission, campaign.budget_km_s),
            [settings | penalty_keywords(campaign, key.start_s) for key in unknown],
            [missions[key] for key in unknown],
        )
        self._known.update(zip(unknown, results, strict=True))


def penalty_keywords(campaign: CampaignProblem, start_s: float) -> dict[str, Any]:
    """Return what a mission's planner must be told of the campaign's penalty, if it has one.

    A penalty may be worth more ΔV than the budget allows, so the planner needs that too.
    """
    penalty = campaign.problem.penalty
    if penalty is None:
        return {}
    return {"penalty": replace(penalty, start_s=start_s), "budget_km_s": campaign.budget_km_s}


def plan_mission(
    budget_km_s: float | None, settings: dict[str, Any], mission: Mission
) -> Plan | NoPlan:
    """Return one mission's plan, or why there is none. Any worker can run this."""
    _log.info("Campaign: planning one mission, to %s", " ".join(mission.order or ["any targets"]))
    try:
        plan = plan_without_advice(mission, **settings)
    except UserCostError:  # The function is at fault, and not this mission.
        raise
    except InputError as error:  # The stays may not fit the dates, for example.
        return NoPlan(error.cause)
    except InfeasibleError as error:
        if settings.get("time_limit_s"):  # A late campaign is better than none.
            return plan_mission(budget_km_s, settings | {"time_limit_s": None}, mission)
        return NoPlan(str(error))
    if budget_km_s is not None and plan.total_dv_km_s > budget_km_s:
        return NoPlan(
            f"it takes {plan.total_dv_km_s:.4f} km/s, above the budget of {budget_km_s:g}"
        )
    return plan
