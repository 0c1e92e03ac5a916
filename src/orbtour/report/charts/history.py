"""The chaser's orbit through the whole mission."""

import numpy as np

from orbtour.analysis.itinerary import spans, stays
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.report.charts.marks import against_time, dots, line, node_title, strands
from orbtour.report.charts.track import NODE_STEP_S, Track, Tracks, period_s, radius_km, shown_s
from orbtour.report.service import service_display
from orbtour.report.theme import COLOURS, Chart, Trace
from orbtour.runtime.kernels import Floats

NO_GRID = {"showgrid": False, "ticks": "outside"}
"""An axis without grid lines, which would be taken for orbits."""

# In a longer mission, a revolution would be only a few pixels wide.
_MAX_REVOLUTIONS = 250
_POINTS_A_REVOLUTION = 32
_LEAST_POINTS = 1000
_POINTS_A_TARGET = 24
_HOVER = "Day %{x:.2f}<br>%{y:.2f}<extra>%{fullData.name}</extra>"


def shows_revolutions(plan: Plan) -> bool:
    """Whether `altitude` draws the flight itself, or else mean elements."""
    return shown_s(plan) <= _MAX_REVOLUTIONS * period_s(plan)


def altitude(flight: Tracks) -> Chart:
    return _height(flight, EARTH_RADIUS_KM, "Altitude, km")


def radius(flight: Tracks) -> Chart:
    return _height(flight, 0.0, "Radius, km")


def _height(flight: Tracks, datum_km: float, title: str) -> Chart:
    """The height of the chaser and of its targets above the radius `datum_km`."""
    plan = flight.plan
    service = service_display(plan)
    traces = []
    if shows_revolutions(plan):
        points = max(_LEAST_POINTS, _POINTS_A_REVOLUTION * shown_s(plan) / period_s(plan))
        track = flight.fine(spans(plan), points)
        chaser_km = radius_km(track.states) - datum_km
        service_marks = service.height_marks(track, chaser_km, of_periapsis=False)
    else:
        track = flight.coarse
        a_km = track.mean[:, 0]
        e = np.hypot(track.mean[:, 1], track.mean[:, 2])
        chaser_km = a_km - datum_km
        periapsis_km = a_km * (1 - e) - datum_km
        apoapsis_km = a_km * (1 + e) - datum_km
        traces.append(_apsides_band(track.t_s / DAY_S, periapsis_km, apoapsis_km))
        service_marks = service.height_marks(track, periapsis_km, of_periapsis=True)
    traces.append(_target_heights(flight, datum_km))
    traces += chaser_traces(plan, track, chaser_km)
    traces += service_marks
    return against_time(plan, traces, title, yaxis=NO_GRID)


def _target_heights(flight: Tracks, datum_km: float) -> Trace:
    plan = flight.plan
    curves = []
    for stay in stays(plan):
        # A real object may decay once it is left, and would stretch the axis.
        until_s = shown_s(plan) if plan.ephemeris.is_coplanar else stay.end_s
        t_s = np.linspace(0.0, until_s, _POINTS_A_TARGET)
        a_km = flight.motion.mean_elements(stay.body, t_s)[:, 0]
        curves.append((t_s / DAY_S, a_km - datum_km))
    return strands("Targets' orbits", curves)


def _apsides_band(days: Floats, periapsis_km: Floats, apoapsis_km: Floats) -> Trace:
    """A filled outline, which runs out along the apoapsis and back along the periapsis."""
    return line(
        "Periapsis to apoapsis",
        x=np.concatenate([days, days[::-1]]),
        y=np.concatenate([apoapsis_km, periapsis_km[::-1]]),
        colour="haze",
        width=0,
        fill="toself",
        fillcolor=COLOURS["haze"],
        hoverinfo="skip",
    )


def nodes(flight: Tracks) -> Chart:
    """The nodes of the chaser and of its targets, less the chaser's average drift."""
    plan = flight.plan
    track = flight.coarse
    chaser_deg = np.degrees(np.unwrap(track.mean[:, 4]))
    drift_deg_s = (chaser_deg[-1] - chaser_deg[0]) / shown_s(plan)
    chaser_deg -= chaser_deg[0] + drift_deg_s * track.t_s
    planes = []
    since_s = 0.0
    for stay in stays(plan):
        # A line begins at the stay before. From time zero, far planes would dwarf the chaser's.
        t_s = np.linspace(since_s, stay.end_s, 2 + int(abs(stay.end_s - since_s) / NODE_STEP_S))
        since_s = stay.start_s
        node_deg = np.degrees(np.unwrap(flight.motion.mean_elements(stay.body, t_s)[:, 4]))
        node_deg -= drift_deg_s * t_s
        # The chaser shares this plane as it leaves, which fixes the count of whole turns.
        node_deg = node_deg - node_deg[-1] + track.before([t_s[-1]], chaser_deg)
        planes.append((t_s / DAY_S, node_deg))
    drawn_deg = np.hstack([chaser_deg, *(node_deg for _, node_deg in planes)])
    margin_deg = max(0.1 * float(np.ptp(drawn_deg)), 0.05)
    return against_time(
        plan,
        [strands("Targets' planes", planes), *chaser_traces(plan, track, chaser_deg)],
        node_title(drift_deg_s),
        yaxis=NO_GRID | {"range": [drawn_deg.min() - margin_deg, drawn_deg.max() + margin_deg]},
    )


def chaser_traces(plan: Plan, track: Track, values: Floats) -> list[Trace]:
    """A quantity of the chaser against time, with a labelled mark at each rendezvous."""
    arrivals_s, hover = rendezvous(plan)
    heights = track.after(arrivals_s, values)
    marks = dots("Rendezvous", np.divide(arrivals_s, DAY_S), heights, hover, labels=plan.route)
    marks["textposition"] = _label_places(arrivals_s, heights, track, values)
    return [line("Chaser", track.t_s / DAY_S, values, hovertemplate=_HOVER), marks]


def rendezvous(plan: Plan) -> tuple[list[float], list[str]]:
    """The time of each rendezvous, and the words that are shown when one points at its mark."""
    met = stays(plan)
    arrivals_s = [stay.start_s for stay in met]
    hover = [f"{stay.body.label}, day {stay.start_s / DAY_S:.3f}" for stay in met]
    return arrivals_s, hover


def _label_places(t_s: list[float], heights: Floats, track: Track, values: Floats) -> list[str]:
    """Put each label on the side of its point with less of the curve, or away from a neighbour."""
    label_width_s = 0.04 * np.ptp(track.t_s)
    label_height = 0.15 * np.ptp(values)
    near_s = np.add.outer(t_s, np.linspace(-0.4, 0.4, 12) * label_width_s)
    goes_below = np.interp(near_s, track.t_s, values).mean(axis=1) > heights
    touches_next = (np.diff(t_s) < label_width_s) & (np.abs(np.diff(heights)) < label_height)
    for k in np.flatnonzero(touches_next):
        goes_below[k] = heights[k] < heights[k + 1]
        goes_below[k + 1] = not goes_below[k]
    return ["bottom center" if below else "top center" for below in goes_below]
