"""How everything in one mission moves: its objects by an ephemeris, the chaser under forces."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body, KnownState
from orbtour.dynamics.ephemerides.pinned import PinnedPath
from orbtour.dynamics.ephemerides.registry import FORECASTS, Kind, Propagator, ephemeris_of
from orbtour.dynamics.ephemerides.states import earth_fixed
from orbtour.dynamics.forces.model import ForceModel, Gravity
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.dynamics.mean import rows
from orbtour.runtime.kernels import Floats


@dataclass(frozen=True)
class Motion:
    """It is made of what a plan stores. Times are in seconds from `epoch`."""

    kind: Kind
    gravity: Gravity
    epoch: datetime | None
    propagator: Propagator | None = None
    solar_activity: SolarActivity | None = None
    known_states: tuple[KnownState, ...] = ()
    """States that the objects must pass through, whatever their ephemeris says."""

    @cached_property
    def forces(self) -> ForceModel:
        """What the chaser flies under."""
        return ForceModel.of(self.gravity, self.epoch)

    @cached_property
    def ephemeris(self) -> Ephemeris:
        """How the objects move."""
        ephemeris = ephemeris_of(self.kind, self.propagator)
        return ephemeris(self.forces, self.epoch, self.solar_activity)

    @property
    def propagator_option(self) -> Literal["semi-analytic", "sgp4"] | None:
        """The value of `--propagator` that asks for this motion. Tables take none."""
        if self.kind not in FORECASTS:
            return None
        return self.propagator or "sgp4"

    @property
    def zonals(self) -> Zonals:
        return self.forces.zonals

    def state(self, body: Body, t_s: float) -> Floats:
        """Position in km and velocity in km/s."""
        return self.states(body, [t_s]).reshape(6)

    def states(self, body: Body, t_s: ArrayLike) -> Floats:
        """One row of position and velocity for each time."""
        t_s = np.asarray(t_s, dtype=np.float64)
        if path := self._pinned_path(body):
            return path.states(t_s)
        return self.ephemeris.states(body, t_s)

    def mean_elements(self, body: Body, t_s: ArrayLike) -> Floats:
        """The mean elements of a chaser that lets go of `body` at each time.

        They are for estimates and first designs: a body in free flight moves by a mean model.
        """
        t_s = np.asarray(t_s, dtype=np.float64)
        if path := self._pinned_path(body):
            return path.mean_elements(t_s)
        return self.ephemeris.mean_elements(body, t_s)

    def estimated_elements(self, body: Body, t_s: Floats) -> Floats:
        """`mean_elements` for an estimate of many legs. They may be interpolated."""
        if path := self._pinned_path(body):
            return path.mean_elements(t_s)
        return self.ephemeris.estimated_elements(body, np.asarray(t_s, dtype=np.float64))

    def mean_of(self, states: Floats, t_s: ArrayLike) -> Floats:
        """The mean elements of a chaser that has these states at these times."""
        return rows.mean_of(self.forces, states, t_s)

    def drifted(self, row: Floats, start_s: float, t_s: ArrayLike) -> Floats:
        """The mean elements at each time of a chaser that coasts on from `row` at `start_s`."""
        return rows.drifted(self.forces, row, start_s, t_s)

    def longitudes_deg(self, states: Floats, t_s: ArrayLike) -> Floats:
        """The longitude below each state at its time, in degrees east from -180 to 180."""
        assert self.epoch is not None
        return earth_fixed.longitudes_deg(states, self.epoch, np.asarray(t_s, dtype=np.float64))

    def _pinned_path(self, body: Body) -> PinnedPath | None:
        known = tuple(each for each in self.known_states if each.id == body.id)
        return PinnedPath(self.ephemeris, body, known) if known else None
