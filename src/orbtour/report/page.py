"""report.html: a plan as one page."""

from orbtour.analysis.budget import budget_of, purpose
from orbtour.analysis.budget_rows import budget_rows
from orbtour.analysis.itinerary import end_names
from orbtour.analysis.plan import Plan
from orbtour.analysis.reentry import reentries
from orbtour.analysis.verify import Verdict, verify
from orbtour.analysis.visits import shows_longitudes, visits
from orbtour.astro.places import longitude_text
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.report import basis, lifetimes, trust
from orbtour.report.charts import (
    close_up,
    cost,
    geostationary,
    history,
    selection,
    spending,
)
from orbtour.report.charts.track import LEG_POINTS, Tracks, has_path, is_equatorial
from orbtour.report.gap import gap_text
from orbtour.report.propulsion import propulsion_display
from orbtour.report.reentry import reentry_charts, reentry_section
from orbtour.report.service import service_display
from orbtour.report.shell import render_page
from orbtour.report.theme import Chart
from orbtour.report.value import value_total
from orbtour.report.wording import Numbers, SpeedUnit, file_name

# Plotly takes up half of the 10 MB that a page may have, and the close-ups most of the rest.
_MAX_CLOSE_UPS = 200
_CLOSE_UP_POINTS_A_PAGE = 60_000


def write_report(plan: Plan, path: PathLike) -> None:
    """Fly a plan again, and write it as one HTML file that needs no network.

    A plan that fails its flight is drawn too, and the page opens with its faults.

    Parameters
    ----------
    plan
        From `plan`, `plan_leg` or `read_plan`.
    path
        The file to write. Its folder is made if need be, and an older file is replaced.

    Raises
    ------
    InputError
        If the file cannot be written, or the plan's route, legs and objects do not agree.
    """
    write_file(path, render_verdict(verify(plan)))


def render_report(plan: Plan, *, whole: bool = True) -> str:
    """The page for a plan straight from the planner, which returns none that fails its flight."""
    return render_verdict(Verdict(plan, faults=()), whole=whole)


def render_verdict(verdict: Verdict, *, whole: bool = True) -> str:
    """The page for a plan that was just flown, whether or not it passed.

    One that is not `whole` loads Plotly from a file beside it: see `shell.plotly_file`.
    """
    plan = verdict.plan
    if not plan.follows_route or plan.route != tuple(body.id for body in plan.bodies):
        raise InputError("the plan cannot be drawn: its route, legs and objects do not agree")
    drawable = all(has_path(leg) for leg in plan.legs)
    falling = reentries(plan) if drawable else []
    figures = _planning_charts(plan) | reentry_charts(falling)
    if drawable:
        flight = Tracks(plan)
        figures |= _flight_charts(flight)
        figures |= _close_ups(flight)
    return render_page(
        "report.html",
        figures,
        whole=whole,
        plan=plan,
        propulsion=propulsion_display(plan),
        service=service_display(plan),
        source=file_name(plan.source),
        unit=SpeedUnit.for_total(plan.total_dv_km_s),
        faults=verdict.faults,
        drawable=drawable,
        masses=plan.masses,
        budget=budget_of(plan),
        budget_rows=budget_rows(plan),
        orbits=basis.orbits(plan),
        end_names=end_names,
        purpose=purpose,
        gap=gap_text(plan),
        value=value_total([plan]),
        end_s=plan.end_s,
        max_close_ups=_MAX_CLOSE_UPS,
        worst_miss_m=max((leg.check.miss_m for leg in plan.legs if leg.check), default=0.0),
        visits=visits(plan) if drawable else [],
        reentries=reentry_section(falling),
        arrivals=trust.arrivals_by_mission([plan]),
        trust_notes=trust.plan_notes(plan),
        trust=trust,
        lifetime_rows=lifetimes.page_rows([plan]),
        lifetime_legend=lifetimes.page_legend([plan]),
        shows_revolutions=history.shows_revolutions(plan),
        shows_longitudes=shows_longitudes(plan),
        longitude_text=longitude_text,
        models=basis.models(plan),
        rules=basis.rules(plan),
        show=Numbers(plan),
    )


def _flight_charts(flight: Tracks) -> dict[str, Chart]:
    """The charts of the whole flight, by the keys under which the template places them."""
    plan = flight.plan
    charts = {}
    if plan.end_s > 0:
        charts["altitude"] = history.altitude(flight)
        charts["timeline"] = spending.timeline(plan)
    if not plan.legs:
        return charts
    if plan.spacecraft:
        charts["mass"] = spending.mass(plan)
    if shows_longitudes(plan):
        charts["longitudes"] = geostationary.longitudes(flight)
        charts["inclinations"] = geostationary.inclination_vectors(flight)
    elif not all(is_equatorial(body) for body in plan.bodies):
        charts["nodes"] = history.nodes(flight)
    return charts


def _close_ups(flight: Tracks) -> dict[str, Chart]:
    """The charts of single legs. If there are too many legs, only the dearest get them."""
    legs = flight.plan.legs
    propulsion = propulsion_display(flight.plan)
    numbers = sorted(range(1, len(legs) + 1), key=lambda k: legs[k - 1].dv_km_s, reverse=True)
    dearest = numbers[:_MAX_CLOSE_UPS]
    charts = {}
    for number in dearest:
        points = min(LEG_POINTS, _CLOSE_UP_POINTS_A_PAGE // len(dearest))
        if legs[number - 1].target is not None:
            charts[f"path-{number}"] = close_up.relative_path(flight, number, points)
        charts |= propulsion.leg_charts(flight, number, points)
    return charts


def _planning_charts(plan: Plan) -> dict[str, Chart]:
    """The charts that need no flight, so that even a damaged plan has them."""
    charts = {}
    if plan.legs:
        charts["costs"] = cost.leg_costs(plan)
    if plan.legs and plan.stages:
        charts["stages"] = cost.stage_totals(plan)
    if plan.ephemeris.has_planes():
        second: selection.Angle = "longitude" if shows_longitudes(plan) else "node"
        charts["objects"] = selection.objects(plan, "inclination")
        charts[f"objects-by-{second}"] = selection.objects(plan, second)
    elif plan.ephemeris.is_coplanar and plan.others:
        charts["objects"] = selection.objects(plan, "phase")
    estimates_km_s = {best_km_s for _, best_km_s in plan.search.trace}
    if len(estimates_km_s) > 1:
        charts["convergence"] = cost.convergence(plan)
    helpful_moves = [move for move, count in plan.search.moves.items() if count]
    if len(helpful_moves) > 1:
        charts["moves"] = cost.move_shares(plan)
    return charts
