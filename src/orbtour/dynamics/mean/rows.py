"""Rows of mean elements under a whole force model. `zonal.py` says what a row holds."""

import numpy as np
from numpy.typing import ArrayLike

from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.mean.perturbed import perturbed_elements, smoothed_elements
from orbtour.dynamics.mean.zonal import drifted_elements, mean_elements
from orbtour.runtime.kernels import Floats


def mean_of(forces: ForceModel, states: Floats, t_s: ArrayLike) -> Floats:
    """The mean elements of a chaser that has these states at these times."""
    rows = mean_elements(states, forces.zonals)
    if not forces.perturbations or not len(rows):
        return rows
    t_s = np.array(t_s, dtype=np.float64, ndmin=1)
    return smoothed_elements(rows, t_s, forces.perturbations_between(t_s.min(), t_s.max()))


def drifted(forces: ForceModel, row: Floats, start_s: float, t_s: ArrayLike) -> Floats:
    """The mean elements at each time of a chaser that coasts on from `row` at `start_s`.

    Perturbed ones are carried from each time to the next, so sorted times are quickest.
    """
    t_s = np.asarray(t_s, dtype=np.float64)
    if not forces.perturbations:
        return drifted_elements(row, t_s - start_s, forces.zonals)
    perturbations = forces.perturbations_between(t_s.min(initial=start_s), t_s.max(initial=start_s))
    return perturbed_elements(row, float(start_s), t_s, forces.zonals, perturbations)
