"""The figures of a campaign. Each vehicle keeps one colour through them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, Literal

import numpy as np

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import spans_s
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.report.charts.marks import node_title
from orbtour.report.charts.track import is_equatorial
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.runtime.kernels import Floats

_COLOUR_NAMES = ("blue", "orange", "teal", "purple", "red", "olive")
# Once the colours have run out, they are used again with the next symbol.
_SYMBOLS = ("circle", "diamond", "square")
_POINTS_AN_OBJECT = 120
_MOST_IN_LEGEND = 12


def colour_name(vehicle: int) -> str:
    return _COLOUR_NAMES[vehicle % len(_COLOUR_NAMES)]


def telling_element(campaign: Campaign) -> Literal["planes", "longitudes", "altitudes"]:
    """What sets the campaign's objects apart."""
    bodies = [body for plan in campaign.plans for body in plan.bodies]
    if all(body.longitude_deg is not None for body in bodies):
        return "longitudes"
    if all(is_equatorial(body) for body in bodies):
        return "altitudes"
    return "planes"


def calendar(campaign: Campaign) -> Chart:
    """A bar for each mission, with a mark at each arrival."""
    traces: list[Trace] = []
    for vehicle, (start_s, end_s) in enumerate(spans_s(campaign)):
        bodies, arrivals_s = _visits(campaign.plans[vehicle], start_s)
        colour = COLOURS[colour_name(vehicle)]
        row = vehicle + 1
        bar = {
            "x": _times(campaign, [start_s, end_s]),
            "y": [row, row],
            "mode": "lines+markers",
            "line": {"color": colour, "width": 12},
            # Square ends keep a very short mission visible.
            "marker": {"color": colour, "size": 12, "symbol": "square"},
            "hoverinfo": "skip",
        }
        edge = {"color": COLOURS["paper"], "width": 1.5}
        arrivals = {
            "x": _times(campaign, arrivals_s),
            "y": [row] * len(arrivals_s),
            "mode": "markers",
            "marker": {"symbol": "line-ns", "size": 9, "line": edge},
            **_hover(vehicle, bodies),
        }
        traces += [bar, arrivals]
    count = len(campaign.plans)
    yaxis = {"range": [count + 0.6, 0.4], "tick0": 1, "dtick": count // 15 + 1, "showgrid": False}
    return _against_time(campaign, traces, "Mission", yaxis=yaxis, showlegend=False)


@dataclass(frozen=True)
class _Element:
    """One element of the objects' orbits, as a chart shows it."""

    title: str
    values: Callable[[Body, Floats], Floats]
    """The element of an object at times of the campaign."""
    wraps: bool = False
    """Whether it is an angle that jumps from 180° to -180°."""


def _shown_element(campaign: Campaign) -> _Element:
    motion = replace(campaign.plans[0].motion, epoch=campaign.epoch)

    def longitudes_deg(body: Body, t_s: Floats) -> Floats:
        return np.full(len(t_s), body.longitude_deg)

    def altitudes_km(body: Body, t_s: Floats) -> Floats:
        return motion.mean_elements(body, t_s)[:, 0] - EARTH_RADIUS_KM

    telling = telling_element(campaign)
    if telling == "longitudes":
        return _Element("Longitude, degrees east", longitudes_deg)
    if telling == "altitudes":
        return _Element("Altitude, km", altitudes_km)
    return _relative_nodes(motion, [body for plan in campaign.plans for body in plan.bodies])


def _relative_nodes(motion: Motion, bodies: list[Body]) -> _Element:
    """The nodes without their common drift, counted from their mean at time zero."""

    def nodes_deg(body: Body, t_s: Floats) -> Floats:
        return np.degrees(motion.mean_elements(body, t_s)[:, 4])

    first_day_deg = np.array([nodes_deg(body, np.array([0.0, DAY_S])) for body in bodies])
    start_deg = first_day_deg[:, 0]
    drifts_deg_day = _within_180_deg(first_day_deg[:, 1] - start_deg)
    drift_deg_s = float(np.nanmedian(drifts_deg_day)) / DAY_S
    mean_deg = np.angle(np.nansum(np.exp(1j * np.radians(start_deg))), deg=True)

    def relative_deg(body: Body, t_s: Floats) -> Floats:
        return _within_180_deg(nodes_deg(body, t_s) - drift_deg_s * t_s - mean_deg)

    return _Element(node_title(drift_deg_s), relative_deg, wraps=True)


def _within_180_deg(angles_deg: Floats) -> Floats:
    return (angles_deg + 180) % 360 - 180


def planes(campaign: Campaign) -> Chart:
    """Each object's node, longitude or altitude until it is visited, and the tours through them."""
    element = _shown_element(campaign)
    calendar_s = np.linspace(0.0, campaign.duration_s, _POINTS_AN_OBJECT)
    # All the objects are drawn first, so that the tours lie on top of them.
    objects: list[Trace] = []
    tours: list[Trace] = []
    for vehicle, plan in enumerate(campaign.plans):
        bodies, arrivals_s = _visits(plan, campaign.starts_s[vehicle])
        paths = []
        for body, arrive_s in zip(bodies, arrivals_s, strict=True):
            t_s = np.append(calendar_s[calendar_s < arrive_s], arrive_s)
            paths.append((t_s, element.values(body, t_s)))
        at_arrival = np.array([values[-1] for _, values in paths])

        colour = COLOURS[colour_name(vehicle)]
        symbol = _SYMBOLS[vehicle // len(_COLOUR_NAMES) % len(_SYMBOLS)]
        group = {"legendgroup": str(vehicle), "name": f"Mission {vehicle + 1}"}
        waiting = {
            **_lines(campaign, paths, element.wraps),
            **group,
            "line": {"color": colour, "width": 1},
            "opacity": 0.25,
        }
        tour = {
            **_lines(campaign, [(arrivals_s, at_arrival)], element.wraps),
            **group,
            "line": {"color": colour, "width": 2},
        }
        arrivals = {
            "x": _times(campaign, arrivals_s),
            "y": at_arrival,
            "mode": "markers",
            "marker": {"color": colour, "size": 7, "symbol": symbol},
            "showlegend": len(campaign.plans) <= _MOST_IN_LEGEND,
            **group,
            **_hover(vehicle, bodies),
        }
        objects.append(waiting)
        tours += [tour, arrivals]
    return _against_time(campaign, objects + tours, element.title)


def sizes(campaign: Campaign) -> Chart:
    """The best estimate for each number of vehicles that took all objects, and the flown cost."""
    traces: list[Trace] = []
    tried = [each for each in campaign.search.sizes if not each.missing]
    if tried:
        estimates = {
            "x": [each.vehicles for each in tried],
            "y": [each.cost for each in tried],
            "name": "Best found (estimate)",
            "mode": "lines+markers",
            "marker": {"color": COLOURS["blue"], "size": 9, "symbol": "circle-open"},
            "line": {"color": COLOURS["blue"], "dash": "dot", "width": 1},
            "hovertemplate": "%{x} vehicles: %{y:.5g}<extra></extra>",
        }
        traces.append(estimates)
    flown = {
        "x": [len(campaign.plans)],
        "y": [campaign.total_cost],
        "name": "Flown",
        "mode": "markers",
        "marker": {"color": COLOURS["orange"], "size": 11},
        "hovertemplate": "%{x} vehicles: %{y:.5g}, flown<extra></extra>",
    }
    traces.append(flown)
    counts = sorted({count for trace in traces for count in trace["x"]})
    xaxis = {"tickvals": counts, "range": [counts[0] - 0.5, counts[-1] + 0.5]}
    title = "Total cost" if campaign.fleet.is_priced else "Total ΔV, km/s"
    return chart(traces, "Vehicles", title, xaxis=xaxis, showlegend=True)


def _visits(plan: Plan, start_s: float) -> tuple[list[Body], Floats]:
    """The targets, and when each is reached in the campaign's time."""
    arrivals_s = {leg.target: leg.arrive_s for leg in plan.legs}
    bodies = [body for body in plan.bodies if plan.rules.is_target(body.id)]
    return bodies, start_s + np.array([arrivals_s.get(body.id, 0.0) for body in bodies])


def _lines(campaign: Campaign, paths: list[tuple[Floats, Floats]], wraps: bool) -> Trace:
    """One trace, broken between paths and wherever an angle wraps round."""
    x: list[Any] = []
    y: list[float | None] = []
    for t_s, values in paths:
        cuts = []
        if wraps:
            cuts = (np.flatnonzero(np.abs(np.diff(values)) > 180) + 1).tolist()
        for part_s, part in zip(np.split(t_s, cuts), np.split(values, cuts), strict=True):
            x += [*_times(campaign, part_s), None]
            y += [*part.round(2).tolist(), None]
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False}


def _hover(vehicle: int, bodies: list[Body]) -> Trace:
    template = f"%{{text}}<br>%{{x}}<extra>Mission {vehicle + 1}</extra>"
    return {"text": [literal(body.label) for body in bodies], "hovertemplate": template}


def _times(campaign: Campaign, t_s: Any) -> list[Any]:
    """Times as dates, or without an epoch as days. A damaged plan's are kept in the calendar."""
    within_s = np.clip(t_s, 0.0, campaign.duration_s).tolist()
    if (epoch := campaign.epoch) is None:
        return [each / DAY_S for each in within_s]
    return [f"{epoch + timedelta(seconds=each):%Y-%m-%d %H:%M}" for each in within_s]


def _against_time(campaign: Campaign, traces: list[Trace], title: str, **layout: Any) -> Chart:
    margin_s = 0.01 * campaign.duration_s
    ends: list[Any] = [-margin_s / DAY_S, (campaign.duration_s + margin_s) / DAY_S]
    if epoch := campaign.epoch:
        ends = [f"{epoch + timedelta(days=days):%Y-%m-%d %H:%M}" for days in ends]
    x_title = "Date, UTC" if epoch else "Days"
    return chart(traces, x_title, title, xaxis={"range": ends, "showgrid": True}, **layout)
