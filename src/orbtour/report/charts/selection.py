"""The chosen objects among the rest."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from orbtour.analysis.itinerary import stays
from orbtour.analysis.plan import Plan
from orbtour.analysis.visits import shows_longitudes
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError
from orbtour.mission.geostationary import longitude_at_deg
from orbtour.report.charts.marks import dots
from orbtour.report.theme import Chart, Trace, chart

Angle = Literal["inclination", "node", "phase", "longitude"]

_ANGLES = {
    "inclination": (3, "Inclination, degrees"),
    "node": (4, "Ascending node, degrees"),
    "phase": (5, "Phase, degrees"),
    "longitude": (None, "Longitude, degrees east"),
}
"""For each angle, its column in the mean elements, if it has one, and its title."""


def objects(plan: Plan, against: Angle | None = None) -> Chart:
    against = against or ("phase" if plan.ephemeris.is_coplanar else "inclination")
    if against not in _ANGLES:
        raise InputError(f"against must be one of {', '.join(_ANGLES)}, not {against!r}")
    if against == "longitude" and not shows_longitudes(plan):
        raise InputError("the plan's objects are not near geostationary orbit")
    column, title = _ANGLES[against]
    motion = plan.motion

    def cloud(name: str, bodies: Sequence[Body], colour: str, **style: Any) -> Trace:
        rows = np.array([motion.mean_elements(body, [0.0]) for body in bodies]).reshape(-1, 6)
        if column is None:
            x = np.array(
                [longitude_at_deg(body, plan.ephemeris, plan.epoch) for body in bodies], float
            )
        else:
            x = np.degrees(rows[:, column] % math.tau if against == "node" else rows[:, column])
        y = rows[:, 0] - EARTH_RADIUS_KM
        return dots(name, x, y, [body.label for body in bodies], colour, **style)

    # A tour's nodes lie too close together for numbers.
    met = [stay for stay in stays(plan) if not (stay.number and stay.body.id == plan.rules.start)]
    numbers = [] if against == "node" else [str(stay.number) for stay in met]
    traces = [
        cloud("Not visited", plan.others, "faint", size=5, line={"width": 0}),
        cloud("Visited", [stay.body for stay in met], "teal", labels=numbers),
    ]
    return chart(traces, title, "Mean altitude, km")
