"""The chaser's orbit through the whole mission."""

import numpy as np

from orbtour.analysis.itinerary import spans, stays
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.report.charts.marks import against_time, dots, line, strands
from orbtour.report.charts.track import NODE_STEP_S, Track, Tracks, period_s, radius_km, shown_s
from orbtour.report.theme import COLOURS, Chart, Trace
from orbtour.runtime.kernels import Floats

_MAX_REVOLUTIONS = 250  # beyond this, one is only a few pixels wide
_POINTS_A_REVOLUTION = 32
_LEAST_POINTS = 1000
NO_GRID = {"showgrid": False, "ticks": "outside"}  # grid lines would pass for orbits
_HOVER = "Day %{x:.2f}<br>%{y:.2f}<extra>%{fullData.name}</extra>"


def shows_revolutions(plan: Plan) -> bool:
    """Whether `altitude` draws the flight itself, or else mean elements."""
    return shown_s(plan) <= _MAX_REVOLUTIONS * period_s(plan)


def altitude(flight: Tracks) -> Chart:
    return _height(flight, EARTH_RADIUS_KM, "Altitude, km")


def radius(flight: Tracks) -> Chart:
    return _height(flight, 0.0, "Radius, km")


def _height(flight: Tracks, above_km: float, title: str) -> Chart:
    plan = flight.plan
    if shows_revolutions(plan):
        points = max(_LEAST_POINTS, _POINTS_A_REVOLUTION * shown_s(plan) / period_s(plan))
        track = flight.fine(spans(plan), points)
        chaser_km, band = radius_km(track.states), []
        releases = _releases("Release", plan, track, chaser_km - above_km)
    else:
        track = flight.coarse
        chaser_km, band = track.mean[:, 0], [_apsides(track, above_km)]
        periapsis_km = chaser_km * (1 - np.hypot(*track.mean[:, 1:3].T))
        releases = _releases("Periapsis at release", plan, track, periapsis_km - above_km)
    orbits = []
    for stay in stays(plan):
        # A real object may decay once it is left, and would stretch the axis.
        t_s = np.linspace(0.0, shown_s(plan) if plan.ephemeris.is_coplanar else stay.end_s, 24)
        orbits.append((t_s / DAY_S, flight.motion.mean_elements(stay.body, t_s)[:, 0] - above_km))
    traces = [
        *band,
        strands("Targets' orbits", orbits),
        *chaser_traces(plan, track, chaser_km - above_km),
        *releases,
    ]
    return against_time(plan, traces, title, yaxis=NO_GRID)


def nodes(flight: Tracks) -> Chart:
    plan, track = flight.plan, flight.coarse
    chaser_deg = np.degrees(np.unwrap(track.mean[:, 4]))
    drift_deg_s = (chaser_deg[-1] - chaser_deg[0]) / shown_s(plan)
    chaser_deg -= chaser_deg[0] + drift_deg_s * track.t_s
    planes, since_s = [], 0.0
    for stay in stays(plan):
        # From the stay before: drawn from time zero, far planes would dwarf the chaser's line.
        t_s = np.linspace(since_s, stay.end_s, 2 + int(abs(stay.end_s - since_s) / NODE_STEP_S))
        since_s = stay.start_s
        node_deg = np.degrees(np.unwrap(flight.motion.mean_elements(stay.body, t_s)[:, 4]))
        node_deg -= drift_deg_s * t_s
        # The chaser shares this plane as it leaves, which fixes the count of whole turns.
        planes.append((t_s / DAY_S, node_deg - node_deg[-1] + track.before([t_s[-1]], chaser_deg)))
    drawn_deg = np.hstack([chaser_deg, *(node_deg for _, node_deg in planes)])
    margin_deg = max(0.1 * float(np.ptp(drawn_deg)), 0.05)
    return against_time(
        plan,
        [strands("Targets' planes", planes), *chaser_traces(plan, track, chaser_deg)],
        f"Node less a drift of {drift_deg_s * DAY_S:z.3f}°/day, degrees".replace("-", "−"),
        yaxis=NO_GRID | {"range": [drawn_deg.min() - margin_deg, drawn_deg.max() + margin_deg]},
    )


def chaser_traces(plan: Plan, track: Track, values: Floats) -> list[Trace]:
    met = stays(plan)
    t_s = [stay.start_s for stay in met]
    hover = [f"{stay.body.label}, day {stay.start_s / DAY_S:.3f}" for stay in met]
    heights = track.after(t_s, values)
    points = dots("Rendezvous", np.divide(t_s, DAY_S), heights, hover, labels=plan.route)
    return [
        line("Chaser", track.t_s / DAY_S, values, hovertemplate=_HOVER),
        points | {"textposition": _label_places(t_s, heights, track, values)},
    ]


def _releases(name: str, plan: Plan, track: Track, values: Floats) -> list[Trace]:
    let_go = [(leg.origin, leg.release.t_s) for leg in plan.legs if leg.release]
    t_s = [t_s for _, t_s in let_go]
    hover = [f"{origin} is released, day {t_s / DAY_S:.3f}" for origin, t_s in let_go]
    days, heights = np.divide(t_s, DAY_S), track.after(t_s, values)
    return [dots(name, days, heights, hover, "purple", symbol="triangle-down")] * bool(let_go)


def _label_places(t_s: list[float], heights: Floats, track: Track, values: Floats) -> list[str]:
    """Put each label on the side of its point with less of the curve, or away from a neighbour."""
    width_s, height = 0.04 * np.ptp(track.t_s), 0.15 * np.ptp(values)
    near_s = np.add.outer(t_s, np.linspace(-0.4, 0.4, 12) * width_s)
    below = np.interp(near_s, track.t_s, values).mean(axis=1) > heights
    for k in np.flatnonzero((np.diff(t_s) < width_s) & (np.abs(np.diff(heights)) < height)):
        below[k] = heights[k] < heights[k + 1]
        below[k + 1] = not below[k]
    return ["bottom center" if each else "top center" for each in below]


def _apsides(track: Track, above_km: float) -> Trace:
    a_km, e, days = track.mean[:, 0], np.hypot(*track.mean[:, 1:3].T), track.t_s / DAY_S
    x, y = np.r_[days, days[::-1]], np.r_[a_km * (1 + e), (a_km * (1 - e))[::-1]]
    filled = {"fill": "toself", "fillcolor": COLOURS["haze"], "hoverinfo": "skip"}
    return line("Periapsis to apoapsis", x, y - above_km, "haze", 0) | filled
