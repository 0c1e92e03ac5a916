"""Geostationary slots, and which real objects stand in one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from orbtour.astro.constants import DAY_S, EARTH_RATE_RAD_S, GEOSTATIONARY_KM
from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body

if TYPE_CHECKING:
    from orbtour.runtime.kernels import Floats

# Beyond any of these, an object is tens of m/s from a slot, and is not being held in one.
MOST_INCLINATION_DEG = 1.0
MOST_ECCENTRICITY = 0.01
MOST_DRIFT_DEG_DAY = 1.0


class Slot(Ephemeris):
    """A point above the equator that turns with the Earth, at the object's `longitude_deg`."""

    kind = "slots"
    noun = "geostationary slots"
    listed_as = "in geostationary slots"
    heading = "Geostationary slots"
    description = "Points above the equator that turn with the Earth: each target keeps its station"
    frame = "TEME"
    usual_gravity = "deep-space"
    holds_station = True

    @classmethod
    def recognises(cls, bodies: Sequence[Body]) -> bool:
        return any(body.longitude_deg is not None for body in bodies)

    @classmethod
    def body_flaw(cls, body: Body) -> str | None:
        if flaw := super().body_flaw(body):
            return flaw
        if body.longitude_deg is None:
            return "has no longitude, as the slots do"
        if not (math.isfinite(body.longitude_deg) and is_geostationary(body)):
            return f"needs a finite longitude, and an a_km of {GEOSTATIONARY_KM}"
        return None

    @classmethod
    def columns(cls, bodies: Sequence[Body]) -> dict[str, list[Any]]:
        return {"longitude_deg": [body.longitude_deg for body in bodies]}

    def states(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states.earth_fixed import slot_states

        assert body.longitude_deg is not None and self.epoch is not None
        return slot_states(body.longitude_deg, self.epoch, t_s)


def drift_deg_day(body: Body) -> float:
    """How fast a body moves east over the Earth, by its period alone."""
    return 360.0 * DAY_S * (1.0 / body.period_s - EARTH_RATE_RAD_S / math.tau)


def is_geostationary(body: Body) -> bool:
    """Whether a body is near enough to a slot to be held in one."""
    return (
        body.i_deg <= MOST_INCLINATION_DEG
        and body.e <= MOST_ECCENTRICITY
        and abs(drift_deg_day(body)) <= MOST_DRIFT_DEG_DAY
    )
