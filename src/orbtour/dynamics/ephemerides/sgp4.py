"""TLEs and OMMs, moved by SGP4."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, ClassVar

from orbtour.dynamics.ephemerides.base import Ephemeris, UnusableBodyError
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.ephemerides.free_flight import FreeFlight
from orbtour.dynamics.forces.model import Gravity

if TYPE_CHECKING:
    from orbtour.runtime.kernels import Floats

_DECAYS = "SGP4 fails before the mission ends, most likely by decay (a shorter --duration may do)"
_HAS_DECAYED = "re-entered before the mission begins, by SGP4's decay"
_STRAYS = (
    "SGP4 strays too far from its elements to be believed (elements of a date nearer to the "
    "mission's would do)"
)


class Sgp4(Ephemeris):
    """TEME, which turns slowly with the equator, is taken as inertial."""

    kind = "sgp4"
    noun = "SGP4 element sets"
    listed_as = "with SGP4 mean elements"
    description = "SGP4, which months ahead is good for planning but not for navigation"
    frame = "TEME"
    usual_gravity: ClassVar[Gravity] = "j2-j4"
    usual_min_altitude_km = 400.0  # Legs between real objects last weeks, so drag counts.
    is_natural = True

    @classmethod
    def recognises(cls, bodies: Sequence[Body]) -> bool:
        return any(body.mean_motion_rev_day is not None for body in bodies)

    @classmethod
    def body_flaw(cls, body: Body) -> str | None:
        if flaw := super().body_flaw(body):
            return flaw
        if (body.mean_motion_rev_day or 0.0) <= 0.0:
            return "needs a mean motion for SGP4"
        if body.ballistic_kg_m2 is not None and not body.ballistic_kg_m2 > 0.0:
            return "has a ballistic coefficient that is not positive"
        return None

    @classmethod
    def catalog_flaw(cls, bodies: Sequence[Body]) -> str | None:
        others = [body.id for body in bodies if body.mean_motion_rev_day is None]
        if 0 < len(others) < len(bodies):
            return (
                f"{others[0]!r} has no mean motion for SGP4, as the other objects have, and one "
                "plan moves all its objects by one model; give it a TLE too, or if it is the "
                "chaser, move its row to a file of its own for --start-state"
            )
        return None

    @classmethod
    def columns(cls, bodies: Sequence[Body]) -> dict[str, list[Any]]:
        return super().columns(bodies) | {
            "mean_motion_rev_day": [body.mean_motion_rev_day for body in bodies],
            "bstar": [body.bstar for body in bodies],
        }

    @classmethod
    def longitude_deg(cls, body: Body, date: datetime) -> float | None:
        if body.mean_motion_rev_day is None:  # A listing may show a table's rows among TLEs.
            return FreeFlight.longitude_deg(body, date)
        return super().longitude_deg(body, date)

    def why_lost(self, body: Body, date: datetime) -> str | None:
        from orbtour.dynamics.ephemerides.states.sgp4 import first_failure

        if body.mean_motion_rev_day is None or body.epoch is None:
            return None
        if found := first_failure(body, date):
            failure, by_date = found
            return f"by SGP4 it {failure.value} by {by_date:%Y-%m-%d}"
        return None

    def states(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states.sgp4 import sgp4_states

        return sgp4_states(body, self.age_s(body, t_s))

    def estimated_elements(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.mean.interpolated import interpolated_elements

        # The Sun and the Moon add waves of two weeks, which a table would miss.
        if body.is_high or self.forces.perturbations:
            return self.mean_elements(body, t_s)
        return interpolated_elements(self.mean_elements, body, t_s, self.forces.zonals)

    def lowest_periapsis_km(self, body: Body, t_s: Floats) -> float:
        from orbtour.dynamics.ephemerides.states.sgp4 import size_and_perigee_km

        self._check_lasts(body, end_s=float(t_s[-1]))
        a_km, perigee_km = size_and_perigee_km(self.states(body, t_s))
        if not a_km.min() > 0.0:  # The orbit is not bound, or SGP4 has failed.
            raise UnusableBodyError(_DECAYS)
        return float(perigee_km.min())

    def _check_lasts(self, body: Body, end_s: float) -> None:
        """Follow an object from the epoch of its own elements to both ends of the mission."""
        from orbtour.dynamics.ephemerides.states.sgp4 import Sgp4Failure, first_failure

        assert self.epoch is not None and body.epoch is not None
        found = first_failure(body, self.epoch + timedelta(seconds=end_s))
        if found is None and self.epoch < body.epoch:
            found = first_failure(body, self.epoch)
        if found is None:
            return
        failure, _ = found
        if failure is Sgp4Failure.STRAYS:
            raise UnusableBodyError(_STRAYS)
        if body.epoch <= self.epoch and first_failure(body, self.epoch):
            raise UnusableBodyError(_HAS_DECAYED)
        raise UnusableBodyError(_DECAYS)
