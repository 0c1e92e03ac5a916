"""Rotations between frames. A matrix takes a column vector from the first frame to the second."""

from datetime import UTC, datetime

import erfa
import numpy as np
from numpy.typing import ArrayLike

from orbtour.astro.constants import DAY_S
from orbtour.runtime.kernels import Floats

_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def teme_to_eme2000(epoch: datetime, t_s: ArrayLike = 0.0) -> Floats:
    """The rotation at `t_s` after `epoch`, by IAU 1976 precession and IAU 1980 nutation.

    An array of times gives a stack of matrices. UTC stands in for TT, which needs no table of
    leap seconds: in the minute between them the frames turn by millimetres in low orbit.
    """
    days = ((epoch - _J2000).total_seconds() + np.asarray(t_s)) / DAY_S
    nutation_in_longitude_rad, _ = erfa.nut80(erfa.DJ00, days)
    equinoxes_rad = nutation_in_longitude_rad * np.cos(erfa.obl80(erfa.DJ00, days))
    eme2000_to_teme: Floats = erfa.rz(equinoxes_rad, erfa.pnm80(erfa.DJ00, days))
    return np.swapaxes(eme2000_to_teme, -1, -2)


def inertial_to_rtn(states: Floats) -> Floats:
    """The rotation onto the radial, along-track and cross-track axes of a state, or of many."""
    position, velocity = states[..., :3], states[..., 3:]
    normal = np.cross(position, velocity)
    axes = np.stack([position, np.cross(normal, position), normal], axis=-2)
    lengths: Floats = np.linalg.norm(axes, axis=-1, keepdims=True)
    return axes / lengths


def rotated(rotation: Floats, states: Floats) -> Floats:
    """Turn positions and velocities, by one matrix or by one for each state."""
    pairs = states.reshape(*states.shape[:-1], 2, 3)
    return (pairs @ np.swapaxes(rotation, -1, -2)).reshape(states.shape)
