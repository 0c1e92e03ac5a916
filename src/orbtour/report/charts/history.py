"""The whole mission against time."""

import math
from typing import Any

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.flight.itinerary import spans, stays
from orbtour.jit import Floats
from orbtour.mission.plan import Plan
from orbtour.report.charts.marks import MAX_LABELS, dots, line, strands
from orbtour.report.charts.track import NODE_STEP_S, Track, Tracks, period_s, radius_km, shown_s
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal

_MAX_REVOLUTIONS = 250  # beyond this, one is only a few pixels wide
_POINTS_A_REVOLUTION = 32
_LEAST_POINTS = 1000
_NO_GRID = {"showgrid": False, "ticks": "outside"}  # grid lines would pass for orbits
_HOVER = "Day %{x:.2f}<br>%{y:.2f}<extra>%{fullData.name}</extra>"


def shows_revolutions(plan: Plan) -> bool:
    """Whether `radius` draws the flight itself, or else mean elements."""
    return shown_s(plan) <= _MAX_REVOLUTIONS * period_s(plan)


def radius(flight: Tracks) -> Chart:
    plan = flight.plan
    if shows_revolutions(plan):
        points = max(_LEAST_POINTS, _POINTS_A_REVOLUTION * shown_s(plan) / period_s(plan))
        track = flight.fine(spans(plan), points)
        chaser_km, band = radius_km(track.states), []
    else:
        track = flight.coarse
        chaser_km, band = track.mean[:, 0], [_apsides(track)]
    orbits = []
    for stay in stays(plan):
        # A real object may decay once it is left, and would stretch the axis.
        t_s = np.linspace(0.0, shown_s(plan) if plan.kind == "circular" else stay.end_s, 24)
        orbits.append((t_s / DAY_S, flight.motion.mean_elements(stay.body, t_s)[:, 0]))
    traces = [*band, strands("Targets' orbits", orbits), *_chaser(plan, track, chaser_km)]
    return _against_time(plan, traces, "Radius, km", yaxis=_NO_GRID)


def nodes(flight: Tracks) -> Chart:
    plan, track = flight.plan, flight.coarse
    chaser_deg = np.degrees(np.unwrap(track.mean[:, 4]))
    drift_deg_s = (chaser_deg[-1] - chaser_deg[0]) / shown_s(plan)
    chaser_deg -= chaser_deg[0] + drift_deg_s * track.t_s
    planes = []
    for stay in stays(plan):
        t_s = np.linspace(0.0, stay.end_s, 2 + int(abs(stay.end_s) / NODE_STEP_S))
        node_deg = np.degrees(np.unwrap(flight.motion.mean_elements(stay.body, t_s)[:, 4]))
        node_deg -= drift_deg_s * t_s
        # The chaser shares this plane as it leaves, which fixes the count of whole turns.
        planes.append((t_s / DAY_S, node_deg - node_deg[-1] + track.before([t_s[-1]], chaser_deg)))
    margin_deg = max(0.35 * float(np.ptp(chaser_deg)), 0.05)
    return _against_time(
        plan,
        [strands("Targets' planes", planes), *_chaser(plan, track, chaser_deg)],
        f"Node less a drift of {drift_deg_s * DAY_S:z.3f}°/day, degrees".replace("-", "−"),
        yaxis=_NO_GRID | {"range": [chaser_deg.min() - margin_deg, chaser_deg.max() + margin_deg]},
    )


