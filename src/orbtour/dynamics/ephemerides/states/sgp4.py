"""An element set moved by SGP4, and how long that can be believed."""

import math
from datetime import UTC, datetime, timedelta
from enum import Enum

import numpy as np
from numpy.typing import NDArray
from sgp4.api import WGS72, Satrec

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.dynamics.ephemerides.body import Body

REENTRY_ALTITUDE_KM = 80.0
"""Nothing completes another revolution with a perigee this low."""

_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
_MINUTES_A_DAY = 1440
# Bounds on the semi-major axis, over that of the elements. Only drag changes it by more than
# 0.3 %, and SGP4's drag is a polynomial in time that is fitted to a few days.
_LEAST_SIZE_RATIO = 0.9
_MOST_SIZE_RATIO = 1.03
# After a decay, that polynomial keeps the object under the ground until its age has about tripled,
# and then lifts it into orbit again. Ages that grow by this factor cannot step over that span.
_AGE_RATIO = 1.3
_FIRST_AGE_S = 600.0


class Sgp4Failure(Enum):
    """Why the states that SGP4 gives are not those of the object."""

    REENTERS = "re-enters"
    STRAYS = "strays far from its elements"


def satellite_of(body: Body) -> Satrec:
    """The element set as python-sgp4 holds it."""
    assert body.epoch is not None and body.mean_motion_rev_day is not None
    # A Satrec changes as it propagates, so threads cannot share one; a new one takes microseconds.
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",  # The improved mode of operation.
        0,  # The catalogue number, which has no effect.
        (body.epoch - _SGP4_ORIGIN) / timedelta(days=1),
        body.bstar or 0.0,
        0.0,  # SGP4 does not use the two derivatives of the mean motion.
        0.0,
        body.e,
        math.radians(body.argp_deg),
        math.radians(body.i_deg),
        math.radians(body.mean_anomaly_deg),
        body.mean_motion_rev_day / (_MINUTES_A_DAY / math.tau),
        math.radians(body.raan_deg),
    )
    return satellite


def sgp4_states(body: Body, age_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """TEME states at these times after the elements' epoch. NaN where SGP4 reports an error."""
    satellite = satellite_of(body)
    whole_days = np.full(len(age_s), satellite.jdsatepoch)
    errors, r_km, v_km_s = satellite.sgp4_array(whole_days, satellite.jdsatepochF + age_s / DAY_S)
    states = np.hstack([r_km, v_km_s])
    states[errors != 0] = np.nan
    return states


def first_failure(body: Body, date: datetime) -> tuple[Sgp4Failure, datetime] | None:
    """What goes wrong on the way from the elements' epoch to a date, and by when it has.

    SGP4's own error code is not enough, because it returns to 0 long after a decay.
    """
    assert body.epoch is not None
    age_s = (date - body.epoch).total_seconds()
    steps = math.ceil(math.log(max(abs(age_s) / _FIRST_AGE_S, 1.0), _AGE_RATIO))
    ages_s = age_s / _AGE_RATIO ** np.arange(steps, -1, -1)
    a_km, perigee_km = size_and_perigee_km(sgp4_states(body, ages_s))
    is_in_orbit = perigee_km > EARTH_RADIUS_KM + REENTRY_ALTITUDE_KM
    is_near = (a_km > _LEAST_SIZE_RATIO * body.a_km) & (a_km < _MOST_SIZE_RATIO * body.a_km)
    is_sound = is_in_orbit & is_near
    if is_sound.all():
        return None
    first = int(is_sound.argmin())
    failure = Sgp4Failure.STRAYS
    is_dragged_down = age_s >= 0.0 and (body.bstar or 0.0) >= 0.0
    if is_dragged_down and not is_in_orbit[first]:
        failure = Sgp4Failure.REENTERS
    return failure, body.epoch + timedelta(seconds=float(ages_s[first]))


def size_and_perigee_km(
    states: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The osculating semi-major axis and perigee radius, without loading the compiler."""
    r_km, v_km_s = states[:, :3], states[:, 3:]
    r_squared = np.einsum("ij,ij->i", r_km, r_km)
    v_squared = np.einsum("ij,ij->i", v_km_s, v_km_s)
    momentum_squared = r_squared * v_squared - np.einsum("ij,ij->i", r_km, v_km_s) ** 2
    a_km = 1.0 / (2.0 / np.sqrt(r_squared) - v_squared / MU_KM3_S2)
    e = np.sqrt(np.maximum(1.0 - momentum_squared / (MU_KM3_S2 * a_km), 0.0))
    return a_km, a_km * (1.0 - e)
