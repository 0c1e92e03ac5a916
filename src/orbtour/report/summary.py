"""A plan as plain text: its legs, its budget, its totals and its verification."""

from collections.abc import Callable, Iterator, Sequence

from orbtour.analysis.budget import budget_of
from orbtour.analysis.budget_rows import budget_rows
from orbtour.analysis.itinerary import end_names, end_s
from orbtour.analysis.plan import Plan
from orbtour.analysis.visits import longitude_deg
from orbtour.astro.constants import DAY_S
from orbtour.errors import counted
from orbtour.mission.plan import MISS_LIMIT_M, Leg
from orbtour.printable import safe_text
from orbtour.report import basis
from orbtour.report.gap import gap_text
from orbtour.report.terminal import table
from orbtour.report.wording import STAGE_NAMES, Numbers, longitude_text


def plan_summary(plan: Plan) -> str:
    """What `plan` and `leg` print."""
    totals = "\n".join([*_totals(plan), _verification(plan)])
    parts = [_legs(plan), _stages(plan), _budget(plan), totals]
    return "\n\n".join(filter(None, parts))


def verdict_summary(plan: Plan, faults: Sequence[str]) -> str:
    """What `verify` prints: how each leg flew, and then the verdict."""
    header = ("Leg", "From", "To", "Flown, m/s", "Miss, m", "Miss, mm/s", "Lowest periapsis, km")
    rows = [
        (
            *(str(index + 1), *end_names(plan, index), _m_s(leg.dv_km_s)),
            *(f"{miss:.2g}" * bool(leg.target) for miss in (check.miss_m, 1e3 * check.miss_m_s)),
            "" if check.lowest_altitude_km is None else f"{check.lowest_altitude_km:.1f}",
        )
        for index, leg in enumerate(plan.legs)
        if (check := leg.check)
    ]
    lines = [f"Fault: {safe_text(fault)}" for fault in faults] or [
        *_orbits(plan),
        _total(plan),
        _verification(plan),
    ]
    return "\n".join([table(header, rows, left=(1, 2)), "", *lines] if rows else lines)


def _verification(plan: Plan) -> str:
    """One line on how the legs of a verified plan flew."""
    checks = [leg.check for leg in plan.legs if leg.check]
    if not checks:
        return "Verified: the chaser is launched to its only target, so no leg is flown."
    line = "Verified: flown again, it reaches the orbit asked for"
    if misses := [leg.check for leg in plan.legs if leg.check and leg.target]:
        line = (
            f"Verified: flown again, the worst miss is {max(c.miss_m for c in misses):.2g} m "
            f"and {1e3 * max(c.miss_m_s for c in misses):.2g} mm/s"
        )
    if (loosest_m := max(check.tolerance_m for check in checks)) > MISS_LIMIT_M:
        line += f", where so long a flight is allowed {loosest_m:g} m"
    lowest_km = [c.lowest_altitude_km for c in checks if c.lowest_altitude_km is not None]
    return f"{line}; the lowest periapsis is {min(lowest_km):.0f} km." if lowest_km else f"{line}."


def _legs(plan: Plan) -> str:
    if not plan.legs:
        return ""
    names: dict[str | None, str] = {body.id: body.name or "" for body in plan.bodies}
    ends = [end_names(plan, index) for index in range(len(plan.legs))]
    masses = plan.masses
    marked = any(map(_optimal, plan.legs))
    marks = {True: " *", False: "  " * marked}
    date, unit = Numbers(plan).date, "UTC" if plan.epoch else "d"
    columns = {
        "Leg": [str(k + 1) for k in range(len(plan.legs))],
        "From": [origin for origin, _ in ends],
        "To": [target for _, target in ends],
        # A name that all share tells nothing.
        "Name": _cells(plan, lambda leg: names.get(leg.target, ""))
        * (len(set(names.values())) > 1),
        "Longitudes": [_longitudes(plan, index) for index in range(len(plan.legs))],
        f"Depart, {unit}": _cells(plan, lambda leg: date(leg.depart_s)),
        f"Release, {unit}": _cells(plan, lambda leg: date(leg.release.t_s) if leg.release else ""),
        f"Arrive, {unit}": _cells(plan, lambda leg: date(leg.arrive_s)),
        "Burns": _cells(plan, lambda leg: "" if plan.engine else str(len(leg.burns))),
        "Engine, h": _cells(plan, lambda leg: f"{leg.running.hours:.2f}" if plan.engine else ""),
        "Starts": _cells(plan, lambda leg: str(leg.running.starts) if plan.engine else ""),
        "Estimate, m/s": _cells(plan, lambda leg: _m_s(leg.estimate_km_s)),
        "Flown, m/s": _cells(plan, lambda leg: _m_s(leg.dv_km_s) + marks[_optimal(leg)]),
        "Propellant, kg": [f"{sum(kg):.2f}" for kg in masses.propellant_kg] if masses else [],
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    left = [k for k, title in enumerate(columns) if title in ("From", "To", "Name")]
    text = table(list(columns), zip(*columns.values(), strict=True), left)
    if marked:
        text += "\n* meets Lawden's conditions for a local optimum"
    if masses and plan.rules.margin_percent:
        text += "\nEach leg's propellant includes the margin."
    return text


def _longitudes(plan: Plan, index: int) -> str:
    leg = plan.legs[index]
    ends = zip(plan.ends(index), (leg.depart_s, leg.arrive_s), strict=True)
    first, last = (longitude_text(longitude_deg(plan, body, t_s), 1) for body, t_s in ends)
    return f"{first:>7} to {last:>7}" if first or last else ""


def _cells(plan: Plan, cell: Callable[[Leg], str]) -> list[str]:
    return [cell(leg) for leg in plan.legs]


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
    header = ["Budget", "", "ΔV, m/s", "Mass, kg"][: 4 if plan.spacecraft else 3]
    rows = [
        ("  " * (row.role != "total") + row.name, *row.cells[1 : len(header)])
        for row in budget_rows(plan)
    ]
    return table(header, rows, left=(0, 1)) if rows else ""


def _orbits(plan: Plan) -> list[str]:
    return [safe_text(f"{name}: {text}.") for name, text in basis.orbits(plan).items()]


def _totals(plan: Plan) -> Iterator[str]:
    if plan.search.proven_optimal:
        yield "The search's order and epochs are proven optimal for its grid and estimate."
    if plan.search.stopped == "time-limit":
        yield "The time limit cut planning short; this is the best plan found until then."
    yield from _orbits(plan)
    yield _total(plan)
    if gap := gap_text(plan):
        yield gap
    if plan.engine:
        hours, starts = plan.running
        yield f"Engine: {hours:,.2f} hours in {counted(starts, 'start')}; {basis.engine(plan)}."
    if masses := plan.masses:
        tank_kg = plan.spacecraft and plan.spacecraft.propellant_kg
        tank = f"; the tank holds {tank_kg:,.1f} kg" if tank_kg else ""
        yield (
            f"Propellant: {masses.total_propellant_kg:,.1f} kg "
            f"of a launch mass of {masses.launch_kg:,.1f} kg{tank}."
        )


def _total(plan: Plan) -> str:
    count = len(plan.targets)
    among = f" of {plan.candidates:,}" if plan.candidates > count else ""
    launch = f", launched to {safe_text(plan.route[0])} for free" if plan.rules.launched else ""
    flown = " flown" * budget_of(plan).has_reserves
    days = end_s(plan) / DAY_S
    return (
        f"Total: {plan.total_dv_km_s:.6f} km/s{flown} for {count}{among} "
        f"target{'s' if among or count != 1 else ''} in {days:.5g} days{launch}."
    )
