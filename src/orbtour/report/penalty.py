"""A user's penalty in words and in columns. It stands beside the ΔV, and is never part of it."""

from collections.abc import Sequence

from orbtour.mission.plan import PlanRecord
from orbtour.printable import safe_text

TITLE = "Penalty, m/s"


def leg_columns(plan: PlanRecord) -> dict[str, list[str]]:
    """The column for the terminal's table of legs, if the plan has a penalty."""
    if plan.penalty_function is None:
        return {}
    return {TITLE: [f"{1e3 * (leg.penalty_km_s or 0.0):.2f}" for leg in plan.legs]}


def mission_columns(plans: Sequence[PlanRecord]) -> dict[str, list[str]]:
    """The same for a campaign's table of missions."""
    if all(plan.penalty_function is None for plan in plans):
        return {}
    return {TITLE: [f"{1e3 * plan.total_penalty_km_s:,.1f}" for plan in plans]}


def total_lines(plans: Sequence[PlanRecord]) -> list[str]:
    """A line on the penalty of a plan or of a campaign's plans, if they have one."""
    names = [plan.penalty_function for plan in plans if plan.penalty_function is not None]
    if not names:
        return []
    total_km_s = sum(plan.total_penalty_km_s for plan in plans)
    line = f"Penalty: {total_km_s:.6f} km/s by the function {safe_text(names[0])}"
    if launch_km_s := sum(plan.launch_penalty_km_s or 0.0 for plan in plans):
        line += f", {launch_km_s:.6f} of it at launch"
    return [
        f"{line}. It is no part of the ΔV, and verification cannot check it without the function."
    ]


def facts(plan: PlanRecord) -> dict[str, str]:
    """What a report lists among the rules."""
    if plan.penalty_function is None:
        return {}
    text = (
        f"The Python function {plan.penalty_function}, counted in what was minimised. It is not "
        "stored, so its values are not verified, and no command gives this result again."
    )
    return {"Penalty": text}
