"""What the plan costs, and how the planner got there."""

from collections.abc import Sequence
from typing import NamedTuple

from orbtour.analysis.plan import Plan
from orbtour.errors import InputError
from orbtour.report.charts.marks import MAX_LABELS, line
from orbtour.report.gap import BOUND_NAME
from orbtour.report.theme import COLOURS, Chart, Trace, chart, literal
from orbtour.report.wording import STAGE_NAMES


class _Bar(NamedTuple):
    name: str
    value: float
    colour: str


def leg_costs(plan: Plan) -> Chart:
    """The estimated and the flown ΔV of each leg."""
    estimates_km_s = [leg.estimate_km_s for leg in plan.legs]
    traces = []
    if any(km_s is not None for km_s in estimates_km_s):
        traces.append(_leg_bars("Estimated", estimates_km_s, "faint"))
    if plan.legs:
        traces.append(_leg_bars("Flown", [leg.dv_km_s for leg in plan.legs], "blue"))
    count = len(plan.legs)
    ticks = {"dtick": 1 + count // 12} if count <= MAX_LABELS else {}
    return chart(traces, "Leg", "ΔV, m/s", xaxis=ticks, bargap=0.3, showlegend=True)


def _leg_bars(name: str, costs_km_s: Sequence[float | None], colour: str) -> Trace:
    return {
        "type": "bar",
        "name": name,
        "x": list(range(1, len(costs_km_s) + 1)),
        "y": [None if km_s is None else 1e3 * km_s for km_s in costs_km_s],
        "marker": {"color": COLOURS[colour], "line": {"width": 0}},
        "hovertemplate": "Leg %{x}: %{y:.2f} m/s",
    }


def stage_totals(plan: Plan) -> Chart:
    """The total after each stage of planning, and the bounds. Estimates are drawn faint."""
    bars = []
    for stage in plan.stages:
        colour = "faint" if stage.name == "search" else "blue"
        bars.append(_Bar(STAGE_NAMES[stage.name], 1e3 * stage.dv_km_s, colour))
    if all(stage.name == "search" for stage in plan.stages):
        bars.append(_Bar("Flown", 1e3 * plan.total_dv_km_s, "blue"))
    if plan.estimated_bound_km_s is not None:
        bars.append(_Bar(BOUND_NAME, 1e3 * plan.estimated_bound_km_s, "faint"))
    if plan.lower_bound_km_s is not None:
        bars.append(_Bar("Lower bound", 1e3 * plan.lower_bound_km_s, "teal"))
    return _ranking(bars, "Total ΔV, m/s")


def convergence(plan: Plan) -> Chart:
    """The search's best estimate against the work that it had done."""
    if not plan.search.trace:
        raise InputError("the plan holds no trace of its search")
    work = [done for done, _ in plan.search.trace]
    best_m_s = [1e3 * best_km_s for _, best_km_s in plan.search.trace]
    axis: dict[str, object] = {"exponentformat": "SI"}
    # If all the gains come early, an even axis would show them as one upright line.
    work_to_best = work[best_m_s.index(min(best_m_s))]
    if work[-1] > 10 * max(1, work_to_best):
        work = [max(1, done) for done in work]
        axis |= {"type": "log", "dtick": 1}
    curve = line(
        "Best",
        x=work,
        y=best_m_s,
        shape="hv",
        mode="lines+markers" if len(work) < 12 else "lines",
        hovertemplate="%{y:.2f} m/s<extra></extra>",
    )
    unit = literal(plan.search.trace_unit.capitalize())
    return chart([curve], unit, "Best estimate, m/s", xaxis=axis)


def move_shares(plan: Plan) -> Chart:
    """The share of the search's improvements that each stage made, or each kind of move."""
    moves = plan.search.moves
    total = sum(moves.values())
    if not total:
        raise InputError("the plan holds no improving moves")
    ranked = sorted(moves, key=lambda move: moves[move], reverse=True)
    bars = [_Bar(move.capitalize(), 100 * moves[move] / total, "blue") for move in ranked]
    return _ranking(bars, "Share of the improvements, %")


def _ranking(bars: Sequence[_Bar], title: str) -> Chart:
    """Level bars from the top down, each with its number at its end."""
    values = [bar.value for bar in bars]
    trace = {
        "type": "bar",
        "x": values,
        "y": [literal(bar.name) for bar in bars],
        "orientation": "h",
        "width": min(0.55, 0.14 * len(bars)),
        "marker": {"color": [COLOURS[bar.colour] for bar in bars], "line": {"width": 0}},
        "texttemplate": "%{x:,.1f}",
        "textposition": "outside",
        "textfont": {"color": COLOURS["ink"]},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    return chart(
        [trace],
        title,
        "",
        xaxis={
            "range": [0, max(values) or 1],
            "showticklabels": False,
            "showline": False,
            "ticks": "",
        },
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False},
        margin={"r": 72},  # This leaves room for the number of the longest bar.
    )
