"""Warnings about forces that the chaser does not feel, for the objects and legs of a plan."""

from collections.abc import Iterator

from orbtour.analysis.drag import USUAL_BALLISTIC_KG_M2, drag_km_s
from orbtour.analysis.plan import Plan
from orbtour.analysis.trajectory import arcs
from orbtour.analysis.warnings.disposal import disposal_cautions
from orbtour.analysis.warnings.high_orbits import high_orbit_cautions
from orbtour.analysis.warnings.plausibility import implausibilities
from orbtour.errors import listed

_DRAG_SHARE = 0.05
_LEAST_DRAG_KM_S = 1e-4  # no budget is kept more finely


def cautions(plan: Plan) -> Iterator[str]:
    """Say where drag, the Sun, the Moon or old elements make the plan less than it seems."""
    yield from implausibilities(plan)
    yield from disposal_cautions(plan)
    if plan.epoch is None:  # A problem without dates is an ideal one by its own terms.
        return
    motion = plan.motion
    yield from high_orbit_cautions(plan)
    yield from motion.ephemeris.warnings(plan.bodies, plan.rules.duration_s)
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
