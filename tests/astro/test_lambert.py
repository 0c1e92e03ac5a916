import math
from unittest.mock import patch

import numpy as np
import pytest

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.kepler import propagate
from orbtour.astro.lambert import flight_time, lambert, quickest_conic, triangle

# As plain Python, the peer solves these problems in a fraction of the time it takes to compile.
with patch("numba.config.DISABLE_JIT", True):
    from lamberthub import izzo2015

NORTH = np.array([0.0, 0.0, 1.0])


def arcs(start, end, duration_s, pole=NORTH, turns=5):
    out = np.empty((2 * turns + 1, 6))
    return out[: lambert(start, end, duration_s, pole, out)]


def in_plane(radius_km, angle_rad):
    return radius_km * np.array([math.cos(angle_rad), math.sin(angle_rad), 0.0])


def assert_flies(start, end, duration_s, arc, pole=NORTH):
    assert propagate(np.r_[start, arc[:3]], duration_s) == pytest.approx(
        np.r_[end, arc[3:]], abs=1e-5
    )
    assert np.cross(start, arc[:3]) @ pole > 0


def lamberthub_arcs(start, end, duration_s, prograde):
    found = []
    for turns, low_path in [(0, True), *((m, low) for m in range(1, 6) for low in (False, True))]:
        try:
            ends = izzo2015(
                MU_KM3_S2, start, end, duration_s, turns, prograde, low_path, 50, 1e-12, 1e-12
            )
        except ValueError:  # too little time for so many revolutions
            break
        found.append(np.concatenate(ends))
    return np.array(found)


def test_agrees_with_lamberthub_on_ellipses_and_hyperbolas():
    rng = np.random.default_rng(0)
    counts = set()
    for _ in range(500):
        start, end = rng.normal(scale=8000.0, size=(2, 3))
        duration_s, prograde = 10 ** rng.uniform(2, 5.3), bool(rng.integers(2))
        ours = arcs(start, end, duration_s, NORTH if prograde else -NORTH)
        np.testing.assert_allclose(
            ours, lamberthub_arcs(start, end, duration_s, prograde), rtol=1e-9, atol=1e-9
        )
        counts.add(len(ours))
    assert counts == {1, 3, 5, 7, 9, 11}


@pytest.mark.parametrize("tilt_rad", [0.0, 0.7, math.pi])
def test_half_a_revolution_in_a_known_plane_is_hohmanns_transfer(tilt_rad):
    pole = np.array([0.0, -math.sin(tilt_rad), math.cos(tilt_rad)])
    start, end = np.array([7000.0, 0, 0]), np.array([-9000.0, 0, 0])
    [arc] = arcs(start, end, math.pi * math.sqrt(8000.0**3 / MU_KM3_S2), pole)
    speed_km_s = math.sqrt(MU_KM3_S2 * (2 / 7000 - 1 / 8000))
    assert arc[:3] == pytest.approx(speed_km_s * np.cross(pole, [1, 0, 0]), abs=1e-12)


@pytest.mark.parametrize("angle_deg", [0.01, 179.9999999, 180, 180.0000001, 200, 300, 359.99])
@pytest.mark.parametrize("to_km", [7000.0, 7100.0])
def test_every_arc_flies_at_awkward_angles(angle_deg, to_km):
    start, end = in_plane(7000.0, 0.0), in_plane(to_km, math.radians(angle_deg))
    found = arcs(start, end, 24_000.0)
    assert len(found) >= 7
    for arc in found:
        assert_flies(start, end, 24_000.0, arc)


@pytest.mark.parametrize("turns", [1, 2, 20])
@pytest.mark.parametrize("angle_deg", [1, 60, 180, 270, 359])
def test_both_branches_exist_from_their_least_time_on(turns, angle_deg):
    start, end = in_plane(7000.0, 0.0), in_plane(7300.0, math.radians(angle_deg))
    points = triangle(7000.0, 7300.0, math.radians(angle_deg))
    least = flight_time(points.lam, quickest_conic(points.lam, turns), turns)
    assert least <= min(flight_time(points.lam, x, turns) for x in np.linspace(-0.9, 0.9, 2001))
    assert len(arcs(start, end, least * points.unit_s * (1 - 1e-12), turns=turns)) == 2 * turns - 1
    for excess in 1e-13, 1e-10, 1e-7, 1e-4, 1e-2:
        duration_s = least * points.unit_s * (1 + excess)
        found = arcs(start, end, duration_s, turns=turns)
        assert len(found) == 2 * turns + 1
        assert not np.array_equal(found[-2], found[-1])
        for arc in found[-2:]:
            assert_flies(start, end, duration_s, arc)


@pytest.mark.parametrize("excess", [0.0, 1e-12, -1e-9, 1e-6, -1e-4, 1e-3, -8e-3, 1e-2])
def test_holds_through_the_parabola(excess):
    start, end = in_plane(7000.0, 0.0), in_plane(9000.0, 2.0)
    chord_km = np.linalg.norm(end - start)
    euler_s = ((16000 + chord_km) ** 1.5 - (16000 - chord_km) ** 1.5) / (6 * math.sqrt(MU_KM3_S2))
    [arc] = arcs(start, end, euler_s * (1 + excess))
    if abs(excess) < 1e-7:
        assert np.linalg.norm(arc[:3]) == pytest.approx(math.sqrt(2 * MU_KM3_S2 / 7000), rel=1e-8)
    else:
        [expected] = lamberthub_arcs(start, end, euler_s * (1 + excess), True)
        assert arc == pytest.approx(expected, rel=1e-9)


def test_no_arc_takes_no_time_or_joins_a_point_to_itself():
    assert len(arcs(in_plane(7000.0, 0.0), in_plane(7000.0, 1.0), 0.0)) == 0
    assert len(arcs(in_plane(7000.0, 0.0), in_plane(7000.0, 0.0), 6000.0)) == 0
