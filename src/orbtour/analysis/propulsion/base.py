"""What the verifier asks of every kind of propulsion."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from orbtour.analysis.arc import Arc
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import Leg
from orbtour.runtime.kernels import Floats

LONG_FLIGHT_TURNS = 10_000
"""In a flight of a few times this many revolutions, rounding alone reaches the usual tolerance."""

TIME_TOLERANCE_S = 1e-4
"""The verifier lets a time miss any rule by this much, which is rounding."""


class PropulsionVerifier(ABC):
    """Flies one kind of manoeuvre in the verifier's integrator, and checks its rules.

    A fault of a leg is the end of a sentence that begins with the leg's number.
    """

    perigee_overshoot_km: ClassVar[float]
    """How far below its goal a perigee may end up, when this propulsion lowers it."""

    @abstractmethod
    def fly(self, leg: Leg, origin: Body | None, motion: Motion) -> list[Arc]:
        """The leg's path, which begins and ends with a coast."""

    @abstractmethod
    def manoeuvre_faults(self, leg: Leg, departure_kg: float | None) -> Iterator[str]:
        """What is wrong that needs no flight to see. A leg with such a fault is not flown."""

    def flight_faults(self, leg: Leg, origin: Body | None, motion: Motion) -> Iterator[str]:
        """The limits that the leg breaks because of where it flies."""
        yield from ()

    def tour_faults(self, legs: Sequence[Leg]) -> Iterator[str]:
        """The limits that the legs break together, as whole sentences."""
        yield from ()

    def tolerance_factor(self, path: Sequence[Arc]) -> float:
        """How many times the usual miss is allowed at the end of this path."""
        return 1.0


def departure_state(leg: Leg, origin: Body | None, motion: Motion) -> Floats:
    """The origin's state at departure, or the leg's own if it has no origin."""
    if origin:
        return motion.state(origin, leg.depart_s)
    return np.array(leg.start_state, np.float64)
