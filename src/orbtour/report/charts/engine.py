"""When and where an engine of finite thrust runs."""

import math

import numpy as np

from orbtour.analysis.itinerary import flown_arcs
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.shadow import away_from_sun, dark_shares
from orbtour.errors import InputError
from orbtour.mission.arc_tables import arc_table, engine_clock_s
from orbtour.report.charts.close_up import POINTS, numbered
from orbtour.report.charts.marks import line
from orbtour.report.charts.track import Tracks, period_s, shown_s
from orbtour.report.theme import COLOURS, Chart, Trace, chart
from orbtour.runtime.kernels import Floats

_FEW_DAYS = 20  # in a mission, whose running is then shown by the hour
_SHADOWS = 240  # drawn on a leg


def running(plan: Plan) -> tuple[list[Trace], str, float]:
    """The traces of the timeline, their title, and their greatest value."""
    by_hour = shown_s(plan) < _FEW_DAYS * DAY_S
    step_s, unit_s, unit = (
        (3600.0, 60.0, "minutes an hour") if by_hour else (DAY_S, 3600.0, "hours a day")
    )
    t_s = step_s * np.arange(math.ceil(shown_s(plan) / step_s) + 1, dtype=np.float64)
    edges_s = arc_table([arc for leg in plan.legs for arc in leg.thrust_arcs])[:, :2]
    ran = np.diff(engine_clock_s(edges_s, t_s), append=engine_clock_s(edges_s, t_s[-1:])) / unit_s
    hover = f"Day %{{x:.2f}}: %{{y:.3g}} {unit}<extra></extra>"
    filled = {"fill": "tozeroy", "fillcolor": COLOURS["orange"], "hovertemplate": hover}
    trace = line("Engine on", t_s / DAY_S, ran, "orange", 1.0, shape="hv") | filled
    return [trace], unit.capitalize(), float(ran.max())


def thrust_places(flight: Tracks, leg: int, points: int = POINTS) -> Chart:
    """Each arc as a stroke over the part of the orbit that it covers. Many are thinned."""
    plan, chosen = flight.plan, numbered(flight.plan, leg)
    stretches = [arc.thrust for arc in flown_arcs(plan, leg - 1) if arc.thrust]
    if not stretches:
        raise InputError(f"leg {leg} has no thrust arcs")
    flat = all(body.i_deg < 1 or body.i_deg > 179 for body in plan.bodies)
    edges_s = np.concatenate([each.edges_s for each in stretches]).reshape(-1, 2)
    states = np.concatenate([each.states for each in stretches])
    first_deg, last_deg = _places_deg(states, flat).reshape(-1, 2).T
    forward = arc_table(chosen.thrust_arcs)[:, 3] > 0.0
    # Whole revolutions are kept, so that thinning favours no part of the orbit.
    turns = edges_s[:, 0] // period_s(plan)
    kept = turns % math.ceil(len(turns) / points) == 0
    days, span_deg = edges_s.mean(axis=1) / DAY_S, (last_deg - first_deg) % 360
    traces = [
        _strokes(name, days[rows], first_deg[rows], span_deg[rows], colour)
        for name, rows, colour in (
            ("Raising", kept & forward, "orange"),
            ("Lowering", kept & ~forward, "purple"),
        )
        if rows.any()
    ]
    if plan.epoch and plan.engine and plan.engine.sunlit:
        track = flight.coarse_leg(leg - 1)
        t_s = np.linspace(chosen.depart_s, chosen.arrive_s, min(_SHADOWS, points))
        mean = np.array([np.interp(t_s, track.t_s, part) for part in np.unwrap(track.mean.T[3:5])])
        rows = np.zeros((len(t_s), 6))
        rows[:, 0], rows[:, 3:5] = np.interp(t_s, track.t_s, track.mean[:, 0]), mean.T
        away = away_from_sun(plan.epoch, t_s, rows)
        dark_deg = 360.0 * dark_shares(rows[:, 0], np.abs(away))
        middle_deg = np.degrees(np.angle(away) + flat * rows[:, 4] * np.cos(rows[:, 3]).round())
        traces.insert(
            0,
            _strokes("Shadow", t_s / DAY_S, (middle_deg - dark_deg / 2) % 360, dark_deg, "haze", 4),
        )
    y_title = "Angle from the x axis, degrees" if flat else "Angle from the ascending node, degrees"
    return chart(traces, "Days from time zero", y_title, yaxis={"range": [0, 360], "dtick": 90})


def _places_deg(states: Floats, flat: bool) -> Floats:
    r_km, pole = states[:, :3], np.cross(states[:, :3], states[:, 3:])
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    origin = np.array([[1.0, 0.0, 0.0]]) if flat else np.cross([0.0, 0.0, 1.0], pole)
    along, across = ((r_km * axis).sum(axis=1) for axis in (origin, np.cross(pole, origin)))
    places_deg: Floats = np.degrees(np.arctan2(across, along)) % 360
    return places_deg


def _strokes(
    name: str, days: Floats, first_deg: Floats, span_deg: Floats, colour: str, width: float = 2.0
) -> Trace:
    """Upright lines. One that runs off the top comes in again from below."""
    span_deg = np.where(span_deg > 0.0, np.maximum(span_deg, 1.5), np.nan)  # or it would not show
    over = first_deg + span_deg > 360
    days, first_deg = np.r_[days, days[over]], np.r_[first_deg, first_deg[over] - 360]
    y = np.c_[first_deg, first_deg + np.r_[span_deg, span_deg[over]], np.full(len(days), np.nan)]
    return line(name, np.repeat(days, 3), y.ravel(), colour, width, hoverinfo="skip")
