"""The path that a leg's manoeuvres give, flown in the verifier's integrator."""

from collections.abc import Sequence

from orbtour.analysis.arc import Arc
from orbtour.analysis.propulsion import verifier_of_leg
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import Leg
from orbtour.runtime.kernels import Floats


def arcs(motion: Motion, origin: Body | None, leg: Leg) -> list[Arc]:
    """The path of a leg. A coast comes before each burn or stretch of thrust, and at the end."""
    return verifier_of_leg(leg).fly(leg, origin, motion)


def state_at(path: Sequence[Arc], t_s: float) -> Floats:
    """The state at a time, after any burn at that instant."""
    current = path[0]
    for arc in path:
        if arc.start_s <= t_s:
            current = arc
    return current.states([t_s]).reshape(6)
