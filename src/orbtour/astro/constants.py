"""Physical constants, in kilometres and seconds."""

MU_KM3_S2 = 398600.4418
EARTH_RADIUS_KM = 6378.137
SPHERE_OF_INFLUENCE_KM = 925_000.0
J2 = 1.08262668e-3
J3 = -2.53265649e-6
J4 = -1.61962159e-6
STANDARD_GRAVITY_KM_S2 = 9.80665e-3
DAY_S = 86400.0

Zonals = tuple[float, float, float]
"""J2, J3 and J4 of a gravity model."""

ZONALS: dict[str, Zonals] = {
    "two-body": (0.0, 0.0, 0.0),
    "j2": (J2, 0.0, 0.0),
    "j2-j4": (J2, J3, J4),
}
