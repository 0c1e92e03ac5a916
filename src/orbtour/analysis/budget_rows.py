"""A plan's ΔV and mass budget as rows, for the terminal, the page and a notebook."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from orbtour.analysis.budget import Item, Purpose, budget_of
from orbtour.errors import counted
from orbtour.mission.plan import PlanRecord
from orbtour.mission.rules import OrbitGoal


class Row(NamedTuple):
    """A line of the budget. What does not apply to it is None."""

    name: str
    detail: str
    dv_km_s: float | None
    mass_kg: float | None
    role: Literal["item", "reserve", "total"] = "item"

    @property
    def cells(self) -> tuple[str, str, str, str]:
        """As text, with the ΔV in m/s."""
        m_s = "" if self.dv_km_s is None else f"{1e3 * self.dv_km_s:,.2f}"
        return self.name, self.detail, m_s, "" if self.mass_kg is None else f"{self.mass_kg:,.1f}"


def budget_rows(plan: PlanRecord) -> list[Row]:
    """The budget, or nothing if it would be the one line of the transfers."""
    budget = budget_of(plan)
    if budget.flown.keys() <= {"transfer"} and not budget.has_reserves:
        return []
    return all_budget_rows(plan)


def all_budget_rows(plan: PlanRecord) -> list[Row]:
    """Every line of the budget, however simple the mission."""
    budget, rules = budget_of(plan), plan.rules

    def row(name: str, detail: str, item: Item, role: Literal["item", "reserve", "total"]) -> Row:
        return Row(name, detail, item.dv_km_s, item.propellant_kg, role)

    rows = [row(*_wording(plan, name), item, "item") for name, item in budget.flown.items()]
    if rules.launched:
        free = Item(0.0, 0.0 if plan.spacecraft else None)
        rows.insert(0, row("Launch", "the launcher reaches the first target", free, "item"))
    if budget.has_reserves:
        rows.append(row("Flown", "verified", budget.flown_total, "total"))
    if item := budget.allowances.get("stays"):
        detail = f"{1e3 * rules.stay_dv_km_s:g} m/s at each target, not flown"
        rows.append(row("Allowance for stays", detail, item, "reserve"))
    if item := budget.allowances.get("drag"):
        detail = f"estimated at {rules.ballistic_kg_m2:g} kg/m², not flown"
        rows.append(row("Allowance for drag", detail, item, "reserve"))
    if budget.margin:
        rows.append(row("Margin", f"{rules.margin_percent:g}% of all ΔV", budget.margin, "reserve"))
    rows.append(row("Total", "propellant" * bool(plan.spacecraft), budget.total, "total"))
    return [*rows, *_mass_rows(plan)]


def goal_text(goal: OrbitGoal | None) -> str:
    """Such as "a perigee of 350 km"."""
    if goal is None:
        return "an orbit"
    return f"a {'circle at' if goal.shape == 'circle' else 'perigee of'} {goal.altitude_km:g} km"


def _wording(plan: PlanRecord, purpose: Purpose) -> tuple[str, str]:
    rules = plan.rules
    if purpose == "launch":
        return "Launch", "from the start orbit to the first target"
    if purpose == "tow":
        masses_kg = [leg.release.mass_kg for leg in plan.legs if leg.release]
        total_kg = f"{sum(kg or 0.0 for kg in masses_kg):,.0f}"
        load = counted(len(masses_kg), "target") + f" of {total_kg} kg in all" * all(masses_kg)
        return "Tows", f"{load}, to {goal_text(rules.tow)}"
    if purpose == "disposal":
        where = f"to {goal_text(rules.end)}" if rules.end else "it stays on the last tow orbit"
        return "Disposal", where
    if purpose == "return":
        return "Return", f"to {rules.start}"
    return "Transfers", "to the targets" + ", with nothing in tow" * bool(rules.tow)


def _mass_rows(plan: PlanRecord) -> Iterator[Row]:
    craft, masses, count = plan.spacecraft, plan.masses, len(plan.targets)
    if craft is None or masses is None:
        return
    yield Row("Dry mass", "", None, craft.dry_mass_kg)
    if craft.kit_mass_kg:
        yield Row("Kits", f"{count} of {craft.kit_mass_kg:g} kg", None, count * craft.kit_mass_kg)
    yield Row("Launch mass", "", None, masses.launch_kg, "total")
