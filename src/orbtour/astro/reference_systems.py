"""States and dates from the frames and time systems that other tools write."""

import math
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.astro.frames import rotated, teme_to_eme2000
from orbtour.runtime.kernels import Floats

_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
_EARTH_SPIN_RAD_S = np.array([0.0, 0.0, 7.292115146706979e-5])
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": 32.184, "TDB": 32.184, "A1": 0.0343817}


def to_utc(reading: datetime, time_system: str, elapsed_s: float = 0.0) -> datetime:
    """The instant `elapsed_s` after a clock in UTC, TAI, GPS, TT, TDB or A1 shows `reading`."""
    ahead_s = -_leap_seconds(reading) if time_system == "UTC" else _AHEAD_OF_TAI_S[time_system]
    tai = reading + timedelta(seconds=elapsed_s - ahead_s)
    if time_system == "TDB":
        tai -= timedelta(seconds=float(erfa.dtdb(erfa.DJ00, _days(tai), 0.0, 0.0, 0.0, 0.0)))
    utc = tai
    for _ in range(2):  # the table of leap seconds goes by the date in UTC
        utc = tai - timedelta(seconds=_leap_seconds(utc))
    return utc


def _leap_seconds(utc: datetime) -> float:
    with warnings.catch_warnings():  # ERFA doubts years for which no leap second is announced yet
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        return float(erfa.dat(utc.year, utc.month, utc.day, 0.0))


def to_eme2000(state: Sequence[float], frame: str, epoch: datetime) -> Floats:
    """A state in km and km/s from EME2000, GCRF, ECLIPJ2000, MOD, TOD, TEME or ITRF at `epoch`.

    ITRF is turned without polar motion and with UT1 = UTC, which needs no table of the Earth's
    orientation and is good to about 0.5 km in low orbit.
    """
    vectors, days = np.array(state, dtype=np.float64), _days(epoch)
    if frame == "ITRF":
        vectors[3:] += np.cross(_EARTH_SPIN_RAD_S, vectors[:3])
        sidereal_rad = erfa.gmst82(erfa.DJ00, days) % math.tau
        vectors, frame = rotated(erfa.rz(-sidereal_rad, np.eye(3)), vectors), "TEME"
    if frame == "TEME":
        return rotated(teme_to_eme2000(epoch), vectors)
    if frame == "ECLIPJ2000":  # as JPL defines it: the ICRF, tilted by the obliquity of IAU 1976
        vectors, frame = rotated(erfa.rx(-erfa.obl80(erfa.DJ00, 0.0), np.eye(3)), vectors), "GCRF"
    if frame == "GCRF":
        return rotated(erfa.bp00(erfa.DJ00, 0.0)[0], vectors)
    if frame == "EME2000":
        return vectors
    from_eme2000 = {"MOD": erfa.pmat76, "TOD": erfa.pnm80}[frame]
    return rotated(from_eme2000(erfa.DJ00, days).T, vectors)


def _days(epoch: datetime) -> float:
    return (epoch - _J2000).total_seconds() / DAY_S
