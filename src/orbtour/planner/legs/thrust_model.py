"""The leg model for an engine of finite thrust."""

import math
from dataclasses import dataclass, fields, replace
from itertools import chain

import numpy as np

from orbtour.analysis.thrust_rules import arc_faults, duty_faults, shadow_faults
from orbtour.analysis.verify import LONGEST_POWERED_TURNS
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.arc_masses import arc_masses_kg, flown_with
from orbtour.mission.engine import Engine, LegPropulsion, ThrustArc
from orbtour.mission.plan import Leg
from orbtour.planner.legs.model import LegModel
from orbtour.runtime.kernels import Floats
from orbtour.transfers.estimates.finite_thrust import ThrustEstimate
from orbtour.transfers.finite_thrust.designer import ThrustDesigner
from orbtour.transfers.finite_thrust.orbit_change import ThrustChanges
from orbtour.transfers.orbit_change import Coast, FlownPath

_CLOSING_DATES = 5  # at which a target's orbit is looked at, for the time that its tow may take
_HURRIED_SHARES = 0.975, 0.92, 0.85  # of its usual time, for a last leg that would end too late


@dataclass(frozen=True)
class ThrustLegModel(LegModel):
    """The legs of a chaser that departs with one mass. Any lighter one can fly them too."""

    engine: Engine
    mass_kg: float
    later: tuple[ThrustArc, ...] = ()  # of the legs after, which count against the duty
    time_share: float = 1.0  # of their usual time, that changes of orbit aim to take

    longest_turns = LONGEST_POWERED_TURNS
    finest_span_turns = 0.25  # its manoeuvres take many revolutions, and so have no sharp best time
    gains_by_waiting = False

    @classmethod
    def like(cls, impulsive: LegModel, engine: Engine, mass_kg: float) -> "ThrustLegModel":
        """The model of the same mission as one of impulses."""
        motion = impulsive.motion
        parts = {field.name: getattr(impulsive, field.name) for field in fields(LegModel)}
        parts["estimate"] = ThrustEstimate(impulsive.estimate, engine, mass_kg, motion.epoch)
        parts["changes"] = ThrustChanges(motion, engine, mass_kg)
        return cls(**parts, engine=engine, mass_kg=mass_kg)

    def closing_s(self, origin: Body) -> float:
        dates_s = np.linspace(0.0, self.rules.duration_s, _CLOSING_DATES)
        mean = self.motion.mean_elements(origin, dates_s)
        return self._changes(origin).longest_from_s(mean, self.steps.closing)

    def design(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> Leg | None:
        ends = origin, target, depart_s, arrive_s
        leg = super().design(*ends)
        if leg is None and target is None and math.isfinite(self.rough_km_s(*ends)):
            # The time that the search keeps for a last leg is an estimate, and may be short.
            for share in _HURRIED_SHARES:
                if leg := LegModel.design(replace(self, time_share=share), *ends):
                    break
        return leg

    def _changes(self, origin: Body | None) -> ThrustChanges:
        towed_kg = self.rules.stop(origin.id if origin else None).mass_kg or 0.0
        return ThrustChanges(
            motion=self.motion,
            engine=self.engine,
            mass_kg=self.mass_kg,
            tow=self.rules.tow,
            towed_kg=towed_kg,
            time_share=self.time_share,
        )

    def _is_plain(self, origin: Body | None) -> bool:
        return False

    def _rough_rendezvous_km_s(
        self, origin: Body | None, first: Floats, last: Floats, ready_s: float, arrive_s: float
    ) -> float:
        return self._thrust_designer(origin, self.mass_kg).rough_km_s(
            first, last, ready_s, arrive_s
        )

    def _composed(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> Leg | None:
        leg = super()._composed(origin, target, depart_s, arrive_s)
        if leg is None:
            return None
        leg = flown_with(leg, self._propulsion)
        faults = chain(
            arc_faults(leg, self.engine, self.mass_kg),
            duty_faults(leg.thrust_arcs + self.later, self.engine),
            shadow_faults(leg, origin, self.motion, self.engine),
        )
        return None if any(faults) else leg

    def _met(self, leg: Leg, origin: Body | None, path: FlownPath, goal: Floats) -> Leg | None:
        mass_kg = self.mass_kg - math.fsum(arc_masses_kg(flown_with(leg, self._propulsion))[1])
        if not mass_kg > 0.0:  # a guess at the mass that is far too low
            return None
        others = leg.thrust_arcs + self.later
        designer = replace(self._thrust_designer(origin, mass_kg), others=others)
        arcs = designer.rendezvous(path.state, goal, path.t_s, leg.arrive_s)
        if arcs is None and leg.thrust_arcs and self.engine.rest_s:
            path = self.changes.flown(path, [Coast(self.engine.rest_s)])
            arcs = designer.rendezvous(path.state, goal, path.t_s, leg.arrive_s)
        return None if arcs is None else replace(leg, thrust_arcs=leg.thrust_arcs + arcs)

    @property
    def _propulsion(self) -> LegPropulsion:
        return LegPropulsion(self.engine.thrust_n, self.engine.isp_s, self.mass_kg)

    def _thrust_designer(self, origin: Body | None, mass_kg: float) -> ThrustDesigner:
        return ThrustDesigner(self.motion, self.steps.floor_km(origin), self.engine, mass_kg)
