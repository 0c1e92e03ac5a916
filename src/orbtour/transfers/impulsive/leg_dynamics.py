"""What the designer asks of the forces on one leg, beyond its zonal mean model."""

from dataclasses import dataclass

import numpy as np

from orbtour.astro.elements import Orbit, State
from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.integrators.stormer import coasted
from orbtour.dynamics.mean.zonal import mean_coast, mean_orbit
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.linear import Linear
from orbtour.transfers.impulsive.schedule import Design, MeanLeg


@dataclass(frozen=True)
class LegDynamics:
    """Zonal gravity, which the mean model knows in full. Times count from the departure.

    With a `mirror` of -1 every state is the image in y of a retrograde one, whose own elements
    would not be regular.
    """

    forces: ForceModel
    depart_s: float
    mirror: float

    def coasted(self, state: State, start_s: float, end_s: float) -> State:
        """Fly a state under all the forces, rather than in the mean model."""
        return coasted(self.forces, state, start_s, end_s)

    def mean_orbit(self, state: State, t_s: float, near_rad: float) -> Orbit:
        return mean_orbit(*state, near_rad, self.forces.zonals)

    def coast_s(self, orbit: Orbit, t_s: float, to_rad: float) -> float:
        """How long a mean orbit takes from `t_s` to reach a true longitude."""
        return mean_coast(orbit, to_rad, self.forces.zonals)[1]

    def biased(self, leg: MeanLeg, schedule: Floats) -> MeanLeg:
        """Return the leg with the perturbations' effect on this schedule as a constant bias."""
        return leg

    def settled(self, design: Design, tolerance: float) -> Design:
        """Change the design until the bias of its leg is that of its own path."""
        return design

    def response(self, leg: MeanLeg, schedule: Floats) -> Floats:
        """The matrix from the miss that a Newton step aims to cancel to the miss that it does."""
        return np.eye(6)

    def correct_effects(self, leg: MeanLeg, schedule: Floats, model: Linear) -> None:
        """Add, in place, how the perturbations change the effect of a small burn at each place."""
