"""A plan as plain text: its legs, its budget, its totals and its verification."""

from collections.abc import Sequence

from orbtour.analysis.budget import budget_of
from orbtour.analysis.budget_rows import budget_rows
from orbtour.analysis.itinerary import end_names
from orbtour.analysis.plan import Plan
from orbtour.analysis.reentry import reentries
from orbtour.analysis.visits import longitude_deg
from orbtour.astro.constants import DAY_S
from orbtour.astro.places import longitude_text
from orbtour.mission.plan import Check, Leg
from orbtour.printable import safe_text
from orbtour.report import basis, lifetimes, penalty, trust
from orbtour.report.gap import gap_text
from orbtour.report.propulsion import propulsion_display
from orbtour.report.reentry import reentry_summary
from orbtour.report.service import service_display
from orbtour.report.terminal import table
from orbtour.report.value import value_lines, value_text
from orbtour.report.wording import STAGE_NAMES, Numbers, looser_limit_text, time_used_text


def plan_summary(plan: Plan) -> str:
    """What `plan` and `leg` print."""
    totals = "\n".join([*_totals(plan), _verification(plan)])
    parts = [
        _legs(plan),
        "\n".join(map(safe_text, trust.leg_notes(plan))),
        reentry_summary(reentries(plan)),
        _stages(plan),
        _budget(plan),
        lifetimes.plan_text(plan),
        totals,
    ]
    return "\n\n".join(part for part in parts if part)


def verdict_summary(plan: Plan, faults: Sequence[str]) -> str:
    """What `verify` prints: how each leg flew, and then the verdict."""
    header = ("Leg", "From", "To", "Flown, m/s", "Miss, m", "Miss, mm/s", "Lowest periapsis, km")
    rows = [_flown_row(plan, index, leg.check) for index, leg in enumerate(plan.legs) if leg.check]
    lines = []
    if rows:
        lines += [table(header, rows, left=(1, 2)), ""]
    if faults:
        lines += [f"Fault: {safe_text(fault)}" for fault in faults]
    else:
        if falls := reentry_summary(reentries(plan)):
            lines += [falls, ""]
        lines += [
            *_orbits(plan),
            _total(plan),
            *_time_used(plan),
            *penalty.total_lines([plan]),
            *value_lines([plan]),
            _verification(plan),
        ]
    return "\n".join(lines)


def _flown_row(plan: Plan, index: int, check: Check) -> list[str]:
    leg = plan.legs[index]
    row = [str(index + 1), *end_names(plan, index), _m_s(leg.dv_km_s)]
    if leg.target:
        row += [f"{check.miss_m:.2g}", f"{1e3 * check.miss_m_s:.2g}"]
    else:
        # A leg that ends on an orbit has nothing to miss.
        row += ["", ""]
    row.append("" if check.lowest_altitude_km is None else f"{check.lowest_altitude_km:.1f}")
    return row


def _verification(plan: Plan) -> str:
    """One line on how the legs of a verified plan flew."""
    checks = [leg.check for leg in plan.legs if leg.check]
    if not checks:
        return "Verified: the chaser is launched to its only target, so no leg is flown."
    arrivals = [leg.check for leg in plan.legs if leg.check and leg.target]
    if arrivals:
        worst_m = max(check.miss_m for check in arrivals)
        worst_mm_s = 1e3 * max(check.miss_m_s for check in arrivals)
        line = f"Verified: flown again, the worst miss is {worst_m:.2g} m and {worst_mm_s:.2g} mm/s"
    else:
        line = "Verified: flown again, it reaches the orbit asked for"
    line += looser_limit_text(checks)
    lowest_km = [each.lowest_altitude_km for each in checks if each.lowest_altitude_km is not None]
    if lowest_km:
        line += f"; the lowest periapsis is {min(lowest_km):.0f} km"
    return f"{line}."


def _legs(plan: Plan) -> str:
    """The table of legs, without the columns that would be empty, and its footnotes."""
    if not plan.legs:
        return ""
    every_column = {
        **_route_columns(plan),
        **_date_columns(plan),
        **propulsion_display(plan).leg_columns(),
        **_cost_columns(plan),
        **penalty.leg_columns(plan),
        **trust.leg_columns(plan),
    }
    columns = {title: cells for title, cells in every_column.items() if any(cells)}
    left = [k for k, title in enumerate(columns) if title in ("From", "To", "Name")]
    text = table(list(columns), zip(*columns.values(), strict=True), left)
    if any(_optimal(leg) for leg in plan.legs):
        text += "\n* meets Lawden's conditions for a local optimum"
    if plan.spacecraft and plan.rules.margin_percent:
        text += "\nEach leg's propellant includes the margin."
    return text


