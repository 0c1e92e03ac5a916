"""The colours and the figure style that every page shares."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import plotly.graph_objects as go

from orbtour.printable import safe_text

Trace = dict[str, Any]
Chart = dict[str, Any]
"""A figure as Plotly's JSON. A page takes it as it is, since Plotly's classes would check every
value again, which takes longer than all the rest of a report."""


class Colour(NamedTuple):
    """One colour, as a light page and as a dark page show it.

    Figures are built in the light colours. A dark page looks each of them up to swap it, so no two
    light colours may be the same.
    """

    light: str
    dark: str


def _halo(paper: str) -> str:
    """A CSS text shadow in the paper's colour. It is laid four times, to hide lines behind text."""
    return ", ".join([f"0 0 2px {paper}"] * 4)


PALETTE = {
    "paper": Colour("#ffffff", "#12161d"),
    "wash": Colour("#f3f5f8", "#1b212b"),
    "grid": Colour("#e7eaef", "#262d39"),
    "rule": Colour("#ccd2db", "#3a4453"),
    "faint": Colour("#a3acba", "#657184"),
    "muted": Colour("#5b6678", "#9ba7b8"),
    "ink": Colour("#172030", "#e8ecf2"),
    "blue": Colour("#1f5fbf", "#6fa8ff"),
    "haze": Colour("rgba(31,95,191,0.14)", "rgba(111,168,255,0.18)"),
    "halo": Colour(_halo("#ffffff"), _halo("#12161d")),
    "orange": Colour("#d9660b", "#ffa14f"),
    "teal": Colour("#0b7f72", "#45cdb9"),
    "purple": Colour("#8250b5", "#c29bf0"),
    "red": Colour("#c0262d", "#ff8084"),
    "olive": Colour("#7d7a12", "#cfcb5a"),
}
COLOURS = {name: colour.light for name, colour in PALETTE.items()}
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Noto Sans", Arial, sans-serif'

_AXIS = {
    "automargin": True,
    "gridcolor": COLOURS["grid"],
    "linecolor": COLOURS["rule"],
    "tickcolor": COLOURS["rule"],
    "zeroline": False,
    "zerolinecolor": COLOURS["rule"],
    "exponentformat": "none",
    "title": {"standoff": 10, "font": {"size": 12}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": COLOURS["muted"]},
        "paper_bgcolor": COLOURS["paper"],
        "plot_bgcolor": COLOURS["paper"],
        "colorway": [
            COLOURS[name] for name in ("blue", "orange", "teal", "purple", "red", "olive")
        ],
        "margin": {"l": 60, "r": 12, "t": 32, "b": 44},
        "xaxis": _AXIS | {"showgrid": False, "showline": True, "ticks": "outside"},
        "yaxis": _AXIS | {"ticklabelstandoff": 6},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": COLOURS["paper"],
            "bordercolor": COLOURS["rule"],
            "font": {"family": FONT, "color": COLOURS["ink"]},
        },
        "modebar": {
            "bgcolor": COLOURS["paper"],
            "color": COLOURS["faint"],
            "activecolor": COLOURS["ink"],
        },
    }
}

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})


def chart(traces: Iterable[Trace], x_title: str, y_title: str, **layout: Any) -> Chart:
    """A chart with titles on its axes. The keywords are those of Plotly's layout."""
    layout["xaxis"] = {"title": {"text": x_title}, **layout.get("xaxis", {})}
    layout["yaxis"] = {"title": {"text": y_title}, **layout.get("yaxis", {})}
    return {"data": list(traces), "layout": layout}


def as_figure(plain: Chart) -> go.Figure:
    """A Plotly figure in the house style."""
    return go.Figure(plain["data"], go.Layout(template=TEMPLATE, **plain["layout"]))


def figure(traces: Iterable[Any], x_title: str, y_title: str, **layout: Any) -> go.Figure:
    """A figure in the house style from Plotly's own traces.

    `layout` also takes Plotly's short names, such as `xaxis_range`.
    """
    return as_figure(chart(traces, x_title, y_title, **layout))


def literal(text: str) -> str:
    """Escape users' text for a figure, since Plotly would read tags, templates and TeX in it."""
    return safe_text(" ".join(text.split())).translate(_ENTITIES)
