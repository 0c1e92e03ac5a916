"""report.html: a plan as one page."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from pathlib import PurePath

import plotly.graph_objects as go

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.mission.plan import Leg, Plan
from orbtour.planner.itinerary import burn_parts_km_s, end_s
from orbtour.planner.verify import MISS_LIMIT_M, Verdict, verify
from orbtour.report import basis, figures
from orbtour.report.figures.flight import shows_revolutions
from orbtour.report.shell import render_page

# Plotly takes up half of the 10 MB that a page may have, and the close-ups most of the rest.
_MAX_CLOSE_UPS = 200
_CLOSE_UP_POINTS = 60_000  # shared by all legs


def write_report(plan: Plan, path: PathLike) -> None:
    """Fly a plan again, and write it as one HTML file that needs no network."""
    write_file(path, render_report(plan))


def render_report(plan: Plan) -> str:
    return render_verdict(verify(plan))


def render_verdict(verdict: Verdict) -> str:
    """The page for a plan that was just flown, whether or not it passed."""
    plan = verdict.plan
    hops = [(leg.origin, leg.target) for leg in plan.legs]
    if hops != list(pairwise(plan.route)) or plan.route != tuple(b.id for b in plan.bodies):
        raise InputError("the plan cannot be drawn: its route, legs and objects do not agree")
    drawable = all(map(_flew, plan.legs))
    return render_page(
        "report.html",
        dict(_flight_figures(plan) if drawable else ()) | dict(_planning_figures(plan)),
        plan=plan,
        source=plan.source and PurePath(plan.source).name,
        faults=verdict.faults,
        drawable=drawable,
        masses=plan.masses,
        end_s=end_s(plan),
        burn_count=sum(len(leg.burns) for leg in plan.legs),
        max_close_ups=_MAX_CLOSE_UPS,
        miss_limit_m=MISS_LIMIT_M,
        worst_miss_m=max((leg.check.miss_m for leg in plan.legs if leg.check), default=0.0),
        parts_km_s=[
            burn_parts_km_s(plan, index).tolist() if _flew(leg) else [[None] * 3] * len(leg.burns)
            for index, leg in enumerate(plan.legs)
        ],
        shows_revolutions=shows_revolutions(plan),
        models=basis.models(plan),
        rules=basis.rules(plan),
        show=_Show(plan),
    )


def _flew(leg: Leg) -> bool:
    """Whether the leg has a path to draw. In a damaged plan it may fall, or leave the Earth."""
    check = leg.check
    return check is not None and math.isfinite(check.miss_m + (check.lowest_altitude_km or 0.0))


def _flight_figures(plan: Plan) -> Iterator[tuple[str, go.Figure]]:
    if end_s(plan) > 0:
        yield "radius", figures.radius(plan)
        yield "timeline", figures.timeline(plan)
    # Near the equator a node swings about, and says nothing of how far apart two planes are.
    if plan.legs and any(1 < body.i_deg < 179 for body in plan.bodies):
        yield "nodes", figures.nodes(plan)
    dearest = sorted(enumerate(plan.legs, 1), key=lambda each: -each[1].dv_km_s)[:_MAX_CLOSE_UPS]
    for number, leg in dearest:
        points = min(1200, _CLOSE_UP_POINTS // len(dearest))
        yield f"path-{number}", figures.relative_path(plan, number, points=points)
        if leg.primer and leg.primer.t_s:
            yield f"primer-{number}", figures.primer(plan, number, points=points)


def _planning_figures(plan: Plan) -> Iterator[tuple[str, go.Figure]]:
    if plan.legs:
        yield "costs", figures.leg_costs(plan)
    if plan.legs and plan.stages:
        yield "stages", figures.stage_totals(plan)
    if plan.kind != "circular":
        yield "objects", figures.objects(plan, "inclination")
        yield "objects-by-node", figures.objects(plan, "node")
    elif plan.others:
        yield "objects", figures.objects(plan, "phase")
    if len(plan.search.trace) > 1:
        yield "convergence", figures.convergence(plan)
    if any(plan.search.moves.values()):
        yield "moves", figures.move_shares(plan)


@dataclass(frozen=True)
class _Show:
    """Numbers as the page prints them. What is not known is a dash."""

    plan: Plan

    @staticmethod
    def number(value: float | None, digits: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return "–"
        return f"{value:z,.{digits}f}".replace("-", "−")

    def m_s(self, km_s: float | None, digits: int = 2) -> str:
        return self.number(km_s and 1e3 * km_s, digits)

    def days(self, t_s: float, digits: int | None = None) -> str:
        usual = 3 if self.plan.rules.duration_s < 30 * DAY_S else 1
        return self.number(t_s / DAY_S, digits or usual)

    def length(self, metres: float) -> str:
        if metres < 1e-3:
            return "<\N{NO-BREAK SPACE}1\N{NO-BREAK SPACE}mm"
        size, unit = (1e-3, "mm") if metres < 1 else (1.0, "m") if metres < 1e3 else (1e3, "km")
        return f"{self.number(metres / size)}\N{NO-BREAK SPACE}{unit}"

    def date(self, t_s: float, pattern: str = "%Y-%m-%d %H:%M") -> str:
        """The date, or for a plan without an epoch the day."""
        if self.plan.epoch is None:
            return self.days(t_s, 4)
        return (self.plan.epoch + timedelta(seconds=t_s)).strftime(pattern)

    @staticmethod
    def count(number: int, noun: str) -> str:
        return f"{number:,} {noun}{'s' * (number != 1)}"
