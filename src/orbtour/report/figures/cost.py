"""What the plan costs, and how the planner got there."""

from collections.abc import Sequence

import plotly.graph_objects as go

from orbtour.errors import InputError
from orbtour.mission.plan import Plan
from orbtour.report.figures.marks import MAX_LABELS, line
from orbtour.report.theme import COLOURS, figure, literal

_STAGE_NAMES = {
    "search": "Search, estimated",
    "fixed-epochs": "Fixed epochs",
    "free-epochs": "Free epochs",
}


def leg_costs(plan: Plan) -> go.Figure:
    """ΔV by leg: the search's estimate beside what was flown."""
    numbers = list(range(1, len(plan.legs) + 1))
    series: dict[tuple[str, str], Sequence[float | None]] = {
        ("Estimated", "faint"): [leg.estimate_km_s for leg in plan.legs],
        ("Flown", "blue"): [leg.dv_km_s for leg in plan.legs],
    }
    bars = [
        go.Bar(
            name=name,
            x=numbers,
            y=[km_s and 1e3 * km_s for km_s in costs_km_s],
            marker={"color": COLOURS[colour], "line_width": 0},
            hovertemplate="Leg %{x}: %{y:.2f} m/s",
        )
        for (name, colour), costs_km_s in series.items()
        if any(km_s is not None for km_s in costs_km_s)
    ]
    every = 1 + len(numbers) // 12 if len(numbers) <= MAX_LABELS else None
    return figure(bars, "Leg", "ΔV, m/s", xaxis_dtick=every, bargap=0.3, showlegend=True)


def stage_totals(plan: Plan) -> go.Figure:
    """The total after each stage of planning, against the lower bound if there is one."""
    rows = [
        (_STAGE_NAMES[stage.name], stage.dv_km_s, "faint" if stage.name == "search" else "blue")
        for stage in plan.stages
    ]
    if all(stage.name == "search" for stage in plan.stages):
        rows.append(("Flown", plan.total_dv_km_s, "blue"))
    if plan.lower_bound_km_s is not None:
        rows.append(("Lower bound", plan.lower_bound_km_s, "teal"))
    names, totals_km_s, colours = zip(*rows, strict=True)
    return _ranking(names, [1e3 * km_s for km_s in totals_km_s], colours, "Total ΔV, m/s")


def convergence(plan: Plan) -> go.Figure:
    """The search's best estimate against the work that it had done."""
    if not plan.search.trace:
        raise InputError("the plan holds no trace of its search")
    work, best_km_s = zip(*plan.search.trace, strict=True)
    best_m_s = [1e3 * km_s for km_s in best_km_s]
    curve = line("Best", work, best_m_s, hovertemplate="%{y:.2f} m/s<extra></extra>")
    return figure(
        [curve.update(line_shape="hv", mode="lines+markers" if len(work) < 12 else "lines")],
        literal(plan.search.trace_unit.capitalize()),
        "Best estimate, m/s",
        xaxis_exponentformat="SI",
    )


def move_shares(plan: Plan) -> go.Figure:
    """Each kind of move's share of the improvements that the search found."""
    moves = plan.search.moves
    total = sum(moves.values())
    if not total:
        raise InputError("the plan holds no improving moves")
    ranked = sorted(moves, key=moves.__getitem__, reverse=True)
    shares = [100 * moves[move] / total for move in ranked]
    names = [move.capitalize() for move in ranked]
    return _ranking(names, shares, ["blue"] * len(ranked), "Share of the improvements, %")


def _ranking(
    names: Sequence[str], values: Sequence[float], colours: Sequence[str], title: str
) -> go.Figure:
    """Level bars from the top down, each with its number at its end."""
    bars = go.Bar(
        x=values,
        y=[literal(name) for name in names],
        orientation="h",
        width=min(0.55, 0.14 * len(names)),
        marker={"color": [COLOURS[colour] for colour in colours], "line_width": 0},
        texttemplate="%{x:,.1f}",
        textposition="outside",
        textfont_color=COLOURS["ink"],
        hoverinfo="skip",
    )
    return figure(
        [bars],
        title,
        "",
        xaxis_range=[0, 1.25 * max(values) or 1],
        xaxis={"showticklabels": False, "showline": False, "ticks": ""},
        yaxis_type="category",
        yaxis_autorange="reversed",
        yaxis_showgrid=False,
    )
