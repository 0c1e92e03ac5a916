"""Marks that mean the same in every figure."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.report.charts.track import shown_s
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.runtime.kernels import Floats

MAX_LABELS = 30
"""More labels than this cannot be read in one chart."""


class TimelineMarks(NamedTuple):
    """The upper part of the timeline, with the title of its axis and its greatest value."""

    traces: list[Trace]
    title: str
    greatest: float


class Period(NamedTuple):
    """A part of the mission, with the words that are shown when one points at it."""

    start_s: float
    end_s: float
    text: str


class MassPoint(NamedTuple):
    t_s: float
    mass_kg: float


def line(
    name: str,
    x: ArrayLike,
    y: ArrayLike,
    colour: str = "blue",
    width: float = 1.6,
    *,
    shape: str = "linear",
    **more: Any,
) -> Trace:
    """A curve. Single precision is enough to draw it, and halves the size of the page."""
    return {
        "type": "scatter",
        "name": name,
        "x": np.asarray(x, dtype=np.float32),
        "y": np.asarray(y, dtype=np.float32),
        "mode": "lines",
        "line": {"color": COLOURS[colour], "width": width, "shape": shape},
        **more,
    }


def strands(name: str, curves: Sequence[tuple[Floats, Floats]]) -> Trace:
    """Many faint curves, each given by its x and y, as one trace that NaN breaks after each."""
    x = np.concatenate([np.append(curve_x, np.nan) for curve_x, _ in curves])
    y = np.concatenate([np.append(curve_y, np.nan) for _, curve_y in curves])
    width = 0.7 if len(curves) <= MAX_LABELS else 0.2
    return line(name, x, y, "faint", width, hoverinfo="skip")


def dots(
    name: str,
    x: ArrayLike,
    y: ArrayLike,
    hover: Sequence[str],
    colour: str = "teal",
    *,
    labels: Sequence[str] = (),
    **marker: Any,
) -> Trace:
    """Points, with their labels unless there are too many to read. All text is taken literally."""
    few = len(hover) <= MAX_LABELS
    edge = {"color": COLOURS["paper"], "width": 1 if few else 0}
    trace = {
        "type": "scatter",
        "name": name,
        "x": np.asarray(x, dtype=np.float64),
        "y": np.asarray(y, dtype=np.float64),
        "mode": "markers",
        "marker": {"color": COLOURS[colour], "size": 9 if few else 5, "line": edge, **marker},
        "hovertext": [literal(text) for text in hover],
        "hoverinfo": "text",
        "cliponaxis": False,
    }
    if not (labels and few):
        return trace
    return trace | {
        "mode": "markers+text",
        "text": [literal(_shortened(label)) for label in labels],
        "textposition": "top center",
        "textfont": {"color": COLOURS["ink"], "size": 11, "shadow": COLOURS["halo"]},
    }


def _shortened(label: str, length: int = 14) -> str:
    return label if len(label) <= length else f"{label[: length - 1]}…"


def strip(name: str, periods: Sequence[Period], colour: str) -> Trace:
    """Bars from start to end, along the foot of the timeline."""
    lengths_days = [(period.end_s - period.start_s) / DAY_S for period in periods]
    hover = [
        literal(f"{period.text}: {days:.3f} days")
        for period, days in zip(periods, lengths_days, strict=True)
    ]
    return {
        "type": "bar",
        "name": name,
        "base": [period.start_s / DAY_S for period in periods],
        "x": lengths_days,
        "y": [0] * len(periods),
        "hovertext": hover,
        "hoverinfo": "text",
        "orientation": "h",
        "yaxis": "y2",
        "marker": {"color": COLOURS[colour], "line": {"color": COLOURS["paper"], "width": 0.7}},
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": COLOURS["ink"], "size": 11},
    }


def mass_curve(name: str, points: Sequence[MassPoint], colour: str) -> Trace:
    """A mass against time, which stays level from each point to the next."""
    return line(
        name,
        x=[point.t_s / DAY_S for point in points],
        y=[point.mass_kg for point in points],
        colour=colour,
        shape="hv",
        hovertemplate="Day %{x:.2f}: %{y:,.1f} kg<extra></extra>",
    )


def against_time(plan: Plan, traces: list[Trace], y_title: str, **layout: Any) -> Chart:
    """A chart against time. All have the same days at the same place, so that they read as one."""
    days = shown_s(plan) / DAY_S
    lowest_axis = "y2" if "yaxis2" in layout else "y"
    xaxis = {"range": [-0.02 * days, 1.02 * days], "anchor": lowest_axis}
    return chart(traces, "Days from time zero", y_title, xaxis=xaxis, margin={"l": 76}, **layout)


def node_title(drift_deg_s: float) -> str:
    """The title of an axis of nodes from which a common drift has been taken."""
    return f"Node less a drift of {drift_deg_s * DAY_S:z.3f}°/day, degrees".replace("-", "−")
