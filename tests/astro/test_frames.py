from datetime import UTC, datetime

import numpy as np
import pytest

from orbtour.astro.frames import inertial_to_rtn, rotated, teme_to_eme2000


def test_teme_matches_the_published_example():
    # Vallado, Crawford, Hujsak and Kelso, AIAA 2006-6753, appendix C.
    epoch = datetime(2004, 4, 6, 7, 51, 28, 386009, tzinfo=UTC)
    teme_km = [5094.18016210, 6127.64465950, 6380.34453270]
    eme2000_km = [5102.5096, 6123.01152, 6378.1363]
    assert teme_to_eme2000(epoch) @ teme_km == pytest.approx(eme2000_km, abs=1e-4)


def test_many_states_are_each_turned_at_their_own_time():
    epoch, t_s = datetime(2026, 5, 1, tzinfo=UTC), [0.0, 1e7, 3e8]
    states = np.random.default_rng(0).normal(size=(3, 6))
    turned = rotated(teme_to_eme2000(epoch, t_s), states)
    for each_s, state, found in zip(t_s, states, turned, strict=True):
        matrix = teme_to_eme2000(epoch, each_s)
        assert found == pytest.approx(np.r_[matrix @ state[:3], matrix @ state[3:]])


def test_along_track_is_level_even_when_the_orbit_climbs():
    climbing_northward = np.array([0.0, 7000.0, 0.0, 0.0, 1.0, 7.0])
    assert inertial_to_rtn(climbing_northward).tolist() == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
