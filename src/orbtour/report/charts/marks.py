"""Marks that mean the same in every figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.mission.plan import Leg
from orbtour.report.charts.track import shown_s
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.runtime.kernels import Floats

MAX_LABELS = 30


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
    """A curve. Seven digits are enough for one, and halve the page."""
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
    """Many faint curves as one trace."""
    x, y = np.hstack([np.c_[np.array(curve), [np.nan] * 2] for curve in curves])
    return line(name, x, y, "faint", 0.7 if len(curves) <= MAX_LABELS else 0.2, hoverinfo="skip")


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


def burn_dots(leg: Leg, x: ArrayLike, y: ArrayLike) -> Trace:
    hover = [f"Burn {k}: {1e3 * burn.size_km_s:.2f} m/s" for k, burn in enumerate(leg.burns, 1)]
    return dots("Burns", x, y, hover, "orange", symbol="diamond")


def _shortened(label: str, length: int = 14) -> str:
    return label if len(label) <= length else f"{label[: length - 1]}…"


def against_time(plan: Plan, traces: list[Trace], y_title: str, **layout: Any) -> Chart:
    """The same days at the same place in each figure, so that they read as one."""
    days, lowest = shown_s(plan) / DAY_S, "y2" if "yaxis2" in layout else "y"
    xaxis = {"range": [-0.02 * days, 1.02 * days], "anchor": lowest}
    return chart(traces, "Days from time zero", y_title, xaxis=xaxis, margin={"l": 76}, **layout)
