"""What it costs to begin a mission at an object and to finish it from one, at any step.

The planner's own missions begin at time zero and may end at their deadline. Those of a campaign
begin and finish whenever is best, so each end is a block of costs, as a leg is.
"""

import numpy as np

from orbtour.analysis.drag import raan_rate_rad_s
from orbtour.campaign.calendar import ROUNDING
from orbtour.planner.problem import END_ORBIT, Problem
from orbtour.planner.search.leg_costs import LegCosts, Tracks
from orbtour.runtime.kernels import Floats, Ints, Singles
from orbtour.transfers.estimates.apsides import MeanPath, mean_radius_km
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_NO_LEG_KM_S = np.float32(NO_LEG_KM_S)


def begin_km_s(costs: LegCosts, tracks: Tracks, target: int, steps: Ints) -> Singles:
    """At [n, m]: to start steps[n] after time zero, and reach the target in m extra steps."""
    grid, rules = costs.grid, costs.problem.rules
    if not (rules.launched or rules.start_orbit):
        legs_km_s = costs.block_km_s(tracks, 0 * steps, tracks, 0 * steps + target, steps)
        legs_km_s[(steps > 0) & bool(rules.start_state)] = _NO_LEG_KM_S  # a state has its date
        return legs_km_s
    arrivals = steps[:, None] + np.arange(grid.width) + grid.shortest * (not rules.launched)
    start_s, at = grid.step_s * steps[:, None], np.minimum(arrivals, grid.last)
    flight_s = np.nan_to_num(tracks.arrived_s[target, at] - start_s, nan=-grid.step_s)
    possible = (arrivals <= grid.last) & (flight_s > -ROUNDING * grid.step_s)
    legs_km_s = np.where(possible, np.float32(0.0), _NO_LEG_KM_S)
    if rules.start_orbit and (possible := possible & (flight_s > 0.0)).any():
        goals = tracks.reaching.mean[target, at[possible]]
        # The Earth's axis makes all nodes alike, so turn the goal back rather than the orbit on.
        start_s = np.broadcast_to(start_s, at.shape)[possible]
        goals[:, 4] -= start_node_rate_rad_s(costs.problem, goals[:, 3]) * start_s
        model = costs.problem.leg_model
        reaching = model.ends(MeanPath(flight_s[possible], goals, np.zeros(len(goals))))
        legs_km_s[possible] = model.launch_km_s(reaching)
    if rules.start_orbit:
        legs_km_s[~possible] = _NO_LEG_KM_S
    return legs_km_s


def finish_km_s(costs: LegCosts, tracks: Tracks, origin: int, steps: Ints) -> Singles:
    """At [n, m]: to reach the origin at steps[n] of the grid, and finish in m extra steps."""
    problem, grid = costs.problem, costs.grid
    if problem.rules.returns:
        return costs.block_km_s(tracks, 0 * steps + origin, tracks, 0 * steps, steps)
    free_s, body = tracks.arrived_s[origin, steps] + costs.stay_s(origin), problem.places[origin]
    closing_km_s = np.zeros(len(steps), np.float32)
    if body and problem.end == END_ORBIT:
        closing = problem.leg_model.closing(body, grid.arrivals_s[steps] + costs.stay_s(origin))
        closing_km_s[:] = np.nan_to_num(closing.spent_km_s, nan=NO_LEG_KM_S)
        free_s += problem.leg_model.closing_s(body)
    ends_s = grid.departures_s[steps, None] + grid.step_s * (np.arange(grid.width) + ROUNDING)
    return np.where(free_s[:, None] <= ends_s, closing_km_s[:, None], _NO_LEG_KM_S)


def start_node_rate_rad_s(problem: Problem, first_i_rad: Floats) -> Floats:
    """How fast a start orbit's given node drifts, for each inclination of a first target."""
    orbit, zonals = problem.rules.start_orbit, problem.motion.zonals
    if orbit is None or orbit.node_deg is None:
        return np.zeros(len(first_i_rad))
    mean = np.zeros((len(first_i_rad), 6))
    mean[:, 3] = first_i_rad if orbit.inclination_deg is None else np.radians(orbit.inclination_deg)
    mean[:, 0] = mean_radius_km(orbit.altitude_km, float(mean[0, 3]), zonals)
    return raan_rate_rad_s(mean, zonals)
