"""sweep.html: the trade-off curves, and the cases that nothing else beats."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from orbtour.formats.config.options import OPTIONS, Option
from orbtour.formats.config.request import Request
from orbtour.report.shell import render_page
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.report.wording import SpeedUnit, file_name
from orbtour.study.cases import Case
from orbtour.study.listing import UNBEATEN, distinct_warnings, tally
from orbtour.study.outcomes import Outcome

_DASHES = ("solid", "dash")  # with the theme's six colours
_MOST_CURVES = 12
_MOST_ROWS = 2000
_UNITS = {"_days": "days", "_km_s": "km/s", "_km": "km", "_kg": "kg", "_s": "s"}

Points = Sequence[tuple[Any, Outcome]]
Rows = Sequence[tuple[Case, Outcome]]


def render_sweep(
    request: Request,
    cases: Sequence[Case],
    outcomes: Sequence[Outcome],
    reports: Mapping[Path, str],
) -> str:
    """The page. `reports` holds the links to the reports that there are, by their plans' paths."""
    rows = list(zip(cases, outcomes, strict=True))
    planned = [each for each in outcomes if each.status == "ok"]
    unit = SpeedUnit.for_total(max((each.total_dv_km_s or 0.0 for each in planned), default=0.0))
    axes = [each.option for each in request.variations if len(each.values) > 1 and planned]
    figures = {option.name: _curves(option, rows, unit) for option in axes}
    if len({each.targets for each in planned}) > 1 and "visit" not in figures:
        figures["front"] = _against_targets(planned, unit)
    varied = {each.option.field for each in request.variations}
    return render_page(
        "sweep.html",
        figures,
        source=file_name(request.catalog.source) or "a catalogue",
        unit=unit,
        reports=reports,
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


def _curves(option: Option, rows: Rows, unit: SpeedUnit) -> Chart:
    """ΔV against one option, with a curve for each combination of the others."""
    ordered = all(isinstance(case.values[option.field], int | float | datetime) for case, _ in rows)
    curves: dict[str, list[tuple[Any, Outcome]]] = defaultdict(list)
    for case, outcome in rows:
        x = case.values[option.field] if ordered else literal(case.texts[option.name])
        curves[literal(outcome.label(without=option.name))].append((x, outcome))
    every = [point for curve in curves.values() for point in curve]
    if len(curves) > _MOST_CURVES:
        traces = [_cloud(every, unit)]
    else:
        traces = [
            _trace(
                sorted(points, key=lambda point: point[0]) if ordered else points,
                unit,
                showlegend=len(curves) > 1,
                name=label,
                mode="lines+markers" if ordered else "markers",
                line={"dash": _DASHES[2 * k // _MOST_CURVES]},
                marker={"size": 7},
            )
            for k, (label, points) in enumerate(curves.items())
        ]
    places = {x for x, _ in every}
    axis: dict[str, Any] = {}
    if not ordered:
        axis = {"type": "category", "range": [-0.5, len(places) - 0.5]}
    elif len(places) <= 10:
        axis = {"tickvals": sorted(places)}
    return _chart(traces, every, _title(option), unit, axis)


def _against_targets(planned: Sequence[Outcome], unit: SpeedUnit) -> Chart:
    points = [(each.targets, each) for each in planned]
    return _chart([_cloud(points, unit)], points, "targets", unit, {"tickformat": "d"})


def _chart(
    traces: list[Trace], points: Points, x_title: str, unit: SpeedUnit, axis: dict[str, Any]
) -> Chart:
    """Some traces, with a ring around each of their `points` that is unbeaten."""
    ring = {"color": COLOURS["ink"], "symbol": "circle-open", "size": 13}
    unbeaten = [point for point in points if point[1].unbeaten]
    rings = _trace(unbeaten, unit, name="unbeaten", mode="markers", marker=ring)
    return chart([*traces, rings], x_title, f"Total ΔV, {unit.name}", xaxis=axis, showlegend=True)


def _cloud(points: Points, unit: SpeedUnit) -> Trace:
    marker = {"color": COLOURS["blue"], "size": 5}
    return _trace(points, unit, mode="markers", marker=marker, showlegend=False)


def _trace(points: Points, unit: SpeedUnit, **style: Any) -> Trace:
    totals_km_s = [outcome.total_dv_km_s for _, outcome in points]
    return {
        "type": "scatter",
        "x": [x for x, _ in points],
        "y": [km_s and km_s / unit.size_km_s for km_s in totals_km_s],  # None leaves a gap
        "text": [literal(outcome.label()) for _, outcome in points],
        "hovertemplate": f"%{{y:.{unit.digits}f}} {unit.name}<br>%{{text}}<extra></extra>",
        **style,
    }


def _title(option: Option) -> str:
    unit = next((unit for end, unit in _UNITS.items() if option.field.endswith(end)), None)
    return f"{option.name}, {unit}" if unit else option.name
