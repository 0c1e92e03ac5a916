"""Fly a plan or a campaign again, and check every rule."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import overload

import numpy as np

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import campaign_faults
from orbtour.analysis.claims import check_faults, drag_faults, perigee_faults, search_faults
from orbtour.analysis.forecast_rules import stored_state_faults
from orbtour.analysis.impacts import impact_faults
from orbtour.analysis.lifetime_rules import unmet_lifetime_faults
from orbtour.analysis.lifetimes import lifetime_faults
from orbtour.analysis.orbit_rules import low_flight_faults, orbit_faults
from orbtour.analysis.plan import Plan
from orbtour.analysis.propulsion import verifier_of, verifier_of_leg
from orbtour.analysis.reentry_rules import reentry_faults
from orbtour.analysis.service_rules import release_faults
from orbtour.analysis.tour_rules import schedule_faults, times_s, tour_faults
from orbtour.analysis.trajectory import arcs, state_at
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.elements import periapsis_km
from orbtour.astro.revolution import altitudes_km
from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.dynamics.integrators.taylor.free_flight import sample_flight
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import MISS_LIMIT_M, MISS_LIMIT_M_S, Altitudes, Check, Leg
from orbtour.mission.plan_ranges import impossible_rules
from orbtour.mission.rules import Rules
from orbtour.runtime.kernels import Floats

_ALTITUDE_TOLERANCE_KM = 5e-4


@dataclass(frozen=True)
class Verdict:
    """What `verify` found of a plan. It is `ok` if there is no fault.

    Attributes
    ----------
    plan
        The plan, in which the `check` of each leg says what it did when flown.
    faults
        Each rule that it breaks, in words.
    """

    plan: Plan
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults


@dataclass(frozen=True)
class CampaignVerdict:
    """What `verify` found of a campaign. It is `ok` if there is no fault.

    Attributes
    ----------
    campaign
        The campaign, with its plans as they were flown.
    missions
        The verdict on each plan.
    faults
        The faults of all the missions, and those of the campaign as a whole.
    """

    campaign: Campaign
    missions: tuple[Verdict, ...]
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults


@overload
def verify(plan: Plan) -> Verdict: ...
@overload
def verify(plan: Campaign) -> CampaignVerdict: ...
def verify(plan: Plan | Campaign) -> Verdict | CampaignVerdict:
    """Fly every leg in an integrator that no designer uses, and check the rules and the figures.

    A leg must end within 1 m and 1 mm/s of its target. On a leg of thrust arcs that lasts over
    10,000 revolutions this grows, to at most 100 m and 0.1 m/s. A penalty is not checked, since
    a plan does not hold the function that gave it.

    Parameters
    ----------
    plan
        Any plan or campaign, such as one that was stored or edited.

    Returns
    -------
    Verdict or CampaignVerdict
        `ok`, the `faults` in words, and the `plan` with each leg's `check` filled in. For a
        campaign, the `campaign` takes the plan's place, and `missions` has a verdict on each plan.
    """
    if isinstance(plan, Campaign):
        return _verify_campaign(plan)
    return _verify_plan(plan)


def _verify_campaign(campaign: Campaign) -> CampaignVerdict:
    verdicts = tuple(_verify_plan(plan) for plan in campaign.plans)
    faults = []
    for number, verdict in enumerate(verdicts, 1):
        faults += [f"mission {number}: {fault}" for fault in verdict.faults]
    campaign = replace(campaign, plans=tuple(verdict.plan for verdict in verdicts))
    faults += campaign_faults(campaign)
    return CampaignVerdict(campaign, verdicts, tuple(faults))


def _verify_plan(plan: Plan) -> Verdict:
    impossible = tuple(impossible_rules(plan.rules))
    if impossible:
        return Verdict(plan, impossible)

    bodies = by_id(plan.bodies)
    motion = plan.motion
    masses = plan.masses
    faults = list(tour_faults(plan))
    legs = []
    arrived_s = 0.0
    for index, stored in enumerate(plan.legs):
        departure_kg = masses.departure_kg[index] if masses else None
        leg, leg_faults = _verify_leg(plan, stored, bodies, motion, arrived_s, departure_kg)
        legs.append(leg)
        faults += [f"leg {index + 1} {fault}" for fault in leg_faults]
        arrived_s = leg.arrive_s
    if not faults:
        faults += stored_state_faults(plan)
        faults += reentry_faults(plan)
        faults += impact_faults(plan)
        faults += search_faults(plan)
        faults += unmet_lifetime_faults(plan)
        faults += lifetime_faults(plan)
    return Verdict(replace(plan, legs=tuple(legs)), tuple(faults))


def _verify_leg(
    plan: Plan,
    stored: Leg,
    bodies: Mapping[str | None, Body],
    motion: Motion,
    arrived_s: float,
    departure_kg: float | None,
) -> tuple[Leg, list[str]]:
    """The leg with a new `check`, or with none if it cannot be flown, and its faults."""
    rules = plan.rules
    propulsion = verifier_of(plan.propulsion)
    leg = replace(stored, check=None)
    faults = [*schedule_faults(leg, arrived_s, rules), *release_faults(leg, rules)]
    obstacles = list(propulsion.manoeuvre_faults(leg, departure_kg))
    if not obstacles:
        obstacles = list(_flight_obstacles(leg, bodies, rules))
    if obstacles:
        return leg, faults + obstacles

    origin = bodies.get(leg.origin)
    leg = flown(leg, origin, bodies.get(leg.target), motion)
    faults += flight_faults(leg, rules)
    faults += low_flight_faults(leg, origin, motion, rules)
    faults += propulsion.flight_faults(leg, origin, motion)
    if faults:  # A leg that fails has wrong figures too, and to list them would bury the cause.
        return leg, faults

    faults += drag_faults(leg, origin, motion, rules)
    faults += perigee_faults(leg, origin, motion, rules)
    if stored.check and leg.check:
        faults += check_faults(stored.check, leg.check)
    return leg, faults


def _flight_obstacles(leg: Leg, bodies: Mapping[str | None, Body], rules: Rules) -> Iterator[str]:
    """Why no attempt is made to fly a leg."""
    has_beginning = bool(leg.origin or leg.start_state)
    has_elements = all(id is None or id in bodies for id in (leg.origin, leg.target))
    if not (has_beginning and has_elements):
        yield "joins objects whose elements the plan lacks"
    # To fly to a wild time could take hours.
    elif not all(0 <= t_s <= 2 * rules.duration_s for t_s in [*times_s(leg), leg.alone_from_s]):
        yield "has times outside the mission"


def flown(leg: Leg, origin: Body | None, target: Body | None, motion: Motion) -> Leg:
    """Return the leg with its `check` filled in."""
    with np.errstate(all="ignore"):  # A damaged plan may hold any number.
        path = arcs(motion, origin, leg)
        end_state = path[-1].end_state
        goal = motion.state(target, leg.arrive_s) if target else end_state
        miss = 1e3 * (end_state - goal)  # This is in m and m/s.
        # The first coast is on the origin's own orbit, which no limit applies to.
        radii_km = [float(periapsis_km(arc.orbits).min()) for arc in path[1:]]
        tow_orbit = None
        for tow in leg.tows:
            tow_orbit = _orbit_at(motion, tow.release_s, state_at(path, tow.release_s))
        tolerance_factor = verifier_of_leg(leg).tolerance_factor(path)
        check = Check(
            miss_m=math.hypot(*miss[:3]),
            miss_m_s=math.hypot(*miss[3:]),
            lowest_altitude_km=min(radii_km) - EARTH_RADIUS_KM if radii_km else None,
            start_orbit=None if origin else _orbit_at(motion, leg.depart_s, path[0].state),
            tow_orbit=tow_orbit,
            end_orbit=None if target else _orbit_at(motion, leg.arrive_s, end_state),
            tolerance_m=tolerance_factor * MISS_LIMIT_M,
            tolerance_m_s=tolerance_factor * MISS_LIMIT_M_S,
        )
    return replace(leg, check=check)


def _orbit_at(motion: Motion, t_s: float, state: Floats) -> Altitudes:
    """The altitudes of the revolution that follows a state. Infinite where there are none."""
    flight = partial(sample_flight, motion.forces, state, t_s)
    flown_km = np.nan_to_num(altitudes_km(flight, state, t_s), nan=np.inf)
    return Altitudes(*flown_km.tolist())


def flight_faults(leg: Leg, rules: Rules) -> Iterator[str]:
    """What is wrong with a leg that was flown, whatever its place in a tour."""
    check = leg.check
    assert check is not None
    if not (check.miss_m <= check.tolerance_m and check.miss_m_s <= check.tolerance_m_s):
        yield f"misses its target by {check.miss_m:.3g} m and {check.miss_m_s:.3g} m/s"
    lowest_km = check.lowest_altitude_km
    limit_km = leg.own_rules(rules).least_altitude_km(leg.origin, leg.target)
    if lowest_km == -math.inf:
        yield "has an arc that is not a bound orbit"
    elif (
        lowest_km is not None
        and limit_km is not None
        and lowest_km < limit_km - _ALTITUDE_TOLERANCE_KM
    ):
        yield f"dips to {lowest_km:.1f} km, below the least altitude of {limit_km:g} km"
    if rules.max_burns is not None and len(leg.burns) > rules.max_burns:
        yield f"has {len(leg.burns)} burns, more than the {rules.max_burns} allowed"
    yield from orbit_faults(leg, check, rules)
