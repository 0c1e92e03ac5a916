"""From a mission and a fleet to a verified plan for each vehicle.

shortlist -> evolve schedules -> polish the best -> plan each mission -> Campaign

Begin with `CampaignPlanner.plan`. The search works with estimates, so a mission that it chooses
may not fly. The last three stages are then repeated, with part of the tank held in reserve.
"""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import campaign_faults
from orbtour.analysis.plan import Plan
from orbtour.campaign.flight.flights import (
    FailedMissionsError,
    Flights,
    NoPlan,
    penalty_keywords,
    plan_mission,
)
from orbtour.campaign.flight.missions import assignments_of, objective_of
from orbtour.campaign.flight.recovery import penalise_legs, with_earlier_starts
from orbtour.campaign.penalty import penalised_cost
from orbtour.campaign.search.evolution import CampaignEvolution, SearchState, guess_chaser_mass_kg
from orbtour.campaign.search.polish import correct_estimates, polished
from orbtour.campaign.setup.horizon import within_horizon
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.campaign.setup.shortlist import shortlist
from orbtour.campaign.shortfall import describe_shortfall
from orbtour.errors import InfeasibleError
from orbtour.mission.campaign import Assignment, CampaignSearch, FleetSize
from orbtour.mission.mission import Mission
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections
from orbtour.routing.schedule import Schedule
from orbtour.routing.tuning import TUNING

_log = logging.getLogger(__name__)


KeepState = Callable[[SearchState | None, FleetSize, Sequence[Assignment]], None]
"""Is given each state of the search, with the size and the assignments of its best schedule."""


@dataclass(frozen=True)
class CampaignProgress:
    """A report to the progress callback.

    Attributes
    ----------
    stage
        "compiling", "duration", "shortlist", "search", "polish", "flight" or "writing".
    fraction
        How much of the stage is done, where that is known.
    best
        The best so far: its number of vehicles, its estimated cost, and how many visits it lacks.
    """

    stage: str
    fraction: float | None = None
    best: FleetSize | None = None


class _Failure(NamedTuple):
    """A schedule that did not fly, and why."""

    schedule: Schedule
    error: FailedMissionsError


