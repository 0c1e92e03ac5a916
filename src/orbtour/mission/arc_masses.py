"""The masses through a leg of thrust arcs, and the throttles that suit them."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from orbtour.mission.arc_tables import END, SIZE, START, THRUST, arc_table, throttled
from orbtour.mission.engine import LegPropulsion
from orbtour.mission.plan import Leg
from orbtour.runtime.kernels import Floats


def towing_arcs(leg: Leg, table: Floats) -> NDArray[np.bool_]:
    """For each row of the leg's table of arcs, whether that arc pushes the origin too."""
    is_towing = np.zeros(len(table), np.bool_)
    for tow in leg.tows:
        is_towing |= table[:, END] <= tow.release_s
    return is_towing


def arc_masses_kg(leg: Leg) -> tuple[Floats, Floats]:
    """The mass that each arc begins to push, any tow included, and the propellant that it burns.

    These follow from the engine's flow, not from the arcs' ΔV, so the verifier can compare the two.
    """
    assert leg.propulsion is not None
    table = arc_table(leg.thrust_arcs)
    throttles = np.linalg.norm(table[:, THRUST], axis=1)
    burnt_kg = leg.propulsion.engine.flow_kg_s * throttles * (table[:, END] - table[:, START])
    burnt_before_kg = np.cumsum(burnt_kg) - burnt_kg
    towed_kg = np.where(towing_arcs(leg, table), _origin_kg(leg), 0.0)
    return leg.propulsion.mass_kg + towed_kg - burnt_before_kg, burnt_kg


def flown_with(leg: Leg, propulsion: LegPropulsion) -> Leg:
    """The same path for another mass: every arc keeps its times, its direction and its ΔV."""
    engine = propulsion.engine
    table = arc_table(leg.thrust_arcs)
    is_towing = towing_arcs(leg, table)
    joined_kg = propulsion.mass_kg + _origin_kg(leg)
    tow_km_s = table[is_towing, SIZE].sum()
    alone_kg = joined_kg * math.exp(-tow_km_s / engine.exhaust_km_s) - _origin_kg(leg)
    towing = throttled(table[is_towing], engine, joined_kg)
    alone = throttled(table[~is_towing], engine, alone_kg)
    return replace(leg, thrust_arcs=towing + alone, propulsion=propulsion)


def _origin_kg(leg: Leg) -> float:
    """The mass that the leg has in tow at first, if any."""
    return sum((tow.mass_kg or 0.0 for tow in leg.tows), 0.0)
