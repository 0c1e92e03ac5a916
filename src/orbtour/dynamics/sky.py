"""Where the Sun and the Moon are, and how far the Earth has turned, in a form that kernels read."""

import math
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import erfa
import numpy as np

from orbtour.astro.constants import AU_KM, DAY_S, EARTH_RATE_RAD_S, TT_MINUS_UTC_S
from orbtour.astro.elements import Vector
from orbtour.runtime.kernels import Floats, kernel

SUN, MOON = 0, 1
TERMS = 10  # of the polynomial for one day: it then fits ERFA's series to their rounding
SERIES_YEARS = (1900, 2100)  # ERFA vouches for its Sun from the start of one to that of the other

_BLOCK_DAYS = 32  # fitted at once, and kept
_MARGIN_S = DAY_S  # for an integrator's last step
_MJD2000 = datetime(2000, 1, 1, tzinfo=UTC)
_MJD2000_JD = 2451544.5


class Sky(NamedTuple):
    """The sky over some days of a mission, in TEME of date."""

    first_day: int  # counted from time zero
    terms_km: Floats  # [day, body, power, axis], of polynomials in days from that day's middle
    greenwich_rad: float  # at time zero


def sky_over(epoch: datetime, start_s: float, end_s: float) -> Sky:
    """The sky between two times from `epoch`, which may come in either order."""
    block_s = _BLOCK_DAYS * DAY_S
    first = math.floor((min(start_s, end_s) - _MARGIN_S) / block_s)
    return _sky(epoch, first, math.floor((max(start_s, end_s) + _MARGIN_S) / block_s))


@lru_cache(maxsize=256)
def greenwich_rad(epoch: datetime) -> float:
    """Greenwich mean sidereal time, with UT1 taken as UTC."""
    return float(erfa.gmst82(_MJD2000_JD, (epoch - _MJD2000) / timedelta(days=1)))


@lru_cache(maxsize=64)
def _sky(epoch: datetime, first_block: int, last_block: int) -> Sky:
    blocks = [_fitted_block(epoch, block) for block in range(first_block, last_block + 1)]
    return Sky(first_block * _BLOCK_DAYS, np.concatenate(blocks), greenwich_rad(epoch))


@lru_cache(maxsize=2048)
def _fitted_block(epoch: datetime, block: int) -> Floats:
    """Interpolate each day at Chebyshev's points."""
    points = 0.5 * np.polynomial.chebyshev.chebpts1(TERMS)
    middles = block * _BLOCK_DAYS + 0.5 + np.arange(_BLOCK_DAYS)
    since = epoch - _MJD2000
    day_part = (since.seconds + 1e-6 * since.microseconds + TT_MINUS_UTC_S) / DAY_S
    tt = _MJD2000_JD + since.days, day_part + middles[:, None] + points
    earth, _, _ = erfa.ufunc.epv00(*tt)  # the bare function, which does not warn of the year
    to_teme = erfa.rz(erfa.eqeq94(*tt), erfa.pnm80(*tt))
    bodies_au = [erfa.rxp(to_teme, each) for each in (-earth["p"], erfa.moon98(*tt)["p"])]
    powers = np.vander(points, increasing=True)
    return np.ascontiguousarray(np.linalg.solve(powers, AU_KM * np.stack(bodies_au, axis=1)))


@kernel(forceinline=True)
def day_of(sky: Sky, t_s: float) -> tuple[int, float]:
    """The row of `terms_km` that serves a time, and the days from its middle."""
    days = t_s / DAY_S - sky.first_day
    day = int(min(days, len(sky.terms_km) - 1.0)) if days > 0.0 else 0
    return day, min(max(days - day - 0.5, -1.0), 1.0)  # a wild trial may stray beyond the table


@kernel(forceinline=True, fastmath={"contract"})
def body_km(sky: Sky, body: int, t_s: float) -> Vector:
    """The position of the `SUN` or the `MOON`."""
    day, days = day_of(sky, t_s)
    x = y = z = 0.0
    for power in range(TERMS - 1, -1, -1):
        x = x * days + sky.terms_km[day, body, power, 0]
        y = y * days + sky.terms_km[day, body, power, 1]
        z = z * days + sky.terms_km[day, body, power, 2]
    return x, y, z


@kernel(forceinline=True)
def earth_angle_rad(sky: Sky, t_s: float) -> float:
    """The angle from the x axis to the meridian of Greenwich."""
    return sky.greenwich_rad + EARTH_RATE_RAD_S * t_s
