"""All that the default method knows about a leg: an estimate, a rough cost and a design."""

from dataclasses import dataclass, replace

import numpy as np

from orbtour.flight.verify import flight_faults, flown
from orbtour.jit import Floats
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Leg
from orbtour.mission.rules import Rules
from orbtour.transfers.coplanar.designer import CoplanarDesigner
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate
from orbtour.transfers.estimates.drift import DriftEstimate
from orbtour.transfers.estimates.phasing import PhasingEstimate
from orbtour.transfers.impulsive.designer import Designer


@dataclass(frozen=True)
class LegModel:
    """The legs of one mission. It pickles, so any worker can use it."""

    motion: Motion
    rules: Rules
    estimate: Estimate
    designer: Designer

    @classmethod
    def of(cls, motion: Motion, rules: Rules) -> "LegModel":
        """Choose the estimate and the designer that suit these orbits."""
        limits = motion, rules.min_radius_km, rules.max_burns
        if motion.kind == "circular":
            return cls(motion, rules, PhasingEstimate(limits[1]), CoplanarDesigner(*limits))
        return cls(motion, rules, DriftEstimate(motion.zonals, limits[1]), Designer(*limits))

    def track(self, body: Body, t_s: Floats) -> Floats:
        """What the estimate needs to know about a body, with a row for each time."""
        return self.estimate.track(t_s, self.motion.mean_elements(body, t_s))

    def estimated_km_s(
        self, origin: Body, target: Body, depart_s: float, arrive_s: float
    ) -> float | None:
        """The estimate of one leg, or None if it takes the leg to be impossible."""
        leaving = self.track(origin, np.array([depart_s], np.float64))
        reaching, zero = self.track(target, np.array([arrive_s], np.float64)), np.zeros(1, np.int64)
        cost_km_s = float(self.estimate.costs_km_s(leaving, reaching[None], zero, zero, 1)[0, 0])
        return cost_km_s if cost_km_s < NO_LEG_KM_S else None

    def rough_km_s(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> float:
        """The cost of a design in mean elements, which takes milliseconds; infinite if none."""
        return self.designer.cost_km_s(origin, target, depart_s, arrive_s)

    def design(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> Leg | None:
        """A leg that the verifier passes, or None."""
        leg = self.designer.design(origin, target, depart_s, arrive_s)
        if leg is None or any(flight_faults(flown(leg, origin, target, self.motion), self.rules)):
            return None
        return replace(leg, estimate_km_s=self.estimated_km_s(origin, target, depart_s, arrive_s))
