"""What the estimate for high orbits knows about an object at each time.

Averaged over a revolution, the torque of Sun and Moon is linear in their tidal tensor. A track
carries that tensor's integral over time, so a leg of any length needs only a difference of two.
"""

import math
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from orbtour.astro.constants import (
    C22,
    DAY_S,
    EARTH_RATE_RAD_S,
    MU_KM3_S2,
    MU_MOON_KM3_S2,
    MU_SUN_KM3_S2,
    S22,
)
from orbtour.dynamics.forces.model import ZONALS, Zonals
from orbtour.dynamics.mean.zonal import secular_rates_rad_s
from orbtour.dynamics.sky import greenwich_rad, sky_over
from orbtour.runtime.kernels import Floats, kernel

_COLUMNS = 17
_TIDE_SPAN_S = 60 * DAY_S  # tables of tides begin and end at multiples of this, so few are made
_BULGE_RAD = math.atan2(S22, C22)


class Row(NamedTuple):
    """The columns of a track, as `row_of` reads them."""

    t_s: float
    speed_km_s: float
    longitude_rad: float  # mean
    longitude_rad_s: float
    raan_rad_s: float
    periapsis_rad_s: float
    e: complex  # f + ig
    tilt: complex  # h + ik
    bulge: complex  # the direction of twice the longitude from the equator's long axis
    tide_zz: float  # the integral of the tidal tensor, in 1/s, by its spherical parts
    tide_z: complex
    tide_xy: complex


def track_of(epoch: datetime, t_s: Floats, mean: Floats) -> Floats:
    spans = t_s / _TIDE_SPAN_S
    ends = math.floor(spans.min(initial=0.0)), math.ceil(spans.max(initial=0.0))
    earth_rad = greenwich_rad(epoch)
    return _track(t_s, mean, ZONALS["deep-space"], earth_rad, *_tides(epoch, *ends))


@lru_cache(maxsize=64)
def _tides(epoch: datetime, first_span: int, last_span: int) -> tuple[int, Floats]:
    """A first day, and for each from it on the integral of Σ μ d dᵀ / |d|⁵ since time zero."""
    sky = sky_over(epoch, first_span * _TIDE_SPAN_S, last_span * _TIDE_SPAN_S)
    x, y, z = np.moveaxis(sky.terms_km[:, :, 0], -1, 0)
    strength = DAY_S * np.array([MU_SUN_KM3_S2, MU_MOON_KM3_S2]) * (x * x + y * y + z * z) ** -2.5
    parts = z * z - 0.5 * (x * x + y * y), x * z, y * z, 0.5 * (x * x - y * y), x * y
    daily = np.stack([(strength * part).sum(axis=1) for part in parts], axis=1)
    tides: Any = np.vstack([np.zeros(5), daily.cumsum(axis=0)])
    return sky.first_day, tides - tides[-sky.first_day]


@kernel
def _track(
    t_s: Floats, mean: Floats, zonals: Zonals, earth_rad: float, first_day: int, tides: Floats
) -> Floats:
    track = np.empty((len(t_s), _COLUMNS))
    for n in range(len(t_s)):
        a_km, e_cos, e_sin, i_rad, raan_rad, arg_latitude_rad = mean[n]
        node, argp, anomaly = secular_rates_rad_s(
            a_km, e_cos**2 + e_sin**2, math.cos(i_rad), zonals
        )
        longitude_rad, line = raan_rad + arg_latitude_rad, np.exp(1j * raan_rad)
        e, tilt = complex(e_cos, e_sin) * line, math.tan(0.5 * i_rad) * line
        bulge_rad = 2.0 * (longitude_rad - earth_rad - EARTH_RATE_RAD_S * t_s[n]) - _BULGE_RAD
        row = (t_s[n], math.sqrt(MU_KM3_S2 / a_km), longitude_rad, node + argp + anomaly, node,
               node + argp, e.real, e.imag, tilt.real, tilt.imag, math.cos(bulge_rad),
               math.sin(bulge_rad))  # fmt: skip
        for column in range(len(row)):
            track[n, column] = row[column]
        days = t_s[n] / DAY_S - first_day
        day = int(days)
        for part in range(5):
            rise = tides[day + 1, part] - tides[day, part]
            track[n, len(row) + part] = tides[day, part] + (days - day) * rise
    return track


@kernel(forceinline=True)
def row_of(c: Floats) -> Row:
    return Row(
        c[0], c[1], c[2], c[3], c[4], c[5], complex(c[6], c[7]), complex(c[8], c[9]),
        complex(c[10], c[11]), c[12], complex(c[13], c[14]), complex(c[15], c[16]),
    )  # fmt: skip


@kernel
def mirrored(row: Row) -> Row:
    """The image in y of a retrograde orbit, and of the tides on it. Its elements are regular."""
    twice_rad, twice_rad_s = 2.0 * math.atan2(row.tilt.imag, row.tilt.real), 2.0 * row.raan_rad_s
    return Row(
        row.t_s, row.speed_km_s, row.longitude_rad - twice_rad, row.longitude_rad_s - twice_rad_s,
        -row.raan_rad_s, row.periapsis_rad_s - twice_rad_s, row.e * np.exp(-1j * twice_rad),
        1.0 / row.tilt, 0j, row.tide_zz, row.tide_z.conjugate(), row.tide_xy.conjugate(),
    )  # fmt: skip
