"""The chosen objects among the rest."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.errors import InputError
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Plan
from orbtour.report.figures.marks import dots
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

    def cloud(name: str, bodies: Sequence[Body], colour: str, numbered: bool = False) -> go.Scatter:
        rows = np.array([motion.mean_elements(body, [0.0]) for body in bodies]).reshape(-1, 6)
        angle_rad = rows[:, column] % math.tau if against == "node" else rows[:, column]
        hover, numbers = [body.label for body in bodies], list(map(str, range(len(bodies))))
        x, y = np.degrees(angle_rad), rows[:, 0] - EARTH_RADIUS_KM
        return dots(name, x, y, hover, colour, labels=numbers if numbered else ())

    traces = [
        cloud("Not visited", plan.others, "faint").update(marker_size=5, marker_line_width=0),
        # A tour's nodes lie too close together for numbers.
        cloud("Visited", plan.bodies, "teal", numbered=against != "node"),
    ]
    return figure(traces, title, "Mean altitude, km")
