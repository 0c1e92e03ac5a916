"""Thrust arcs as arrays: their throttles, and how long they run the engine."""

from collections.abc import Sequence

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.mission.engine import Engine, ThrustArc
from orbtour.runtime.kernels import Floats

# These are the columns of a table of arcs.
START = 0
END = 1
EDGES = slice(0, 2)
THRUST = slice(2, 5)
SIZE = 5


def arc_table(arcs: Sequence[ThrustArc]) -> Floats:
    """One row for each arc: its start, its end, the three parts of its thrust, and its ΔV."""
    rows = [(arc.start_s, arc.end_s, *arc.thrust_rtn, arc.size_km_s) for arc in arcs]
    return np.array(rows, np.float64).reshape(-1, 6)


def throttles_for(edges_s: Floats, sizes_km_s: Floats, engine: Engine, mass_kg: float) -> Floats:
    """The share of the thrust that gives each arc its ΔV, from this mass at the first."""
    log_ratios = sizes_km_s / engine.exhaust_km_s
    before_kg = mass_kg * np.exp(log_ratios - np.cumsum(log_ratios))
    burnt_kg: Floats = -before_kg * np.expm1(-log_ratios)
    return burnt_kg / (engine.flow_kg_s * (edges_s[:, END] - edges_s[:, START]))


def throttled(table: Floats, engine: Engine, mass_kg: float) -> tuple[ThrustArc, ...]:
    """The arcs of a table, with the thrust that gives each its ΔV, from this mass at the first.

    Force and mass scale together, so the path is the same for any mass. A throttle above 1 says
    that the engine is too weak for it.
    """
    throttles = throttles_for(table[:, EDGES], table[:, SIZE], engine, mass_kg)
    scales = throttles / np.linalg.norm(table[:, THRUST], axis=1)
    scaled = table.copy()
    scaled[:, THRUST] *= scales[:, None]
    return tuple(
        ThrustArc(start_s, end_s, (radial, transverse, normal), size_km_s)
        for start_s, end_s, radial, transverse, normal, size_km_s in scaled.tolist()
    )


def engine_clock_s(edges_s: Floats, t_s: Floats) -> Floats:
    """For rows of start and end, how long the engine has run by each time."""
    if not len(edges_s):
        return 0.0 * t_s
    gains_s = np.zeros_like(edges_s)
    gains_s[:, END] = edges_s[:, END] - edges_s[:, START]
    return np.interp(t_s, edges_s.ravel(), np.cumsum(gains_s))


def daily_running_s(edges_s: Floats) -> Floats:
    """For rows of start and end, how long the engine runs in the 24 hours from each start."""
    starts_s = edges_s[:, START]
    return engine_clock_s(edges_s, starts_s + DAY_S) - engine_clock_s(edges_s, starts_s)


def runs_s(edges_s: Floats) -> Floats:
    """Rows of start and end, with arcs that follow each other without a pause joined."""
    if not len(edges_s):
        return np.empty((0, 2))
    has_pause = edges_s[1:, START] > edges_s[:-1, END]
    begins_run = np.append(True, has_pause)
    ends_run = np.append(has_pause, True)
    return np.column_stack([edges_s[begins_run, START], edges_s[ends_run, END]])


def share_of_turn(duty: float, periods_s: Floats) -> Floats:
    """For how much of every revolution an engine can run, and keep to its duty in any 24 hours.

    A day is some whole revolutions and a part of one, and that part may fall on the thrust.
    """
    whole_turns, part_turn = np.divmod(DAY_S / periods_s, 1.0)
    allowed_turns = duty * (whole_turns + part_turn)
    # At worst the part of a revolution holds one more whole run, or else is all thrust.
    with_one_more_run = allowed_turns / (whole_turns + 1.0)
    with_part_in_thrust = (allowed_turns - part_turn) / np.maximum(whole_turns, 1.0)
    share = np.maximum(with_one_more_run, with_part_in_thrust)
    # On an orbit that takes over a day, one run must fit the duty by itself.
    slow_orbit_share = allowed_turns if duty < 1.0 else 1.0
    return np.minimum(np.where(whole_turns > 0.0, share, slow_orbit_share), 1.0)
