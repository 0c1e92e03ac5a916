"""A plan as a notebook shows it: its warnings, its legs and its budget."""

from collections.abc import Iterable
from html import escape

from orbtour.analysis.budget_rows import budget_rows
from orbtour.analysis.itinerary import end_names
from orbtour.astro.constants import DAY_S
from orbtour.mission.plan import PlanRecord
from orbtour.printable import safe_text


def plan_html(plan: PlanRecord) -> str:
    """One HTML element that holds the whole view."""
    parts = [f"<p><b>Warning:</b> {_text(warning)}</p>" for warning in plan.warnings]
    for rows in (_leg_rows(plan), _budget_rows(plan)):
        if rows:
            parts.append(f"<table>{''.join(rows)}</table>")
    if len(parts) == 1:
        return parts[0]
    return f"<div>{''.join(parts)}</div>"


def _leg_rows(plan: PlanRecord) -> list[str]:
    manoeuvres = f"{plan.propulsion.noun.capitalize()}s"
    header = ["Leg", "From", "To", "Depart, day", "Arrive, day", manoeuvres, "ΔV, m/s"]
    has_penalty = plan.penalty_function is not None
    if has_penalty:
        header.append(f"Penalty by {plan.penalty_function}, m/s")
    rows = [_row("th", header)]
    if plan.launch_penalty_km_s:
        cells = ["Launch", "", plan.route[0], "", "", "", ""]
        rows.append(_row("td", [*cells, f"{1e3 * plan.launch_penalty_km_s:.2f}"]))
    for index, leg in enumerate(plan.legs):
        origin_id, _ = end_names(plan, index)
        _, target_label = end_names(plan, index, labels=True)
        cells = [
            str(index + 1),
            origin_id,
            target_label,
            f"{leg.depart_s / DAY_S:.4f}",
            f"{leg.arrive_s / DAY_S:.4f}",
            str(len(leg.manoeuvres)),
            f"{1e3 * leg.dv_km_s:.2f}",
        ]
        if has_penalty:
            cells.append(f"{1e3 * (leg.penalty_km_s or 0.0):.2f}")
        rows.append(_row("td", cells))
    totals = ["Total", "", "", "", "", "", f"{1e3 * plan.total_dv_km_s:.2f}"]
    if has_penalty:
        totals.append(f"{1e3 * plan.total_penalty_km_s:.2f}")
    rows.append(_row("th", totals))
    return rows


def _budget_rows(plan: PlanRecord) -> list[str]:
    lines = budget_rows(plan)
    if not lines:
        return []
    header = ["Budget", "", "ΔV, m/s"]
    if plan.spacecraft:
        header.append("Mass, kg")
    rows = [_row("th", header)]
    for line in lines:
        tag = "th" if line.role == "total" else "td"
        rows.append(_row(tag, line.cells[: len(header)]))
    return rows


def _row(tag: str, cells: Iterable[str]) -> str:
    inner = "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells)
    return f"<tr>{inner}</tr>"


def _text(text: str) -> str:
    """Escape users' text. A notebook would also read the text between two dollar signs as TeX."""
    return escape(safe_text(text)).replace("$", "<span>$</span>")
