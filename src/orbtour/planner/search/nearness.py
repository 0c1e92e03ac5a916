"""Objects as points, whose distances are about the ΔV of the legs between them."""

import numpy as np

from orbtour.analysis.drag import raan_rate_rad_s
from orbtour.planner.search.leg_costs import LegCosts, Tracks
from orbtour.runtime.kernels import Floats
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate


def points_of(estimate: Estimate, rows: Floats, leg_s: float) -> Floats:
    """Return the estimate's points for rows of one time. An unknown one is far from the rest."""
    # SGP4 may fail between the times at which the objects were screened.
    is_known = np.isfinite(rows).all(axis=1)
    known_km_s = estimate.points_km_s(rows[is_known], leg_s)
    points_km_s = np.full((len(rows), known_km_s.shape[1]), NO_LEG_KM_S, float)
    points_km_s[is_known] = known_km_s
    return points_km_s


def origin_rows(leg_costs: LegCosts, tracks: Tracks) -> Floats:
    """Return the estimate's rows from which to look for each object's neighbours.

    They are the object's own, unless a leg from it begins with a change of orbit. To wait in that
    orbit moves the node for nothing, so the node is then moved by half a mean flight's drift.
    """
    model = leg_costs.problem.leg_model
    zonals = model.motion.zonals
    reaching = tracks.reaching
    if not (leg_costs.problem.service.orbit_changes and zonals.j2):
        return reaching.rows
    mean = reaching.mean.reshape(-1, 6).copy()
    own_rate_rad_s = raan_rate_rad_s(mean, zonals)
    changed_rate_rad_s = raan_rate_rad_s(tracks.leaving.mean.reshape(-1, 6), zonals)
    flight_s = leg_costs.grid.mean_leg_s - leg_costs.grid.stay_s
    mean[:, 4] += 0.5 * flight_s * (changed_rate_rad_s - own_rate_rad_s)
    return model.estimate.track(reaching.t_s.ravel(), mean).reshape(reaching.rows.shape)
