import math

import numpy as np
import pytest

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.kepler import propagate
from orbtour.astro.yarc import yarc

FROM_KM, TO_KM = 7000.0, 7600.0


def drawn_ellipse(angle_rad, y):
    """The semi-major axis and the eccentricity, by the paper's construction."""
    chord = math.sqrt(FROM_KM**2 + TO_KM**2 - 2 * FROM_KM * TO_KM * math.cos(angle_rad))
    a = (FROM_KM + TO_KM + chord) / 4 / (4 * y * (1 - y))
    c1, c2 = 2 * a - FROM_KM, 2 * a - TO_KM
    gamma = math.acos((FROM_KM**2 - TO_KM**2 + chord**2) / (2 * FROM_KM * chord))
    gamma -= math.copysign(math.acos((c1**2 - c2**2 + chord**2) / (2 * c1 * chord)), 0.5 - y)
    return a, math.sqrt(c1**2 + FROM_KM**2 - 2 * c1 * FROM_KM * math.cos(gamma)) / (2 * a)


@pytest.mark.parametrize("angle_deg", [5, 90, 179, 180, 181, 270, 355])
@pytest.mark.parametrize("y", [0.1, 0.49, 0.5, 0.51, 0.9])
def test_the_arc_flies(angle_deg, y):
    speeds, duration_s = yarc(FROM_KM, TO_KM, math.radians(angle_deg), y)
    end = propagate(np.array([FROM_KM, 0, 0, *speeds[:2], 0]), duration_s)
    turn = np.exp(1j * math.radians(angle_deg))
    assert complex(*end[:2]) == pytest.approx(TO_KM * turn, abs=1e-6)
    assert complex(*end[3:5]) == pytest.approx(complex(*speeds[2:]) * turn, abs=1e-8)


@pytest.mark.parametrize("angle_deg", [30, 120, 179, 181, 240, 330])
@pytest.mark.parametrize("y", [0.2, 0.45, 0.55, 0.8])
def test_is_the_papers_ellipse_whose_families_trade_places_past_180_degrees(angle_deg, y):
    (outward, ahead, _, _), _ = yarc(FROM_KM, TO_KM, math.radians(angle_deg), y)
    a = 1 / (2 / FROM_KM - (outward**2 + ahead**2) / MU_KM3_S2)
    e = math.sqrt(1 - (FROM_KM * ahead) ** 2 / (MU_KM3_S2 * a))
    drawn = drawn_ellipse(math.radians(angle_deg), y if angle_deg < 180 else 1 - y)
    assert (a, e) == pytest.approx(drawn, rel=1e-9)


@pytest.mark.parametrize("angle_deg", [60, 300])
def test_a_greater_y_is_slower(angle_deg):
    times_s = [yarc(FROM_KM, TO_KM, math.radians(angle_deg), y)[1] for y in np.linspace(0.01, 0.99)]
    assert (np.diff(times_s) > 0).all()
