"""A campaign's problem for one number of vehicles, in the nodes and steps that the search uses.

Nodes from 1 are the objects. After them come two for each vehicle, at which its route begins and
finishes. Node 0 stands for "none".
"""

import math
import threading
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orbtour.campaign.costs.mission_cost import (
    MOST_KM_S,
    MissionCost,
    MissionLoad,
    launch_mass_kg,
    price_mission,
)
from orbtour.campaign.costs.table import CampaignTable, build_table
from orbtour.campaign.schedule import VehicleTour
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import LEAST_WORTH, CampaignProblem
from orbtour.planner.run import Map
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.cost_table import BFloat16, LegCostTable, to_singles
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.runtime.kernels import Floats, Ints, bare_kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

# Each process keeps this many tables: for a fleet size, its two neighbours, and polishing.
_TABLES_KEPT = 4
# A coarse grid overcharges legs between circles, whose cost depends sharply on their timing. So
# each is costed as if it could leave this share of a step earlier, and arrive as much later.
_TIMING_SLACK = 0.3
# Temperatures are scaled by the mean leg. It counts as at least this share of a typical leg, so
# that the search does not freeze when all its legs are free.
_LEAST_MEAN_LEG = 0.05


class SearchRules(NamedTuple):
    """What the search's kernels need to know besides the table of legs."""

    mission_cost: MissionCost
    nearness_km_s: BFloat16
    """A guess at the leg between two nodes, either way, at [node, step >> coarsening, node]."""
    coarsening: int
    worths: Floats
    """For node 0 and each object. All are 1 unless objects are chosen for their value."""
    required: Ints
    """For node 0 and each object: 1 if it must be visited."""
    visits: int
    """How many visits all vehicles together are to make."""
    optional_visits: int
    """How many of those are to objects that are not required."""
    is_consecutive: bool
    """Whether the missions follow one another, in the order of the vehicles."""
    gap: int
    """The least steps from one route's finish to the next one's beginning."""
    penalties: Floats
    """The cost of an object left out, and that of a violated limit. The annealing sets both."""


@bare_kernel
def beginning_node(rules: SearchRules, vehicle: int) -> int:
    """Return the node at which a vehicle's route begins. It finishes at the next node."""
    return len(rules.worths) + 2 * vehicle


@bare_kernel
def guess_km_s(rules: SearchRules, node: int, step: int, other: int) -> float:
    """Guess what a leg between two nodes costs, either way, if the first is reached at a step."""
    # Unsigned indices spare the test for a negative one.
    index = (np.uint64(node), np.uint64(step >> rules.coarsening), np.uint64(other))
    # A stored guess is the upper half of a float32.
    return float(np.uint32(rules.nearness_km_s[index] << 16).view(np.float32))


