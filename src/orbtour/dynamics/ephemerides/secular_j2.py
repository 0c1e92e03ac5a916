"""Kepler's formulas with the secular J2 drift of node and perigee, as GTOC9 prescribes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from orbtour.astro.constants import DAY_S, J2
from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body

if TYPE_CHECKING:
    from orbtour.runtime.kernels import Floats

_MJD2000 = datetime(2000, 1, 1, tzinfo=UTC)


class SecularJ2(Ephemeris):
    """The mean anomaly advances at the Keplerian rate, and the elements count as osculating."""

    kind = "gtoc9"
    noun = "GTOC9 elements"
    listed_as = "with GTOC9 elements"
    description = "Kepler's formulas, with the secular J2 drift of node and perigee"
    frame = "TABLE-EQUATORIAL"
    usual_gravity = "j2"

    @classmethod
    def recognises(cls, bodies: Sequence[Body]) -> bool:
        return any(body.secular_j2 for body in bodies)

    @classmethod
    def columns(cls, bodies: Sequence[Body]) -> dict[str, list[Any]]:
        """The competition's own names and units, by which a reader knows this model again."""
        columns: dict[str, list[Any]] = {}
        for name, values in super().columns(bodies).items():
            if name == "epoch":
                days = [(epoch - _MJD2000).total_seconds() / DAY_S for epoch in values]
                columns["epoch_mjd2000"] = days
            elif name == "a_km":
                columns["a_m"] = [1000.0 * a_km for a_km in values]
            elif name.endswith("_deg"):
                columns[name.replace("_deg", "_rad")] = [math.radians(deg) for deg in values]
            else:
                columns[name] = values
        return columns

    def states(self, body: Body, t_s: Floats) -> Floats:
        from orbtour.dynamics.ephemerides.states.keplerian import kepler_states

        return kepler_states(body, self.age_s(body, t_s), j2=J2)
