"""Kepler motion on circles in the x-y plane, as in the problem of AAS 19-701."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body

if TYPE_CHECKING:
    from orbtour.runtime.kernels import Floats


class CoplanarKepler(Ephemeris):
    """An object's `a_km` is its radius, and `mean_anomaly_deg` its phase at time zero."""

    kind = "circular"
    noun = "circular orbits"
    listed_as = "on circular orbits in one plane"
    heading = "Coplanar circular orbits"
    description = "Circular orbits in one plane"
    frame = "ORBIT-PLANE"
    usual_gravity = "two-body"
    is_dated = False
    is_coplanar = True

    @classmethod
    def recognises(cls, bodies: Sequence[Body]) -> bool:
        return all(_is_flat_circle(body) for body in bodies)

    @classmethod
    def body_flaw(cls, body: Body) -> str | None:
        if flaw := super().body_flaw(body):
            return flaw
        if not _is_flat_circle(body):
            return "is not on a circle in the x-y plane: give the catalogue kind='elements'"
        return None

    @classmethod
    def columns(cls, bodies: Sequence[Body]) -> dict[str, list[Any]]:
        return {
            "radius_km": [body.a_km for body in bodies],
            "phase_deg": [body.mean_anomaly_deg for body in bodies],
        }

    def states(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states.circular import circular_states

        return circular_states(body, self.age_s(body, t_s))

    def mean_elements(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states.circular import circular_elements

        return circular_elements(body, self.age_s(body, t_s))


def _is_flat_circle(body: Body) -> bool:
    return not (body.e or body.i_deg or body.raan_deg or body.argp_deg)
