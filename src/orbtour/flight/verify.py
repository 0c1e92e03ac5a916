"""Fly a plan again and check every rule."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.astro.elements import periapsis_km
from orbtour.flight.trajectory import arcs
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Check, Leg, Plan
from orbtour.mission.rules import Rules

MISS_LIMIT_M = 1.0
MISS_LIMIT_M_S = 1e-3
_SLACK_S = 1e-4
_SLACK_KM = 5e-4


@dataclass(frozen=True)
class Verdict:
    """A plan with what each leg did when flown, and each rule that it breaks."""

    plan: Plan
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults


def verify(plan: Plan) -> Verdict:
    """Fly every leg in an integrator that no designer uses, and check the mission's rules.

    Parameters
    ----------
    plan
        Any plan, such as one that was stored or edited.

    Returns
    -------
    Verdict
        `ok`, the `faults` in words, and the `plan` with each leg's `check` filled in.
    """
    bodies, motion = {body.id: body for body in plan.bodies}, Motion.of(plan)
    faults, legs = list(_route_faults(plan)), []
    arrived_s = 0.0
    for number, leg in enumerate(plan.legs, 1):
        found = list(_schedule_faults(leg, arrived_s, plan.rules))
        if leg.origin not in bodies or leg.target not in bodies:
            found.append("joins objects whose elements the plan lacks")
        elif all(0 <= t_s <= 2 * plan.rules.duration_s for t_s in _times_s(leg)):
            leg = flown(leg, bodies[leg.origin], bodies[leg.target], motion)
            found += flight_faults(leg, plan.rules)
        else:  # flying to a wild time could take hours
            found.append("has times outside the mission")
        faults += [f"leg {number} {fault}" for fault in found]
        legs.append(leg)
        arrived_s = leg.arrive_s
    if arrived_s > plan.rules.last_arrival_s + _SLACK_S:
        ends_days = (arrived_s + plan.rules.stay_s) / DAY_S
        faults.append(f"the mission ends after {ends_days:.6g} days, later than its duration")
    return Verdict(replace(plan, legs=tuple(legs)), tuple(faults))


def flown(leg: Leg, origin: Body, target: Body, motion: Motion) -> Leg:
    """Return the leg with its `check` filled in."""
    with np.errstate(all="ignore"):  # a damaged plan may hold any number
        path = arcs(motion, origin, leg)
        miss = 1e3 * (path[-1].end_state - motion.state(target, leg.arrive_s))
        radii_km = [float(periapsis_km(arc.state)) for arc in path[1:]]
    lowest_km = min(radii_km) - EARTH_RADIUS_KM if radii_km else None
    return replace(leg, check=Check(math.hypot(*miss[:3]), math.hypot(*miss[3:]), lowest_km))


def flight_faults(leg: Leg, rules: Rules) -> Iterator[str]:
    """What is wrong with a leg that was flown, whatever its place in a tour."""
    assert leg.check is not None
    miss_m, miss_m_s, lowest_km = leg.check.miss_m, leg.check.miss_m_s, leg.check.lowest_altitude_km
    if not (miss_m <= MISS_LIMIT_M and miss_m_s <= MISS_LIMIT_M_S):
        yield f"misses its target by {miss_m:.3g} m and {miss_m_s:.3g} m/s"
    if lowest_km == -math.inf:
        yield "has an arc that is not a bound orbit"
    elif lowest_km is not None and lowest_km + EARTH_RADIUS_KM < rules.min_radius_km - _SLACK_KM:
        limit = f"the least altitude of {rules.min_altitude_km:g} km"
        yield f"dips to {lowest_km:.1f} km, below {limit}"
    if rules.max_burns is not None and len(leg.burns) > rules.max_burns:
        yield f"has {len(leg.burns)} burns, more than the {rules.max_burns} allowed"


def _times_s(leg: Leg) -> list[float]:
    return [leg.depart_s, *(burn.t_s for burn in leg.burns), leg.arrive_s]


def _schedule_faults(leg: Leg, arrived_s: float, rules: Rules) -> Iterator[str]:
    if not leg.depart_s >= arrived_s + rules.stop(leg.origin).stay_s - _SLACK_S:
        yield "departs before the stay is over"
    if not all(later >= earlier - _SLACK_S for earlier, later in pairwise(_times_s(leg))):
        yield "has times out of order"
    if rules.max_leg_s is not None and leg.arrive_s - arrived_s > rules.max_leg_s + _SLACK_S:
        yield f"is longer than the {rules.max_leg_s / DAY_S:g} days allowed"


def _route_faults(plan: Plan) -> Iterator[str]:
    rules = plan.rules
    if [(leg.origin, leg.target) for leg in plan.legs] != list(pairwise(plan.route)):
        yield "the legs do not follow the route"
    if len(set(plan.route)) < len(plan.route):
        yield "an object is visited twice"
    if rules.start is not None and plan.route[:1] != (rules.start,):
        yield f"the route does not begin at the start, {rules.start!r}"
    if len(plan.targets) != rules.visit:
        yield f"{len(plan.targets)} targets are visited, not {rules.visit}"
    if rules.order is not None and plan.targets != rules.order:
        yield "the targets are not visited in the order asked for"
    if rules.budget_km_s is not None and plan.total_dv_km_s > rules.budget_km_s:
        yield f"the total is over the budget of {rules.budget_km_s:g} km/s"
