"""What holds for every way of moving, so that a new one is tested by adding a sample."""

from datetime import UTC, datetime
from typing import get_args

import numpy as np
import pytest

import orbtour
from orbtour.astro.constants import DAY_S, GEOSTATIONARY_KM
from orbtour.dynamics.ephemerides.body import Body, semi_major_axis_km
from orbtour.dynamics.ephemerides.registry import EPHEMERIDES, Kind, kind_of
from orbtour.dynamics.motion import Motion

EPOCH = datetime(2026, 5, 1, tzinfo=UTC)
ORBIT = {"e": 0.002, "i_deg": 98.0, "raan_deg": 40.0, "argp_deg": 10.0, "epoch": EPOCH}
SAMPLES = {
    "circular": Body("A", 7000.0, mean_anomaly_deg=20.0),
    "sgp4": Body("A", semi_major_axis_km(14.3), **ORBIT, bstar=1e-5, mean_motion_rev_day=14.3),
    "gtoc9": Body("A", 7100.0, **ORBIT, secular_j2=True),
    "elements": Body("A", 7100.0, **ORBIT),
    "slots": Body("A", GEOSTATIONARY_KM, longitude_deg=19.2),
}


def motion_of(kind):
    ephemeris = EPHEMERIDES[kind]
    return Motion(kind, ephemeris.usual_gravity, EPOCH if ephemeris.is_dated else None)


def test_every_ephemeris_has_a_stored_name_and_a_sample():
    assert set(EPHEMERIDES) == set(get_args(Kind)) == set(SAMPLES)


@pytest.mark.parametrize("kind", SAMPLES)
def test_it_knows_its_own_objects(kind):
    assert kind_of([SAMPLES[kind]]) == kind
    assert EPHEMERIDES[kind].body_flaw(SAMPLES[kind]) is None
    frame = orbtour.Catalog([SAMPLES[kind]]).to_frame()
    assert orbtour.read_catalog(frame).kind == kind


@pytest.mark.parametrize("kind", SAMPLES)
def test_its_velocity_is_the_rate_of_its_position(kind):
    before, now, after = motion_of(kind).states(SAMPLES[kind], 3 * DAY_S + np.array([-1, 0, 1]))
    # GTOC9's velocity leaves out the drift of node and perigee, as its rules say.
    slack_km_s = 1e-2 if kind == "gtoc9" else 5e-5
    assert (after[:3] - before[:3]) / 2 == pytest.approx(now[3:], abs=slack_km_s)


@pytest.mark.parametrize("kind", SAMPLES)
def test_its_mean_elements_are_those_of_its_states(kind):
    motion, t_s = motion_of(kind), np.array([0.0, 2 * DAY_S])
    stated = motion.mean_elements(SAMPLES[kind], t_s)
    averaged = motion.mean_of(motion.states(SAMPLES[kind], t_s), t_s)
    assert stated[:, 0] == pytest.approx(averaged[:, 0], abs=0.1)
    columns = slice(1, 5 if EPHEMERIDES[kind].has_planes() else 4)  # The equator has no node.
    assert stated[:, columns] == pytest.approx(averaged[:, columns], abs=1e-4)


def test_an_unknown_kind_is_refused():
    with pytest.raises(orbtour.InputError, match="kind must be one of"):
        orbtour.plan(orbtour.Mission(orbtour.Catalog([], kind="tabled"), duration_days=1))
