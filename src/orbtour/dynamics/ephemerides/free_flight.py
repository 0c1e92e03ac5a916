"""Free flight from osculating elements, under the same forces as the chaser."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body

if TYPE_CHECKING:
    from orbtour.runtime.kernels import Floats


class FreeFlight(Ephemeris):
    """States come from the verifier's integrator. Mean elements come from a mean model."""

    kind = "elements"
    noun = "osculating elements"
    listed_as = "with osculating Keplerian elements"
    description = "Free flight from osculating elements, under the chaser's gravity"
    frame = "TABLE-EQUATORIAL"
    usual_gravity = "j2-j4"
    is_natural = True
    feels_chaser_gravity = True

    @classmethod
    def recognises(cls, bodies: Sequence[Body]) -> bool:
        return True

    @classmethod
    def catalog_flaw(cls, bodies: Sequence[Body]) -> str | None:
        if bodies and not any(body.epoch for body in bodies):
            return "the elements have no epoch; give the date at which they hold with --epoch"
        return None

    def states(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states import flown, keplerian

        if self.forces.is_two_body:
            return keplerian.kepler_states(body, self.age_s(body, t_s))
        return flown.flown_states(body, self.age_s(body, t_s), self.forces, self._start_s(body))

    def mean_elements(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states import flown, keplerian

        if self.forces.depends_on_time:
            return flown.anchored_elements(body, t_s, self.forces, self._start_s(body))
        return keplerian.drifting_elements(body, self.age_s(body, t_s), self.forces.zonals)

    def lowest_periapsis_km(self, body: Body, t_s: Floats) -> float:
        from orbtour.dynamics.ephemerides.states import flown

        if self.forces.is_two_body:
            return super().lowest_periapsis_km(body, t_s)
        return flown.lowest_periapsis_km(body, self.mean_elements(body, t_s), self.forces)

    def _start_s(self, body: Body) -> float:
        """When the flight begins. Under steady forces any time will do, so missions share one."""
        return self.elements_s(body) if self.forces.depends_on_time else 0.0
