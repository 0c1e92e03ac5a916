"""The acceleration of the tesserals, for the designers."""

import math
from typing import NamedTuple

from orbtour.astro.constants import (
    C22,
    C31,
    C33,
    EARTH_RADIUS_KM,
    EARTH_RATE_RAD_S,
    MU_KM3_S2,
    S22,
    S31,
    S33,
)
from orbtour.astro.elements import Vector, dot
from orbtour.runtime.kernels import kernel

# An orbit resonates if its mean motion differs from the Earth's rate by less than this share.
_RESONANT_SHARE = 0.15


class TesseralAcceleration(NamedTuple):
    greenwich_rad: float
    """The angle from the x axis to the meridian of Greenwich, at time zero."""

    @kernel(forceinline=True)
    def at_km_s2(self, r_km: Vector, t_s: float) -> Vector:
        return tesserals_km_s2(r_km, self.greenwich_rad + EARTH_RATE_RAD_S * t_s)

    @kernel(forceinline=True)
    def in_revolution_km_s2(
        self, r_km: Vector, t_s: float, ahead_rad: float, mean_motion_rad_s: float
    ) -> Vector:
        """The Earth turns along with a resonant orbit. On any other, the pull averages out."""
        if abs(mean_motion_rad_s / EARTH_RATE_RAD_S - 1.0) < _RESONANT_SHARE:
            return tesserals_km_s2(r_km, self.greenwich_rad + EARTH_RATE_RAD_S * t_s + ahead_rad)
        return 0.0, 0.0, 0.0


@kernel(fastmath={"contract"})
def tesserals_km_s2(r_km: Vector, greenwich_rad: float) -> Vector:
    """The pull of the harmonics (2, 2), (3, 1) and (3, 3), with Greenwich at an angle θ.

    With w = (x + iy)/r, the harmonic (n, m) goes as the real part of (C - iS) (w e^(-iθ))^m.
    """
    per_r = 1.0 / math.sqrt(dot(r_km, r_km))
    w = complex(r_km[0] * per_r, r_km[1] * per_r)
    sin_latitude = r_km[2] * per_r
    ratio = EARTH_RADIUS_KM * per_r

    # These are the coefficients as the inertial axes see them.
    turn = complex(math.cos(greenwich_rad), -math.sin(greenwich_rad))
    k22 = 3.0 * complex(C22, -S22) * turn * turn
    k31 = 1.5 * ratio * complex(C31, -S31) * turn
    k33 = 15.0 * ratio * complex(C33, -S33) * turn * turn * turn

    # The gradient has one part through w, one through the latitude and one through the radius.
    by_w = (2.0 * k22 + 3.0 * k33 * w) * w + (5.0 * sin_latitude * sin_latitude - 1.0) * k31
    inward_31 = (35.0 * sin_latitude * sin_latitude - 5.0) * k31
    inward = (((5.0 * k22 + 7.0 * k33 * w) * w + inward_31) * w).real
    scale_km_s2 = MU_KM3_S2 * (per_r * ratio) ** 2
    return (
        scale_km_s2 * (by_w.real - inward * w.real),
        scale_km_s2 * (-by_w.imag - inward * w.imag),
        scale_km_s2 * sin_latitude * (10.0 * (k31 * w).real - inward),
    )
