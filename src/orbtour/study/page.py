"""sweep.html: the trade-off curves, and the cases that nothing else beats."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from orbtour.formats.config.options import OPTIONS, Option
from orbtour.formats.config.request import Request
from orbtour.report.shell import render_page
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.study.cases import Case, Outcome
from orbtour.study.listing import UNBEATEN, distinct_warnings, tally

_DV_TITLE = "Total ΔV, km/s"
_DASHES = ("solid", "dash")  # with the theme's six colours
_MOST_CURVES = 12
_MOST_ROWS = 2000
_UNITS = {"_days": "days", "_km_s": "km/s", "_km": "km", "_kg": "kg", "_s": "s"}

Rows = Sequence[tuple[Case, Outcome]]


def render_sweep(request: Request, cases: Sequence[Case], outcomes: Sequence[Outcome]) -> str:
    rows = list(zip(cases, outcomes, strict=True))
    planned = [each for each in outcomes if each.status == "ok"]
    axes = [each.option for each in request.variations if len(each.values) > 1 and planned]
    figures = {option.name: _curves(option, rows) for option in axes}
    if len({(each.duration_days, each.targets) for each in planned}) > 1:
        figures["front"] = _front(planned)
    varied = {each.option.field for each in request.variations}
    return render_page(
        "sweep.html",
        figures,
        source=request.catalog.source or "a catalogue",
        tally=tally(outcomes),
        names=list(outcomes[0].options),
        axes=[option.name for option in axes],
        count=len(outcomes),
        planned=sorted(planned, key=lambda each: each.total_dv_km_s or 0.0),
        shown=outcomes[:_MOST_ROWS],
        most_rows=_MOST_ROWS,
        meaning=UNBEATEN,
        warnings=distinct_warnings(outcomes),
        fixed={
            _title(option): option.text(request.values[option.field])
            for option in OPTIONS.values()
            if option.field in request.values.keys() - varied
        },
    )


def _curves(option: Option, rows: Rows) -> Chart:
    """ΔV against one option, with a curve for each combination of the others."""
    ordered = all(isinstance(case.values[option.field], int | float | datetime) for case, _ in rows)
    curves: dict[str, list[tuple[Any, Outcome]]] = defaultdict(list)
    for case, outcome in rows:
        x = case.values[option.field] if ordered else literal(case.texts[option.name])
        curves[literal(outcome.label(without=option.name))].append((x, outcome))
    if len(curves) > _MOST_CURVES:
        points = [point for curve in curves.values() for point in curve]
        traces = [_trace(points, mode="markers", marker={"color": COLOURS["blue"], "size": 5})]
    else:
        traces = [
            _trace(
                sorted(points, key=lambda point: point[0]) if ordered else points,
                name=label,
                mode="lines+markers" if ordered else "markers",
                line={"dash": _DASHES[2 * k // _MOST_CURVES]},
                marker={"size": 7},
            )
            for k, (label, points) in enumerate(curves.items())
        ]
    places = {x for curve in curves.values() for x, _ in curve}
    axis: dict[str, Any] = {}
    if not ordered:
        axis = {"type": "category", "range": [-0.5, len(places) - 0.5]}
    elif len(places) <= 10:
        axis = {"tickvals": sorted(places)}
    return chart(traces, _title(option), _DV_TITLE, xaxis=axis)


def _front(planned: Sequence[Outcome]) -> Chart:
    """ΔV against duration for each number of targets, or against that if it alone differs."""
    by_duration = len({each.duration_days for each in planned}) > 1
    fronts: dict[str, list[tuple[Any, Outcome]]] = defaultdict(list)
    beaten: list[tuple[Any, Outcome]] = []
    for each in sorted(planned, key=lambda each: (each.targets, each.duration_days)):
        point = (each.duration_days if by_duration else each.targets, each)
        name = f"unbeaten, visiting {each.targets}" if by_duration else "unbeaten"
        (fronts[name] if each.unbeaten else beaten).append(point)
    traces = [
        _trace(points, name=name, mode="lines+markers", line={"shape": "hv"}, marker={"size": 8})
        for name, points in fronts.items()
    ]
    hollow = {"color": COLOURS["faint"], "symbol": "circle-open", "size": 7}
    traces.append(_trace(beaten, name="beaten", mode="markers", marker=hollow))
    if by_duration:
        return chart(traces, _title(OPTIONS["duration"]), _DV_TITLE)
    return chart(traces, "targets", _DV_TITLE, xaxis={"dtick": 1})


def _trace(points: Sequence[tuple[Any, Outcome]], **style: Any) -> Trace:
    return {
        "type": "scatter",
        "x": [x for x, _ in points],
        "y": [outcome.total_dv_km_s for _, outcome in points],  # None leaves a gap
        "text": [literal(outcome.label()) for _, outcome in points],
        "hovertemplate": "%{y:.4f} km/s<br>%{text}<extra></extra>",
        **style,
    }


def _title(option: Option) -> str:
    unit = next((unit for end, unit in _UNITS.items() if option.field.endswith(end)), None)
    return f"{option.name}, {unit}" if unit else option.name
