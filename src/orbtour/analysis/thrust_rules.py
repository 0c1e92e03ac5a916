"""The rules about an engine of finite thrust: its arcs, its duty, the shadow and the masses."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from orbtour.analysis.trajectory import arcs
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.dynamics.shadow import shadow_depth_km, sun_directions
from orbtour.mission.arc_masses import arc_masses_kg
from orbtour.mission.arc_tables import arc_table, daily_running_s, runs_s
from orbtour.mission.engine import Engine, LegPropulsion, ThrustArc
from orbtour.mission.plan import Leg
from orbtour.mission.rules import SEPARATION_S

_SLACK_S = 1e-4
_ROUNDING = 1e-9  # of a throttle, a ΔV or a mass
_WATCH_S = 30.0  # between looks at the shadow


def arc_faults(leg: Leg, engine: Engine | None, departure_kg: float | None) -> Iterator[str]:
    """What is wrong with a leg's arcs that needs no flight to see. A leg with such is not flown."""
    if engine and leg.burns:
        yield "has an impulse, which its engine cannot give"
    if not leg.thrust_arcs:
        return
    if engine is None or departure_kg is None or leg.propulsion is None:
        yield "has thrust arcs, but no engine of finite thrust"
        return
    wanted = LegPropulsion(engine.thrust_n, engine.isp_s, leg.propulsion.mass_kg)
    if leg.propulsion != wanted:
        yield "is not flown with the spacecraft's thrust and specific impulse"
    if not math.isclose(leg.propulsion.mass_kg, departure_kg, rel_tol=_ROUNDING):
        yield f"is flown from {leg.propulsion.mass_kg:.9g} kg, but departs with {departure_kg:.9g}"
    table = arc_table(leg.thrust_arcs)
    edges_s, throttles = table[:, :2], np.linalg.norm(table[:, 2:5], axis=1)
    steps_s = np.diff([leg.depart_s, *edges_s.ravel(), leg.arrive_s])
    if steps_s.min() < 0.0 or steps_s[1::2].min() <= 0.0:
        yield "has thrust arcs that are empty, overlap or lie outside it"
        return
    if throttles.min() == 0.0:
        yield "has a thrust arc with no thrust"
    if throttles.max() > 1.0 + _ROUNDING:
        yield f"asks for {throttles.max():.6g} times the engine's thrust"
    if leg.release:
        quiet_s = leg.release.t_s, leg.release.t_s + SEPARATION_S - _SLACK_S
        if ((edges_s[:, 1] > quiet_s[0]) & (edges_s[:, 0] < quiet_s[1])).any():
            yield f"thrusts within {SEPARATION_S:g} s after its release"
    masses_kg, burnt_kg = arc_masses_kg(leg)
    with np.errstate(all="ignore"):
        given_km_s = -engine.exhaust_km_s * np.log1p(-burnt_kg / masses_kg)
    if len(wrong := np.flatnonzero(~np.isclose(given_km_s, table[:, 5], _ROUNDING, 0.0))):
        given_m_s, stated_m_s = 1e3 * given_km_s[wrong[0]], 1e3 * table[wrong[0], 5]
        yield f"gets {given_m_s:.10g} m/s from arc {wrong[0] + 1}, which states {stated_m_s:.10g}"


def duty_faults(arcs: Sequence[ThrustArc], engine: Engine | None) -> Iterator[str]:
    """The busiest 24 hours of some arcs, whichever legs they are on, if they break the duty."""
    if engine is None or not arcs:
        return
    edges_s = arc_table(arcs)[:, :2]
    running_s = daily_running_s(edges_s)
    if running_s.max() > engine.duty * DAY_S + _SLACK_S:
        yield (
            f"the engine runs for {running_s.max() / DAY_S:.2%} of the 24 hours from day "
            f"{edges_s[running_s.argmax(), 0] / DAY_S:.3f}, and its duty is {engine.duty:.2%}"
        )


def shadow_faults(
    leg: Leg, origin: Body | None, motion: Motion, engine: Engine | None
) -> Iterator[str]:
    """The first time at which an engine that needs sunlight runs without it."""
    if not (engine and engine.sunlit and leg.thrust_arcs):
        return
    if (epoch := motion.epoch) is None:
        yield "is to thrust in sunlight, but has no date"
        return
    for arc in arcs(motion, origin, leg):
        if arc.thrust is None:
            continue
        runs = runs_s(arc.thrust.edges_s.reshape(-1, 2)).tolist()
        t_s = np.concatenate([np.linspace(a, b, 2 + int((b - a) / _WATCH_S)) for a, b in runs])
        dark = shadow_depth_km(arc.states(t_s)[:, :3], sun_directions(epoch, t_s)) > 0.0
        if dark.any():
            yield f"thrusts in the Earth's shadow on day {t_s[dark.argmax()] / DAY_S:.5f}"
            return
