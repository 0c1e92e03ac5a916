"""The figures of a campaign. Each vehicle keeps one colour through them."""

from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal

import numpy as np

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.campaign_rules import spans_s
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.runtime.kernels import Floats

_NAMES = "blue", "orange", "teal", "purple", "red", "olive"
_SYMBOLS = "circle", "diamond", "square"  # once the colours have run out
_TITLES = {"longitudes": "Longitude, degrees east", "altitudes": "Altitude, km"}
_SAMPLES = 120  # of each object's plane through the calendar
_MOST_IN_LEGEND = 12


def colour_name(vehicle: int) -> str:
    return _NAMES[vehicle % len(_NAMES)]


def telling_element(campaign: Campaign) -> Literal["planes", "longitudes", "altitudes"]:
    """What sets the objects apart. Near the equator a node says nothing of two planes' angle."""
    bodies = [body for plan in campaign.plans for body in plan.bodies]
    if all(body.longitude_deg is not None for body in bodies):
        return "longitudes"
    return "planes" if any(1 < body.i_deg < 179 for body in bodies) else "altitudes"


def calendar(campaign: Campaign) -> Chart:
    """A bar for each mission, with a mark at each arrival."""
    traces: list[Trace] = []
    for k, (plan, span_s) in enumerate(zip(campaign.plans, spans_s(campaign), strict=True)):
        bodies, t_s = _visits(plan, span_s[0])
        bar = {"color": COLOURS[colour_name(k)], "width": 12}
        mark = {"symbol": "line-ns", "size": 9, "line": {"color": COLOURS["paper"], "width": 1.5}}
        ends = {"color": bar["color"], "size": 12, "symbol": "square"}  # for a short one
        traces += [
            {"x": _times(campaign, span_s), "y": [k + 1] * 2, "mode": "lines+markers", "line": bar}
            | {"marker": ends, "hoverinfo": "skip"},
            {"x": _times(campaign, t_s), "y": [k + 1] * len(t_s), "mode": "markers", "marker": mark}
            | _hover(k, bodies),
        ]
    count = len(campaign.plans)
    yaxis = {"range": [count + 0.6, 0.4], "tick0": 1, "dtick": count // 15 + 1, "showgrid": False}
    return _against_time(campaign, traces, "Mission", yaxis=yaxis, showlegend=False)


def planes(campaign: Campaign) -> Chart:
    """Each object's node, longitude or altitude until it is visited, and the tours through them."""
    t_s, kind = np.linspace(0.0, campaign.duration_s, _SAMPLES), telling_element(campaign)
    missions, nodes = list(zip(campaign.plans, campaign.starts_s, strict=True)), kind == "planes"
    motion = replace(campaign.plans[0].motion, epoch=campaign.epoch)

    def element(body: Body, t_s: Floats) -> Floats:
        if kind == "longitudes":
            return np.full(len(t_s), body.longitude_deg)
        mean = motion.mean_elements(body, t_s)
        return np.degrees(mean[:, 4]) if nodes else mean[:, 0] - EARTH_RADIUS_KM

    # The common drift is taken out, and the nodes are counted from their mean at time zero.
    everyone, day_s = [b for plan in campaign.plans for b in plan.bodies], np.array([0.0, DAY_S])
    first_deg, next_deg = np.array([element(body, day_s) for body in everyone]).T
    drift_deg_s = float(np.nanmedian((next_deg - first_deg + 180) % 360 - 180)) / DAY_S
    lowest_deg = np.angle(np.nansum(np.exp(1j * np.radians(first_deg))), deg=True) - 180

    def shown(body: Body, t_s: Floats) -> Floats:
        values = element(body, t_s)
        return (values - drift_deg_s * t_s - lowest_deg) % 360 - 180 if nodes else values

    threads, tours = list[Trace](), list[Trace]()
    for k, (plan, start_s) in enumerate(missions):
        (bodies, arrivals_s), colour = _visits(plan, start_s), COLOURS[colour_name(k)]
        until_s = [np.append(t_s[t_s < arrive_s], arrive_s) for arrive_s in arrivals_s]
        paths = [(s, shown(b, s)) for b, s in zip(bodies, until_s, strict=True)]
        met = np.array([values[-1] for _, values in paths])
        group = {"legendgroup": str(k), "name": f"Mission {k + 1}", "showlegend": False}
        faint = {"line": {"color": colour, "width": 1}, "opacity": 0.25, "hoverinfo": "skip"}
        bold = {"line": {"color": colour, "width": 2}, "hoverinfo": "skip"}
        threads.append(_lines(campaign, paths, nodes) | group | faint)
        symbol = _SYMBOLS[k // len(_NAMES) % len(_SYMBOLS)]
        tours += [
            _lines(campaign, [(arrivals_s, met)], nodes) | group | bold,
            {"x": _times(campaign, arrivals_s), "y": met, "mode": "markers"}
            | {"marker": {"color": colour, "size": 7, "symbol": symbol}}
            | group
            | {"showlegend": len(missions) <= _MOST_IN_LEGEND}
            | _hover(k, bodies),
        ]
    title = f"Node less a drift of {drift_deg_s * DAY_S:z.3f}°/day, degrees".replace("-", "−")
    return _against_time(campaign, threads + tours, _TITLES.get(kind, title))


def sizes(campaign: Campaign) -> Chart:
    """The best estimate for each number of vehicles that took all objects, and the flown cost."""
    traces: list[Trace] = []
    if tried := [each for each in campaign.search.sizes if not each.missing]:
        traces.append({
            "x": [each.vehicles for each in tried],
            "y": [each.cost for each in tried],
            "name": "Best found (estimate)",
            "mode": "lines+markers",
            "marker": {"color": COLOURS["blue"], "size": 9, "symbol": "circle-open"},
            "line": {"color": COLOURS["blue"], "dash": "dot", "width": 1},
            "hovertemplate": "%{x} vehicles: %{y:.5g}<extra></extra>",
        })  # fmt: skip
    flown = {"x": [len(campaign.plans)], "y": [campaign.total_cost], "name": "Flown"}
    flown |= {"mode": "markers", "hovertemplate": "%{x} vehicles: %{y:.5g}, flown<extra></extra>"}
    traces.append(flown | {"marker": {"color": COLOURS["orange"], "size": 11}})
    counts = sorted({count for trace in traces for count in trace["x"]})
    xaxis = {"tickvals": counts, "range": [counts[0] - 0.5, counts[-1] + 0.5]}
    title = "Total cost" if campaign.fleet.is_priced else "Total ΔV, km/s"
    return chart(traces, "Vehicles", title, xaxis=xaxis, showlegend=True)


def _visits(plan: Plan, start_s: float) -> tuple[list[Body], Floats]:
    """The targets, and when each is reached in the campaign's time."""
    arrivals_s = {leg.target: leg.arrive_s for leg in plan.legs}
    bodies = [body for body in plan.bodies if plan.rules.is_target(body.id)]
    return bodies, start_s + np.array([arrivals_s.get(body.id, 0.0) for body in bodies])


def _lines(campaign: Campaign, paths: list[tuple[Floats, Floats]], wrapped: bool) -> Trace:
    """One trace, broken between paths and wherever an angle wraps round."""
    x, y = list[Any](), list[Any]()
    for t_s, values in paths:
        cuts = np.flatnonzero(wrapped & (np.abs(np.diff(values)) > 180)) + 1
        for part_s, part in zip(np.split(t_s, cuts), np.split(values, cuts), strict=True):
            x += [*_times(campaign, part_s), None]
            y += [*part.round(2).tolist(), None]
    return {"x": x, "y": y, "mode": "lines"}


def _hover(vehicle: int, bodies: list[Body]) -> Trace:
    template = f"%{{text}}<br>%{{x}}<extra>Mission {vehicle + 1}</extra>"
    return {"text": [literal(body.label) for body in bodies], "hovertemplate": template}


def _times(campaign: Campaign, t_s: Any) -> list[Any]:
    """Dates, or for circular orbits days. A damaged plan's stay within the calendar."""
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
