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

_TITLES = {
    "inclination": "Inclination, degrees",
    "node": "Ascending node, degrees",
    "phase": "Phase, degrees",
    "longitude": "Longitude, degrees east",
}


def objects(plan: Plan, against: Angle | None = None) -> Chart:
    """The altitude of each object at time zero, against one of its angles."""
    if not against:
        against = "phase" if plan.ephemeris.is_coplanar else "inclination"
    if against not in _TITLES:
        raise InputError(f"against must be one of {', '.join(_TITLES)}, not {against!r}")
    if against == "longitude" and not shows_longitudes(plan):
        raise InputError("the plan's objects are not near geostationary orbit")

    # A return to the start is left out, since the start has its mark already.
    met = [stay for stay in stays(plan) if stay.number == 0 or stay.body.id != plan.rules.start]
    # A tour's nodes lie too close together for numbers.
    numbers = [] if against == "node" else [str(stay.number) for stay in met]
    traces = [
        _cloud(
            "Not visited", plan, plan.others, against, colour="faint", size=5, line={"width": 0}
        ),
        _cloud(
            "Visited", plan, [stay.body for stay in met], against, colour="teal", labels=numbers
        ),
    ]
    return chart(traces, _TITLES[against], "Mean altitude, km")


def _cloud(name: str, plan: Plan, bodies: Sequence[Body], against: Angle, **style: Any) -> Trace:
    motion = plan.motion
    mean = np.array([motion.mean_elements(body, [0.0]) for body in bodies]).reshape(-1, 6)
    if against == "inclination":
        angles_deg = np.degrees(mean[:, 3])
    elif against == "node":
        angles_deg = np.degrees(mean[:, 4] % math.tau)
    elif against == "phase":
        angles_deg = np.degrees(mean[:, 5])
    else:
        longitudes_deg = [longitude_at_deg(body, plan.ephemeris, plan.epoch) for body in bodies]
        angles_deg = np.array(longitudes_deg, dtype=float)
    altitudes_km = mean[:, 0] - EARTH_RADIUS_KM
    return dots(name, angles_deg, altitudes_km, hover=[body.label for body in bodies], **style)
