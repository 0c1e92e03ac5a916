"""The acceleration of the Sun and the Moon, for the designers."""

import math
from typing import NamedTuple

from orbtour.astro.constants import MU_MOON_KM3_S2, MU_SUN_KM3_S2
from orbtour.astro.elements import Vector, blend, dot
from orbtour.dynamics.sky import MOON, SUN, Sky, body_km
from orbtour.runtime.kernels import kernel


class ThirdBodyAcceleration(NamedTuple):
    sky: Sky

    @kernel(forceinline=True)
    def at_km_s2(self, r_km: Vector, t_s: float) -> Vector:
        return _tides_km_s2(r_km, body_km(self.sky, SUN, t_s), body_km(self.sky, MOON, t_s))

    @kernel(forceinline=True)
    def in_revolution_km_s2(
        self, r_km: Vector, t_s: float, ahead_rad: float, mean_motion_rad_s: float
    ) -> Vector:
        """Both bodies are held still for the revolution."""
        return _tides_km_s2(r_km, body_km(self.sky, SUN, t_s), body_km(self.sky, MOON, t_s))


@kernel(fastmath={"contract"})
def _tides_km_s2(r_km: Vector, sun_km: Vector, moon_km: Vector) -> Vector:
    return blend(MU_SUN_KM3_S2, _tide(r_km, sun_km), MU_MOON_KM3_S2, _tide(r_km, moon_km))


@kernel(forceinline=True, fastmath={"contract"})
def _tide(r_km: Vector, place_km: Vector) -> Vector:
    """The pull on the chaser less that on the Earth, of a body at `place_km` whose GM is 1."""
    gap_km = blend(1.0, place_km, -1.0, r_km)
    gap2 = dot(gap_km, gap_km)
    place2 = dot(place_km, place_km)
    on_chaser = 1.0 / (gap2 * math.sqrt(gap2))
    on_earth = 1.0 / (place2 * math.sqrt(place2))
    return blend(on_chaser, gap_km, -on_earth, place_km)
