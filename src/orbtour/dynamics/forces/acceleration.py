"""The forces as accelerations, for kernels. The verifier has series of its own."""

import math

from orbtour.astro.constants import (
    C22,
    C31,
    C33,
    EARTH_RADIUS_KM,
    MU_KM3_S2,
    MU_MOON_KM3_S2,
    MU_SUN_KM3_S2,
    S22,
    S31,
    S33,
)
from orbtour.astro.elements import Vector, blend, dot
from orbtour.dynamics.forces.model import Zonals
from orbtour.dynamics.sky import MOON, SUN, Sky, body_km, earth_angle_rad
from orbtour.runtime.kernels import kernel


@kernel(forceinline=True)
def acceleration_at_km_s2(r_km: Vector, t_s: float, zonals: Zonals, sky: Sky | None) -> Vector:
    """The whole pull, under any force model."""
    if sky is None:
        return acceleration_km_s2(r_km, zonals)
    tides = tides_km_s2(r_km, body_km(sky, SUN, t_s), body_km(sky, MOON, t_s))
    rest = blend(1.0, tides, 1.0, tesserals_km_s2(r_km, earth_angle_rad(sky, t_s)))
    return blend(1.0, acceleration_km_s2(r_km, zonals), 1.0, rest)


@kernel(fastmath={"contract"})
def acceleration_km_s2(r_km: Vector, zonals: Zonals) -> Vector:
    """The pull of the Earth's mass and zonal harmonics."""
    q = 1.0 / math.sqrt(dot(r_km, r_km))
    s, ratio = r_km[2] * q, EARTH_RADIUS_KM * q
    j2, j3, j4 = zonals.j2, zonals.j3 * ratio, zonals.j4 * ratio * ratio
    # Slopes of the Legendre polynomials of the sine of the latitude.
    p3, p4 = 7.5 * s * s - 1.5, s * (17.5 * s * s - 7.5)
    p5 = (39.375 * s * s - 26.25) * s * s + 1.875
    pull = -MU_KM3_S2 * q * q
    along_r = pull * q * (1.0 - ratio * ratio * (j2 * p3 + j3 * p4 + j4 * p5))
    along_z = pull * ratio * ratio * (j2 * 3.0 * s + j3 * p3 + j4 * p4)
    return along_r * r_km[0], along_r * r_km[1], along_r * r_km[2] + along_z


@kernel(fastmath={"contract"})
def tides_km_s2(r_km: Vector, sun_km: Vector, moon_km: Vector) -> Vector:
    """The pull of Sun and Moon on the chaser, less that on the Earth."""
    return blend(MU_SUN_KM3_S2, _tide(r_km, sun_km), MU_MOON_KM3_S2, _tide(r_km, moon_km))


@kernel(forceinline=True, fastmath={"contract"})
def _tide(r_km: Vector, body: Vector) -> Vector:
    gap = blend(1.0, body, -1.0, r_km)
    gap2, body2 = dot(gap, gap), dot(body, body)
    return blend(1.0 / (gap2 * math.sqrt(gap2)), gap, -1.0 / (body2 * math.sqrt(body2)), body)


@kernel(fastmath={"contract"})
def tesserals_km_s2(r_km: Vector, greenwich_rad: float) -> Vector:
    """The pull of the terms (2, 2), (3, 1) and (3, 3), which resonate with a geostationary orbit.

    With w = (x + iy)/r, the term (n, m) goes as the real part of (C - iS) (w e^(-iθ))^m.
    """
    q = 1.0 / math.sqrt(dot(r_km, r_km))
    w, s, ratio = complex(r_km[0] * q, r_km[1] * q), r_km[2] * q, EARTH_RADIUS_KM * q
    turn = complex(math.cos(greenwich_rad), -math.sin(greenwich_rad))
    k22 = 3.0 * complex(C22, -S22) * turn * turn
    k31 = 1.5 * ratio * complex(C31, -S31) * turn
    k33 = 15.0 * ratio * complex(C33, -S33) * turn * turn * turn
    by_w = (2.0 * k22 + 3.0 * k33 * w) * w + (5.0 * s * s - 1.0) * k31
    inward = (((5.0 * k22 + 7.0 * k33 * w) * w + (35.0 * s * s - 5.0) * k31) * w).real
    pull = MU_KM3_S2 * (q * ratio) ** 2
    return (
        pull * (by_w.real - inward * w.real),
        pull * (-by_w.imag - inward * w.imag),
        pull * s * (10.0 * (k31 * w).real - inward),
    )
