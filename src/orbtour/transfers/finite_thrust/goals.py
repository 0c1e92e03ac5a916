"""Where a manoeuvre is to end. Each goal gives the misses of rows of mean states, in km/s."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD
from orbtour.runtime.kernels import Floats
from orbtour.transfers.finite_thrust.model import ANGLE, FRAME, PROBE, SPEED, TIME, F, G, H, K

_PROBES = np.array([PROBE] * 5 + [1.0, PROBE])
_TRIALS = np.eye(8, k=-1) * np.append(_PROBES, 0.0)


@dataclass(frozen=True)
class Meeting:
    """A target's mean state, with its angle counted through all revolutions."""

    state: Floats
    true_rad: float  # its true longitude, counted in the same way
    duration_s: float
    rate_rad_s: float
    # Between inclined orbits, the nodes at the start and at the end, the latter counted through
    # all its turns. Drift moves the node along a circle, so polar coordinates keep it linear.
    nodes_rad: tuple[float, float] | None

    @property
    def binding(self) -> Floats:
        """The combinations of the misses that a flight must close: all of them."""
        return np.eye(6)

    def turned(self, turns: int) -> "Meeting":
        """The same target, so many revolutions further."""
        state = self.state.copy()
        state[ANGLE] += turns * TURN_RAD
        return replace(self, state=state, true_rad=self.true_rad + turns * TURN_RAD)

    def ends_rad(self, state: Floats) -> tuple[float, float]:
        """The mean and the true angle at which a chaser that ends in this state should end."""
        frame_rad = float(self._frames_rad(state[None])[0])
        return self.state[ANGLE] - frame_rad, self.true_rad - frame_rad

    def misses(self, states: Floats) -> Floats:
        speed_km_s, f, g, h, k, t_s, _, angle_rad = self.state.tolist()
        frames_rad = self._frames_rad(states)
        turn, tilts = np.exp(1j * frames_rad), states[:, H] + 1j * states[:, K]
        e = 0.5 * speed_km_s * (states[:, F] + 1j * states[:, G] - complex(f, g) / turn)
        late_s = (
            states[:, TIME] - t_s + (angle_rad - frames_rad - states[:, ANGLE]) / self.rate_rad_s
        )
        if self.nodes_rad:
            tilt = math.hypot(h, k)
            plane = np.abs(tilts) - tilt + 1j * tilt * (states[:, FRAME] - frames_rad)
        else:
            plane = tilts - complex(h, k) / turn
        plane *= 2.0 * speed_km_s / (1.0 + h * h + k * k)
        timing = late_s * speed_km_s / (3.0 * (self.duration_s + 1.0 / self.rate_rad_s))
        size = speed_km_s - states[:, SPEED]
        return np.array([size, e.real, e.imag, timing, plane.real, plane.imag]).T

    def _frames_rad(self, states: Floats) -> Floats:
        """How far the frame would have turned if the nodes met."""
        if self.nodes_rad is None:
            return states[:, FRAME]
        first_rad, last_rad = self.nodes_rad
        tilts = (states[:, H] + 1j * states[:, K]) * np.exp(-1j * first_rad)
        turned_rad: Floats = np.angle(tilts)
        return last_rad - first_rad - turned_rad


@dataclass(frozen=True)
class Shape:
    """An orbit of a given size and eccentricity, in any plane, reached at an angle."""

    a_km: float
    e: complex  # in the turning frame
    end_rad: float
    circle: bool
    """Whether the goal is a circular orbit. If not, only its periapsis height must be met."""

    @property
    def binding(self) -> Floats:
        """The combinations of the misses that a flight must close.

        A strong engine moves a periapsis with one burn, which cannot also set the apoapsis.
        """
        if self.circle:
            return np.eye(3)
        side = self.e / abs(self.e)
        return np.array([[1.0 - abs(self.e), -side.real, -side.imag]])

    def lowered(self, drop_km: float) -> "Shape":
        """A circle lower all round, or else a lower periapsis with the same apoapsis."""
        if self.circle:
            return replace(self, a_km=self.a_km - drop_km)
        a_km = self.a_km - 0.5 * drop_km
        e = self.a_km * (1.0 + abs(self.e)) / a_km - 1.0
        return replace(self, a_km=a_km, e=e * self.e / abs(self.e))

    def ends_rad(self, state: Floats) -> tuple[float, float]:
        return self.end_rad, self.end_rad

    def misses(self, states: Floats) -> Floats:
        speed_km_s = math.sqrt(MU_KM3_S2 / self.a_km)
        e = 0.5 * speed_km_s * (states[:, F] + 1j * states[:, G] - self.e)
        return np.array([speed_km_s - states[:, SPEED], e.real, e.imag]).T


Goal = Meeting | Shape


def miss_and_slopes(goal: Goal, state: Floats) -> tuple[Floats, Floats]:
    """A state's miss, and the derivatives of each of its rows by the state."""
    misses = goal.misses(state + _TRIALS)
    return misses[0], np.ascontiguousarray((misses[1:] - misses[0]).T / _PROBES)
