"""sweep.html: the trade-off curves, and the cases that nothing else beats."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from orbtour.formats.config.cases import Case
from orbtour.formats.config.options import OPTIONS, Option
from orbtour.formats.config.request import Request
from orbtour.formats.sweep_table import Outcome, ranked_by
from orbtour.report.shell import render_page
from orbtour.report.sweep_summary import (
    COST_NAMES,
    distinct_warnings,
    has_reserves,
    tally,
    unbeaten_meaning,
)
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.report.wording import SpeedUnit, file_name

_DASHES = ("solid", "dash")  # with the theme's six colours
_MOST_CURVES = 12
_MOST_ROWS = 2000
_UNITS = {"_days": "days", "_km_s": "km/s", "_km": "km", "_kg": "kg", "_s": "s"}
_UNITS |= {"_deg": "degrees", "_percent": "%", "_kg_m2": "kg/m²"}

Points = Sequence[tuple[Any, Outcome]]
Rows = Sequence[tuple[Case, Outcome]]


class _Measure(NamedTuple):
    """What a chart shows of each outcome."""

    title: str
    field: str
    unit: str
    size: float  # of the unit, in that of the field
    digits: int


_KG = _Measure("Propellant", "propellant_kg", "kg", 1.0, 1)
_LAUNCH_MASS = _Measure("Launch mass", "launch_mass_kg", "kg", 1.0, 1)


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
    dv = _Measure("Total ΔV", "total_dv_km_s", unit.name, unit.size_km_s, unit.digits)
    figures = {option.name: _curves(option, rows, dv) for option in axes}
    cost = ranked_by(outcomes)
    by_mass = cost == _LAUNCH_MASS.field
    if by_mass:
        figures |= {f"{each.name} launch mass": _curves(each, rows, _LAUNCH_MASS) for each in axes}
    if _propellant_tells_more(planned):
        figures |= {f"{option.name} propellant": _curves(option, rows, _KG) for option in axes}
    if len({each.targets for each in planned}) > 1 and "visit" not in figures:
        figures["front"] = _against_targets(planned, _LAUNCH_MASS if by_mass else dv)
    varied = {each.option.field for each in request.variations}
    return render_page(
        "sweep.html",
        figures,
        source=file_name(request.catalog.source) or "a catalogue",
        unit=unit,
        reports=reports,
        reserves=has_reserves(planned),
        tally=tally(outcomes),
        names=list(outcomes[0].options),
        axes=[option.name for option in axes],
        count=len(outcomes),
        planned=sorted(planned, key=attrgetter(cost)),
        shown=outcomes[:_MOST_ROWS],
        most_rows=_MOST_ROWS,
        by_mass=by_mass,
        cost_name=COST_NAMES[cost],
        meaning=unbeaten_meaning(cost),
        warnings=distinct_warnings(outcomes),
        fixed={
            _title(option): option.text(request.values[option.field])
            for option in OPTIONS.values()
            if option.field in request.values.keys() - varied
        },
    )


def _propellant_tells_more(planned: Sequence[Outcome]) -> bool:
    """Whether it ranks the plans otherwise than ΔV does. If not, its chart would be a repeat."""
    pairs = sorted(
        {(round(each.total_dv_km_s or 0, 6), each.propellant_kg or 0) for each in planned}
    )
    return any(
        not math.isclose(kg, next_kg, rel_tol=1e-3) and (km_s == next_km_s or next_kg < kg)
        for (km_s, kg), (next_km_s, next_kg) in pairwise(pairs)
    )


def _curves(option: Option, rows: Rows, measure: _Measure) -> Chart:
    """A measure against one option, with a curve for each combination of the others."""
    ordered = all(isinstance(case.values[option.field], int | float | datetime) for case, _ in rows)
    curves: dict[str, list[tuple[Any, Outcome]]] = defaultdict(list)
    for case, outcome in rows:
        x = case.values[option.field] if ordered else literal(case.texts[option.name])
        curves[literal(outcome.label(without=option.name))].append((x, outcome))
    every = [point for curve in curves.values() for point in curve]
    if len(curves) > _MOST_CURVES:
        traces = [_cloud(every, measure)]
    else:
        traces = [
            _trace(
                sorted(points, key=lambda point: point[0]) if ordered else points,
                measure,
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
    return _chart(traces, every, _title(option), measure, axis)


def _against_targets(planned: Sequence[Outcome], measure: _Measure) -> Chart:
    points = [(each.targets, each) for each in planned]
    return _chart([_cloud(points, measure)], points, "targets", measure, {"tickformat": "d"})


def _chart(
    traces: list[Trace], points: Points, x_title: str, measure: _Measure, axis: dict[str, Any]
) -> Chart:
    """Some traces, with a ring around each of their `points` that is unbeaten."""
    ring = {"color": COLOURS["ink"], "symbol": "circle-open", "size": 13}
    unbeaten = [point for point in points if point[1].unbeaten]
    rings = _trace(unbeaten, measure, name="unbeaten", mode="markers", marker=ring)
    return chart(
        [*traces, rings], x_title, f"{measure.title}, {measure.unit}", xaxis=axis, showlegend=True
    )


def _cloud(points: Points, measure: _Measure) -> Trace:
    marker = {"color": COLOURS["blue"], "size": 5}
    return _trace(points, measure, mode="markers", marker=marker, showlegend=False)


def _trace(points: Points, measure: _Measure, **style: Any) -> Trace:
    values = [getattr(outcome, measure.field) for _, outcome in points]
    return {
        "type": "scatter",
        "x": [x for x, _ in points],
        "y": [value and value / measure.size for value in values],  # None leaves a gap
        "text": [literal(outcome.label()) for _, outcome in points],
        "hovertemplate": f"%{{y:.{measure.digits}f}} {measure.unit}<br>%{{text}}<extra></extra>",
        **style,
    }


def _title(option: Option) -> str:
    unit = next((unit for end, unit in _UNITS.items() if option.field.endswith(end)), None)
    return f"{option.name}, {unit}" if unit else option.name
