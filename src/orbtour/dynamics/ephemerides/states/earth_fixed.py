"""Between TEME states and longitudes on the turning Earth."""

import math
from datetime import datetime

import numpy as np

from orbtour.astro.constants import EARTH_RATE_RAD_S, GEOSTATIONARY_KM
from orbtour.dynamics.sky import greenwich_rad
from orbtour.runtime.kernels import Floats


def slot_states(east_deg: float, epoch: datetime, t_s: Floats) -> Floats:
    """The states of the geostationary point above a longitude."""
    angles_rad = _greenwich_rad(epoch, t_s) + math.radians(east_deg)
    x_km = GEOSTATIONARY_KM * np.cos(angles_rad)
    y_km = GEOSTATIONARY_KM * np.sin(angles_rad)
    zero = np.zeros_like(x_km)
    return np.column_stack(
        [x_km, y_km, zero, -EARTH_RATE_RAD_S * y_km, EARTH_RATE_RAD_S * x_km, zero]
    )


def longitudes_deg(states: Floats, epoch: datetime, t_s: Floats) -> Floats:
    """The longitude below each state at its time, in degrees east from -180 to 180."""
    east_rad = np.arctan2(states[:, 1], states[:, 0]) - _greenwich_rad(epoch, t_s)
    return np.degrees((east_rad + math.pi) % math.tau - math.pi)


def _greenwich_rad(epoch: datetime, t_s: Floats) -> Floats:
    return greenwich_rad(epoch) + EARTH_RATE_RAD_S * t_s
