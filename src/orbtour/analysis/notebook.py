"""A plan as a notebook shows it: its warnings, its legs and its budget."""

from collections.abc import Iterator
from html import escape

from orbtour.analysis.budget_rows import budget_rows
from orbtour.analysis.itinerary import end_names
from orbtour.astro.constants import DAY_S
from orbtour.mission.plan import PlanRecord
from orbtour.printable import safe_text


def plan_html(plan: PlanRecord) -> str:
    parts = [f"<p><b>Warning:</b> {_text(warning)}</p>" for warning in plan.warnings]
    parts += [
        f"<table>{rows}</table>" for rows in map("".join, [_legs(plan), _budget(plan)]) if rows
    ]
    return parts[0] if len(parts) == 1 else f"<div>{''.join(parts)}</div>"


def _legs(plan: PlanRecord) -> Iterator[str]:
    kind = "Arcs" if plan.engine else "Burns"
    yield _row("th", "Leg", "From", "To", "Depart, day", "Arrive, day", kind, "ΔV, m/s")
    for index, leg in enumerate(plan.legs):
        ends = end_names(plan, index)[0], end_names(plan, index, labels=True)[1]
        days = (f"{t_s / DAY_S:.4f}" for t_s in (leg.depart_s, leg.arrive_s))
        yield _row("td", index + 1, *ends, *days, len(leg.manoeuvres), f"{1e3 * leg.dv_km_s:.2f}")
    yield _row("th", "Total", *[""] * 5, f"{1e3 * plan.total_dv_km_s:.2f}")


def _budget(plan: PlanRecord) -> Iterator[str]:
    columns = 4 if plan.spacecraft else 3
    if rows := budget_rows(plan):
        yield _row("th", *["Budget", "", "ΔV, m/s", "Mass, kg"][:columns])
    for row in rows:
        yield _row("th" if row.role == "total" else "td", *row.cells[:columns])


def _row(tag: str, *cells: object) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(cell: object) -> str:
    """A notebook would read the text between two dollar signs as TeX."""
    return escape(safe_text(str(cell))).replace("$", "<span>$</span>")
