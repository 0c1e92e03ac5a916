"""A campaign's legs as the routing engine sees them.

The planner's own missions begin at time zero, and may end at their deadline. Those of a campaign
begin whenever is best, and may have to finish in time for the next.
"""

import numpy as np

from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import start_node_rate_rad_s
from orbtour.mission.rules import ROUNDING_S
from orbtour.planner.problem import END_ORBIT
from orbtour.planner.search.grid import ROUNDING
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.network import TourNetwork
from orbtour.routing.network import NO_LEG, Map
from orbtour.runtime.kernels import Ints, Singles
from orbtour.transfers.estimates.apsides import MeanPath


class FleetNetwork(TourNetwork):
    """The legs among all of a problem's targets, on one calendar."""

    def __init__(self, leg_costs: LegCosts, calendar: Calendar, each: Map = map) -> None:
        problem = leg_costs.problem
        super().__init__(leg_costs, np.arange(problem.has_start, len(problem.places)), each)
        self.layout = calendar.layout
        self._takes_turns = calendar.gap is not None

    def _first_legs_km_s(self, targets: Ints, steps: range) -> Singles:
        rules = self.leg_costs.problem.rules
        if self.layout.latest_start == 0:
            return super()._first_legs_km_s(targets, steps)
        if not (rules.launched or rules.start_orbit):
            return self._legs_km_s(np.full_like(targets, self.layout.beginning), targets, steps)

        grid = self.leg_costs.grid
        durations = self.layout.first_leg
        starts = np.array(steps)[:, None]
        arrivals = starts + np.arange(durations.shortest, durations.longest + 1)
        at = (targets[:, None, None], np.minimum(arrivals, grid.last))
        start_s = grid.step_s * starts
        # An arrival outside the target's window is NaN. A negative flight time rules it out below.
        flight_s = np.nan_to_num(self.tracks.arrived_s[at] - start_s, nan=-grid.step_s)
        is_possible = (arrivals <= grid.last) & (flight_s > -ROUNDING * grid.step_s)
        if rules.launched:
            arrived_s = np.where(is_possible, self.tracks.arrived_s[at], np.nan)
            return self._launches_km_s(at[0], arrived_s)

        is_possible &= (flight_s > 0.0) & (flight_s >= rules.min_leg_s - ROUNDING_S)
        costs_km_s = np.full(is_possible.shape, NO_LEG, np.float32)
        if is_possible.any():
            goals = self.tracks.reaching.mean[at][is_possible]
            # The start orbit's node drifts until the mission begins. Gravity is symmetric about the
            # Earth's axis, so it costs the same to turn the goal's node back by that angle instead.
            waited_s = np.broadcast_to(start_s, is_possible.shape)[is_possible]
            goals[:, 4] -= start_node_rate_rad_s(self.leg_costs.problem, goals[:, 3]) * waited_s
            model = self.leg_costs.problem.leg_model
            reaching = model.ends(MeanPath(flight_s[is_possible], goals, np.zeros(len(goals))))
            costs_km_s[is_possible] = model.launch_km_s(reaching)
        if self.leg_costs.problem.penalty is None:
            return costs_km_s
        places = self.tracks.places[at[0]]
        arrive_s = self.tracks.arrived_s[at]
        return self.leg_costs.with_penalty_km_s(costs_km_s, 0, places, start_s, arrive_s).astype(
            "f4"
        )

    def _last_legs_km_s(self, origins: Ints, steps: range) -> Singles:
        if not self._takes_turns:
            return super()._last_legs_km_s(origins, steps)
        if self.leg_costs.problem.rules.returns:
            return self._legs_km_s(origins, np.full_like(origins, self.layout.beginning), steps)
        return np.array([self._finish_km_s(origin, np.array(steps)) for origin in origins.tolist()])

    def _finish_km_s(self, origin: int, steps: Ints) -> Singles:
        """Return the ΔV to be done with a last target, at [step of its arrival, steps taken]."""
        problem = self.leg_costs.problem
        grid = self.leg_costs.grid
        place = int(self.members[origin])
        body = problem.places[place]
        stay_s = self.leg_costs.stay_s(place)
        done_s = self.tracks.arrived_s[origin, steps] + stay_s
        closing_km_s = np.zeros(len(steps), np.float32)
        if body and problem.end == END_ORBIT:
            closing = problem.leg_model.closing(body, grid.arrivals_s[steps] + stay_s)
            closing_km_s[:] = np.nan_to_num(closing.spent_km_s, nan=NO_LEG)
            departs_s = done_s
            done_s = departs_s + problem.leg_model.closing_s(body)
            if problem.penalty is not None:
                closing_km_s[:] = self.leg_costs.with_penalty_km_s(
                    closing_km_s, place, END_ORBIT, departs_s, done_s
                )
        # The last step also stands for the rest of the calendar, which the windows allow for.
        finishes = steps[:, None] + np.arange(self.layout.last_leg.longest + 1)
        ends_s = grid.departures_s[0] + grid.step_s * (finishes + ROUNDING)
        is_done = (done_s[:, None] <= ends_s) | (
            (finishes == grid.last) & ~np.isnan(done_s[:, None])
        )
        return np.where(is_done, closing_km_s[:, None], np.float32(NO_LEG))
