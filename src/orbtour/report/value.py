"""The value that a plan, a campaign or a case of a sweep collects, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from orbtour.mission.plan import PlanRecord
from orbtour.mission.value import MASS, MEASURES, RISK, summed_value
from orbtour.printable import safe_text

_RISK_FACT = (
    "The Criticality of Spacecraft Index of Rossi, Valsecchi and Alessi (2015), which orbtour has "
    "at second hand. It takes the density of objects from this catalogue, and ranks objects: it "
    "is no probability"
)


class ValueTotal(NamedTuple):
    """A sum of values as it is shown, such as "Value removed", "8,300", "kg" and "by mass"."""

    title: str
    number: str
    unit: str
    basis: str


def value_title(measures: Sequence[str | None]) -> str:
    """Risk and mass are removed. A user's own values may be those of satellites that are served."""
    return "Value removed" if all(each in MEASURES for each in measures) else "Total value"


def value_text(value: float | None) -> str:
    """Four digits, or all those before the point."""
    if value is None:
        return ""
    return f"{value:,.0f}" if 1e3 <= value < 1e15 else f"{value:.4g}"


def value_total(plans: Sequence[PlanRecord]) -> ValueTotal | None:
    """The value of one plan, or of all the plans of a campaign. None if objects have no values."""
    if all(plan.total_value is None for plan in plans):
        return None
    measure = plans[0].rules.value
    return ValueTotal(
        title=value_title([measure]),
        number=value_text(summed_value(plan.worth for plan in plans)),
        unit="kg" if measure == MASS else "",
        basis=value_basis(measure),
    )


def value_lines(plans: Sequence[PlanRecord]) -> list[str]:
    """The line for the terminal, if there is one."""
    total = value_total(plans)
    if total is None:
        return []
    amount = f"{total.number} {total.unit}".strip()
    return [safe_text(f"{total.title}: {amount}, {total.basis}.")]


def mission_columns(plans: Sequence[PlanRecord]) -> dict[str, list[str]]:
    """The column for a campaign's table of missions, if there is one."""
    total = value_total(plans)
    if total is None:
        return {}
    title = f"Value, {total.unit}" if total.unit else "Value"
    return {title: [value_text(plan.worth) for plan in plans]}


def value_facts(measure: str | None) -> dict[str, str]:
    """What `--value` asked for, as a page lists it."""
    if measure is None:
        return {}
    if measure == RISK:
        return {"Value": _RISK_FACT}
    if measure == MASS:
        return {"Value": "Each object's mass in kg"}
    return {"Value": f"The column {measure!r}"}


def value_basis(measure: str | None) -> str:
    """What the values are, such as "by mass"."""
    if measure == RISK:
        return "by the risk index of Rossi, Valsecchi and Alessi, at second hand"
    if measure == MASS:
        return "by mass"
    return f"by the column {measure or 'value'!r}"
