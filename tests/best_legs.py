"""What legs should cost, by methods that share nothing with the designer."""

import math

import numpy as np
from sample_legs import EPOCH, PERIOD_S
from scipy.optimize import brentq, minimize

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.lambert import conics, end_speeds, triangle
from orbtour.dynamics.ephemerides.body import Body
from orbtour.runtime.kernels import kernel
from orbtour.transfers.coplanar.hohmann import hohmann_dv_km_s


def three_impulses_km_s(from_km, to_km, angle_deg):
    """The textbook optimum between inclined circles, of which Hohmann's transfer is a case."""

    def speed(here_km, opposite_km):
        return math.sqrt(2 * MU_KM3_S2 * opposite_km / (here_km * (here_km + opposite_km)))

    def burn(here_km, before_km, after_km, turn_rad):
        return abs(speed(here_km, after_km) * np.exp(1j * turn_rad) - speed(here_km, before_km))

    def total(x):
        far_km = max(from_km, to_km) * (1 + x[0] ** 2)
        return (
            burn(from_km, from_km, far_km, x[1])
            + burn(far_km, from_km, to_km, math.radians(angle_deg) - x[1] - x[2])
            + burn(to_km, far_km, to_km, x[2])
        )

    options = {"xatol": 1e-6, "fatol": 1e-9}
    starts = (
        [far, share * math.radians(angle_deg), 0.01] for far in (0.01, 0.3) for share in (0.1, 0.3)
    )
    return min(minimize(total, x, method="Nelder-Mead", options=options).fun for x in starts)


def inclined_circles(to_km, angle_deg, seed):
    phases_deg = np.random.default_rng(seed).uniform(0, 360, 2)
    return (
        Body("origin", 7000.0, 0.0, 20.0, 10.0, 0.0, phases_deg[0], EPOCH),
        Body("target", to_km, 0.0, 20.0 + angle_deg, 10.0, 0.0, phases_deg[1], EPOCH),
    )


def circles_at_30_deg(to_km, gap_deg, duration_s):
    """After a coast from 6,800 km, the target's node is `gap_deg` to the east."""
    raan_deg = gap_deg + (_node_deg_s(6800.0) - _node_deg_s(to_km)) * duration_s
    return (
        Body("origin", 6800.0, 0.0, 30.0, 0.0, epoch=EPOCH),
        Body("target", to_km, 0.0, 30.0, raan_deg % 360, epoch=EPOCH),
    )


def by_drift_circle_km_s(to_km, turn_deg, duration_s):
    """Two Hohmann transfers, by the circle whose node ends `turn_deg` east of that coast's."""
    wanted_deg_s = _node_deg_s(6800.0) + turn_deg / duration_s
    radius_km = brentq(lambda r_km: _node_deg_s(r_km) - wanted_deg_s, 5000.0, 20000.0)
    return hohmann_dv_km_s(6800.0, radius_km) + hohmann_dv_km_s(radius_km, to_km)


def _node_deg_s(radius_km):
    return -9.964 / DAY_S * (EARTH_RADIUS_KM / radius_km) ** 3.5 * math.cos(math.radians(30.0))


def coplanar_legs(count, seed=0):
    """Origins, targets and durations of 2 to 20 revolutions. Small leads are the more common."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        lead_deg = rng.uniform(-180, 180) * rng.uniform()
        yield (
            Body("origin", rng.uniform(6850, 7150)),
            Body("target", rng.uniform(6850, 7150), mean_anomaly_deg=lead_deg),
            2 * PERIOD_S * 10 ** rng.uniform(),
        )


def lambert_scan_km_s(origin, target, duration_s, floor_km):
    """The cheapest two burns between coplanar circles, over a grid of both their times."""
    leg = origin.a_km, target.a_km, math.radians(target.mean_anomaly_deg), duration_s, floor_km
    times_s = np.linspace(0.0, duration_s, int(24 * duration_s / PERIOD_S))
    grid_km_s = _lambert_grid_km_s(times_s, leg)
    best_km_s = grid_km_s.min()
    for at in np.argsort(grid_km_s, axis=None)[:4]:
        x = times_s[list(np.unravel_index(at, grid_km_s.shape))]
        simplex = x + np.array([[0.0, 0.0], [100.0, 0.0], [0.0, -100.0]])
        options = {"initial_simplex": simplex, "xatol": 0.5, "fatol": 1e-7}
        found = minimize(lambda x: _arc_km_s(*x, leg), x, method="Nelder-Mead", options=options)
        best_km_s = min(best_km_s, found.fun)
    return best_km_s


@kernel
def _lambert_grid_km_s(times_s, leg):
    costs_km_s = np.full((len(times_s), len(times_s)), 1e3)
    for first in range(len(times_s)):
        for second in range(first + 1, len(times_s)):
            costs_km_s[first, second] = _arc_km_s(times_s[first], times_s[second], leg)
    return costs_km_s


@kernel
def _arc_km_s(first_s, second_s, leg):
    from_km, to_km, lead_rad, duration_s, floor_km = leg
    first_s, second_s, best_km_s = max(first_s, 0.0), min(second_s, duration_s), 1e3
    from_rad_s, to_rad_s = math.sqrt(MU_KM3_S2 / from_km**3), math.sqrt(MU_KM3_S2 / to_km**3)
    angle_rad = lead_rad + to_rad_s * second_s - from_rad_s * first_s
    points = triangle(from_km, to_km, angle_rad % math.tau)
    about = int((second_s - first_s) * from_rad_s / math.tau)
    for turns in range(max(about - 2, 0), about + 3):
        for x in conics(points.lam, (second_s - first_s) / points.unit_s, turns):
            v = end_speeds(points, x)
            p_km = (from_km * v.from_ahead) ** 2 / MU_KM3_S2
            e = math.hypot(p_km / from_km - 1, v.from_outward * from_km * v.from_ahead / MU_KM3_S2)
            if p_km / (1 + e) >= floor_km:  # and not NaN, where there is no such arc
                leaving = math.hypot(v.from_outward, v.from_ahead - from_rad_s * from_km)
                reaching = math.hypot(v.to_outward, v.to_ahead - to_rad_s * to_km)
                best_km_s = min(best_km_s, leaving + reaching)
    return best_km_s