def timeline(plan: Plan) -> Chart:
    burns = [(number, burn) for number, leg in enumerate(plan.legs, 1) for burn in leg.burns]
    days = [burn.t_s / DAY_S for _, burn in burns]
    sizes_m_s = [1e3 * burn.size_km_s for _, burn in burns]
    hover = [f"Leg {k}, day {b.t_s / DAY_S:.3f}: {1e3 * b.size_km_s:.2f} m/s" for k, b in burns]
    stems_x = [x for day in days for x in (day, day, math.nan)]
    stems_y = [y for m_s in sizes_m_s for y in (0.0, m_s, math.nan)]
    transfers = [
        (leg.depart_s, leg.arrive_s, f"Leg {number}, to {target.label}")
        for number, (leg, target) in enumerate(zip(plan.legs, plan.bodies[1:], strict=True), 1)
    ]
    resting = [(s.start_s, s.end_s, f"With {s.body.label}") for s in stays(plan) if s.duration_s]
    numbers = [str(number) for number in range(1, len(plan.legs) + 1)]
    size = 6 if len(burns) < 200 else 3
    traces = [
        line("", stems_x, stems_y, "orange", size / 6, showlegend=False, hoverinfo="skip"),
        dots("Burns", days, sizes_m_s, hover, "orange", symbol="diamond", size=size),
        _strip("Transfers", transfers, "haze") | {"text": numbers[: 2 * MAX_LABELS]},
        _strip("Stays", resting, "teal"),
    ]
    return _against_time(
        plan,
        traces,
        "Burn, m/s",
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 10},
        yaxis={"domain": [0.2, 1], "range": [0, 1.08 * max(sizes_m_s, default=0) or 1]},
        yaxis2={"domain": [0, 0.19], "visible": False, "fixedrange": True},
    )


def _against_time(plan: Plan, traces: list[Trace], y_title: str, **layout: Any) -> Chart:
    """The same days at the same place in each figure, so that they read as one."""
    days, lowest = shown_s(plan) / DAY_S, "y2" if "yaxis2" in layout else "y"
    xaxis = {"range": [-0.02 * days, 1.02 * days], "anchor": lowest}
    return chart(traces, "Days from time zero", y_title, xaxis=xaxis, margin={"l": 76}, **layout)


def _chaser(plan: Plan, track: Track, values: Floats) -> list[Trace]:
    met = stays(plan)
    t_s = [stay.start_s for stay in met]
    hover = [f"{stay.body.label}, day {stay.start_s / DAY_S:.3f}" for stay in met]
    heights = track.after(t_s, values)
    points = dots("Rendezvous", np.divide(t_s, DAY_S), heights, hover, labels=plan.route)
    return [
        line("Chaser", track.t_s / DAY_S, values, hovertemplate=_HOVER),
        points | {"textposition": _label_places(t_s, heights, track, values)},
    ]


def _label_places(t_s: list[float], heights: Floats, track: Track, values: Floats) -> list[str]:
    """Put each label on the side of its point with less of the curve, or away from a neighbour."""
    width_s, height = 0.04 * np.ptp(track.t_s), 0.15 * np.ptp(values)
    near_s = np.add.outer(t_s, np.linspace(-0.4, 0.4, 12) * width_s)
    below = np.interp(near_s, track.t_s, values).mean(axis=1) > heights
    for k in np.flatnonzero((np.diff(t_s) < width_s) & (np.abs(np.diff(heights)) < height)):
        below[k] = heights[k] < heights[k + 1]
        below[k + 1] = not below[k]
    return ["bottom center" if each else "top center" for each in below]


def _apsides(track: Track) -> Trace:
    a_km, e, days = track.mean[:, 0], np.hypot(*track.mean[:, 1:3].T), track.t_s / DAY_S
    x, y = np.r_[days, days[::-1]], np.r_[a_km * (1 + e), (a_km * (1 - e))[::-1]]
    filled = {"fill": "toself", "fillcolor": COLOURS["haze"], "hoverinfo": "skip"}
    return line("Periapsis to apoapsis", x, y, "haze", 0) | filled


def _strip(name: str, parts: list[tuple[float, float, str]], colour: str) -> Trace:
    """Bars from start to end, along the foot of the timeline."""
    return {
        "type": "bar",
        "name": name,
        "base": [start_s / DAY_S for start_s, _, _ in parts],
        "x": [(stop_s - start_s) / DAY_S for start_s, stop_s, _ in parts],
        "y": [0] * len(parts),
        "hovertext": [literal(f"{text}: {(b - a) / DAY_S:.3f} days") for a, b, text in parts],
        "hoverinfo": "text",
        "orientation": "h",
        "yaxis": "y2",
        "marker": {"color": COLOURS[colour], "line": {"color": COLOURS["paper"], "width": 0.7}},
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": COLOURS["ink"], "size": 11},
    }
