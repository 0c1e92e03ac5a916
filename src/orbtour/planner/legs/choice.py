"""The leg model that goes with each kind of propulsion."""

from collections.abc import Sequence

from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.propulsion import FiniteThrust, Propulsion
from orbtour.mission.rules import Rules
from orbtour.planner.legs.model import LegModel


def leg_model_for(
    propulsion: Propulsion, mass_kg: float, motion: Motion, rules: Rules, bodies: Sequence[Body]
) -> LegModel:
    """The model of a mission's legs. The mass is the chaser's, and impulses make no use of it."""
    impulsive = LegModel.of(motion, rules, bodies)
    if not isinstance(propulsion, FiniteThrust):
        return impulsive
    # This is imported late, so that a plan of impulses does not wait for its kernels.
    from orbtour.planner.legs.thrust_model import ThrustLegModel

    return ThrustLegModel.like(impulsive, propulsion.engine, mass_kg)
