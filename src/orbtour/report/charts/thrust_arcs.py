"""When and where an engine of finite thrust runs."""

import math
from datetime import datetime

import numpy as np

from orbtour.analysis.itinerary import flown_arcs
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.shadow import away_from_sun, dark_shares
from orbtour.errors import InputError
from orbtour.mission.arc_tables import arc_table, engine_clock_s
from orbtour.report.charts.marks import TimelineMarks, line
from orbtour.report.charts.track import (
    LEG_POINTS,
    Track,
    Tracks,
    is_equatorial,
    numbered_leg,
    period_s,
    shown_s,
)
from orbtour.report.theme import COLOURS, Chart, Trace, chart
from orbtour.runtime.kernels import Floats

# In a shorter mission than this, the running time is shown by the hour, not by the day.
_FEW_DAYS = 20
_SHADOWS_A_LEG = 240
# A shorter stroke would not be seen.
_LEAST_STROKE_DEG = 1.5


def running_time(plan: Plan) -> TimelineMarks:
    """How long the engine runs in each day of the mission, or in each hour of a short one."""
    if shown_s(plan) < _FEW_DAYS * DAY_S:
        step_s = 3600.0
        unit_s = 60.0
        unit = "minutes an hour"
    else:
        step_s = DAY_S
        unit_s = 3600.0
        unit = "hours a day"
    t_s = step_s * np.arange(math.ceil(shown_s(plan) / step_s) + 1, dtype=np.float64)
    edges_s = arc_table([arc for leg in plan.legs for arc in leg.thrust_arcs])[:, :2]
    clock_s = engine_clock_s(edges_s, t_s)
    running = np.diff(clock_s, append=clock_s[-1]) / unit_s
    trace = line(
        "Engine on",
        x=t_s / DAY_S,
        y=running,
        colour="orange",
        width=1.0,
        shape="hv",
        fill="tozeroy",
        fillcolor=COLOURS["orange"],
        hovertemplate=f"Day %{{x:.2f}}: %{{y:.3g}} {unit}<extra></extra>",
    )
    return TimelineMarks([trace], title=unit.capitalize(), greatest=float(running.max()))


def thrust_places(flight: Tracks, number: int, points: int = LEG_POINTS) -> Chart:
    """Each arc of a leg as a stroke over the part of the orbit that it covers.

    If there are more arcs than `points`, some are left out.
    """
    plan = flight.plan
    leg = numbered_leg(plan, number)
    stretches = [arc.thrust for arc in flown_arcs(plan, number - 1) if arc.thrust]
    if not stretches:
        raise InputError(f"leg {number} has no thrust arcs")
    from_x_axis = all(is_equatorial(body) for body in plan.bodies)

    # These have a row for each arc, with its beginning and its end.
    edges_s = np.concatenate([each.edges_s for each in stretches]).reshape(-1, 2)
    states = np.concatenate([each.states for each in stretches])
    edges_deg = _places_deg(states, from_x_axis).reshape(-1, 2)
    days = edges_s.mean(axis=1) / DAY_S
    first_deg = edges_deg[:, 0]
    span_deg = (edges_deg[:, 1] - first_deg) % 360

    # Whole revolutions are kept, so that thinning favours no part of the orbit.
    revolutions = edges_s[:, 0] // period_s(plan)
    is_kept = revolutions % math.ceil(len(revolutions) / points) == 0
    is_forward = np.array([arc.thrust_rtn[1] > 0.0 for arc in leg.thrust_arcs])

    traces = []
    if plan.epoch and plan.propulsion.needs_sunlight:
        t_s = np.linspace(leg.depart_s, leg.arrive_s, min(_SHADOWS_A_LEG, points))
        traces.append(_shadows(flight.coarse_leg(number - 1), plan.epoch, t_s, from_x_axis))
    for name, rows, colour in (
        ("Raising", is_kept & is_forward, "orange"),
        ("Lowering", is_kept & ~is_forward, "purple"),
    ):
        if rows.any():
            traces.append(_strokes(name, days[rows], first_deg[rows], span_deg[rows], colour))
    origin = "x axis" if from_x_axis else "ascending node"
    return chart(
        traces,
        x_title="Days from time zero",
        y_title=f"Angle from the {origin}, degrees",
        yaxis={"range": [0, 360], "dtick": 90},
    )


def _shadows(track: Track, epoch: datetime, t_s: Floats, from_x_axis: bool) -> Trace:
    """The part of the orbit that lies in the Earth's shadow at each time."""
    a_km = np.interp(t_s, track.t_s, track.mean[:, 0])
    i_rad = np.interp(t_s, track.t_s, np.unwrap(track.mean[:, 3]))
    raan_rad = np.interp(t_s, track.t_s, np.unwrap(track.mean[:, 4]))
    circles = np.zeros((len(t_s), 6))
    circles[:, 0] = a_km
    circles[:, 3] = i_rad
    circles[:, 4] = raan_rad
    away = away_from_sun(epoch, t_s, circles)
    dark_deg = 360.0 * dark_shares(a_km, np.abs(away))
    middle_rad = np.angle(away)
    if from_x_axis:
        # Angles run against the node's in a retrograde orbit, whose cosine rounds to -1.
        middle_rad += raan_rad * np.cos(i_rad).round()
    first_deg = (np.degrees(middle_rad) - dark_deg / 2) % 360
    return _strokes("Shadow", t_s / DAY_S, first_deg, dark_deg, "haze", width=4)


def _places_deg(states: Floats, from_x_axis: bool) -> Floats:
    """Each state's angle along its orbit, from the x axis or else from the ascending node."""
    r_km = states[:, :3]
    pole = np.cross(r_km, states[:, 3:])
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    origin = np.array([[1.0, 0.0, 0.0]]) if from_x_axis else np.cross([0.0, 0.0, 1.0], pole)
    along = (r_km * origin).sum(axis=1)
    across = (r_km * np.cross(pole, origin)).sum(axis=1)
    places_deg: Floats = np.degrees(np.arctan2(across, along)) % 360
    return places_deg


def _strokes(
    name: str, days: Floats, first_deg: Floats, span_deg: Floats, colour: str, width: float = 2.0
) -> Trace:
    """Upright lines. One that runs off the top comes in again from below."""
    span_deg = np.where(span_deg > 0.0, np.maximum(span_deg, _LEAST_STROKE_DEG), np.nan)
    wraps = first_deg + span_deg > 360
    days = np.concatenate([days, days[wraps]])
    first_deg = np.concatenate([first_deg, first_deg[wraps] - 360])
    span_deg = np.concatenate([span_deg, span_deg[wraps]])
    # All strokes are one line, which NaN breaks after each.
    y = np.column_stack([first_deg, first_deg + span_deg, np.full(len(days), np.nan)])
    return line(name, np.repeat(days, 3), y.ravel(), colour, width, hoverinfo="skip")
