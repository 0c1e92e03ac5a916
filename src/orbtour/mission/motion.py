"""How each kind of object moves."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import WGS72, Satrec

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, J2
from orbtour.astro.elements import keplerian_states
from orbtour.dynamics.forces import ForceModel, Gravity, Zonals
from orbtour.dynamics.mean import drifted_elements, mean_elements
from orbtour.dynamics.taylor import sample_flight
from orbtour.jit import Floats
from orbtour.mission.catalog import Body, Kind
from orbtour.mission.plan import Plan

_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
_CHECKPOINT_BATCH_DAYS = 128


@dataclass(frozen=True)
class Motion:
    """The states of one kind of body, at times counted from `epoch`.

    circular  Kepler motion in the x-y plane
    sgp4      SGP4, with TEME taken as inertial; NaN where it fails
    gtoc9     Kepler's formulas, with the secular J2 drift of node and perigee
    elements  free flight under `gravity`, from osculating elements
    """

    kind: Kind
    gravity: Gravity  # what the chaser flies under
    epoch: datetime | None

    @classmethod
    def of(cls, plan: Plan) -> "Motion":
        return cls(plan.kind, plan.gravity, plan.epoch)

    @property
    def forces(self) -> ForceModel:
        return ForceModel(self.gravity)

    @property
    def zonals(self) -> Zonals:
        return self.forces.zonals

    def state(self, body: Body, t_s: float) -> Floats:
        """Position in km and velocity in km/s."""
        return self.states(body, [t_s]).reshape(6)

    def states(self, body: Body, t_s: ArrayLike) -> Floats:
        """One row of position and velocity for each time."""
        age_s = self._age_s(body, t_s)
        if self.kind == "sgp4":
            return _sgp4_states(body, age_s)
        if self.kind == "elements" and self.gravity != "two-body":
            return _flown_states(body, age_s, self.forces)
        return _kepler_states(body, age_s, J2 if self.kind == "gtoc9" else 0.0)

    def mean_elements(self, body: Body, t_s: ArrayLike) -> Floats:
        """The mean elements (see `dynamics.mean`) of a chaser that lets go of `body` at each time.

        They are for estimates and first designs: a body in free flight is not integrated.
        """
        if self.kind in ("sgp4", "gtoc9"):
            return self.mean_of(self.states(body, t_s), t_s)
        return drifted_elements(
            _mean_at_epoch(body, self.zonals), self._age_s(body, t_s), self.zonals
        )

    def mean_of(self, states: Floats, t_s: ArrayLike) -> Floats:
        """The mean elements of a chaser that has these states at these times."""
        return mean_elements(states, self.zonals)

    def _age_s(self, body: Body, t_s: ArrayLike) -> Floats:
        dated = self.epoch and body.epoch and self.epoch - body.epoch
        return np.asarray(t_s, dtype=np.float64) + (dated.total_seconds() if dated else 0.0)


def _kepler_states(body: Body, age_s: Floats, j2: float) -> Floats:
    angles_rad = np.radians([body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg])
    n_rad_s, cos_i = math.tau / body.period_s, math.cos(angles_rad[0])
    drift_rad_s = j2 * n_rad_s * (EARTH_RADIUS_KM / (body.a_km * (1 - body.e**2))) ** 2
    rates = [0, 0, 0, -1.5 * drift_rad_s * cos_i, 0.75 * drift_rad_s * (5 * cos_i**2 - 1), n_rad_s]
    return keplerian_states(np.array([body.a_km, body.e, *angles_rad]) + np.outer(age_s, rates))


@lru_cache(maxsize=4096)
def _mean_at_epoch(body: Body, zonals: Zonals) -> Floats:
    return mean_elements(_kepler_states(body, np.zeros(1), 0.0), zonals).reshape(6)


def _sgp4_states(body: Body, age_s: Floats) -> Floats:
    assert body.epoch is not None and body.mean_motion_rev_day is not None
    # A Satrec changes as it propagates, so threads cannot share one; a new one takes microseconds.
    satellite = Satrec()
    satellite.sgp4init(
        WGS72, "i", 0, (body.epoch - _SGP4_ORIGIN) / timedelta(days=1), body.bstar or 0.0, 0.0, 0.0,
        body.e, math.radians(body.argp_deg), math.radians(body.i_deg),
        math.radians(body.mean_anomaly_deg), body.mean_motion_rev_day / (1440 / math.tau),
        math.radians(body.raan_deg),
    )  # fmt: skip
    whole_days = np.full(len(age_s), satellite.jdsatepoch)
    errors, r_km, v_km_s = satellite.sgp4_array(whole_days, satellite.jdsatepochF + age_s / DAY_S)
    states = np.hstack([r_km, v_km_s])
    states[errors != 0] = np.nan
    return states


def _flown_states(body: Body, age_s: Floats, forces: ForceModel) -> Floats:
    """Fly from the nearest whole day, so that one state does not cost the flight of a year."""
    states = np.empty((len(age_s), 6))
    days, rest_s = np.divmod(age_s, DAY_S)
    for whole in np.unique(days):
        (batch, day), rows = divmod(int(whole), _CHECKPOINT_BATCH_DAYS), days == whole
        states[rows] = sample_flight(
            forces, _checkpoints(body, batch, forces)[day], 0.0, rest_s[rows]
        )
    return states


@lru_cache(maxsize=4096)
def _checkpoints(body: Body, batch: int, forces: ForceModel) -> Floats:
    days = np.arange(_CHECKPOINT_BATCH_DAYS, dtype=np.float64) + batch * _CHECKPOINT_BATCH_DAYS
    return sample_flight(forces, _kepler_states(body, np.zeros(1), 0.0)[0], 0.0, days * DAY_S)
