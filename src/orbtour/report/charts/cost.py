"""What the plan costs, and how the planner got there."""

from collections.abc import Sequence

from orbtour.analysis.plan import Plan
from orbtour.errors import InputError
from orbtour.report.charts.marks import MAX_LABELS, line
from orbtour.report.gap import BOUND_NAME
from orbtour.report.theme import COLOURS, Chart, chart, literal
from orbtour.report.wording import STAGE_NAMES


def leg_costs(plan: Plan) -> Chart:
    numbers = list(range(1, len(plan.legs) + 1))
    series: dict[tuple[str, str], Sequence[float | None]] = {
        ("Estimated", "faint"): [leg.estimate_km_s for leg in plan.legs],
        ("Flown", "blue"): [leg.dv_km_s for leg in plan.legs],
    }
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": numbers,
            "y": [km_s and 1e3 * km_s for km_s in costs_km_s],
            "marker": {"color": COLOURS[colour], "line": {"width": 0}},
            "hovertemplate": "Leg %{x}: %{y:.2f} m/s",
        }
        for (name, colour), costs_km_s in series.items()
        if any(km_s is not None for km_s in costs_km_s)
    ]
    ticks = {"dtick": 1 + len(numbers) // 12} if len(numbers) <= MAX_LABELS else {}
    return chart(bars, "Leg", "ΔV, m/s", xaxis=ticks, bargap=0.3, showlegend=True)


def stage_totals(plan: Plan) -> Chart:
    rows = [
        (STAGE_NAMES[stage.name], stage.dv_km_s, "faint" if stage.name == "search" else "blue")
        for stage in plan.stages
    ]
    if all(stage.name == "search" for stage in plan.stages):
        rows.append(("Flown", plan.total_dv_km_s, "blue"))
    if plan.estimated_bound_km_s is not None:
        rows.append((BOUND_NAME, plan.estimated_bound_km_s, "faint"))
    if plan.lower_bound_km_s is not None:
        rows.append(("Lower bound", plan.lower_bound_km_s, "teal"))
    names, totals_km_s, colours = zip(*rows, strict=True)
    return _ranking(names, [1e3 * km_s for km_s in totals_km_s], colours, "Total ΔV, m/s")


def convergence(plan: Plan) -> Chart:
    if not plan.search.trace:
        raise InputError("the plan holds no trace of its search")
    work, best_km_s = zip(*plan.search.trace, strict=True)
    best_m_s = [1e3 * km_s for km_s in best_km_s]
    axis: dict[str, object] = {"exponentformat": "SI"}
    # If all the gains come early, an even axis would show them as one upright line.
    if work[-1] > 10 * max(1, work[best_km_s.index(min(best_km_s))]):
        work = tuple(max(1, each) for each in work)
        axis |= {"type": "log", "dtick": 1}
    mode, hover = "lines+markers" if len(work) < 12 else "lines", "%{y:.2f} m/s<extra></extra>"
    curve = line("Best", work, best_m_s, shape="hv", mode=mode, hovertemplate=hover)
    unit = literal(plan.search.trace_unit.capitalize())
    return chart([curve], unit, "Best estimate, m/s", xaxis=axis)


def move_shares(plan: Plan) -> Chart:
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
) -> Chart:
    """Level bars from the top down, each with its number at its end."""
    bars = {
        "type": "bar",
        "x": values,
        "y": [literal(name) for name in names],
        "orientation": "h",
        "width": min(0.55, 0.14 * len(names)),
        "marker": {"color": [COLOURS[colour] for colour in colours], "line": {"width": 0}},
        "texttemplate": "%{x:,.1f}",
        "textposition": "outside",
        "textfont": {"color": COLOURS["ink"]},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    return chart(
        [bars],
        title,
        "",
        xaxis={
            "range": [0, max(values) or 1],
            "showticklabels": False,
            "showline": False,
            "ticks": "",
        },
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False},
        margin={"r": 72},  # for the number of the longest bar
    )
