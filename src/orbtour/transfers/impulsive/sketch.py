"""Schedules sketched from burns at apsides, as seeds of transfers that lie far from a coast."""

import math

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import Orbit
from orbtour.dynamics.mean.zonal import mean_coast
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.schedule import MeanLeg, kicked


class Sketch:
    """A schedule in the making, and the mean orbit after its last burn."""

    def __init__(self, leg: MeanLeg) -> None:
        self.zonals, self.orbit, self.t_s = leg.zonals, leg.start, 0.0
        self.schedule: list[tuple[float, float, float, float]] = []

    def burn(self, place_rad: float, opposite_km: float, tilt_rad: float) -> None:
        """Make the place an apsis, with the other at `opposite_km`, and tilt the plane about it."""
        here_km = polar(mean_coast(self.orbit, float(place_rad), self.zonals)[0])[0]
        self.turn(place_rad, 0.0, float(apsis_km_s(here_km, opposite_km)), tilt_rad)

    def turn(
        self, place_rad: float, outward_km_s: float, ahead_km_s: float, tilt_rad: float
    ) -> None:
        orbit, coast_s = mean_coast(self.orbit, float(place_rad), self.zonals)
        _, was_outward_km_s, was_ahead_km_s = polar(orbit)
        rtn_km_s = (
            outward_km_s - was_outward_km_s,
            ahead_km_s * math.cos(tilt_rad) - was_ahead_km_s,
            ahead_km_s * math.sin(tilt_rad),
        )
        self.schedule.append((place_rad, *rtn_km_s))
        self.orbit, self.t_s = kicked(orbit, rtn_km_s), self.t_s + coast_s


def polar(orbit: Orbit) -> tuple[float, float, float]:
    """The radius in km, and the speeds outward and ahead in km/s."""
    a_km, f, g, _, _, true_rad = orbit
    p_km, cos, sin = a_km * (1.0 - f * f - g * g), math.cos(true_rad), math.sin(true_rad)
    ratio, unit_km_s = 1.0 + f * cos + g * sin, circular_km_s(p_km)
    return p_km / ratio, unit_km_s * (f * sin - g * cos), unit_km_s * ratio


def next_rad(from_rad: float, angle_rad: float, period_rad: float) -> float:
    """The first angle from `from_rad` on that is `angle_rad` but for whole periods."""
    return from_rad + (angle_rad - from_rad) % period_rad


def circular_km_s(radius_km: float) -> float:
    return math.sqrt(MU_KM3_S2 / radius_km)


def apsis_km_s(here_km: Floats | float, opposite_km: Floats | float) -> Floats:
    return np.sqrt(2.0 * MU_KM3_S2 * opposite_km / (here_km * (here_km + opposite_km)))


def between_km_s(from_km_s: Floats | float, to_km_s: Floats | float, angle_rad: Floats) -> Floats:
    """The burn between two velocities at an angle."""
    across_km_s = 2.0 * np.sqrt(from_km_s * to_km_s) * np.sin(0.5 * angle_rad)
    return np.asarray(np.hypot(to_km_s - from_km_s, across_km_s))
