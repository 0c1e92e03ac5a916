"""An engine of finite thrust, and the arcs that it runs in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.astro.constants import DAY_S, STANDARD_GRAVITY_KM_S2
from orbtour.jit import Floats


@dataclass(frozen=True)
class Engine:
    """What an engine can do, and when it may run."""

    thrust_n: float
    isp_s: float
    duty: float = 1.0  # the most of any 24 hours in which it runs
    sunlit: bool = False  # it does not run in the Earth's shadow

    @property
    def exhaust_km_s(self) -> float:
        return self.isp_s * STANDARD_GRAVITY_KM_S2

    @property
    def flow_kg_s(self) -> float:
        """At full thrust."""
        return 1e-3 * self.thrust_n / self.exhaust_km_s

    def acceleration_km_s2(self, mass_kg: float) -> float:
        return 1e-3 * self.thrust_n / mass_kg


@dataclass(frozen=True)
class Propulsion:
    """What turns the thrust arcs of one leg into motion.

    Attributes
    ----------
    thrust_n, isp_s
        The engine's.
    mass_kg
        The chaser's alone, at departure.
    """

    thrust_n: float
    isp_s: float
    mass_kg: float

    @property
    def engine(self) -> Engine:
        return Engine(self.thrust_n, self.isp_s)


@dataclass(frozen=True, slots=True)
class ThrustArc:
    """A time through which the force is constant along the chaser's own axes.

    Attributes
    ----------
    start_s, end_s
        Seconds from time zero.
    thrust_rtn
        The radial, transverse and normal force, as shares of the engine's thrust.
    size_km_s
        The ΔV: the integral of the acceleration.
    """

    start_s: float
    end_s: float
    thrust_rtn: tuple[float, float, float]
    size_km_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def throttle(self) -> float:
        return math.hypot(*self.thrust_rtn)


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


def daily_running_s(edges_s: Floats) -> Floats:
    """For rows of start and end, how long the engine runs in the 24 hours from each start."""
    steps_s = np.zeros_like(edges_s)
    steps_s[:, 1] = edges_s[:, 1] - edges_s[:, 0]
    clock_s = np.cumsum(steps_s)
    later_s: Floats = np.interp(edges_s[:, 0] + DAY_S, edges_s.ravel(), clock_s)
    return later_s - clock_s[::2]


def runs_s(edges_s: Floats) -> Floats:
    """Rows of start and end, with arcs that follow each other without a pause joined."""
    starts = np.append(True, edges_s[1:, 0] > edges_s[:-1, 1])[: len(edges_s)]
    return np.column_stack([edges_s[starts, 0], edges_s[np.roll(starts, -1), 1]])


def share_of_turn(duty: float, periods_s: Floats, duration_s: float = math.inf) -> Floats:
    """For how much of every revolution an engine can run, and keep to its duty in any 24 hours.

    A day is some whole revolutions and a part of one, and that part may fall on the thrust.
    """
    whole, part = np.divmod(DAY_S / periods_s, 1.0)
    allowed = duty * (whole + part)
    steady = np.maximum(allowed / (whole + 1.0), (allowed - part) / np.maximum(whole, 1.0))
    steady = np.where(whole > 0.0, steady, allowed if duty < 1.0 else 1.0)
    brief = duty * DAY_S / (duration_s + periods_s)  # a short leg has the whole day's allowance
    return np.minimum(np.maximum(steady, brief), 1.0)