class CampaignPlanner:
    """Takes one campaign through all the stages."""

    def __init__(
        self,
        mission: Mission,
        campaign: CampaignProblem,
        run: Run,
        report: Callable[[CampaignProgress], None],
        keep_state: KeepState,
    ) -> None:
        self._mission = mission
        self._campaign = campaign
        self._run = run
        self._report = report
        self._keep_state = keep_state
        self._flights = Flights(mission, run)
        self._warnings = campaign.problem.warnings

    def plan(self, state: SearchState | None) -> Campaign:
        """Search, from a stored state if there is one, and fly the best that is found."""
        ordinary = None
        if self._campaign.fleet.vehicles == 1:
            ordinary = self.plan_single_vehicle()
        if ordinary is None:
            return self._search_and_fly(state)

        # The ordinary planner starts at time zero. If short legs keep the mission from filling the
        # calendar, a later start may be cheaper, and only the campaign's search tries those.
        rules = self._campaign.rules
        if rules.legs * (rules.max_leg_s or math.inf) >= rules.last_arrival_s:
            return ordinary
        try:
            searched = self._search_and_fly(state)
        except InfeasibleError:
            return ordinary
        return min(ordinary, searched, key=self._rank)

    def replay(self, assignments: Sequence[Assignment]) -> Campaign:
        """Fly given orders from given dates, with no search."""
        self._report(CampaignProgress("flight"))
        plans = self._flights.plans(self._campaign, assignments)
        return self._verified_result(assignments, plans, CampaignSearch(stopped="replayed"))

    def plan_single_vehicle(self) -> Campaign | None:
        """Give the whole problem to the ordinary planner. Returns None if that finds no plan."""
        self._report(CampaignProgress("flight"))
        mission = replace(self._mission, visit=self._campaign.rules.visit)
        if mission.minimize != "time":
            minimize = objective_of(mission, self._campaign)
            mission = replace(mission, budget_km_s=None, minimize=minimize)
        settings = vars(self._run.settings) | penalty_keywords(self._campaign, start_s=0.0)
        plan = plan_mission(self._campaign.budget_km_s, settings, mission)
        if isinstance(plan, NoPlan):
            return None
        search = CampaignSearch(seconds=self._run.elapsed_s, stopped=plan.search.stopped)
        return self._verified_result([Assignment(0.0, plan.targets)], [plan], search)

    def _search_and_fly(self, state: SearchState | None) -> Campaign:
        if state is None:
            state = self._first_state()
        searchable = self._searchable(state.targets)
        self._campaign = self._campaign.with_targets(state.targets)
        self._warnings = searchable.problem.warnings

        corrections = CostCorrections()
        mass_kg = state.mass_kg
        results: list[Campaign] = []
        cause = ""
        for reserve in (0.0, *TUNING.reserves):
            searched = replace(searchable, reserve=reserve)
            if mass_kg is not None:
                searched = searched.with_chaser_mass(mass_kg * (1.0 + reserve))
            with closing(CampaignEvolution(searched, self._run, corrections)) as evolution:
                if reserve == 0.0:
                    state = self._evolve(evolution, state)
                else:
                    _log.info("Campaign: searching again, with a reserve of %g%%", 100 * reserve)
                    state = evolution.anneal_again(state)
                leader = state.generation.leader
                beyond_reach = evolution.beyond_reach(leader.vehicles) if leader.best.lack else []
                if mass_kg is not None:
                    mass_kg = max(mass_kg, evolution.heaviest_kg(leader.best))
                coarse = evolution.problem(leader.vehicles)

            _log.info("Campaign: polishing the best schedules for a fleet of %d", leader.vehicles)
            self._report(CampaignProgress("polish", best=self._fleet_size(leader.best)))
            schedules = polished(searched, coarse, leader, self._run, corrections)
            if schedules[0].lack:
                if not cause:
                    cause = describe_shortfall(self._campaign, schedules[0], beyond_reach, searched)
                if leader.best.lack:
                    break
                # All fitted on the coarse calendar, so that was too kind. A reserve mends this.
                continue

            flown, failures = self._fly_best(schedules, state)
            results = flown + results
            if results:
                break

            # A failed mission may fly if it begins earlier. That may be dear, so the search also
            # gets another turn, with the failed legs marked as dear.
            for schedule, error in failures:
                cause = str(error)
                earlier = self._fly_with_earlier_starts(schedule, error, state)
                if earlier is not None:
                    results.append(earlier)
                assignments = assignments_of(self._campaign, schedule)
                for place in error.failed:
                    penalise_legs(searched, assignments[place], corrections)
            correct_estimates(searched, schedules[: TUNING.rival_tours], self._run, corrections)

        if not results:
            raise InfeasibleError(cause)
        return min(results, key=self._rank)

    def _first_state(self) -> SearchState:
        self._report(CampaignProgress("shortlist"))
        targets = shortlist(self._campaign, self._run)
        all_targets = self._campaign.problem.targets
        _log.info("Campaign: searching among %d of the %d targets", len(targets), len(all_targets))
        mass_kg = guess_chaser_mass_kg(self._searchable(targets), self._run)
        return SearchState(targets, mass_kg=mass_kg)

    def _searchable(self, targets: Sequence[str]) -> CampaignProblem:
        """Return the problem with these targets, and as much of its calendar as can be searched."""
        return within_horizon(self._campaign.with_targets(targets), self._run.settings.time_limit_s)

    def _evolve(self, evolution: CampaignEvolution, state: SearchState) -> SearchState:
        """Search until the counted work is done, or until there is just time to finish."""
        self._report(CampaignProgress("search"))
        limit_s = self._run.settings.time_limit_s
        if limit_s is None:
            return evolution.evolve(state, None, self._on_generation)

        # The limit counts earlier runs too, so one that is resumed ends as it would have.
        earlier_runs_s = state.seconds
        state = evolution.begin(state)
        self._on_generation(state, min(earlier_runs_s / limit_s, 1.0))
        finishing_s = min(
            self._finishing_s(state.generation.leader.best), TUNING.stage_share * limit_s
        )
        state = replace(state, seconds=earlier_runs_s + self._run.elapsed_s)
        return evolution.evolve(state, limit_s - finishing_s, self._on_generation)

    def _on_generation(self, state: SearchState, share_done: float) -> None:
        best = state.generation.leader.best
        size = self._fleet_size(best)
        self._keep_state(state, size, assignments_of(self._campaign, best))
        self._report(CampaignProgress("search", share_done, size))

    def _finishing_s(self, schedule: Schedule) -> float:
        """Return the time to keep for all that follows the search, judged by a trial flight."""
        assignments = assignments_of(self._campaign, schedule)
        longest = max(assignments, key=lambda assignment: len(assignment.targets))
        flying_s = self._flights.seconds_per_visit(self._campaign, longest) * self._results_wanted
        busy_workers = min(self._run.lanes, len(schedule.routes))
        per_visit_s = flying_s / busy_workers + TUNING.finishing_s
        return TUNING.finishing_margin * per_visit_s * self._campaign.rules.visit

    @property
    def _results_wanted(self) -> int:
        """How many flown campaigns to choose from. A small one can afford several."""
        affordable = round(TUNING.few_visits / self._campaign.rules.visit)
        return min(max(affordable, 1), TUNING.rival_tours)

    def _fly_best(
        self, schedules: Sequence[Schedule], state: SearchState
    ) -> tuple[list[Campaign], list[_Failure]]:
        """Fly the best few schedules. Return the results of those that fly, and the others."""
        results: list[Campaign] = []
        failures = []
        complete = [schedule for schedule in schedules if schedule.lack == 0]
        for schedule in complete[: TUNING.rival_tours]:
            if results:
                is_rival = schedule.cost <= (1.0 + TUNING.rival_error) * schedules[0].cost
                has_enough = len(results) == self._results_wanted
                if not is_rival or has_enough or self._run.is_past(TUNING.refining_until):
                    break
            try:
                results.append(self._fly(schedule, assignments_of(self._campaign, schedule), state))
            except FailedMissionsError as error:
                _log.info("Campaign: a schedule does not fly: %s", error)
                failures.append(_Failure(schedule, error))
        return results, failures

    def _fly_with_earlier_starts(
        self, schedule: Schedule, error: FailedMissionsError, state: SearchState
    ) -> Campaign | None:
        """Return a schedule's result, if it flies once its failed missions begin earlier."""
        assignments = assignments_of(self._campaign, schedule)
        earlier = with_earlier_starts(self._campaign, assignments, error.failed)
        if earlier is None:
            return None
        try:
            return self._fly(schedule, earlier, state)
        except FailedMissionsError:
            return None

    def _fly(
        self, schedule: Schedule, assignments: Sequence[Assignment], state: SearchState
    ) -> Campaign:
        size = self._fleet_size(schedule)
        _log.info(
            "Campaign: planning the missions of a schedule, with an estimated cost of %g %s",
            size.cost,
            "in the prices given" if self._campaign.fleet.is_priced else "km/s",
        )
        self._report(CampaignProgress("flight", best=size))
        plans = self._flights.plans(self._campaign, assignments)
        best_by_size = [population.best for population in state.generation.populations]
        search = CampaignSearch(
            trials=state.generation.trials,
            seconds=state.seconds,
            stopped="time-limit" if self._run.settings.time_limit_s else "finished",
            estimate=size.cost,
            sizes=tuple(self._fleet_size(best) for best in best_by_size if best.keeps_rules),
        )
        return self._verified_result(assignments, plans, search)

    def _verified_result(
        self, assignments: Sequence[Assignment], plans: Sequence[Plan], search: CampaignSearch
    ) -> Campaign:
        """Put the plans together, and check the rules that hold between them."""
        rules = self._campaign.rules
        result = Campaign(
            plans=tuple(plans),
            starts_s=tuple(assignment.start_s for assignment in assignments),
            fleet=self._campaign.fleet,
            epoch=self._campaign.problem.motion.epoch,
            duration_s=rules.duration_s,
            visit=rules.visit,
            required=tuple(stop.id for stop in rules.stops if stop.id and stop.required),
            search=search,
            settings=self._run.settings,
            warnings=self._warnings,
            source=self._mission.catalog.source,
        )
        faults = list(campaign_faults(result))
        if faults:
            raise InfeasibleError(f"the best campaign found failed verification: {faults[0]}")
        return result

    def _fleet_size(self, schedule: Schedule) -> FleetSize:
        """Sum a schedule up for the user, with its cost in the fleet's own prices."""
        campaign = self._campaign
        vehicles = len(schedule.routes)
        if campaign.fleet.is_priced and not campaign.fleet.prices_mass:
            cost = vehicles * campaign.fleet.launch_cost  # The search's ΔV only broke ties.
        else:
            assignments = assignments_of(campaign, schedule)
            targets = [id for assignment in assignments for id in assignment.targets]
            cost = schedule.cost * campaign.mean_worth(targets) - campaign.overhead
        return FleetSize(vehicles, cost, missing=min(schedule.lack, campaign.rules.visit))

    def _rank(self, result: Campaign) -> tuple[float, float]:
        """Lower is better."""
        campaign = self._campaign
        cost = (penalised_cost(result) + campaign.overhead) / campaign.mean_worth(result.targets)
        return cost, result.total_dv_km_s + result.total_penalty_km_s
