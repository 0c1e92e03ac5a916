"""Mean elements from a table, against those that are averaged at each time."""

from datetime import UTC, datetime

import numpy as np

from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion

EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
MOTION = Motion("sgp4", "j2-j4", EPOCH)
TIMES_S = np.linspace(-3.0, 200.0, 150) * DAY_S


def fragment(a_km, bstar, **elements):
    rev_day = np.sqrt(MU_KM3_S2 / a_km**3) * DAY_S / (2 * np.pi)
    return Body("fragment", a_km, epoch=EPOCH, mean_motion_rev_day=rev_day, bstar=bstar, **elements)


def errors(body):
    error = MOTION.estimated_elements(body, TIMES_S) - MOTION.mean_elements(body, TIMES_S)
    error[:, 4:] = (error[:, 4:] + np.pi) % (2 * np.pi) - np.pi
    return np.abs(error)


def test_interpolated_elements_are_near_the_exact_ones():
    rng = np.random.default_rng(0)
    for _ in range(8):
        body = fragment(
            a_km=rng.uniform(7000.0, 7600.0),
            bstar=rng.uniform(0.0, 1e-3),
            e=rng.uniform(0.0, 0.01),
            i_deg=rng.uniform(20.0, 110.0),
            argp_deg=rng.uniform(0.0, 360.0),
        )
        worst = errors(body).max(axis=0)
        assert worst[0] > 0.0  # The table was used.
        assert (worst < [0.5, 1e-4, 1e-4, 2e-5, 1e-4, 0.03]).all()


def test_an_object_that_falls_is_lost_at_the_same_times():
    body = fragment(6750.0, bstar=3e-3, e=0.001, i_deg=51.6)
    is_lost = np.isnan(MOTION.mean_elements(body, TIMES_S)[:, 0])
    assert 0 < is_lost.sum() < len(TIMES_S)
    error = errors(body)
    assert (np.isnan(error[:, 0]) == is_lost).all()
    assert np.nanmax(error[:, 5]) < 0.03


def test_a_single_time_is_exact():
    body = fragment(7100.0, bstar=1e-4, e=0.002, i_deg=86.4)
    t_s = np.array([40.5 * DAY_S])
    assert (MOTION.estimated_elements(body, t_s) == MOTION.mean_elements(body, t_s)).all()
