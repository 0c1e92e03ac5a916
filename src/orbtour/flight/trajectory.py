"""The path that a leg's burns give, flown in the verifier's integrator."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orbtour.dynamics.forces import ForceModel
from orbtour.dynamics.taylor import fly, sample_flight
from orbtour.jit import Floats
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Leg


@dataclass(frozen=True)
class Arc:
    """A coast. It may last no time at all."""

    start_s: float
    end_s: float
    state: Floats  # at its start, after any burn
    end_state: Floats  # before any burn
    forces: ForceModel

    def states(self, t_s: ArrayLike) -> Floats:
        """One row of position in km and velocity in km/s for each mission time."""
        return sample_flight(self.forces, self.state, self.start_s, t_s)


def state_at(path: Sequence[Arc], t_s: float) -> Floats:
    """The state at a time, after any burn at that instant."""
    arc = next((arc for arc in reversed(path) if arc.start_s <= t_s), path[0])
    return arc.states([t_s]).reshape(6)


def arcs(motion: Motion, origin: Body | None, leg: Leg) -> list[Arc]:
    """The coasts of a leg: one before each burn, and one after the last."""
    flown: list[Arc] = []
    start_s = leg.depart_s
    state = motion.state(origin, start_s) if origin else np.array(leg.start_state, np.float64)
    for end_s, dv_km_s in [*((b.t_s, b.dv_km_s) for b in leg.burns), (leg.arrive_s, (0, 0, 0))]:
        end_state = fly(motion.forces, state, start_s, end_s)
        flown.append(Arc(start_s, end_s, state, end_state, motion.forces))
        start_s, state = end_s, end_state + np.array([0, 0, 0, *dv_km_s])
    return flown
