"""The masses through a leg of thrust arcs, and the throttles that suit them."""

import math
from dataclasses import replace

import numpy as np

from orbtour.mission.arc_tables import arc_table, throttled
from orbtour.mission.engine import LegPropulsion
from orbtour.mission.plan import Leg
from orbtour.mission.service import Release
from orbtour.runtime.kernels import Floats


def arc_masses_kg(leg: Leg) -> tuple[Floats, Floats]:
    """The mass that each arc begins to push, any tow included, and the propellant that it burns."""
    assert leg.propulsion is not None
    table, release = arc_table(leg.thrust_arcs), leg.release or Release(-math.inf, None)
    throttles, lasts_s = np.linalg.norm(table[:, 2:5], axis=1), table[:, 1] - table[:, 0]
    burnt_kg = leg.propulsion.engine.flow_kg_s * throttles * lasts_s
    towed_kg = (release.mass_kg or 0.0) * (table[:, 1] <= release.t_s)
    return leg.propulsion.mass_kg + towed_kg - (np.cumsum(burnt_kg) - burnt_kg), burnt_kg


def flown_with(leg: Leg, propulsion: LegPropulsion) -> Leg:
    """The same path for another mass: every arc keeps its times, its direction and its ΔV."""
    table, release = arc_table(leg.thrust_arcs), leg.release or Release(-math.inf, None)
    towing, towed_kg, engine = table[:, 1] <= release.t_s, release.mass_kg or 0.0, propulsion.engine
    both_kg = propulsion.mass_kg + towed_kg
    alone_kg = both_kg * math.exp(-table[towing, 5].sum() / engine.exhaust_km_s) - towed_kg
    arcs = throttled(table[towing], engine, both_kg) + throttled(table[~towing], engine, alone_kg)
    return replace(leg, thrust_arcs=arcs, propulsion=propulsion)
