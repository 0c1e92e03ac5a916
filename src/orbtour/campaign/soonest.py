"""`--minimize time` for a fleet: the campaign whose last mission ends soonest.

The search over durations is that of one vehicle. A fleet's share of the limit is that of the
vehicle which takes the most.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import flown_assignments
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.campaign.estimated import estimated_campaign
from orbtour.campaign.flight.missions import missions_of
from orbtour.campaign.pipeline import CampaignPlanner, CampaignProgress, KeepState
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.campaign import Assignment, CampaignSearch, FleetSize
from orbtour.mission.mission import Mission
from orbtour.planner.run import Run
from orbtour.planner.setup.from_mission import set_up
from orbtour.planner.soonest.bracket import DurationRange
from orbtour.planner.soonest.one_vehicle import for_least_share
from orbtour.planner.soonest.search import Attempt, SoonestSearch
from orbtour.planner.soonest.shares import estimated_share, flown_share


class _Sharing(NamedTuple):
    """Each vehicle's order and dates, on the calendar that they were found or flown for."""

    assignments: tuple[Assignment, ...]
    duration_s: float
    shares: tuple[float, ...]


_FleetAttempt = Attempt[_Sharing, Campaign]


class SoonestCampaignPlanner:
    """Plans and replays as `CampaignPlanner` does, but to end as soon as possible.

    A checkpoint keeps the best orders alone, since each search is on a calendar of its own.
    """

    def __init__(
        self,
        mission: Mission,
        campaign: CampaignProblem,
        run: Run,
        report: Callable[[CampaignProgress], None],
        keep_state: KeepState,
    ) -> None:
        self._campaign = campaign
        self._run = run
        self._keep_state = keep_state
        self._ordinary = CampaignPlanner(mission, campaign, run, report, keep_state)
        self._planner = _FleetPlanner(mission, campaign, report, self._keep_searched)
        self._search = SoonestSearch(self._planner, _durations(campaign), run, self._keep_flown)

    def plan(self, begun: Sequence[Assignment]) -> Campaign:
        """Search, from the best orders of an earlier run if there are any."""
        if self._campaign.fleet.vehicles == 1:
            single = self._ordinary.plan_single_vehicle()
            if single is not None:
                return single
        if begun:
            with suppress(InfeasibleError):  # They may have been estimated but never flown.
                self._search.shorten(self._planner.replayed(begun, self._run))
        if self._search.best is None:
            self._search.search_quickly()
        # No campaign is planned in full first, as its coarse calendar fails in so short a duration.
        self._search.search_thoroughly()
        best = self._search.finish()
        search = CampaignSearch(
            trials=self._planner.trials,
            seconds=self._run.elapsed_s,
            stopped="time-limit" if self._run.settings.time_limit_s else "finished",
        )
        result = replace(self._as_asked(best), search=search)
        if self._search.was_cut_short:
            warning = "the time limit cut the search short, so a sooner end may be possible"
            result = replace(result, warnings=(*result.warnings, warning))
        return result

    def replay(self, assignments: Sequence[Assignment]) -> Campaign:
        """Fly given orders as soon as they can be, with no search for others."""
        flown = self._planner.replayed(assignments, self._run)
        self._search.shorten(flown)
        if self._search.best is None:
            raise InfeasibleError(
                "these orders were not found to fit the budget or the tank by the latest end "
                f"(--duration): from their own dates, a vehicle needs {flown.share:.1%} of it"
            )
        return self._as_asked(self._search.best)

    def _keep_searched(self, _: object, size: FleetSize, missions: Sequence[Assignment]) -> None:
        if not size.missing:
            self._keep_state(None, size, missions)

    def _keep_flown(self, attempt: _FleetAttempt) -> None:
        result = attempt.result
        size = FleetSize(vehicles=len(result.plans), cost=result.total_cost, missing=0)
        self._keep_state(None, size, flown_assignments(result))

    def _as_asked(self, attempt: _FleetAttempt) -> Campaign:
        """Return an attempt's campaign with the user's own calendar, limits and aim."""
        result = attempt.result
        latest_s = self._campaign.rules.duration_s
        plans = []
        for number, (start_s, plan) in enumerate(zip(result.starts_s, result.plans, strict=True)):
            rules = replace(plan.rules, minimize="time", budget_km_s=self._campaign.budget_km_s)
            if self._campaign.gap_s is None or number == len(result.plans) - 1:
                rules = replace(rules, duration_s=latest_s - start_s)
            plans.append(replace(plan, rules=rules, spacecraft=self._campaign.spacecraft))
        return replace(result, plans=tuple(plans), duration_s=latest_s, settings=self._run.settings)


