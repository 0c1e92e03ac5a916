"""The trade-off curves of a sweep."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from orbtour.formats.config.cases import Case
from orbtour.formats.sweep_table import Outcome
from orbtour.options.declaration import Option
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal

# The theme has six colours, so two kinds of line can tell twelve curves apart.
_DASHES = ("solid", "dash")
_CURVES_A_DASH = 6
_MOST_CURVES = _CURVES_A_DASH * len(_DASHES)
_MOST_TICKS = 10


class Measure(NamedTuple):
    """What a chart shows of each outcome."""

    title: str
    field: str
    unit: str
    digits: int
    unit_size: float = 1.0
    """The field is divided by this to give the unit, as by 0.001 from km/s to m/s."""


PROPELLANT = Measure(title="Propellant", field="propellant_kg", unit="kg", digits=1)
TIME_USED = Measure(title="Time used", field="end_days", unit="days", digits=2)
LAUNCH_MASS = Measure(title="Launch mass", field="launch_mass_kg", unit="kg", digits=1)


class _Point(NamedTuple):
    x: Any
    outcome: Outcome


def against_option(
    option: Option, cases: Sequence[Case], outcomes: Sequence[Outcome], measure: Measure
) -> Chart:
    """A measure against one option, with a curve for each combination of the others."""
    is_ordered = all(
        isinstance(case.values[option.field], int | float | datetime) for case in cases
    )
    curves: dict[str, list[_Point]] = defaultdict(list)
    for case, outcome in zip(cases, outcomes, strict=True):
        x = case.values[option.field] if is_ordered else literal(case.texts[option.name])
        curves[literal(outcome.label(without=option.name))].append(_Point(x, outcome))
    points = [point for curve in curves.values() for point in curve]
    if len(curves) > _MOST_CURVES:
        traces = [_cloud(points, measure)]
    else:
        traces = _curves(curves, measure, is_ordered)

    places = {point.x for point in points}
    x_axis: dict[str, Any] = {}
    if not is_ordered:
        x_axis = {"type": "category", "range": [-0.5, len(places) - 0.5]}
    elif len(places) <= _MOST_TICKS:
        x_axis = {"tickvals": sorted(places)}
    return _ringed_chart(traces, points, option_title(option), measure, x_axis)


def against_targets(planned: Sequence[Outcome], measure: Measure) -> Chart:
    """A measure against the number of targets that each plan visits."""
    points = [_Point(each.targets, each) for each in planned]
    return _ringed_chart([_cloud(points, measure)], points, "targets", measure, {"tickformat": "d"})


def against_value(planned: Sequence[Outcome], measure: Measure) -> Chart:
    """A measure against the summed value of each plan's targets."""
    points = [_Point(each.total_value, each) for each in planned]
    return _ringed_chart([_cloud(points, measure)], points, "value", measure, {})


def option_title(option: Option) -> str:
    """An option's name with its unit, such as "duration, days"."""
    return f"{option.name}, {option.unit}" if option.unit else option.name


def _curves(curves: dict[str, list[_Point]], measure: Measure, is_ordered: bool) -> list[Trace]:
    """A trace for each curve. Points are joined only if the option's values have an order."""
    traces = []
    for index, (label, points) in enumerate(curves.items()):
        if is_ordered:
            points = sorted(points, key=lambda point: point.x)
        trace = _trace(
            points,
            measure,
            showlegend=len(curves) > 1,
            name=label,
            mode="lines+markers" if is_ordered else "markers",
            line={"dash": _DASHES[index // _CURVES_A_DASH]},
            marker={"size": 7},
        )
        traces.append(trace)
    return traces


def _ringed_chart(
    traces: list[Trace],
    points: Sequence[_Point],
    x_title: str,
    measure: Measure,
    x_axis: dict[str, Any],
) -> Chart:
    """A chart of the traces, with a ring around each of their points that is unbeaten."""
    ring = {"color": COLOURS["ink"], "symbol": "circle-open", "size": 13}
    unbeaten = [point for point in points if point.outcome.unbeaten]
    rings = _trace(unbeaten, measure, name="unbeaten", mode="markers", marker=ring)
    y_title = f"{measure.title}, {measure.unit}"
    return chart([*traces, rings], x_title, y_title, xaxis=x_axis, showlegend=True)


def _cloud(points: Sequence[_Point], measure: Measure) -> Trace:
    marker = {"color": COLOURS["blue"], "size": 5}
    return _trace(points, measure, mode="markers", marker=marker, showlegend=False)


def _trace(points: Sequence[_Point], measure: Measure, **style: Any) -> Trace:
    values = [getattr(point.outcome, measure.field) for point in points]
    return {
        "type": "scatter",
        "x": [point.x for point in points],
        # A case without a plan has None, for which Plotly leaves a gap in the curve.
        "y": [None if value is None else value / measure.unit_size for value in values],
        "text": [literal(point.outcome.label()) for point in points],
        "hovertemplate": f"%{{y:.{measure.digits}f}} {measure.unit}<br>%{{text}}<extra></extra>",
        **style,
    }
