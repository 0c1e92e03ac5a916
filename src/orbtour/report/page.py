"""report.html: a plan as one page."""

import math
from collections.abc import Iterator

from orbtour.analysis.budget import budget_of, purpose
from orbtour.analysis.budget_rows import budget_rows
from orbtour.analysis.itinerary import burn_parts_km_s, end_names, end_s
from orbtour.analysis.plan import Plan
from orbtour.analysis.verify import Verdict, verify
from orbtour.analysis.visits import shows_longitudes, visits
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.mission.plan import Leg
from orbtour.report import basis
from orbtour.report.charts import (
    close_up,
    cost,
    engine,
    geostationary,
    history,
    selection,
    spending,
)
from orbtour.report.charts.track import Tracks
from orbtour.report.gap import gap_text
from orbtour.report.shell import render_page
from orbtour.report.theme import Chart
from orbtour.report.wording import Numbers, SpeedUnit, file_name, longitude_text

# Plotly takes up half of the 10 MB that a page may have, and the close-ups most of the rest.
_MAX_CLOSE_UPS = 200
_CLOSE_UP_POINTS = 60_000  # shared by all legs
_LISTED_ARCS = 20  # of each leg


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
    drawable = all(map(_flew, plan.legs))
    return render_page(
        "report.html",
        dict(_flight_charts(plan) if drawable else ()) | dict(_planning_charts(plan)),
        whole=whole,
        plan=plan,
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
        end_s=end_s(plan),
        burn_count=sum(len(leg.burns) for leg in plan.legs),
        max_close_ups=_MAX_CLOSE_UPS,
        listed_arcs=_LISTED_ARCS,
        worst_miss_m=max((leg.check.miss_m for leg in plan.legs if leg.check), default=0.0),
        parts_km_s=[
            burn_parts_km_s(plan, index).tolist() if _flew(leg) else [[None] * 3] * len(leg.burns)
            for index, leg in enumerate(plan.legs)
        ],
        visits=visits(plan) if drawable else [],
        shows_revolutions=history.shows_revolutions(plan),
        shows_longitudes=shows_longitudes(plan),
        longitude_text=longitude_text,
        models=basis.models(plan),
        rules=basis.rules(plan),
        show=Numbers(plan),
    )


def _flew(leg: Leg) -> bool:
    """Whether the leg has a path to draw. In a damaged plan it may fall, or leave the Earth."""
    check = leg.check
    return check is not None and math.isfinite(check.miss_m + (check.lowest_altitude_km or 0.0))


def _flight_charts(plan: Plan) -> Iterator[tuple[str, Chart]]:
    flight = Tracks(plan)
    if end_s(plan) > 0:
        yield "altitude", history.altitude(flight)
        yield "timeline", spending.timeline(plan)
    if plan.legs and plan.spacecraft:
        yield "mass", spending.mass(plan)
    if plan.legs and shows_longitudes(plan):
        yield "longitudes", geostationary.longitudes(flight)
        yield "inclinations", geostationary.inclination_vectors(flight)
    # Near the equator a node swings about, and says nothing of how far apart two planes are.
    elif plan.legs and any(1 < body.i_deg < 179 for body in plan.bodies):
        yield "nodes", history.nodes(flight)
    dearest = sorted(enumerate(plan.legs, 1), key=lambda each: -each[1].dv_km_s)[:_MAX_CLOSE_UPS]
    for number, leg in dearest:
        points = min(close_up.POINTS, _CLOSE_UP_POINTS // len(dearest))
        if leg.target is not None:
            yield f"path-{number}", close_up.relative_path(flight, number, points)
        if leg.thrust_arcs:
            yield f"thrust-{number}", engine.thrust_places(flight, number, points // 2)
        if leg.primer and leg.primer.t_s:
            yield f"primer-{number}", close_up.primer(plan, number, points)


def _planning_charts(plan: Plan) -> Iterator[tuple[str, Chart]]:
    if plan.legs:
        yield "costs", cost.leg_costs(plan)
    if plan.legs and plan.stages:
        yield "stages", cost.stage_totals(plan)
    if plan.ephemeris.has_planes():
        second: selection.Angle = "longitude" if shows_longitudes(plan) else "node"
        yield "objects", selection.objects(plan, "inclination")
        yield f"objects-by-{second}", selection.objects(plan, second)
    elif plan.ephemeris.is_coplanar and plan.others:
        yield "objects", selection.objects(plan, "phase")
    if len({best_km_s for _, best_km_s in plan.search.trace}) > 1:
        yield "convergence", cost.convergence(plan)
    if sum(map(bool, plan.search.moves.values())) > 1:
        yield "moves", cost.move_shares(plan)
