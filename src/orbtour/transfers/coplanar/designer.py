"""The leg designer for coplanar circles, which has exact answers and a global search at hand."""

from dataclasses import dataclass, replace

import numpy as np

from orbtour.astro.elements import (
    Orbit,
    mean_longitude_rad,
    rotated,
    true_longitude_rad,
    wrapped_rad,
)
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.plan import Leg
from orbtour.transfers.coplanar.four_burn import design_four_burn
from orbtour.transfers.coplanar.hohmann import (
    BEST_UP_TO_RATIO,
    estimate_km_s,
    geometry,
    hohmann_burns,
    hohmann_fits,
    mean_motion_rad_s,
    phase_rad,
)
from orbtour.transfers.impulsive.designer import Designer
from orbtour.transfers.impulsive.primer import primer_of
from orbtour.transfers.impulsive.schedule import kicked

_LINEAR_SHARE = 0.1  # of the orbital speed; a dearer leg may have optima that convex steps miss


@dataclass(frozen=True)
class CoplanarDesigner(Designer):
    """Hohmann's transfer where it fits, else convex steps, else the paper's four-burn search."""

    gains_by_waiting = False  # a coast beside a target is the same as a stay

    def cost_km_s(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> float:
        leg = *geometry(origin, target, depart_s), float(arrive_s - depart_s)
        if _hohmann_is_best(*leg):
            return estimate_km_s(*leg, self.min_radius_km)
        cost_km_s = super().cost_km_s(origin, target, depart_s, arrive_s)
        if self._allows_four_burns:  # the paper's estimate is the cost of burns that fly
            return min(cost_km_s, estimate_km_s(*leg, self.min_radius_km))
        return cost_km_s

    def design(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> Leg | None:
        epochs_s = depart_s, arrive_s
        shape = *geometry(origin, target, depart_s), float(arrive_s - depart_s)
        burns = hohmann_burns(origin, target, *epochs_s)
        if burns is not None and (not burns or _hohmann_is_best(*shape)):
            return self.with_primer(origin, target, Leg(origin.id, target.id, *epochs_s, burns))
        leg = super().design(origin, target, *epochs_s)
        linear_km_s = _LINEAR_SHARE * origin.a_km * mean_motion_rad_s(float(origin.a_km))
        if leg and leg.dv_km_s <= min(
            linear_km_s, 1.001 * estimate_km_s(*shape, self.min_radius_km)
        ):
            return leg
        burns = design_four_burn(origin, target, *epochs_s, self.min_radius_km, 0)
        if burns is None or len(burns) > (self.max_burns or len(burns)):
            return leg
        searched = Leg(origin.id, target.id, *epochs_s, burns)
        if leg and leg.dv_km_s <= searched.dv_km_s * (1.0 + 1e-4):
            return leg
        return self.with_primer(origin, target, searched)

    def with_primer(self, origin: Body, target: Body, leg: Leg) -> Leg:
        """Add the primer vector to a leg that something else designed."""
        if not leg.burns:
            return leg
        orbit = start = Orbit(
            float(origin.a_km), 0.0, 0.0, 0.0, 0.0, phase_rad(origin, leg.depart_s)
        )
        schedule, t_s = [], leg.depart_s
        for burn in leg.burns:
            a_km, f, g, _, _, true_rad = orbit
            mean_rad = mean_longitude_rad(f, g, true_rad) + mean_motion_rad_s(a_km) * (
                burn.t_s - t_s
            )
            true_rad, t_s = true_longitude_rad(f, g, mean_rad), burn.t_s
            rtn_km_s = *rotated(*burn.dv_km_s[:2], -true_rad), 0.0
            schedule.append((true_rad, *rtn_km_s))
            orbit = kicked(Orbit(a_km, f, g, 0.0, 0.0, true_rad), rtn_km_s)
        met_rad = orbit.true_longitude_rad + wrapped_rad(
            phase_rad(target, t_s) - orbit.true_longitude_rad
        )
        end_rad = max(
            met_rad + phase_rad(target, leg.arrive_s) - phase_rad(target, t_s),
            orbit.true_longitude_rad,
        )
        goal = Orbit(float(target.a_km), 0.0, 0.0, 0.0, 0.0, end_rad)
        mean_leg = self.mean_leg(start, goal, float(leg.arrive_s - leg.depart_s))
        return replace(leg, primer=primer_of(mean_leg, np.array(schedule), leg.depart_s))

    @property
    def _allows_four_burns(self) -> bool:
        return self.max_burns is None or self.max_burns >= 4


def _hohmann_is_best(from_km: float, to_km: float, lead_rad: float, duration_s: float) -> bool:
    near = max(from_km, to_km) < BEST_UP_TO_RATIO * min(from_km, to_km)
    return near and hohmann_fits(from_km, to_km, lead_rad, duration_s)
