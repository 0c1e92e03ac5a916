"""How each kind of object moves."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, EARTH_RATE_RAD_S, GEOSTATIONARY_KM, J2
from orbtour.astro.elements import keplerian_states
from orbtour.dynamics.forces import ForceModel, Gravity, Zonals
from orbtour.dynamics.mean import drifted_elements, mean_elements
from orbtour.dynamics.mean_deep_space import deep_elements, smoothed_elements
from orbtour.dynamics.sky import greenwich_rad
from orbtour.dynamics.stormer import coasted
from orbtour.dynamics.taylor import sample_flight
from orbtour.jit import Floats
from orbtour.mission.catalog import Body, Kind
from orbtour.mission.plan import Plan
from orbtour.mission.sgp4_orbit import sgp4_states

_CHECKPOINT_BATCH_DAYS = 128
_ANCHOR_DAYS = 8  # the mean model of deep space keeps the phase to 0.02° for this long


@dataclass(frozen=True)
class Motion:
    """The states of one kind of body, at times counted from `epoch`.

    circular  Kepler motion in the x-y plane
    sgp4      SGP4, with TEME taken as inertial; NaN where it fails
    gtoc9     Kepler's formulas, with the secular J2 drift of node and perigee
    elements  free flight under `gravity`, from osculating elements
    slots     a point above the equator that turns with the Earth
    """

    kind: Kind
    gravity: Gravity  # what the chaser flies under
    epoch: datetime | None

    @classmethod
    def of(cls, plan: Plan) -> "Motion":
        return cls(plan.kind, plan.gravity, plan.epoch)

    @property
    def forces(self) -> ForceModel:
        return ForceModel(self.gravity, self.epoch if self.gravity == "deep-space" else None)

    @property
    def zonals(self) -> Zonals:
        return self.forces.zonals

    def state(self, body: Body, t_s: float) -> Floats:
        """Position in km and velocity in km/s."""
        return self.states(body, [t_s]).reshape(6)

    def states(self, body: Body, t_s: ArrayLike) -> Floats:
        """One row of position and velocity for each time."""
        age_s = self._age_s(body, t_s)
        if self.kind == "slots":
            assert body.longitude_deg is not None
            return _slot_states(self._greenwich_rad(t_s) + math.radians(body.longitude_deg))
        if self.kind == "sgp4":
            return sgp4_states(body, age_s)
        if self.kind == "elements" and self.gravity != "two-body":
            return _flown_states(body, age_s, self.forces, self._born_s(body))
        return _kepler_states(body, age_s, J2 if self.kind == "gtoc9" else 0.0)

    def mean_elements(self, body: Body, t_s: ArrayLike) -> Floats:
        """The mean elements (see `dynamics.mean`) of a chaser that lets go of `body` at each time.

        They are for estimates and first designs: a body in free flight moves by a mean model.
        """
        if self.kind in ("sgp4", "gtoc9", "slots"):
            return self.mean_of(self.states(body, t_s), t_s)
        if self.gravity == "deep-space":
            return self._anchored_elements(body, np.asarray(t_s, dtype=np.float64))
        return drifted_elements(
            _mean_at_epoch(body, self.zonals), self._age_s(body, t_s), self.zonals
        )

    def mean_of(self, states: Floats, t_s: ArrayLike) -> Floats:
        """The mean elements of a chaser that has these states at these times."""
        rows, t_s = mean_elements(states, self.zonals), np.array(t_s, dtype=np.float64, ndmin=1)
        sky = self.forces.sky(t_s.min(), t_s.max()) if len(rows) else None
        return rows if sky is None else smoothed_elements(rows, t_s, sky)

    def drifted(self, row: Floats, start_s: float, t_s: ArrayLike) -> Floats:
        """The mean elements at each time of a chaser that coasts on from `row` at `start_s`.

        In deep space they are carried from each time to the next, so sorted times are quickest.
        """
        t_s = np.asarray(t_s, dtype=np.float64)
        sky = self.forces.sky(t_s.min(initial=start_s), t_s.max(initial=start_s))
        if sky is None:
            return drifted_elements(row, t_s - start_s, self.zonals)
        return deep_elements(row, float(start_s), t_s, self.zonals, sky)

    def longitudes_deg(self, states: Floats, t_s: ArrayLike) -> Floats:
        """The longitude below each state at its time, in degrees east from -180 to 180."""
        east_rad = np.arctan2(states[:, 1], states[:, 0]) - self._greenwich_rad(t_s)
        return np.degrees((east_rad + math.pi) % math.tau - math.pi)

    def _greenwich_rad(self, t_s: ArrayLike) -> Floats:
        assert self.epoch is not None
        return greenwich_rad(self.epoch) + EARTH_RATE_RAD_S * np.asarray(t_s, dtype=np.float64)

    def _anchored_elements(self, body: Body, t_s: Floats) -> Floats:
        """Drift from the last of a few times at which the body's true flight is known."""
        rows, anchors = np.empty((len(t_s), 6)), t_s // (_ANCHOR_DAYS * DAY_S)
        for anchor in np.unique(anchors):
            batch, number = divmod(int(anchor), _CHECKPOINT_BATCH_DAYS // _ANCHOR_DAYS)
            row, chosen = _anchors(self, body, batch)[number], anchors == anchor
            rows[chosen] = self.drifted(row, anchor * _ANCHOR_DAYS * DAY_S, t_s[chosen])
        return rows

    def _born_s(self, body: Body) -> float:
        """The time of a body's elements, where the forces depend on it."""
        return -float(self._age_s(body, 0.0)) if self.gravity == "deep-space" else 0.0

    def _age_s(self, body: Body, t_s: ArrayLike) -> Floats:
        dated = self.epoch and body.epoch and self.epoch - body.epoch
        return np.asarray(t_s, dtype=np.float64) + (dated.total_seconds() if dated else 0.0)


def _slot_states(angles_rad: Floats) -> Floats:
    x_km, y_km = GEOSTATIONARY_KM * np.cos(angles_rad), GEOSTATIONARY_KM * np.sin(angles_rad)
    zero, rate_rad_s = np.zeros_like(x_km), EARTH_RATE_RAD_S
    return np.column_stack([x_km, y_km, zero, -rate_rad_s * y_km, rate_rad_s * x_km, zero])


def _kepler_states(body: Body, age_s: Floats, j2: float) -> Floats:
    angles_rad = np.radians([body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg])
    n_rad_s, cos_i = math.tau / body.period_s, math.cos(angles_rad[0])
    drift_rad_s = j2 * n_rad_s * (EARTH_RADIUS_KM / (body.a_km * (1 - body.e**2))) ** 2
    rates = [0, 0, 0, -1.5 * drift_rad_s * cos_i, 0.75 * drift_rad_s * (5 * cos_i**2 - 1), n_rad_s]
    return keplerian_states(np.array([body.a_km, body.e, *angles_rad]) + np.outer(age_s, rates))


@lru_cache(maxsize=4096)
def _mean_at_epoch(body: Body, zonals: Zonals) -> Floats:
    return mean_elements(_kepler_states(body, np.zeros(1), 0.0), zonals).reshape(6)


def _flown_states(body: Body, age_s: Floats, forces: ForceModel, born_s: float) -> Floats:
    """Fly from the nearest whole day, so that one state does not cost the flight of a year."""
    states = np.empty((len(age_s), 6))
    days, rest_s = np.divmod(age_s, DAY_S)
    for whole in np.unique(days):
        (batch, day), rows = divmod(int(whole), _CHECKPOINT_BATCH_DAYS), days == whole
        state, start_s = _checkpoints(body, batch, forces, born_s)[day], born_s + whole * DAY_S
        states[rows] = sample_flight(forces, state, start_s, start_s + rest_s[rows])
    return states


@lru_cache(maxsize=4096)
def _checkpoints(body: Body, batch: int, forces: ForceModel, born_s: float) -> Floats:
    days = np.arange(_CHECKPOINT_BATCH_DAYS, dtype=np.float64) + batch * _CHECKPOINT_BATCH_DAYS
    [state] = _kepler_states(body, np.zeros(1), 0.0)
    return sample_flight(forces, state, born_s, born_s + days * DAY_S)


@lru_cache(maxsize=16384)
def _anchors(motion: Motion, body: Body, batch: int) -> Floats:
    """Mean elements at even times, by the designers' integrator, which is ten times as fast."""
    t_s = DAY_S * (
        batch * _CHECKPOINT_BATCH_DAYS + np.arange(0, _CHECKPOINT_BATCH_DAYS, _ANCHOR_DAYS)
    )
    x, y, z, vx, vy, vz = _kepler_states(body, np.zeros(1), 0.0)[0].tolist()
    states = [((x, y, z), (vx, vy, vz))]
    for start_s, end_s in pairwise([motion._born_s(body), *t_s]):
        states.append(coasted(motion.forces, states[-1], start_s, end_s))
    return motion.mean_of(np.reshape(states[1:], (-1, 6)), t_s)
