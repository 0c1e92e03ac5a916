"""Warnings about forces that the chaser does not feel, for the objects and legs of a plan."""

from collections.abc import Iterator

import numpy as np

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.flight.trajectory import arcs
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Leg, Plan
from orbtour.planner.plausibility import implausibilities, listed

_DEEP_SPACE_PERIOD_S = 225 * 60.0
_STALE_DAYS = 30.0
_DECAY_KM = 20.0
_DRAG_SHARE = 0.05
_LEAST_DRAG_KM_S = 1e-4  # no budget is kept more finely
_DRAG_AREA_M2_KG = 0.022  # a drag coefficient of 2.2, and 100 kg for each m²
# The exponential atmosphere at mean solar activity (CIRA-72), altitude in km to kg/m³.
_DENSITY_KG_M3 = {
    0: 1.225, 100: 5.297e-7, 150: 2.070e-9, 200: 2.789e-10, 300: 2.418e-11, 400: 3.725e-12,
    500: 6.967e-13, 600: 1.454e-13, 700: 3.614e-14, 800: 1.170e-14, 1000: 3.019e-15, 2000: 7e-17,
}  # fmt: skip


def cautions(plan: Plan) -> Iterator[str]:
    """Say where drag, the Sun, the Moon or old elements make the plan less than it seems."""
    yield from implausibilities(plan)
    if plan.kind == "circular" or plan.epoch is None:  # an ideal problem by its own terms
        return
    motion, epoch = Motion.of(plan), plan.epoch
    if deep := [b.id for b in plan.bodies if b.period_s >= _DEEP_SPACE_PERIOD_S]:
        yield f"deep-space orbits for {listed(deep)}: the chaser feels neither Sun nor Moon"
    if plan.kind == "sgp4":
        ages_days = {
            b.id: abs(epoch - (b.epoch or epoch)).total_seconds() / DAY_S for b in plan.bodies
        }
        if stale := [i for i, days in ages_days.items() if days > _STALE_DAYS]:
            yield (
                f"stale elements for {listed(stale)}: "
                f"up to {max(ages_days.values()):.0f} days from the mission's epoch"
            )
        span_s = [0.0, plan.rules.duration_s]
        falls_km = {b.id: -np.diff(motion.mean_elements(b, span_s)[:, 0])[0] for b in plan.bodies}
        if decaying := [i for i, km in falls_km.items() if km > _DECAY_KM]:
            yield (
                f"decay of {listed(decaying)} by up to {max(falls_km.values()):.0f} km "
                "during the mission: SGP4 predicts that poorly"
            )
    drags_km_s = {
        str(number): drag_km_s
        for number, (leg, origin) in enumerate(zip(plan.legs, plan.bodies, strict=False), 1)
        if (drag_km_s := _drag_km_s(motion, origin, leg)) > _DRAG_SHARE * leg.dv_km_s
    }
    if sum(drags_km_s.values()) > _LEAST_DRAG_KM_S:
        legs, total_m_s = listed(list(drags_km_s), "leg"), 1e3 * sum(drags_km_s.values())
        yield (
            f"drag, which the chaser does not feel, would add over {_DRAG_SHARE:.0%} to {legs}: "
            f"an estimated {total_m_s:.2f} m/s"
        )


def _drag_km_s(motion: Motion, origin: Body, leg: Leg) -> float:
    """The ΔV that would cancel drag, from the first revolution of each arc."""
    total_km_s = 0.0
    for arc in arcs(motion, origin, leg):
        lasts_s = arc.end_s - arc.start_s
        states = arc.states(arc.start_s + np.linspace(0.0, min(lasts_s, origin.period_s), 24))
        altitude_km = np.linalg.norm(states[:, :3], axis=1) - EARTH_RADIUS_KM
        logs = np.interp(
            altitude_km, list(_DENSITY_KG_M3), np.log(list(_DENSITY_KG_M3.values())), right=-np.inf
        )
        speed2_km2_s2 = np.sum(states[:, 3:] ** 2, axis=1)
        total_km_s += 0.5e3 * _DRAG_AREA_M2_KG * np.mean(np.exp(logs) * speed2_km2_s2) * lasts_s
    return float(total_km_s)
