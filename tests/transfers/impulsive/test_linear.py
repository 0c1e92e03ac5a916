"""The linear model of a leg, against flights of the whole schedule with one small burn more."""

import numpy as np
import pytest

from orbtour.astro.elements import Orbit
from orbtour.dynamics.forces.model import ForceModel
from orbtour.transfers.impulsive.linear import model_about
from orbtour.transfers.impulsive.schedule import NO_MISS, MeanLeg, miss_of


@pytest.mark.parametrize("burns", [0, 1, 4])
def test_chained_slopes_are_those_of_the_whole_flight(burns):
    rng = np.random.default_rng(burns)
    leg = MeanLeg(
        start=Orbit(7100.0, 0.002, -0.001, 0.6, 0.3, 0.0),
        goal=Orbit(7150.0, 0.001, 0.003, 0.62, 0.25, 300.0),
        duration_s=2.85e5,
        zonals=ForceModel("j2-j4").zonals,
        floor_km=0.0,
        conditions=6,
        bias=NO_MISS,
    )
    schedule = rng.normal(0.0, 0.01, (burns, 4))
    schedule[:, 0] = np.sort(rng.uniform(0.0, 300.0, burns))
    places_rad = np.sort(np.append(schedule[:, 0], rng.uniform(0.0, 300.0, 8)))
    model = model_about(leg, schedule, places_rad)

    step_km_s = 1e-5
    for place, place_rad in enumerate(places_rad):
        row = np.searchsorted(schedule[:, 0], place_rad)
        for axis in range(3):
            misses = []
            for sign in (1.0, -1.0):
                longer = np.insert(schedule, row, [place_rad, 0.0, 0.0, 0.0], axis=0)
                longer[row, 1 + axis] = sign * step_km_s
                misses.append(np.array(miss_of(leg, longer)))
            slopes = (misses[0] - misses[1]) / (2 * step_km_s)
            assert model.effects[:6, axis, place] == pytest.approx(slopes, abs=1e-4)
