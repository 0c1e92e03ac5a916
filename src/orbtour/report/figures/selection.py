"""The chosen objects among the rest."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.errors import InputError
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Plan
from orbtour.report.figures.marks import dots, line
from orbtour.report.theme import figure

Angle = Literal["inclination", "node", "phase"]

_ANGLES = {
    "inclination": (3, "Inclination, degrees"),
    "node": (4, "Ascending node, degrees"),
    "phase": (5, "Phase, degrees"),
}
"""For each angle, its column in the mean elements and its title."""


def objects(plan: Plan, against: Angle | None = None) -> go.Figure:
    """Mean altitude against an angle at time zero: by default the inclination, or for circular
    orbits the phase. The objects visited are numbered by the leg that reaches them."""
    against = against or ("phase" if plan.kind == "circular" else "inclination")
    if against not in _ANGLES:
        raise InputError(f"against must be one of {', '.join(_ANGLES)}, not {against!r}")
    column, title = _ANGLES[against]
    motion = Motion.of(plan)

    def places(bodies: Sequence[Body]) -> tuple[np.ndarray, np.ndarray]:
        rows = np.array([motion.mean_elements(body, [0.0]) for body in bodies]).reshape(-1, 6)
        return np.degrees(rows[:, column]), rows[:, 0] - EARTH_RADIUS_KM

    chosen, others = places(plan.bodies), places(plan.others)
    if against != "inclination":  # cut the circle opposite the start, and not through the route
        centre_deg = chosen[0][0] % 360 if against == "node" else chosen[0][0]
        for angle_deg, _ in (chosen, others):
            angle_deg -= 360 * np.round((angle_deg - centre_deg) / 360)
    numbers = [str(number) for number in range(len(plan.bodies))]
    traces = [
        dots("Not visited", *others, [body.label for body in plan.others], "faint"),
        line("Route", *chosen, "haze", 2, hoverinfo="skip"),
        dots("Visited", *chosen, [body.label for body in plan.bodies], labels=numbers),
    ]
    traces[0].update(marker_size=4, marker_line_width=0)
    return figure(traces, title, "Mean altitude, km")
