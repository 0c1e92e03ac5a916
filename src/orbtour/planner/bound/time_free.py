"""The paper's time-free tour: with no deadline every leg is a Hohmann transfer."""

import math
from itertools import pairwise

import numpy as np

from orbtour.planner.problem import Problem
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.coplanar.hohmann import BEST_UP_TO_RATIO, hohmann_dv_km_s


def lower_bound_km_s(problem: Problem) -> float | None:
    """A total that no plan can beat. None unless it is a plain tour of circles of like size."""
    if not problem.motion.ephemeris.is_coplanar or not problem.is_plain:
        return None
    rules = problem.rules
    radii_km = {body.id: float(body.a_km) for body in problem.bodies}
    if rules.order is not None:
        route = rules.order if rules.start is None else (rules.start, *rules.order)
        return _fixed_order_km_s([radii_km[id] for id in route])
    if max(radii_km.values()) >= BEST_UP_TO_RATIO * min(radii_km.values()):
        return None
    start_km = math.nan if rules.start is None else radii_km[rules.start]
    if rules.visit < len(problem.targets):
        targets_km = sorted(radii_km[body.id] for body in problem.targets)
        # Any choice of targets spans at least as many neighbouring radii as it has visits.
        spans_km = zip(targets_km, targets_km[rules.visit - 1 :], strict=False)
        return min(_span_km_s(start_km, inner_km, outer_km) for inner_km, outer_km in spans_km)
    return _cheapest_path_km_s(np.unique(list(radii_km.values())), start_km)


def _fixed_order_km_s(radii_km: list[float]) -> float | None:
    """The sum of the Hohmann transfers. None if some other transfer may beat one of them."""
    legs_km_s = []
    for ends_km in pairwise(radii_km):
        inner_km, outer_km = sorted(ends_km)
        if outer_km >= BEST_UP_TO_RATIO * inner_km:
            return None
        legs_km_s.append(hohmann_dv_km_s(inner_km, outer_km))
    return math.fsum(legs_km_s)


def _span_km_s(start_km: float, inner_km: float, outer_km: float) -> float:
    """The least cost of reaching both of two radii. Stops on the way can only add to it."""
    if math.isnan(start_km):
        return hohmann_dv_km_s(inner_km, outer_km)
    inner_km = min(inner_km, start_km)
    outer_km = max(outer_km, start_km)
    nearer_km_s = min(hohmann_dv_km_s(start_km, inner_km), hohmann_dv_km_s(start_km, outer_km))
    return nearer_km_s + hohmann_dv_km_s(inner_km, outer_km)


@kernel
def _cheapest_path_km_s(radii_km: Floats, start_km: float) -> float:
    """The cheapest path through rising radii, from `start_km`, or from any of them if it is NaN.

    Hohmann costs meet Kalmanson's conditions, as do the distances between the corners of a convex
    polygon. So with the radii set in a ring, the best path never crosses itself: what it has
    visited is always one stretch of the ring, and it stands at one end of that.
    """
    n = len(radii_km)
    # For the stretch that begins at each radius, these are the least costs of standing at its
    # first and at its last radius. One more entry repeats the first, to close the ring.
    at_first = np.empty(n + 1)
    at_last = np.empty(n + 1)
    for i in range(n):
        allowed = math.isnan(start_km) or radii_km[i] == start_km
        at_first[i] = 0.0 if allowed else math.inf
        at_last[i] = at_first[i]
    for length in range(1, n):
        at_first[n] = at_first[0]
        at_last[n] = at_last[0]
        for i in range(n):
            first_km = radii_km[i]
            last_km = radii_km[(i + length) % n]
            across = hohmann_dv_km_s(first_km, last_km)
            onward = hohmann_dv_km_s(radii_km[(i + length - 1) % n], last_km)
            backward = hohmann_dv_km_s(radii_km[(i + 1) % n], first_km)
            at_last[i] = min(at_last[i] + onward, at_first[i] + across)
            at_first[i] = min(at_first[i + 1] + backward, at_last[i + 1] + across)
    least_km_s = math.inf
    for i in range(n):
        least_km_s = min(least_km_s, at_first[i], at_last[i])
    return least_km_s
