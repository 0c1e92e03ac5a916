"""The averaged rates of an orbit under zonal gravity."""

import math

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import Vector
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.runtime.kernels import kernel


@kernel
def secular_rates_rad_s(a_km: float, e2: float, cos_i: float, zonals: Zonals) -> Vector:
    """The rates of the node, the argument of periapsis and the mean anomaly.

    `e2` is the square of the eccentricity. J2 counts to second order (Brouwer, 1959), and every
    higher even zonal to first order. Odd zonals have no secular effect.
    """
    mean_motion_rad_s = math.sqrt(MU_KM3_S2 / a_km) / a_km
    if zonals.j2 == 0.0:
        return 0.0, 0.0, mean_motion_rad_s
    eta2 = 1.0 - e2
    eta = math.sqrt(eta2)
    c2 = cos_i * cos_i
    ratio2 = (EARTH_RADIUS_KM / (a_km * eta2)) ** 2

    # The rates are in units of the mean motion, and gamma is Brouwer's γ₂'.
    gamma = 0.5 * zonals.j2 * ratio2
    gamma2 = gamma * gamma
    node = cos_i * (
        -3 * gamma + 3 / 8 * gamma2 * (-5 + 12 * eta + 9 * eta2 - (35 + 36 * eta + 5 * eta2) * c2)
    )
    argp = (
        1.5 * gamma * (5 * c2 - 1)
        + 3 / 32 * gamma2 * (-35 + 24 * eta + 25 * eta2 + (90 - 192 * eta - 126 * eta2) * c2)
        + 3 / 32 * gamma2 * (385 + 360 * eta + 45 * eta2) * c2 * c2
    )
    anomaly = (
        1.5 * gamma * (3 * c2 - 1)
        + 3 / 32 * gamma2 * (-15 + 16 * eta + 25 * eta2 + (30 - 96 * eta - 90 * eta2) * c2)
        + 3 / 32 * gamma2 * (105 + 144 * eta + 25 * eta2) * c2 * c2
    )

    higher = _higher_zonal_rates(ratio2, eta2, cos_i, zonals)
    return (
        mean_motion_rad_s * (node + higher[0]),
        mean_motion_rad_s * (argp + higher[1]),
        mean_motion_rad_s * (1.0 + eta * (anomaly + higher[2])),
    )


@kernel(forceinline=True, fastmath={"contract"})
def _higher_zonal_rates(ratio2: float, eta2: float, cos_i: float, zonals: Zonals) -> Vector:
    """What the even zonals from J4 on add, in units of the mean motion; the third is over η.

    Averaged over the orbit and its periapsis, the potential of degree n is
    -μ/a Jn (R/p)ⁿ η Pₙ(0) Pₙ(cos i) Gₙ₋₁, where Gₘ is the mean of (1 + e cos θ)ᵐ round a circle.
    These are Lagrange's equations for it. `ratio2` is (R/p)², and `eta2` is 1 - e².
    """
    # Each factor of the potential is worked out from its values at the two degrees before, starting
    # at degree 2. `legendre` is Pₙ(cos i), and `shape` is Gₙ₋₁, which depends only on e.
    legendre, last_legendre = 1.5 * cos_i * cos_i - 0.5, cos_i
    shape, last_shape = 1.0, 1.0
    shape_slope, last_shape_slope = 0.0, 0.0  # These are the derivatives of G by e².
    legendre_slope = 3.0 * cos_i
    scale = 0.5 * ratio2  # This is -(R/p)ⁿ Pₙ(0) at the last even degree.

    node = argp = anomaly = 0.0
    for index in range(len(zonals.beyond_j2)):
        n = index + 3.0
        legendre_slope = cos_i * legendre_slope + n * legendre
        new_legendre = (2.0 - 1.0 / n) * cos_i * legendre - (1.0 - 1.0 / n) * last_legendre
        legendre, last_legendre = new_legendre, legendre

        # The eccentricity factor is a scaled Legendre polynomial, Gₘ = ηᵐ Pₘ(1/η), so it has a
        # similar recurrence: m Gₘ = (2m - 1) Gₘ₋₁ - (m - 1) η² Gₘ₋₂. Here m is n - 1.
        weight = 1.0 - 1.0 / (n - 1.0)
        new_shape = (1.0 + weight) * shape - weight * eta2 * last_shape
        new_slope = (1.0 + weight) * shape_slope - weight * (eta2 * last_shape_slope - last_shape)
        shape, last_shape = new_shape, shape
        shape_slope, last_shape_slope = new_slope, shape_slope

        is_even_degree = index % 2 == 1
        if is_even_degree:
            scale *= (1.0 / n - 1.0) * ratio2
            strength = zonals.beyond_j2[index] * scale
            by_inclination = strength * legendre_slope * shape
            by_eccentricity = 2.0 * eta2 * shape_slope
            node -= by_inclination
            argp += strength * legendre * ((2.0 * n - 1.0) * shape + by_eccentricity)
            argp += cos_i * by_inclination
            anomaly += strength * legendre * (3.0 * shape - by_eccentricity)
    return node, argp, anomaly


@kernel
def frozen_eccentricity(a_km: float, zonals: Zonals) -> float:
    """The eccentricity vector turns about the point where e·sin ω is this value times sin i.

    Only J3 counts here. The higher odd zonals are left to the correction in true flight.
    """
    if zonals.j2 == 0.0:
        return 0.0
    j3 = zonals.beyond_j2[0]
    return -0.5 * j3 / zonals.j2 * EARTH_RADIUS_KM / a_km
