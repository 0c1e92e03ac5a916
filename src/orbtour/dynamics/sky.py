"""Where the Sun and the Moon are, in a form that kernels read, and how far the Earth has turned."""

import math
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import erfa
import numpy as np

from orbtour.astro.constants import AU_KM, DAY_S, TT_MINUS_UTC_S
from orbtour.astro.elements import Vector
from orbtour.runtime.kernels import Floats, kernel

SUN = 0
MOON = 1
# A polynomial with this many coefficients matches ERFA's positions over one day, to rounding.
COEFFICIENTS = 10

_BLOCK_DAYS = 32  # The polynomials are fitted and cached in blocks of this many days.
_MARGIN_S = DAY_S  # An integrator's last step may run past the end of a flight.
_MJD2000 = datetime(2000, 1, 1, tzinfo=UTC)
_MJD2000_JD = 2451544.5


class Sky(NamedTuple):
    """The places of the Sun and the Moon over some days of a mission, in TEME of date."""

    first_day: int
    """Days are counted from time zero, and the middle of such a day is called its noon."""
    polynomials_km: Floats
    """At [day, body, power, axis], the coefficients of polynomials in the days from noon."""


def sky_over(epoch: datetime, start_s: float, end_s: float) -> Sky:
    """The sky between two times from `epoch`, which may come in either order."""
    block_s = _BLOCK_DAYS * DAY_S
    first_block = math.floor((min(start_s, end_s) - _MARGIN_S) / block_s)
    last_block = math.floor((max(start_s, end_s) + _MARGIN_S) / block_s)
    return _sky_of_blocks(epoch, first_block, last_block)


@lru_cache(maxsize=256)
def greenwich_rad(epoch: datetime) -> float:
    """Greenwich mean sidereal time, with UT1 taken as UTC."""
    return float(erfa.gmst82(_MJD2000_JD, (epoch - _MJD2000) / timedelta(days=1)))


@lru_cache(maxsize=64)
def _sky_of_blocks(epoch: datetime, first_block: int, last_block: int) -> Sky:
    blocks = [_fitted_block(epoch, block) for block in range(first_block, last_block + 1)]
    return Sky(first_block * _BLOCK_DAYS, np.concatenate(blocks))


@lru_cache(maxsize=2048)
def _fitted_block(epoch: datetime, block: int) -> Floats:
    """Interpolate each day of a block at Chebyshev's points."""
    from_noon_days = 0.5 * np.polynomial.chebyshev.chebpts1(COEFFICIENTS)
    noons_days = block * _BLOCK_DAYS + 0.5 + np.arange(_BLOCK_DAYS)

    # ERFA takes a date in Terrestrial Time as two parts, so that no digits are lost.
    since = epoch - _MJD2000
    part_of_day = (since.seconds + 1e-6 * since.microseconds + TT_MINUS_UTC_S) / DAY_S
    dates = (_MJD2000_JD + since.days, part_of_day + noons_days[:, None] + from_noon_days)

    # The bare function does not warn of the year. The force model gives that warning itself.
    earth_from_sun, _, _ = erfa.ufunc.epv00(*dates)
    to_teme = erfa.rz(erfa.eqeq94(*dates), erfa.pnm80(*dates))
    sun_au = erfa.rxp(to_teme, -earth_from_sun["p"])
    moon_au = erfa.rxp(to_teme, erfa.moon98(*dates)["p"])

    places_km = AU_KM * np.stack([sun_au, moon_au], axis=1)
    powers = np.vander(from_noon_days, increasing=True)
    return np.ascontiguousarray(np.linalg.solve(powers, places_km))


@kernel(forceinline=True)
def day_of(sky: Sky, t_s: float) -> tuple[int, float]:
    """The row of the polynomials that serves a time, and the days from its noon.

    A wild trial flight may stray beyond the table, so both are kept within bounds.
    """
    days = t_s / DAY_S - sky.first_day
    day = int(min(days, len(sky.polynomials_km) - 1.0)) if days > 0.0 else 0
    return day, min(max(days - day - 0.5, -1.0), 1.0)


@kernel(forceinline=True, fastmath={"contract"})
def body_km(sky: Sky, body: int, t_s: float) -> Vector:
    """The position of the `SUN` or the `MOON`."""
    day, from_noon_days = day_of(sky, t_s)
    x = y = z = 0.0
    for power in range(COEFFICIENTS - 1, -1, -1):
        x = x * from_noon_days + sky.polynomials_km[day, body, power, 0]
        y = y * from_noon_days + sky.polynomials_km[day, body, power, 1]
        z = z * from_noon_days + sky.polynomials_km[day, body, power, 2]
    return x, y, z