@dataclass(frozen=True)
class FleetProblem:
    """All that the search for one number of vehicles works on."""

    calendar: Calendar
    table: LegCostTable
    rules: SearchRules
    vehicles: int
    tows_km_s: Floats
    """For node 0 and each object: the part of any leg from it that is flown with it in tow."""

    @property
    def is_choice(self) -> bool:
        """Whether there are more objects than visits."""
        return self.rules.visits < len(self.rules.worths) - 1

    def beginning_node(self, vehicle: int) -> int:
        """Return the node at which a vehicle's route begins. It finishes at the next node."""
        return len(self.rules.worths) + 2 * vehicle

    def arrival_steps(self, tour: VehicleTour) -> list[int]:
        """Return the step of each of a tour's arrivals."""
        steps = self.calendar.arrival_steps(np.array(tour.arrivals_s))
        on_table: list[int] = np.clip(steps, 0, self.table.last).tolist()
        return on_table

    def step_limits(self, tours: Sequence[VehicleTour]) -> list[tuple[int, int]]:
        """Return the first step at which each tour may begin, and the last at which it may end."""
        calendar = self.calendar
        if not self.rules.is_consecutive:
            return [(0, calendar.closes)] * len(tours)
        later_opens = [calendar.start_step(tour.opens_s) for tour in tours[1:]]
        earlier_closes = [step - calendar.gap for step in later_opens]
        return list(zip([0, *later_opens], [*earlier_closes, calendar.closes], strict=True))

    def empty_tours(self) -> list[VehicleTour]:
        """Return a tour with no object for each vehicle. Consecutive ones get equal times."""
        calendar = self.calendar
        steps_apart = 0.0
        if self.rules.is_consecutive:
            steps_apart = (calendar.closes + calendar.gap) / self.vehicles
        tours = []
        for vehicle in range(self.vehicles):
            opens_s = calendar.grid.step_s * round(vehicle * steps_apart)
            tours.append(VehicleTour(opens_s=opens_s, start_s=opens_s))
        return tours

    def mean_leg_km_s(self, tours: Sequence[VehicleTour]) -> float:
        """Guess the mean ΔV of these tours' legs, tows aside.

        Temperatures and multipliers are stated as multiples of it.
        """
        legs_km_s = []
        for tour in tours:
            guesses_km_s = self._guesses_km_s(tour)
            for place, origin in enumerate(tour.order[:-1]):
                leg_km_s = guesses_km_s[place, tour.order[place + 1]] - self.tows_km_s[origin]
                if leg_km_s < 0.5 * NO_LEG_KM_S:
                    legs_km_s.append(leg_km_s)
        typical_km_s = self.table.typical_km_s
        mean_km_s = float(np.mean(legs_km_s)) if legs_km_s else typical_km_s
        return max(mean_km_s, _LEAST_MEAN_LEG * typical_km_s)

    def cost_per_km_s(self, leg_km_s: float) -> float:
        """Return how fast cost rises with ΔV, in a mission of the mean length with such legs."""
        mission_cost = self.rules.mission_cost
        visits = math.ceil(self.rules.visits / self.vehicles)
        shed_kg = visits * float(mission_cost.shed_kg[1:].mean())
        load = MissionLoad(visits, shed_kg, allowance_km_s=0.0)
        dv_km_s = visits * (leg_km_s + float(self.tows_km_s[1:].mean()))
        return price_mission(mission_cost, load, min(dv_km_s, mission_cost.exhaust_km_s)).per_km_s

    def detours_km_s(self, tours: Sequence[VehicleTour]) -> Floats:
        """Guess, for each object, the least ΔV that it adds or would add to any of these tours."""
        least_km_s = np.full(len(self.rules.worths), np.inf)
        for tour in tours:
            if len(tour.order) < 2:
                continue
            order = list(tour.order)
            guesses_km_s = self._guesses_km_s(tour)
            legs_km_s = np.diagonal(guesses_km_s[:, order], 1)

            # Another object could go between two of the tour's, or at either end.
            between_km_s = guesses_km_s[:-1] + guesses_km_s[1:] - legs_km_s[:, None]
            at_ends_km_s = guesses_km_s[[0, -1]]
            detours_km_s = np.vstack([between_km_s, at_ends_km_s]).min(axis=0)

            # One of the tour's own adds its two legs, less the leg that would skip it.
            skipping_km_s = np.diagonal(guesses_km_s[:, order], 2)
            inner_km_s = legs_km_s[:-1] + legs_km_s[1:] - skipping_km_s
            detours_km_s[order] = [legs_km_s[0], *inner_km_s, legs_km_s[-1]]
            least_km_s = np.minimum(least_km_s, detours_km_s)
        return np.asarray(np.maximum(least_km_s - self.tows_km_s, 0.0))

    def launch_kg(self, tour: VehicleTour) -> float:
        """Guess a tour's launch mass. Returns 0 if the tour cannot be flown."""
        order = list(tour.order)
        begin = self.beginning_node(0)
        times = self._guess_times(tour)
        first_leg = self.rules.nearness_km_s[order[:1], times[:1], begin]
        onward_legs = self.rules.nearness_km_s[order, times, [*order[1:], begin + 1]]
        dv_km_s = float(to_singles(first_leg).sum()) + float(to_singles(onward_legs).sum())
        if dv_km_s >= MOST_KM_S:
            return 0.0
        return launch_mass_kg(self.rules.mission_cost, self._load(order), dv_km_s)

    def nodes_beyond_reach(self) -> list[int]:
        """Return the objects that a vehicle cannot take even if it takes no other."""
        begin = self.beginning_node(0)
        nodes = []
        for node in range(1, begin):
            dv_km_s = self._cheapest_km_s(begin, node) + self._cheapest_km_s(node, begin + 1)
            price = price_mission(self.rules.mission_cost, self._load([node]), dv_km_s)
            if price.excess_km_s > 0.0:
                nodes.append(node)
        return nodes

    def _load(self, order: list[int]) -> MissionLoad:
        mission_cost = self.rules.mission_cost
        return MissionLoad(
            visits=len(order),
            shed_kg=float(mission_cost.shed_kg[order].sum()),
            allowance_km_s=float(mission_cost.allowance_km_s[order].sum()),
        )

    def _cheapest_km_s(self, origin: int, target: int) -> float:
        """Return the least ΔV between two nodes, at any time."""
        slots = self.table.slots[:, origin, target]
        return float(to_singles(self.table.costs_km_s[slots]).min())

    def _guess_times(self, tour: VehicleTour) -> Ints:
        """Return the index of each arrival along the time axis of `nearness_km_s`."""
        return np.array(self.arrival_steps(tour), np.int64) >> self.rules.coarsening

    def _guesses_km_s(self, tour: VehicleTour) -> Floats:
        """Guess the leg between each visit of a tour and each object, at [place, node]."""
        objects = slice(len(self.rules.worths))
        rows = self.rules.nearness_km_s[list(tour.order), self._guess_times(tour), objects]
        return to_singles(rows).astype(np.float64)


