"""The sum of the terms' accelerations, for the designers. The verifier has sums of its own."""

from pathlib import Path
from typing import NamedTuple

from orbtour.astro.elements import Vector
from orbtour.dynamics.forces.base import Acceleration
from orbtour.dynamics.forces.model import ForceModel, Perturbations
from orbtour.runtime.kernels import kernel
from orbtour.runtime.methods import sum_of_method

Accelerations = tuple[Acceleration, ...]

_TERM_FILES = list(Path(__file__).parent.glob("*/acceleration.py"))
_sum_at = sum_of_method("at_km_s2", _TERM_FILES)
_sum_in_revolution = sum_of_method("in_revolution_km_s2", _TERM_FILES)


class ForceField(NamedTuple):
    """A force model between two times, as the designers' integrators take it."""

    terms: Accelerations
    longest_step_s: float
    refinement: float
    """How many times as many steps a revolution needs as it does with zonals up to J4."""


def force_field(forces: ForceModel, start_s: float, end_s: float) -> ForceField:
    """The field between two times, which may come in either order."""
    terms = forces.terms
    return ForceField(
        terms=tuple([term.acceleration(forces.epoch, start_s, end_s) for term in terms]),
        longest_step_s=min([term.longest_stormer_step_s for term in terms]),
        refinement=forces.zonal_gravity.refinement,
    )


@kernel(forceinline=True)
def acceleration_km_s2(terms: Accelerations, r_km: Vector, t_s: float) -> Vector:
    """The acceleration of all the terms at a place and a time."""
    return _sum_at(terms, (r_km, t_s))


@kernel(forceinline=True)
def acceleration_in_revolution_km_s2(
    terms: Perturbations, r_km: Vector, t_s: float, ahead_rad: float, mean_motion_rad_s: float
) -> Vector:
    """The acceleration that the mean model averages. `base.py` explains the arguments."""
    return _sum_in_revolution(terms, (r_km, t_s, ahead_rad, mean_motion_rad_s))
