"""Fly a plan or a campaign again, and check every rule."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import overload

import numpy as np

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import campaign_faults
from orbtour.analysis.claims import check_faults, drag_faults, perigee_faults, search_faults
from orbtour.analysis.orbit_rules import low_flight_faults, orbit_faults
from orbtour.analysis.plan import Plan
from orbtour.analysis.thrust_rules import arc_faults, shadow_faults
from orbtour.analysis.tour_rules import schedule_faults, times_s, tour_faults
from orbtour.analysis.trajectory import Arc, arcs, state_at
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.elements import periapsis_km
from orbtour.astro.revolution import altitudes_km, period_s
from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.dynamics.integrators.taylor.free_flight import sample_flight
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import MISS_LIMIT_M, MISS_LIMIT_M_S, Altitudes, Check, Leg
from orbtour.mission.plan_ranges import impossible_rules
from orbtour.mission.rules import Rules
from orbtour.runtime.kernels import Floats

LONG_FLIGHT_TURNS = 10_000  # beyond some times this, rounding reaches the usual tolerance
LONGEST_POWERED_TURNS = 100_000  # up to which that of thrust arcs grows, as the square
_SLACK_KM = 5e-4


@dataclass(frozen=True)
class Verdict:
    """A plan with what each leg did when flown, and each rule that it breaks."""

    plan: Plan
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults


@dataclass(frozen=True)
class CampaignVerdict:
    """A campaign whose plans were flown, the verdict on each, and all faults together."""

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
    10,000 revolutions this grows, to at most 100 m and 0.1 m/s.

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
    verdicts = tuple(map(_verify_plan, campaign.plans))
    faults = [
        f"mission {number}: {fault}"
        for number, verdict in enumerate(verdicts, 1)
        for fault in verdict.faults
    ]
    campaign = replace(campaign, plans=tuple(verdict.plan for verdict in verdicts))
    return CampaignVerdict(campaign, verdicts, (*faults, *campaign_faults(campaign)))


def _verify_plan(plan: Plan) -> Verdict:
    bodies, motion, rules = by_id(plan.bodies), plan.motion, plan.rules
    if impossible := tuple(impossible_rules(rules)):
        return Verdict(plan, impossible)
    faults, legs = list(tour_faults(plan)), []
    arrived_s, engine, masses = 0.0, plan.engine, plan.masses
    for number, leg in enumerate(plan.legs, 1):
        found = list(schedule_faults(leg, arrived_s, rules))
        departure_kg = masses.departure_kg[number - 1] if masses else None
        stated, leg = leg.check, replace(leg, check=None)
        if wrong := list(arc_faults(leg, engine, departure_kg)):
            found += wrong
        elif {leg.origin, leg.target} - {None, *bodies} or not (leg.origin or leg.start_state):
            found.append("joins objects whose elements the plan lacks")
        elif all(0 <= t_s <= 2 * rules.duration_s for t_s in times_s(leg)):
            origin = bodies.get(leg.origin)
            leg = flown(leg, origin, bodies.get(leg.target), motion)
            found += flight_faults(leg, rules)
            found += low_flight_faults(leg, origin, motion, rules)
            found += shadow_faults(leg, origin, motion, engine)
            # A leg that fails has wrong figures too, and to list them would bury the cause.
            if not found:
                found += drag_faults(leg, origin, motion, rules)
                found += perigee_faults(leg, origin, motion, rules)
                if stated and leg.check:
                    found += check_faults(stated, leg.check)
        else:  # flying to a wild time could take hours
            found.append("has times outside the mission")
        faults += [f"leg {number} {fault}" for fault in found]
        legs.append(leg)
        arrived_s = leg.arrive_s
    if not faults:
        faults += search_faults(plan)
    return Verdict(replace(plan, legs=tuple(legs)), tuple(faults))


def flown(leg: Leg, origin: Body | None, target: Body | None, motion: Motion) -> Leg:
    """Return the leg with its `check` filled in."""

    def orbit_at(t_s: float, state: Floats) -> Altitudes:
        flight = partial(sample_flight, motion.forces, state, t_s)
        return Altitudes(*np.nan_to_num(altitudes_km(flight, state, t_s), nan=np.inf).tolist())

    with np.errstate(all="ignore"):  # a damaged plan may hold any number
        path, release = arcs(motion, origin, leg), leg.release
        end = path[-1].end_state
        miss = 1e3 * (end - (motion.state(target, leg.arrive_s) if target else end))
        radii_km = [float(periapsis_km(arc.orbits).min()) for arc in path[1:]]
        looser = _looseness(path) if leg.thrust_arcs else 1.0
        check = Check(
            math.hypot(*miss[:3]),
            math.hypot(*miss[3:]),
            min(radii_km) - EARTH_RADIUS_KM if radii_km else None,
            start_orbit=None if origin else orbit_at(leg.depart_s, path[0].state),
            tow_orbit=orbit_at(release.t_s, state_at(path, release.t_s)) if release else None,
            end_orbit=None if target else orbit_at(leg.arrive_s, end),
            tolerance_m=looser * MISS_LIMIT_M,
            tolerance_m_s=looser * MISS_LIMIT_M_S,
        )
    return replace(leg, check=check)


def _looseness(path: list[Arc]) -> float:
    """How many times the usual tolerance a long flight gets, to two digits."""
    turns = np.nansum([(arc.end_s - arc.start_s) / period_s(arc.state) for arc in path])
    length = np.clip(turns, LONG_FLIGHT_TURNS, LONGEST_POWERED_TURNS) / LONG_FLIGHT_TURNS
    return float(f"{length**2:.2g}")


def flight_faults(leg: Leg, rules: Rules) -> Iterator[str]:
    """What is wrong with a leg that was flown, whatever its place in a tour."""
    assert leg.check is not None
    miss_m, miss_m_s, lowest_km = leg.check.miss_m, leg.check.miss_m_s, leg.check.lowest_altitude_km
    if not (miss_m <= leg.check.tolerance_m and miss_m_s <= leg.check.tolerance_m_s):
        yield f"misses its target by {miss_m:.3g} m and {miss_m_s:.3g} m/s"
    least_km = rules.least_altitude_km(leg.origin, leg.target)
    if lowest_km == -math.inf:
        yield "has an arc that is not a bound orbit"
    elif lowest_km is not None and least_km is not None and lowest_km < least_km - _SLACK_KM:
        yield f"dips to {lowest_km:.1f} km, below the least altitude of {least_km:g} km"
    if rules.max_burns is not None and len(leg.burns) > rules.max_burns:
        yield f"has {len(leg.burns)} burns, more than the {rules.max_burns} allowed"
    yield from orbit_faults(leg, leg.check, rules)