class _Built(NamedTuple):
    """A table, and the problems that share it, by their number of vehicles."""

    table: CampaignTable
    problems: dict[int, FleetProblem]


_built: dict[str, _Built] = {}
"""What this process has built, by its builder's key. The one used last is at the end."""
_built_lock = threading.Lock()


@dataclass(frozen=True)
class FleetProblemBuilder:
    """Builds the `FleetProblem`s of one calendar.

    A cost table is too large to send to a worker with each task. So a task carries this small
    record instead, and each process builds the table when it first meets it.
    """

    campaign: CampaignProblem
    calendar: Calendar
    corrections: CostCorrections
    polished_tours: tuple[VehicleTour, ...] = ()
    """On a fine calendar, the table need only hold legs like those of these tours."""
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def build(self, vehicles: int, each: Map = map) -> FleetProblem:
        """Return the problem for this many vehicles. `each` may share the work among threads."""
        with _built_lock:
            built = _built.pop(self.key, None)
            if built is None:
                built = _Built(self._build_table(each), problems={})
            _built[self.key] = built
            for oldest in list(_built)[:-_TABLES_KEPT]:
                del _built[oldest]
            if vehicles not in built.problems:
                while len(built.problems) >= _TABLES_KEPT:
                    del built.problems[next(iter(built.problems))]
                built.problems[vehicles] = self._build_problem(built.table, vehicles)
            return built.problems[vehicles]

    def forget(self) -> None:
        """Free this process's table."""
        _built.pop(self.key, None)

    def _build_table(self, each: Map) -> CampaignTable:
        problem = self.campaign.problem
        slack = 0.0
        if problem.motion.ephemeris.is_coplanar and not self.polished_tours:
            slack = _TIMING_SLACK
        costs = LegCosts(problem, self.calendar.grid, self.corrections, slack)
        return build_table(costs, self.calendar, self.polished_tours, each)

    def _build_problem(self, table: CampaignTable, vehicles: int) -> FleetProblem:
        campaign = self.campaign
        problem = campaign.problem
        targets = len(problem.targets)

        # The table has one beginning and one finish. Each vehicle gets a copy of those two nodes.
        ends = [targets + 1, targets + 2]
        nodes = np.array(list(range(targets + 1)) + ends * vehicles)
        slots = table.legs.slots.take(nodes, axis=1).take(nodes, axis=2)
        nearness_km_s = table.nearness_km_s.take(nodes, axis=0).take(nodes, axis=2)

        worths = np.ones(targets + 1)
        if problem.is_choice and problem.has_values:
            worths[1:] = [body.worth for body in problem.targets]
            worths = worths / worths[1:].mean() + LEAST_WORTH
        required = np.zeros(targets + 1, np.int64)
        required[1:] = [stop.required or not problem.is_choice for stop in campaign.stops]

        tows_km_s = _tows_km_s(campaign)
        rules = SearchRules(
            mission_cost=MissionCost.of(campaign, tows_km_s),
            nearness_km_s=nearness_km_s,
            coarsening=table.coarsening,
            worths=worths,
            required=required,
            visits=campaign.rules.visit,
            optional_visits=campaign.rules.visit - int(required.sum()),
            is_consecutive=campaign.gap_s is not None,
            gap=self.calendar.gap,
            penalties=np.zeros(2),
        )
        return FleetProblem(
            calendar=self.calendar,
            table=table.legs._replace(slots=slots),
            rules=rules,
            vehicles=vehicles,
            tows_km_s=tows_km_s,
        )


def _tows_km_s(campaign: CampaignProblem) -> Floats:
    """Estimate, for node 0 and each object, the ΔV that is flown with that object attached."""
    problem = campaign.problem
    tows_km_s: Floats = np.array([0.0, *map(problem.leg_model.tow_km_s, problem.targets)])
    # An impossible tow has no estimate. The table already bars every leg from such an object.
    return np.nan_to_num(tows_km_s)
