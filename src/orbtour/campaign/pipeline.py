"""From a mission and a fleet to a verified plan for each vehicle.

shortlist -> evolve schedules -> polish the best -> plan each mission -> Campaign
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from orbtour.campaign.evolution import Evolution, SearchState
from orbtour.campaign.flying import assignments_of, flown, mission_of, missions_of, objective_of
from orbtour.campaign.polish import polished
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.schedule import Schedule
from orbtour.campaign.shortfall import shortfall
from orbtour.campaign.shortlist import shortlist
from orbtour.errors import InfeasibleError
from orbtour.flight.campaign_rules import campaign_faults
from orbtour.mission.campaign import Assignment, Campaign, CampaignSearch, FleetSize
from orbtour.mission.mission import Mission
from orbtour.mission.plan import Plan
from orbtour.parallel.cores import usable_cores
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

_RESERVES = 0.0, 0.02, 0.06, 0.15  # of the tank, each tried if a mission would not fly with less
_FLOWN_VISITS, _MOST_FLOWN = 48, 4  # few visits afford several campaigns, to choose by flown cost
_RIVAL = 1.05  # an estimate this far above the best may still prove cheaper
_FINISHING = 1.3  # the time kept for polishing and flying, over what a trial flight foretells
_MOST_KEPT = 0.6  # of a time limit, for that
_POLISHING_S = 0.25  # of one core for each visit, with the drawing of the reports

Flights = tuple[Sequence[Assignment], list[Plan]]


@dataclass(frozen=True)
class CampaignProgress:
    """A report to the progress callback.

    Attributes
    ----------
    stage
        "compiling", "shortlist", "search", "polish", "flight" or "writing".
    fraction
        How much of the stage is done, where that is known.
    best
        The best so far: its number of vehicles, its estimated cost, and how many visits it lacks.
    """

    stage: str
    fraction: float | None = None
    best: FleetSize | None = None


@dataclass
class CampaignPlanner:
    """One run. `keep` is handed each state of the search, and its best assignments."""

    mission: Mission
    whole: CampaignProblem
    run: Run
    report: Callable[[CampaignProgress], None]
    keep: Callable[[SearchState, FleetSize, Sequence[Assignment]], None]

    def planned(self, state: SearchState | None) -> Campaign:
        """Search, from a state if there is one, and fly the best."""
        alone = self._alone() if self.whole.fleet.vehicles == 1 else None
        rules = self.whole.rules
        if alone and rules.legs * (rules.max_leg_s or math.inf) >= rules.last_arrival_s:
            return alone  # else it has the time to start later, which `plan` does not try
        try:
            found = self._searched(state)
        except InfeasibleError:
            if alone is None:
                raise
            return alone
        return min(filter(None, (alone, found)), key=self._rank)

    def replayed(self, assignments: Sequence[Assignment]) -> Campaign:
        """Fly given orders from given dates."""
        plans = self._flights(assignments, 1.0)
        if isinstance(plans, str):
            raise InfeasibleError(plans)
        return self._campaign(assignments, plans, CampaignSearch(stopped="replayed"))

    def _alone(self) -> Campaign | None:
        """One vehicle is the ordinary planner's problem."""
        self.report(CampaignProgress("flight"))
        mission = replace(self.mission, visit=self.whole.rules.visit, budget_km_s=None)
        mission = replace(mission, minimize=objective_of(mission, self.whole))
        found = flown(mission, self.whole.budget_km_s, vars(self.run.settings))
        if isinstance(found, str):
            return None
        search = CampaignSearch(seconds=self.run.elapsed_s, stopped=found.search.stopped)
        return self._campaign([Assignment(0.0, found.targets)], [found], search)

    def _searched(self, state: SearchState | None) -> Campaign:
        if state is None:
            self.report(CampaignProgress("shortlist"))
            state = SearchState(shortlist(self.whole, self.run))
        self.whole, corrections = self.whole.among(frozenset(state.targets)), CostCorrections()
        failure = ""
        for reserve in _RESERVES:
            whole = replace(self.whole, reserve=reserve)
            evolution = Evolution(whole, self.run, corrections)
            try:
                state = evolution.reviewed(state) if reserve else self._evolved(evolution, state)
                leader = state.leader
                beyond = evolution.beyond_reach(leader.vehicles) if leader.best.lack else []
            finally:
                evolution.close()
            self.report(CampaignProgress("polish", None, self._size(state.leader.best)))
            schedules = polished(whole, state.leader, self.run, corrections)
            if schedules[0].lack:
                raise InfeasibleError(failure or shortfall(whole, schedules[0], beyond))
            campaigns, failure = self._campaigns(schedules, state)
            if campaigns:
                return min(campaigns, key=self._rank)
        raise InfeasibleError(failure)

    def _evolved(self, evolution: Evolution, state: SearchState) -> SearchState:
        def note(state: SearchState, done: float) -> None:
            best = state.leader.best
            self.keep(state, self._size(best), self._assignments(best))
            self.report(CampaignProgress("search", done, self._size(best)))

        self.report(CampaignProgress("search"))
        limit_s, before_s = self.run.settings.time_limit_s, state.seconds
        if limit_s is None:
            return evolution.evolved(state, None, note)
        if not state.generation:
            state = evolution.evolved(state, 1e-9, lambda state, _: note(state, 0.0))
        kept_s = min(self._finishing_s(state.leader.best), _MOST_KEPT * limit_s)
        # The limit counts earlier runs too, so one that is resumed ends as it would have.
        state = replace(state, seconds=before_s + self.run.elapsed_s)
        return evolution.evolved(state, limit_s - kept_s, note)

    def _finishing_s(self, schedule: Schedule) -> float:
        """Fly the beginning of a tour, once to compile and once to time it on this machine."""
        longest = max(self._assignments(schedule), key=lambda each: len(each.targets))
        rules, lap_s, visits = self.whole.rules, 0.0, 0
        for visits in (2, 3):
            end_s = (*longest.arrivals_s, rules.duration_s)[min(visits, len(longest.targets))]
            trial = replace(longest, targets=longest.targets[:visits])
            began_s = time.monotonic()
            if trial.targets:
                mission = mission_of(self.mission, self.whole, trial, end_s)
                self.run.map(flown, [mission], [None], [{"workers": 1}])
            lap_s = time.monotonic() - began_s
        flying_s = lap_s / (visits - rules.launched) * rules.visit * self._flown_count()
        return (
            _FINISHING * (flying_s + _POLISHING_S * rules.visit) / self._lanes(len(schedule.tours))
        )

    def _campaigns(
        self, schedules: Sequence[Schedule], state: SearchState
    ) -> tuple[list[Campaign], str]:
        """Those of the best schedules that fly, and why the last that did not failed."""
        best, campaigns, failure = schedules[0], list[Campaign](), ""
        rivals = [each for each in schedules if each.rank <= (0, _RIVAL * best.cost)]
        sizes = tuple(self._size(each.best) for each in state.populations if each.best.flies)
        stopped = "time-limit" if self.run.settings.time_limit_s else "finished"
        for schedule in rivals[: self._flown_count()]:
            if campaigns and self.run.is_past(0.9):
                break
            self.report(CampaignProgress("flight", None, self._size(schedule)))
            assignments = self._assignments(schedule)
            plans = self._flights(assignments, 0.75)
            if isinstance(plans, str):
                failure = plans
                continue
            estimate = self._size(schedule).cost
            search = CampaignSearch(state.trials, state.seconds, stopped, estimate, sizes)
            campaigns.append(self._campaign(assignments, plans, search))
        return campaigns, failure

    def _flights(self, assignments: Sequence[Assignment], share: float) -> list[Plan] | str:
        """A plan for each, or why one has none. They may take a share of the time that is left."""
        settings, lanes = self.run.settings, self._lanes(len(assignments))
        each_s = share * self.run.remaining_s / math.ceil(len(assignments) / lanes)
        given = {"seed": settings.seed, "effort": min(settings.effort, 1.0), "workers": 1}
        given["time_limit_s"] = settings.time_limit_s and max(each_s, 1.0)  # type: ignore[assignment]
        missions = missions_of(self.mission, self.whole, assignments)
        task = partial(flown, budget_km_s=self.whole.budget_km_s, settings=given)
        plans = []
        for number, found in enumerate(self.run.executor.map(task, missions), 1):
            if isinstance(found, str):
                return f"mission {number}, to {' '.join(missions[number - 1].order or ())}: {found}"
            plans.append(found)
            self.report(CampaignProgress("flight", number / len(missions)))
        return plans

    def _campaign(
        self, assignments: Sequence[Assignment], plans: Sequence[Plan], search: CampaignSearch
    ) -> Campaign:
        problem = self.whole.problem
        campaign = Campaign(
            plans=tuple(plans),
            starts_s=tuple(each.start_s for each in assignments),
            fleet=self.whole.fleet,
            epoch=problem.motion.epoch,
            duration_s=problem.rules.duration_s,
            visit=problem.rules.visit,
            search=search,
            settings=self.run.settings,
            warnings=problem.warnings,
            source=self.mission.catalog.source,
        )
        for fault in campaign_faults(campaign):
            raise InfeasibleError(f"the best campaign found failed verification: {fault}")
        return campaign

    def _assignments(self, schedule: Schedule) -> list[Assignment]:
        return assignments_of(self.whole, schedule)

    def _size(self, schedule: Schedule) -> FleetSize:
        fleet, vehicles = self.whole.fleet, len(schedule.tours)
        targets = [i for each in self._assignments(schedule) for i in each.targets]
        cost = schedule.cost * self.whole.mean_worth(targets)
        if fleet.is_priced and not fleet.prices_mass:  # ΔV only broke ties
            cost = vehicles * fleet.launch_cost
        return FleetSize(vehicles, cost, min(schedule.lack, self.whole.rules.visit))

    def _rank(self, campaign: Campaign) -> tuple[float, float]:
        cost = campaign.total_cost / self.whole.mean_worth(campaign.targets)
        return cost, campaign.total_dv_km_s

    def _flown_count(self) -> int:
        return min(max(_FLOWN_VISITS // self.whole.rules.visit, 1), _MOST_FLOWN)

    def _lanes(self, tasks: int) -> int:
        """How many of them run at once."""
        local = partial(int, self.run.settings.workers or usable_cores())
        return max(min(getattr(self.run.executor, "count", local)(), tasks), 1)
