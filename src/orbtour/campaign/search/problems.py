"""A campaign as the routing engine's problem: a table of legs, with prices and limits."""

import math
import threading
import uuid
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from orbtour.campaign.search.network import FleetNetwork
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.planner.problem import LAUNCH
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.prices import least_dv_objective, with_masses
from orbtour.routing.network import NO_LEG, Map
from orbtour.routing.objective import Objective
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Route
from orbtour.routing.table import affordable_entries
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats

# Where only launches have a price, 1 km/s costs this many launches, so that ΔV breaks ties.
_TIE_BREAK_PER_KM_S = 1e-3
_TABLES_KEPT = 3  # Each process keeps this many tables: for a fleet size and its two neighbours.

_built: dict[str, RoutingProblem] = {}
"""What this process has built, by its source's key. The one used last is at the end."""
_built_lock = threading.Lock()


@dataclass(frozen=True)
class FleetProblemSource:
    """Builds the engine's problem for one calendar.

    A table is too large to send to a worker with each task. So a task carries this small record
    instead, and each process builds the table when it first meets it.
    """

    campaign: CampaignProblem
    calendar: Calendar
    corrections: CostCorrections
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __call__(self, each: Map = map) -> RoutingProblem:
        """Return the problem. `each` may share the work of building it among threads."""
        with _built_lock:
            problem = _built.pop(self.key, None) or self._build(each)
            _built[self.key] = problem
            for oldest in list(_built)[:-_TABLES_KEPT]:
                del _built[oldest]
            return problem

    def forget(self) -> None:
        """Free this process's table."""
        _built.pop(self.key, None)

    def _build(self, each: Map) -> RoutingProblem:
        campaign = self.campaign
        model = campaign.problem.leg_model
        slack = TUNING.timing_slack if model.is_smooth else 0.0
        costs = LegCosts(campaign.problem, self.calendar.grid, self.corrections, slack)
        network = FleetNetwork(costs, self.calendar, each)
        # A fleet's search is long, so its table may take as long as that of a quicker estimate.
        entries = affordable_entries(campaign.rules.visit, math.sqrt(model.relative_cost), 1.0)
        problem = RoutingProblem.of(
            network, fleet_objective(campaign, self.calendar), entries, each
        )
        return with_surcharges(problem, campaign)


def fleet_objective(campaign: CampaignProblem, calendar: Calendar) -> Objective:
    problem = campaign.problem
    fleet = campaign.fleet
    members = np.arange(campaign.first_target_place, len(problem.places))
    objective = least_dv_objective(problem, members)
    if campaign.spacecraft is not None:
        objective = with_masses(objective, problem, members, campaign.spacecraft)

    per_km_s = 1.0
    if fleet.prices_mass:
        per_km_s = 0.0
    elif fleet.launch_cost:
        per_km_s = _TIE_BREAK_PER_KM_S * fleet.launch_cost
    usable_share = 1.0 - campaign.reserve
    prices = objective.prices._replace(
        per_route=float(fleet.launch_cost),
        per_travel=float(per_km_s),
        per_mass=float(fleet.cost_per_kg),
        per_mass_squared=float(fleet.cost_per_kg2),
        tank=usable_share * objective.prices.tank,
        most_travel=usable_share * float(campaign.budget_km_s or math.inf),
    )
    return replace(objective, prices=prices, overhead=campaign.overhead, gap=calendar.gap)


def with_surcharges(problem: RoutingProblem, campaign: CampaignProblem) -> RoutingProblem:
    """Tell the engine of a user's penalty, which no tank or budget feels."""
    if campaign.problem.penalty is None:
        return problem
    return replace(problem, surcharges=partial(penalties_km_s, campaign))


def penalties_km_s(campaign: CampaignProblem, route: Route) -> Floats:
    """Return about the penalty of the leg to each of a route's targets."""
    problem = campaign.problem
    if not route.order:
        return np.zeros(0)
    places = campaign.first_target_place + np.array(route.order)
    arrives_s = np.array(route.arrivals)
    stays_s = np.array([problem.stops[place].stay_s for place in places[:-1]])
    origins = np.append(0 if problem.has_start else LAUNCH, places[:-1])
    departs_s = np.append(campaign.start_s(route), arrives_s[:-1] + stays_s)
    found_km_s = problem.penalty_km_s(origins, places, np.minimum(departs_s, arrives_s), arrives_s)
    return np.where(found_km_s < NO_LEG, found_km_s, 0.0)
