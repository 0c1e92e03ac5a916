"""One manoeuvre as the designer sees it."""

from dataclasses import dataclass

import numpy as np

from orbtour.astro.elements import Orbit, State
from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.mean.perturbed import smoothed
from orbtour.dynamics.mean.zonal import mean_orbit
from orbtour.dynamics.motion import Motion
from orbtour.dynamics.shadow import sun_directions
from orbtour.dynamics.sky import Sky
from orbtour.mission.engine import Engine, ThrustArc
from orbtour.runtime.kernels import Floats
from orbtour.transfers.finite_thrust.deep_space import add_resonance, traced_under_sky
from orbtour.transfers.finite_thrust.goals import Goal
from orbtour.transfers.finite_thrust.model import Stages, linearised, traced

_OVERRUN = 0.05  # of a leg's time: how late a trial flight may end


@dataclass(frozen=True)
class Dynamics:
    """The forces on one leg. With a `mirror` of -1 every state is the image in y of a retrograde
    one, whose own elements would not be regular."""

    forces: ForceModel
    sky: Sky | None
    mirror: float

    @classmethod
    def of(cls, motion: Motion, start_s: float, end_s: float, i_rad: float) -> "Dynamics":
        forces = ForceModel(motion.gravity, motion.epoch)  # the shadow needs the date too
        sky = forces.sky(start_s, end_s + _OVERRUN * (end_s - start_s))
        return cls(forces, sky, -1.0 if i_rad > 0.5 * np.pi else 1.0)

    def mirrored(self, state: Floats) -> State:
        x, y, z, vx, vy, vz = state.tolist()
        return (x, self.mirror * y, z), (vx, self.mirror * vy, vz)

    def mean_orbit(self, state: State, t_s: float, near_rad: float) -> Orbit:
        orbit = mean_orbit(*state, near_rad, self.forces.zonals)
        return orbit if self.sky is None else smoothed(orbit, t_s, self.sky, self.mirror)

    def sun(self, t_s: Floats, frames_rad: Floats | float = 0.0) -> Floats:
        """Directions of the Sun, in frames that have turned so far."""
        assert self.forces.epoch is not None
        x, y, z = sun_directions(self.forces.epoch, t_s).T
        level = (x + 1j * self.mirror * y) * np.exp(-1j * frames_rad)
        return np.column_stack([level.real, level.imag, z])

    def path(self, start: Floats, stages: Stages, dv_km_s: Floats, stretch: float = 1.0) -> Floats:
        """The mean states along a leg, as `model.traced` gives them."""
        leg = start, stages, dv_km_s, self.forces.zonals, stretch
        return traced(*leg) if self.sky is None else traced_under_sky(*leg, self.sky, self.mirror)

    def linearised(self, path: Floats, stages: Stages, dv_km_s: Floats) -> tuple[Floats, Floats]:
        transitions, effects = linearised(path, stages, dv_km_s, self.forces.zonals)
        if self.sky is not None:
            add_resonance(transitions, path, self.forces.zonals, self.sky, self.mirror)
        return transitions, effects


@dataclass(frozen=True)
class Course:
    """A start, a goal, and the limits on the way."""

    start: Floats  # a mean state
    first_rad: float  # the true longitude there
    goal: Goal
    dynamics: Dynamics
    engine: Engine
    mass_kg: float  # at the start
    floor_km: float  # least mean periapsis radius
    others: tuple[ThrustArc, ...] = ()  # before and after it, which count against its duty
    bias: Floats | float = 0.0  # what true flight is known to miss by beyond the mean model
    duty_share: float = 1.0  # of the duty, that a survey counts on

    def path(self, stages: Stages, dv_km_s: Floats, stretch: float = 1.0) -> Floats:
        return self.dynamics.path(self.start, stages, dv_km_s, stretch)
