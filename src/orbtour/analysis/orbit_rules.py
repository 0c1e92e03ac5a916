"""The rules about start, tow and end orbits, and about flight near the atmosphere."""

import math
from collections.abc import Iterator

import numpy as np

from orbtour.analysis.trajectory import arcs
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.astro.elements import inclination_rad, periapsis_km
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import Altitudes, Check, Leg
from orbtour.mission.rules import ATMOSPHERE_KM, NO_WAITING_KM, OrbitGoal, Rules, StartOrbit

# The Earth's bulge alone swings the altitude of a low circle by some kilometres.
_CIRCLE_MEAN_KM, _CIRCLE_RANGE_KM = 3.0, 50.0
_PERIGEE_KM = 1.0
_PLANE_DEG = 0.05
_WATCH_S = 30.0  # between looks at an arc that aims into the atmosphere


def orbit_faults(leg: Leg, check: Check, rules: Rules) -> Iterator[str]:
    """Where a flown leg's orbits are not those asked for."""
    if check.start_orbit and rules.start_orbit:
        circle = OrbitGoal("circle", rules.start_orbit.altitude_km)
        yield from _misses("begins", check.start_orbit, circle)
        yield from _plane_faults(leg, rules.start_orbit)
    elif check.start_orbit and leg.start_state != rules.start_state:
        yield "does not begin at the start state"
    if check.tow_orbit and rules.tow:
        yield from _misses("releases its target", check.tow_orbit, rules.tow)
    if check.end_orbit and (goal := rules.end or rules.tow):
        yield from _misses("ends", check.end_orbit, goal)


def low_flight_faults(leg: Leg, origin: Body | None, motion: Motion, rules: Rules) -> Iterator[str]:
    """A leg that is told to go very low must neither linger there nor enter the atmosphere."""
    if rules.lowest_asked_km(leg.origin, leg.target) >= NO_WAITING_KM:
        return
    for arc in arcs(motion, origin, leg):
        lowest_km, lasts_s = periapsis_km(arc.orbits).min(), arc.end_s - arc.start_s
        if lowest_km < rules.min_radius_km - 1e-3 and lasts_s > DAY_S and not arc.thrust:
            yield f"waits {lasts_s / DAY_S:.3g} days below the least altitude"
        elif lowest_km < EARTH_RADIUS_KM + ATMOSPHERE_KM and lasts_s > 0.0:
            watched_s = lasts_s if arc.thrust else min(lasts_s, DAY_S)
            t_s = arc.start_s + np.linspace(0.0, watched_s, 2 + int(watched_s / _WATCH_S))
            deepest_km = np.linalg.norm(arc.states(t_s)[:, :3], axis=1).min() - EARTH_RADIUS_KM
            if not deepest_km >= ATMOSPHERE_KM:
                yield f"flies down to {deepest_km:.0f} km, into the atmosphere"


def _misses(does: str, orbit: Altitudes, goal: OrbitGoal) -> Iterator[str]:
    if goal.shape == "circle":
        is_round = orbit.most_km - orbit.least_km <= _CIRCLE_RANGE_KM
        met = is_round and abs(orbit.mean_km - goal.altitude_km) <= _CIRCLE_MEAN_KM
    else:
        met = orbit.least_km <= goal.altitude_km + _PERIGEE_KM
    if not met:
        yield (
            f"{does} on an orbit of {orbit.least_km:.6g} by {orbit.most_km:.6g} km, "
            f"where a {goal.shape} at {goal.altitude_km:g} km was asked for"
        )


def _plane_faults(leg: Leg, asked: StartOrbit) -> Iterator[str]:
    state = np.array(leg.start_state)
    x, y, _ = np.cross(state[:3], state[3:])
    angles = {"inclination": (inclination_rad(state), asked.inclination_deg)}
    if math.hypot(x, y) > 0.0:  # the equator has no node
        angles["node"] = math.atan2(x, -y), asked.node_deg
    for name, (has_rad, asked_deg) in angles.items():
        off_deg = (
            0.0 if asked_deg is None else math.remainder(math.degrees(has_rad) - asked_deg, 360)
        )
        if not abs(off_deg) <= _PLANE_DEG:
            yield f"begins {abs(off_deg):.3g}° from the {name} asked for"
