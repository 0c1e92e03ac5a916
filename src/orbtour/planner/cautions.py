"""Warnings about forces that the chaser does not feel, for the objects and legs of a plan."""

from collections.abc import Iterator
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.flight.drag import USUAL_BALLISTIC_KG_M2, drag_km_s
from orbtour.flight.trajectory import arcs
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Plan
from orbtour.planner.disposal import disposal_cautions
from orbtour.planner.high_orbits import high_orbit_cautions
from orbtour.planner.plausibility import implausibilities, listed

_STALE_DAYS = 30.0
_DECAY_KM = 20.0
_DRAG_SHARE = 0.05
_LEAST_DRAG_KM_S = 1e-4  # no budget is kept more finely


def cautions(plan: Plan) -> Iterator[str]:
    """Say where drag, the Sun, the Moon or old elements make the plan less than it seems."""
    yield from implausibilities(plan)
    yield from disposal_cautions(plan)
    if plan.kind == "circular" or plan.epoch is None:  # an ideal problem by its own terms
        return
    motion, epoch = Motion.of(plan), plan.epoch
    yield from high_orbit_cautions(plan)
    if plan.kind == "sgp4":
        ages_days = {
            b.id: abs(epoch - (b.epoch or epoch)).total_seconds() / DAY_S for b in plan.bodies
        }
        if stale := [i for i, days in ages_days.items() if days > _STALE_DAYS]:
            yield (
                f"stale elements for {listed(stale)}: "
                f"up to {max(ages_days.values()):.0f} days from the mission's epoch"
            )
        falls_km = {b.id: _decay_km(motion, b, plan.rules.duration_s) for b in plan.bodies}
        if decaying := [i for i, km in falls_km.items() if km > _DECAY_KM]:
            yield (
                f"decay of {listed(decaying)} by up to {max(falls_km.values()):.0f} km "
                "during the mission: SGP4 predicts that poorly"
            )
    drags_km_s = {
        str(index + 1): km_s
        for index, leg in enumerate(() if plan.rules.ballistic_kg_m2 else plan.legs)
        if (km_s := drag_km_s(arcs(motion, plan.ends(index)[0], leg), USUAL_BALLISTIC_KG_M2))
        > _DRAG_SHARE * leg.dv_km_s
    }
    if sum(drags_km_s.values()) > _LEAST_DRAG_KM_S:
        legs, total_m_s = listed(list(drags_km_s), "leg"), 1e3 * sum(drags_km_s.values())
        yield (
            f"drag, which the chaser does not feel, would add over {_DRAG_SHARE:.0%} to {legs}: "
            f"an estimated {total_m_s:.2f} m/s; --ballistic makes an allowance for it"
        )


def _decay_km(motion: Motion, body: Body, duration_s: float) -> float:
    """How far drag alone lowers an orbit. Resonance moves a geostationary one up and down too."""

    def fall_km(body: Body) -> float:
        first_km, last_km = motion.mean_elements(body, [0.0, duration_s])[:, 0]
        return float(first_km - last_km)

    return fall_km(body) - fall_km(replace(body, bstar=0.0))
