"""From a mission and a fleet to a verified plan for each vehicle.

shortlist -> evolve schedules -> polish the best -> plan each mission -> Campaign
"""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import campaign_faults
from orbtour.analysis.plan import Plan
from orbtour.campaign.evolution import Evolution, SearchState
from orbtour.campaign.flights import FailedMissionsError, Flights, NoPlan, flown
from orbtour.campaign.horizon import within_horizon
from orbtour.campaign.missions import assignments_of, objective_of
from orbtour.campaign.polish import learn, polished
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.recovery import begun_earlier, learn_failure
from orbtour.campaign.schedule import Schedule
from orbtour.campaign.shortfall import shortfall
from orbtour.campaign.shortlist import shortlist
from orbtour.campaign.weighing import weighed_kg
from orbtour.errors import InfeasibleError
from orbtour.mission.campaign import Assignment, CampaignSearch, FleetSize
from orbtour.mission.mission import Mission
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

_RESERVES = 0.0, 0.02, 0.06, 0.15  # of the tank, each tried if a mission would not fly with less
_FLOWN_VISITS, _MOST_FLOWN = 48, 4  # few visits afford several campaigns, to choose by flown cost
_RIVAL = 1.05  # an estimate this far above the best may still prove cheaper
_FINISHING = 1.3  # the time kept for polishing and flying, over what a trial flight foretells
_MOST_KEPT = 0.6  # of a time limit, for that
_POLISHING_S, _DRAWING_S = 0.1, 0.07  # of one core, for each visit
_FLYING = 0.8  # of the time that is left after polishing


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

    def __post_init__(self) -> None:
        self._flights = Flights(self.mission, self.run)
        self._warnings = self.whole.problem.warnings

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
        self.report(CampaignProgress("flight"))
        plans = self._flights.plans(self.whole, assignments, _FLYING)
        return self._campaign(assignments, plans, CampaignSearch(stopped="replayed"))

    def _alone(self) -> Campaign | None:
        """One vehicle is the ordinary planner's problem."""
        self.report(CampaignProgress("flight"))
        mission = replace(self.mission, visit=self.whole.rules.visit, budget_km_s=None)
        mission = replace(mission, minimize=objective_of(mission, self.whole))
        found = flown(self.whole.budget_km_s, vars(self.run.settings), mission)
        if isinstance(found, NoPlan):
            return None
        search = CampaignSearch(seconds=self.run.elapsed_s, stopped=found.search.stopped)
        return self._campaign([Assignment(0.0, found.targets)], [found], search)

    def _searched(self, state: SearchState | None) -> Campaign:
        if state is None:
            self.report(CampaignProgress("shortlist"))
            targets = shortlist(self.whole, self.run)
            mass_kg = weighed_kg(self._searchable(targets), self.run)
            state = SearchState(targets, mass_kg=mass_kg)
        searchable = self._searchable(state.targets)
        self.whole = self.whole.among(frozenset(state.targets))
        self._warnings = searchable.problem.warnings
        redated: list[Campaign] = []
        corrections, mass_kg, failure = CostCorrections(), state.mass_kg, ""
        for reserve in _RESERVES:
            whole = replace(searchable, reserve=reserve)
            whole = whole.weighing(mass_kg and mass_kg * (1.0 + reserve))
            with closing(Evolution(whole, self.run, corrections)) as evolution:
                state = evolution.reviewed(state) if reserve else self._evolved(evolution, state)
                leader = state.leader
                beyond = evolution.beyond_reach(leader.vehicles) if leader.best.lack else []
                mass_kg = mass_kg and max(mass_kg, evolution.heaviest_kg(leader))
            self.report(CampaignProgress("polish", None, self._size(leader.best)))
            schedules = polished(whole, leader, self.run, corrections)
            if schedules[0].lack:
                failure = failure or shortfall(self.whole, schedules[0], beyond, whole)
                if leader.best.lack:  # else the coarse grid was too kind, which a reserve mends
                    break
                continue
            campaigns, failures = self._campaigns(schedules, state)
            if campaigns or redated:
                return min(campaigns + redated, key=self._rank)
            # A mission that is begun earlier may be dear, so the search gets another turn too.
            for schedule, error in failures:
                failure = str(error)
                redated += self._redated(schedule, error, state)
                assignments = assignments_of(self.whole, schedule)
                for place in error.failed:
                    learn_failure(whole, assignments[place], corrections)
            learn(whole, schedules[:_MOST_FLOWN], self.run, corrections)
        if redated:
            return min(redated, key=self._rank)
        raise InfeasibleError(failure)

    def _searchable(self, targets: Sequence[str]) -> CampaignProblem:
        return within_horizon(self.whole.among(frozenset(targets)), self.run.settings.time_limit_s)

    def _evolved(self, evolution: Evolution, state: SearchState) -> SearchState:
        def note(state: SearchState, done: float) -> None:
            best = state.leader.best
            self.keep(state, self._size(best), assignments_of(self.whole, best))
            self.report(CampaignProgress("search", done, self._size(best)))

        self.report(CampaignProgress("search"))
        limit_s, before_s = self.run.settings.time_limit_s, state.seconds
        if limit_s is None:
            return evolution.evolved(state, None, note)
        note(state := evolution.begun(state), min(before_s / limit_s, 1.0))
        kept_s = min(self._finishing_s(state.leader.best), _MOST_KEPT * limit_s)
        # The limit counts earlier runs too, so one that is resumed ends as it would have.
        state = replace(state, seconds=before_s + self.run.elapsed_s)
        return evolution.evolved(state, limit_s - kept_s, note)

    def _finishing_s(self, schedule: Schedule) -> float:
        """The time to keep for all that follows the search."""
        longest = max(assignments_of(self.whole, schedule), key=lambda each: len(each.targets))
        visit_s = self._flights.seconds_a_visit(self.whole, longest) * self._flown_count()
        lanes = min(self.run.lanes, len(schedule.tours))
        visit_s = (visit_s + _POLISHING_S) / lanes + _DRAWING_S
        return _FINISHING * visit_s * self.whole.rules.visit

    def _campaigns(
        self, schedules: Sequence[Schedule], state: SearchState
    ) -> tuple[list[Campaign], list[tuple[Schedule, FailedMissionsError]]]:
        """Those of the best schedules that fly, and why the others that were tried did not."""
        campaigns: list[Campaign] = []
        failures = []
        whole_ones = [schedule for schedule in schedules if not schedule.lack]
        for schedule in whole_ones[:_MOST_FLOWN]:
            if campaigns:
                is_rival = schedule.cost <= _RIVAL * schedules[0].cost
                if not is_rival or len(campaigns) == self._flown_count() or self.run.is_past(0.9):
                    break
            try:
                campaigns.append(self._flown(schedule, assignments_of(self.whole, schedule), state))
            except FailedMissionsError as error:
                failures.append((schedule, error))
        return campaigns, failures

    def _redated(
        self, schedule: Schedule, error: FailedMissionsError, state: SearchState
    ) -> list[Campaign]:
        """The schedule's campaign, if it flies once its failed missions begin earlier."""
        earlier = begun_earlier(self.whole, assignments_of(self.whole, schedule), error.failed)
        if earlier is None:
            return []
        try:
            return [self._flown(schedule, earlier, state)]
        except FailedMissionsError:
            return []

    def _flown(
        self, schedule: Schedule, assignments: Sequence[Assignment], state: SearchState
    ) -> Campaign:
        self.report(CampaignProgress("flight", None, self._size(schedule)))
        plans = self._flights.plans(self.whole, assignments, _FLYING)
        sizes = tuple(self._size(each.best) for each in state.populations if each.best.flies)
        stopped = "time-limit" if self.run.settings.time_limit_s else "finished"
        estimate = self._size(schedule).cost
        search = CampaignSearch(state.trials, state.seconds, stopped, estimate, sizes)
        return self._campaign(assignments, plans, search)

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
            required=tuple(stop.id for stop in problem.rules.stops if stop.id and stop.required),
            search=search,
            settings=self.run.settings,
            warnings=self._warnings,
            source=self.mission.catalog.source,
        )
        for fault in campaign_faults(campaign):
            raise InfeasibleError(f"the best campaign found failed verification: {fault}")
        return campaign

    def _size(self, schedule: Schedule) -> FleetSize:
        fleet, vehicles = self.whole.fleet, len(schedule.tours)
        targets = [i for each in assignments_of(self.whole, schedule) for i in each.targets]
        cost = schedule.cost * self.whole.mean_worth(targets)
        if fleet.is_priced and not fleet.prices_mass:  # ΔV only broke ties
            cost = vehicles * fleet.launch_cost
        return FleetSize(vehicles, cost, min(schedule.lack, self.whole.rules.visit))

    def _rank(self, campaign: Campaign) -> tuple[float, float]:
        cost = campaign.total_cost / self.whole.mean_worth(campaign.targets)
        return cost, campaign.total_dv_km_s

    def _flown_count(self) -> int:
        return min(max(_FLOWN_VISITS // self.whole.rules.visit, 1), _MOST_FLOWN)
