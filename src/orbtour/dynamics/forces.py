"""The forces on a chaser in free flight."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from orbtour.astro.constants import EARTH_RADIUS_KM, J2, J3, J4, MU_KM3_S2
from orbtour.astro.elements import Vector, dot
from orbtour.jit import kernel

Gravity = Literal["two-body", "j2", "j2-j4"]


class Zonals(NamedTuple):
    """The zonal harmonics of the Earth's field."""

    j2: float = 0.0
    j3: float = 0.0
    j4: float = 0.0


ZONALS: dict[Gravity, Zonals] = {
    "two-body": Zonals(),
    "j2": Zonals(J2),
    "j2-j4": Zonals(J2, J3, J4),
}


@dataclass(frozen=True)
class ForceModel:
    """What both integrators are given. Mean elements need only its `zonals`."""

    gravity: Gravity

    @property
    def zonals(self) -> Zonals:
        return ZONALS[self.gravity]


@kernel(fastmath={"contract"})
def acceleration_km_s2(r_km: Vector, zonals: Zonals) -> Vector:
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
