"""An engine of finite thrust, and the arcs that it runs in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from orbtour.astro.constants import DAY_S, STANDARD_GRAVITY_KM_S2


@dataclass(frozen=True)
class Engine:
    """What an engine can do, and when it may run.

    Attributes
    ----------
    thrust_n, isp_s
        Its full thrust and its specific impulse.
    duty
        The greatest share of any 24 hours in which it runs.
    sunlit
        Whether it stops in the Earth's shadow.
    """

    thrust_n: float
    isp_s: float
    duty: float = 1.0
    sunlit: bool = False

    @property
    def exhaust_km_s(self) -> float:
        return self.isp_s * STANDARD_GRAVITY_KM_S2

    @property
    def flow_kg_s(self) -> float:
        """The propellant that it burns in a second at full thrust."""
        return 1e-3 * self.thrust_n / self.exhaust_km_s

    @property
    def rest_s(self) -> float:
        """A pause after which earlier running no longer counts against the duty."""
        return (1.0 - self.duty) * DAY_S

    def acceleration_km_s2(self, mass_kg: float) -> float:
        return 1e-3 * self.thrust_n / mass_kg


@dataclass(frozen=True)
class LegPropulsion:
    """What turns the thrust arcs of one leg into motion.

    Attributes
    ----------
    thrust_n, isp_s
        The engine's thrust and specific impulse.
    mass_kg
        The chaser's mass at departure, without anything in tow.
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

    Parameters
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
    def t_s(self) -> float:
        """The time by which its ΔV has been given, as for a `Burn`."""
        return self.end_s

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def throttle(self) -> float:
        return math.hypot(*self.thrust_rtn)


class Running(NamedTuple):
    """How much an engine is used.

    Attributes
    ----------
    hours
        How long it runs.
    starts
        How often it is started. An arc that follows another without a pause is no start.
    """

    hours: float
    starts: int

    @classmethod
    def of(cls, arcs: Sequence[ThrustArc]) -> "Running":
        unbroken = sum(later.start_s <= earlier.end_s for earlier, later in pairwise(arcs))
        return cls(math.fsum(arc.duration_s for arc in arcs) / 3600.0, len(arcs) - unbroken)
