"""The acceleration of zonal gravity, for the designers."""

import math
from typing import NamedTuple

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import Vector, dot
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.runtime.kernels import kernel


class ZonalAcceleration(NamedTuple):
    zonals: Zonals

    @kernel(forceinline=True, fastmath={"contract"})
    def at_km_s2(self, r_km: Vector, t_s: float) -> Vector:
        """The pull of the Earth's mass and its zonal harmonics.

        With s the sine of the latitude and P' the slopes of the Legendre polynomials, it is
        -μ/r² [(1 - Σ Jn (R/r)ⁿ P'ₙ₊₁(s)) r̂ + Σ Jn (R/r)ⁿ P'ₙ(s) ẑ].
        """
        per_r = 1.0 / math.sqrt(dot(r_km, r_km))
        sin_latitude = r_km[2] * per_r
        ratio = EARTH_RADIUS_KM * per_r

        # The loop begins each round with (R/r)ⁿ, P'ₙ and P'ₙ₊₁ of the degree before.
        ratio_power = ratio * ratio
        slope = 3.0 * sin_latitude
        next_slope = 7.5 * sin_latitude * sin_latitude - 1.5
        outward = self.zonals.j2 * ratio_power * next_slope
        northward = self.zonals.j2 * ratio_power * slope
        for index in range(len(self.zonals.beyond_j2)):
            n = index + 3.0
            previous_slope = slope
            slope = next_slope
            next_slope = (2.0 + 1.0 / n) * sin_latitude * slope - (1.0 + 1.0 / n) * previous_slope
            ratio_power *= ratio
            strength = self.zonals.beyond_j2[index] * ratio_power
            outward += strength * next_slope
            northward += strength * slope

        central_km_s2 = -MU_KM3_S2 * per_r * per_r
        along_r = central_km_s2 * per_r * (1.0 - outward)
        return along_r * r_km[0], along_r * r_km[1], along_r * r_km[2] + central_km_s2 * northward
