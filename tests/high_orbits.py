"""States and legs in high orbits, for the tests of several layers."""

from datetime import UTC, datetime
from functools import cache
from itertools import pairwise

import numpy as np

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.astro.elements import keplerian_states
from orbtour.dynamics.integrators.taylor.free_flight import fly
from orbtour.dynamics.motion import Motion
from orbtour.mission.geostationary import slot
from orbtour.mission.rules import Rules
from orbtour.transfers.impulsive.designer import Designer

EPOCH = datetime(2026, 5, 1, tzinfo=UTC)
MOTION = Motion("elements", "deep-space", EPOCH)
FORCES = MOTION.forces

# The size in km and its spread, the greatest eccentricity, and the inclination and its spread.
FAMILIES = {
    "geostationary": (42164, 30, 3e-4, 0.001, 0.001),
    "derelict": (42164, 200, 2e-3, 0.22, 0.01),
    "graveyard": (42464, 150, 1e-3, 0.1, 0.0005),
    "navigation": (26560, 100, 3e-3, 0.97, 0.01),
    "retrograde": (42164, 100, 1e-3, 3.13, 0.003),
    "ellipse": (38000, 1500, 0.12, 0.2, 0.01),
}


def random_leg(family, days, seed):
    """Two states of one family, each in free flight, and the times of departure and arrival."""
    draw = np.random.default_rng(seed)
    a_km, spread_km, most_e, i_rad, spread_rad = FAMILIES[family]
    depart_s = draw.uniform(0, 20) * DAY_S
    arrive_s = depart_s + days * DAY_S * draw.uniform(0.7, 1.3)
    pair = np.tile([a_km, 0.0, i_rad, draw.uniform(0, 7), 0.0, draw.uniform(0, 7)], (2, 1))
    pair[:, 0] += spread_km * draw.normal(size=2)
    pair[:, 1], pair[:, 4] = draw.uniform(0, most_e, 2), draw.uniform(0, 7, 2)
    pair[:, 2:4] += spread_rad * draw.normal(size=(2, 2))
    pair[:, 5] += [0.0, draw.normal() * min(1.0, 0.02 * days)] - pair[:, 4]
    first, other = keplerian_states(pair)
    return first, fly(FORCES, other, depart_s, arrive_s), depart_s, arrive_s


def mean_rows(first, last, depart_s, arrive_s):
    return MOTION.mean_of(np.array([first, last]), [depart_s, arrive_s])


@cache
def slots_tour():
    """Three slots about the date line, with legs of 18 days and stays of 2."""
    slots = slot("A", 171.5), slot("B", 185.0, "<b>Sat</b>"), slot("C", -160.25)
    designer = Designer(Motion("slots", "deep-space", EPOCH))
    legs = [
        designer.design(*ends, (20 * k + 2) * DAY_S, (20 * k + 20) * DAY_S)
        for k, ends in enumerate(pairwise(slots))
    ]
    return Plan(
        route=tuple("ABC"),
        legs=tuple(legs),
        rules=Rules(42 * DAY_S, 3, stay_s=2 * DAY_S),
        epoch=EPOCH,
        kind="slots",
        gravity="deep-space",
        bodies=slots,
    )
