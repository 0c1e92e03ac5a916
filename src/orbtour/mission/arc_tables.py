"""Thrust arcs as arrays: their throttles, and how long they run the engine."""

from collections.abc import Sequence

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.mission.engine import Engine, ThrustArc
from orbtour.runtime.kernels import Floats


def arc_table(arcs: Sequence[ThrustArc]) -> Floats:
    """One row for each arc: its start, its end, the three parts of its thrust, and its ΔV."""
    rows = [(arc.start_s, arc.end_s, *arc.thrust_rtn, arc.size_km_s) for arc in arcs]
    return np.array(rows, np.float64).reshape(-1, 6)


def throttles_for(edges_s: Floats, sizes_km_s: Floats, engine: Engine, mass_kg: float) -> Floats:
    """The share of the thrust that gives each arc its ΔV, from this mass at the first."""
    spent = sizes_km_s / engine.exhaust_km_s
    burnt_kg: Floats = -mass_kg * np.exp(spent - np.cumsum(spent)) * np.expm1(-spent)
    return burnt_kg / (engine.flow_kg_s * (edges_s[:, 1] - edges_s[:, 0]))


def throttled(table: Floats, engine: Engine, mass_kg: float) -> tuple[ThrustArc, ...]:
    """The arcs of a table, with the thrust that gives each its ΔV, from this mass at the first.

    Force and mass scale together, so the path is the same for any mass. A throttle above 1 says
    that the engine is too weak for it.
    """
    throttles = throttles_for(table[:, :2], table[:, 5], engine, mass_kg)
    thrusts = table[:, 2:5] * (throttles / np.linalg.norm(table[:, 2:5], axis=1))[:, None]
    rows = np.column_stack([table[:, :2], thrusts, table[:, 5]]).tolist()
    return tuple(ThrustArc(a, b, (r, t, n), km_s) for a, b, r, t, n, km_s in rows)


def engine_clock_s(edges_s: Floats, t_s: Floats) -> Floats:
    """For rows of start and end, how long the engine has run by each time."""
    steps_s = np.zeros_like(edges_s)
    steps_s[:, 1] = edges_s[:, 1] - edges_s[:, 0]
    return np.interp(t_s, edges_s.ravel(), np.cumsum(steps_s)) if len(edges_s) else 0.0 * t_s


def daily_running_s(edges_s: Floats) -> Floats:
    """For rows of start and end, how long the engine runs in the 24 hours from each start."""
    return engine_clock_s(edges_s, edges_s[:, 0] + DAY_S) - engine_clock_s(edges_s, edges_s[:, 0])


def runs_s(edges_s: Floats) -> Floats:
    """Rows of start and end, with arcs that follow each other without a pause joined."""
    starts = np.append(True, edges_s[1:, 0] > edges_s[:-1, 1])[: len(edges_s)]
    return np.column_stack([edges_s[starts, 0], edges_s[np.roll(starts, -1), 1]])


def share_of_turn(duty: float, periods_s: Floats) -> Floats:
    """For how much of every revolution an engine can run, and keep to its duty in any 24 hours.

    A day is some whole revolutions and a part of one, and that part may fall on the thrust.
    """
    whole, part = np.divmod(DAY_S / periods_s, 1.0)
    allowed = duty * (whole + part)
    steady = np.maximum(allowed / (whole + 1.0), (allowed - part) / np.maximum(whole, 1.0))
    steady = np.where(whole > 0.0, steady, allowed if duty < 1.0 else 1.0)
    return np.minimum(steady, 1.0)