class _FleetPlanner:
    """The `DurationPlanner` of a fleet."""

    def __init__(
        self,
        mission: Mission,
        campaign: CampaignProblem,
        report: Callable[[CampaignProgress], None],
        keep_state: KeepState,
    ) -> None:
        self._mission = replace(mission, minimize="default")
        self._campaign = campaign
        self._report = report
        self._keep_state = keep_state
        self.trials = 0
        """The work of all searches so far."""

    def search(self, duration_s: float, effort: float, run: Run) -> _Sharing | None:
        self._report(CampaignProgress("duration"))
        problem = for_least_share(self._campaign.problem).lasting(duration_s)
        found = estimated_campaign(replace(self._campaign, problem=problem), effort, run)
        self.trials += found.trials
        assignments = found.assignments
        if assignments is None:
            return None
        self._keep_state(None, FleetSize(len(assignments), found.cost, missing=0), assignments)
        shares = self._estimated_shares(assignments, duration_s, run)
        return _Sharing(tuple(assignments), duration_s, tuple(min(each, 1.0) for each in shares))

    def estimated_share(self, orders: _Sharing, duration_s: float, run: Run) -> float:
        return max(self._estimated_shares(self._moved(orders, duration_s), duration_s, run))

    def fly(self, orders: _Sharing, duration_s: float, run: Run) -> _FleetAttempt:
        return self._flown(self._moved(orders, duration_s), duration_s, run)

    def plan(self, duration_s: float, run: Run) -> _FleetAttempt:
        mission = replace(self._mission, duration_days=duration_s / DAY_S, deadline=None)
        campaign = self._lasting(duration_s)
        result = CampaignPlanner(mission, campaign, run, self._report, self._keep_state).plan(None)
        self.trials += result.search.trials
        return self._attempt(result)

    def replayed(self, assignments: Sequence[Assignment], run: Run) -> _FleetAttempt:
        """Fly stored orders until about when they ended, or else until the latest end."""
        latest_s = self._campaign.rules.duration_s
        ends_s = [self._guessed_end_s(assignment) for assignment in assignments]
        duration_s = max(*ends_s, _durations(self._campaign).least_s)
        if duration_s < latest_s:
            with suppress(InfeasibleError):
                return self._flown(assignments, duration_s, run)
        return self._flown(assignments, latest_s, run)

    def _guessed_end_s(self, assignment: Assignment) -> float:
        """An assignment has the arrivals at its targets at most, so a last leg is guessed."""
        if not assignment.arrivals_s:
            return math.inf
        rules = self._campaign.rules
        arrival_s = assignment.arrivals_s[-1]
        last_leg_s = max(self._campaign.closings_s)
        if rules.returns:
            last_leg_s = (arrival_s - assignment.start_s) / len(assignment.targets)
        return arrival_s + rules.stop(assignment.targets[-1]).stay_s + last_leg_s

    def _flown(
        self, assignments: Sequence[Assignment], duration_s: float, run: Run
    ) -> _FleetAttempt:
        """Fly with no limits, so that an attempt which breaks one tells by how much."""
        mission = self._mission
        if mission.spacecraft is not None:
            mission = replace(mission, spacecraft=replace(mission.spacecraft, propellant_kg=None))
        campaign = replace(self._lasting(duration_s), budget_km_s=None)
        planner = CampaignPlanner(mission, campaign, run, self._report, self._keep_state)
        result = planner.replay(sorted(assignments, key=lambda assignment: assignment.start_s))
        return self._attempt(result)

    def _attempt(self, result: Campaign) -> _FleetAttempt:
        shares = tuple(map(self._flown_share, result.plans))
        return Attempt(
            orders=_Sharing(tuple(flown_assignments(result)), result.duration_s, shares),
            result=result,
            duration_s=result.duration_s,
            end_s=result.end_s,
            needed_s=result.duration_s,
            share=max(shares),
        )

    def _moved(self, sharing: _Sharing, duration_s: float) -> Sequence[Assignment]:
        """Return the orders with starts that suit another calendar."""
        if duration_s == sharing.duration_s:
            return sharing.assignments
        rules = self._campaign.rules
        if self._campaign.gap_s is not None:
            starts_s = self._consecutive_starts_s(sharing, duration_s)
        elif rules.max_leg_s is None:
            # The earliest start has all the dates of a later one to choose from.
            starts_s = [0.0] * len(sharing.assignments)
        else:
            starts_s = [
                each.start_s - max(self._guessed_end_s(each) - duration_s, 0.0)
                for each in sharing.assignments
            ]
        moved = []
        for start_s, assignment in zip(starts_s, sharing.assignments, strict=True):
            # A mission that is launched to its first target must begin inside that one's window.
            earliest_s = rules.stop(assignment.targets[0]).earliest_s if rules.launched else 0.0
            moved.append(Assignment(max(start_s, earliest_s), assignment.targets))
        return moved

    def _consecutive_starts_s(self, sharing: _Sharing, duration_s: float) -> list[float]:
        """Share the time in flight as before, but with less for missions that had room to spare."""
        campaign = self._campaign
        gap_s = campaign.gap_s or 0.0
        assignments = sharing.assignments
        shares = sharing.shares if any(sharing.shares) else [1.0] * len(assignments)
        ends_s = [*(later.start_s - gap_s for later in assignments[1:]), sharing.duration_s]
        fixed_s = []
        weights = []
        for assignment, end_s, share in zip(assignments, ends_s, shares, strict=True):
            stays_s = [campaign.rules.stop(id).stay_s for id in assignment.targets]
            least_s = campaign.rules.least_duration_s(stays_s) + max(campaign.closings_s)
            fixed_s.append(least_s)
            weights.append(share * max(end_s - assignment.start_s - least_s, 0.0))

        spare_s = max(duration_s - sum(fixed_s) - (len(assignments) - 1) * gap_s, 0.0)
        starts_s = [0.0]
        for least_s, weight in zip(fixed_s[:-1], weights, strict=False):
            flying_s = spare_s * weight / (sum(weights) or 1.0)
            starts_s.append(starts_s[-1] + least_s + flying_s + gap_s)
        return starts_s

    def _estimated_shares(
        self, assignments: Sequence[Assignment], duration_s: float, run: Run
    ) -> list[float]:
        missions = missions_of(self._mission, self._lasting(duration_s), assignments)
        return [self._estimated_share(mission, run) for mission in missions]

    def _estimated_share(self, mission: Mission, run: Run) -> float:
        try:
            problem = set_up(mission)
        except InputError:  # The stays do not fit the dates, for example.
            return math.inf
        rules = replace(problem.rules, budget_km_s=self._campaign.budget_km_s)
        return estimated_share(replace(problem, rules=rules), run)

    def _flown_share(self, plan: Plan) -> float:
        rules = replace(plan.rules, budget_km_s=self._campaign.budget_km_s)
        return flown_share(plan.legs, rules, self._campaign.spacecraft)

    def _lasting(self, duration_s: float) -> CampaignProblem:
        return replace(self._campaign, problem=self._campaign.problem.lasting(duration_s))


def _durations(campaign: CampaignProblem) -> DurationRange:
    vehicles = campaign.first_fleet_size
    problem = campaign.problem
    without_flights = replace(problem, rules=replace(problem.rules, min_leg_s=0.0))
    return DurationRange.of(
        problem,
        stays_s=replace(campaign, problem=without_flights).least_calendar_s(vehicles),
        least_s=campaign.least_calendar_s(vehicles),
    )
