"""Sun, Moon and tesserals, against heyoka's own models and the figures of the textbooks."""

from datetime import UTC, datetime

import erfa
import numpy as np
import pytest
from high_orbits import EPOCH, FORCES, MOTION

from orbtour.astro.constants import (
    AU_KM,
    DAY_S,
    EARTH_RATE_RAD_S,
    GEOSTATIONARY_KM,
    MU_MOON_KM3_S2,
    MU_SUN_KM3_S2,
)
from orbtour.astro.elements import inclination_rad, keplerian_states, wrapped_rad
from orbtour.astro.frames import teme_to_eme2000
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.forces.tesseral.acceleration import tesserals_km_s2
from orbtour.dynamics.integrators.stormer import coasted
from orbtour.dynamics.integrators.taylor.free_flight import fly, sample_flight
from orbtour.dynamics.mean.zonal import orbit_of_mean

ORBITS = {
    "geostationary": (GEOSTATIONARY_KM, 0.0, 0.0),
    "graveyard": (42464.0, 0.001, 0.2),
    "navigation": (29600.0, 0.01, 0.97),
    "retrograde": (42000.0, 0.25, 2.7),
}


def state(name):
    return keplerian_states(np.array([[*ORBITS[name], 1.0, 2.0, 3.0]]))[0]


@pytest.mark.slow
def test_a_month_of_flight_agrees_with_egm2008_vsop2013_and_elp2000():
    """None of the three is what orbtour uses."""
    heyoka = pytest.importorskip("heyoka", reason="heyoka has wheels for Linux only")
    model, (*r, vx, vy, vz) = heyoka.model, heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    days = (EPOCH - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() / DAY_S
    centuries = (days + (heyoka.time + 69.184) / DAY_S) / 36525
    moon = np.array(model.elp2000_cartesian_fk5(centuries, thresh=1e-4)[:3])
    sun = -AU_KM * np.array(model.vsop2013_cartesian_icrf(3, centuries / 10, thresh=1e-4)[:3])
    angle = erfa.gmst82(erfa.DJ00, days) + EARTH_RATE_RAD_S * heyoka.time
    cos, sin = heyoka.cos(angle), heyoka.sin(angle)
    fixed_m = [1e3 * (cos * r[0] + sin * r[1]), 1e3 * (cos * r[1] - sin * r[0]), 1e3 * r[2]]
    u, v, w = model.egm2008_acc(fixed_m, 3, 3)
    pull = 1e-3 * np.array([cos * u - sin * v, sin * u + cos * v, w])
    for mu, body in ((MU_SUN_KM3_S2, sun), (MU_MOON_KM3_S2, moon)):
        body = body @ teme_to_eme2000(EPOCH)
        gap = body - np.array(r)
        pull = pull + mu * (gap * (gap @ gap) ** -1.5 - body * (body @ body) ** -1.5)
    system = list(zip([*r, vx, vy, vz], [vx, vy, vz, *pull], strict=True))
    peer = heyoka.taylor_adaptive(system, state("geostationary"), compact_mode=True, tol=1e-12)
    for name in ("geostationary", "graveyard", "retrograde"):
        peer.time, peer.state[:] = 0.0, state(name)
        peer.propagate_until(30 * DAY_S)
        ours, zonal = (fly(f, state(name), 0, 30 * DAY_S) for f in (FORCES, ForceModel("j2-j4")))
        assert np.linalg.norm((ours - peer.state)[:3]) < 1.0
        assert np.linalg.norm((zonal - peer.state)[:3]) > 400.0


def test_the_stable_longitudes_are_near_75_east_and_105_west():
    east_rad = np.radians(np.arange(-180.0, 180.0, 0.1))
    along = np.column_stack([-np.sin(east_rad), np.cos(east_rad), 0 * east_rad])
    pushes = np.array(
        [
            np.dot(tesserals_km_s2(tuple(GEOSTATIONARY_KM * np.cross(a, [0, 0, 1])), 0.0), a)
            for a in along
        ]
    )
    # A push to the east raises the orbit, which then drifts west.
    stable_deg = np.degrees(east_rad[1:][(pushes[:-1] < 0) & (pushes[1:] >= 0)])
    assert stable_deg == pytest.approx([-105.0, 75.0], abs=0.5)


@pytest.mark.parametrize(("year", "turned_deg"), [(2015, 0.75), (2025, 0.95)])
def test_the_geostationary_plane_turns_as_the_moons_node_dictates(year, turned_deg):
    forces = ForceModel("deep-space", datetime(year, 1, 1, tzinfo=UTC))
    end = fly(forces, state("geostationary"), 0.0, 365.25 * DAY_S)
    assert np.degrees(inclination_rad(end)) == pytest.approx(turned_deg, abs=0.015)


@pytest.mark.parametrize("name", ORBITS)
def test_the_two_integrators_agree_forwards_and_backwards(name):
    start, start_s, end_s = state(name), 12345.6, 60 * DAY_S
    end = fly(FORCES, start, start_s, end_s)
    r_km, _ = coasted(FORCES, (tuple(start[:3]), tuple(start[3:])), start_s, end_s)
    assert r_km == pytest.approx(end[:3], abs=1e-5)
    assert fly(FORCES, end, end_s, start_s)[:3] == pytest.approx(start[:3], abs=1e-5)


@pytest.mark.parametrize("name", ORBITS)
def test_mean_elements_follow_true_flight_without_its_wobble(name):
    t_s = np.linspace(0.0, 60 * DAY_S, 77)
    true = MOTION.mean_of(sample_flight(FORCES, state(name), 0.0, t_s), t_s)
    mirror = -1.0 if name == "retrograde" else 1.0
    pairs = zip(true, MOTION.drifted(true[0], 0.0, t_s), strict=True)
    errors = np.array([np.subtract(*(orbit_of_mean(row, mirror) for row in two)) for two in pairs])
    errors[:, 5] = list(map(wrapped_rad, errors[:, 5]))
    # Under the Moon the size alone wobbles by a kilometre, and the plane turns by 1e-3.
    assert (np.abs(errors).max(axis=0) < [0.25, 2e-5, 2e-5, 5e-6, 5e-6, 4e-3]).all()


def test_a_body_with_older_elements_flies_under_the_sky_of_its_own_dates():
    born = datetime(2026, 3, 20, 7, tzinfo=UTC)
    body = Body("old", 42300.0, 0.002, 8.0, 30.0, 40.0, 50.0, born)
    [start] = keplerian_states(np.array([[42300.0, 0.002, *np.radians([8, 30, 40, 50])]]))
    t_s = np.array([-50.5, 0.0, 33.3]) * DAY_S
    age_s = t_s + (EPOCH - born).total_seconds()
    true = sample_flight(ForceModel("deep-space", born), start, 0.0, age_s)
    assert MOTION.states(body, t_s) == pytest.approx(true, abs=1e-4)
    errors = np.abs(MOTION.mean_elements(body, t_s) - MOTION.mean_of(true, t_s))
    assert (errors < [0.1, 1e-5, 1e-5, 1e-5, 1e-4, 3e-4]).all()