def _route_columns(plan: Plan) -> dict[str, list[str]]:
    indices = range(len(plan.legs))
    ends = [end_names(plan, index) for index in indices]
    columns = {
        "Leg": [str(index + 1) for index in indices],
        "From": [origin for origin, _ in ends],
        "To": [target for _, target in ends],
    }
    names: dict[str | None, str] = {body.id: body.name or "" for body in plan.bodies}
    # A name that all objects share tells nothing.
    if len(set(names.values())) > 1:
        columns["Name"] = [names.get(leg.target, "") for leg in plan.legs]
    if plan.total_value is not None:
        worths = {body.id: body.worth for body in plan.bodies if plan.rules.is_target(body.id)}
        columns["Value"] = [value_text(worths.get(leg.target or "")) for leg in plan.legs]
    columns["Longitudes"] = [_longitudes(plan, index) for index in indices]
    return columns


def _longitudes(plan: Plan, index: int) -> str:
    leg = plan.legs[index]
    origin, target = plan.ends(index)
    first = longitude_text(longitude_deg(plan, origin, leg.depart_s), digits=1)
    last = longitude_text(longitude_deg(plan, target, leg.arrive_s), digits=1)
    return f"{first:>7} to {last:>7}" if first or last else ""


def _date_columns(plan: Plan) -> dict[str, list[str]]:
    show = Numbers(plan)
    unit = "UTC" if plan.epoch else "d"
    return {
        f"Depart, {unit}": [show.date(leg.depart_s) for leg in plan.legs],
        **service_display(plan).date_columns(unit),
        f"Arrive, {unit}": [show.date(leg.arrive_s) for leg in plan.legs],
    }


def _cost_columns(plan: Plan) -> dict[str, list[str]]:
    # If any leg has a star, the others get as much space, so that the numbers line up.
    no_star = "  " if any(_optimal(leg) for leg in plan.legs) else ""
    flown = [_m_s(leg.dv_km_s) + (" *" if _optimal(leg) else no_star) for leg in plan.legs]
    columns = {
        "Estimate, m/s": [_m_s(leg.estimate_km_s) for leg in plan.legs],
        "Flown, m/s": flown,
    }
    if masses := plan.masses:
        columns["Propellant, kg"] = [f"{sum(burns_kg):.2f}" for burns_kg in masses.propellant_kg]
    return columns


def _optimal(leg: Leg) -> bool:
    return leg.primer is not None and leg.primer.locally_optimal


def _m_s(km_s: float | None) -> str:
    return "" if km_s is None else f"{1e3 * km_s:.2f}"


def _stages(plan: Plan) -> str:
    rows = [
        (STAGE_NAMES[stage.name], f"{stage.dv_km_s:.6f}", f"{stage.seconds:.1f}")
        for stage in plan.stages
    ]
    if plan.lower_bound_km_s is not None:
        rows.insert(0, ("Lower bound (time-free)", f"{plan.lower_bound_km_s:.6f}", ""))
    return table(("Stage", "Total, km/s", "Seconds"), rows, left=(0,)) if len(rows) > 1 else ""


def _budget(plan: Plan) -> str:
    header = ["Budget", "", "ΔV, m/s"]
    if plan.spacecraft:
        header.append("Mass, kg")
    rows = []
    for row in budget_rows(plan):
        name = row.name if row.role == "total" else f"  {row.name}"
        rows.append([name, *row.cells[1 : len(header)]])
    return table(header, rows, left=(0, 1)) if rows else ""


def _orbits(plan: Plan) -> list[str]:
    return [safe_text(f"{name}: {text}.") for name, text in basis.orbits(plan).items()]


def _totals(plan: Plan) -> list[str]:
    lines = []
    if plan.search.proven_optimal:
        lines.append("The search's order and epochs are proven optimal for its grid and estimate.")
    if plan.search.stopped == "time-limit":
        lines.append("The time limit cut planning short; this is the best plan found until then.")
    lines += _orbits(plan)
    lines.append(_total(plan))
    lines += _time_used(plan)
    lines += penalty.total_lines([plan])
    lines += value_lines([plan])
    if gap := gap_text(plan):
        lines.append(gap)
    lines += propulsion_display(plan).total_lines()
    if masses := plan.masses:
        line = (
            f"Propellant: {masses.total_propellant_kg:,.1f} kg "
            f"of a launch mass of {masses.launch_kg:,.1f} kg"
        )
        if plan.spacecraft and plan.spacecraft.propellant_kg:
            line += f"; the tank holds {plan.spacecraft.propellant_kg:,.1f} kg"
        lines.append(f"{line}.")
    return lines


def _time_used(plan: Plan) -> list[str]:
    if plan.rules.minimize != "time":
        return []
    return [f"Minimised: time, {time_used_text(plan.end_s, plan.rules.duration_s)}."]


def _total(plan: Plan) -> str:
    line = f"Total: {plan.total_dv_km_s:.6f} km/s"
    if budget_of(plan).has_reserves:
        line += " flown"
    count = len(plan.targets)
    if plan.candidates > count:
        line += f" for {count} of {plan.candidates:,} targets"
    else:
        line += f" for {count} {'target' if count == 1 else 'targets'}"
    line += f" in {plan.end_s / DAY_S:.5g} days"
    if plan.rules.launched:
        line += f", launched to {safe_text(plan.route[0])} for free"
    return f"{line}."
