"""What the chaser spends, against time."""

from orbtour.analysis.itinerary import end_names, stays
from orbtour.analysis.plan import Plan
from orbtour.errors import InputError
from orbtour.mission.masses import Masses
from orbtour.report.charts.marks import (
    MAX_LABELS,
    MassPoint,
    Period,
    against_time,
    mass_curve,
    strip,
)
from orbtour.report.charts.track import shown_s
from orbtour.report.propulsion import propulsion_display
from orbtour.report.service import service_display
from orbtour.report.theme import Chart, Trace

_MASS_POINTS_A_MISSION = 20_000


def timeline(plan: Plan) -> Chart:
    """The manoeuvres, over a strip that shows what the chaser is doing."""
    manoeuvres = propulsion_display(plan).timeline_marks()
    traces = [
        *manoeuvres.traces,
        _transfer_strip(plan),
        _stay_strip(plan),
        *service_display(plan).timeline_strips(),
    ]
    top = 1.08 * manoeuvres.greatest if manoeuvres.greatest else 1
    return against_time(
        plan,
        traces,
        manoeuvres.title,
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 10},
        yaxis={"domain": [0.2, 1], "range": [0, top]},
        yaxis2={"domain": [0, 0.19], "visible": False, "fixedrange": True},
    )


def _transfer_strip(plan: Plan) -> Trace:
    periods = []
    for index, leg in enumerate(plan.legs):
        _, target = end_names(plan, index, labels=True)
        periods.append(Period(leg.alone_from_s, leg.arrive_s, f"Leg {index + 1}, to {target}"))
    numbers = [str(number) for number in range(1, len(plan.legs) + 1)]
    return strip("Transfers", periods, "haze") | {"text": numbers[: 2 * MAX_LABELS]}


def _stay_strip(plan: Plan) -> Trace:
    periods = [
        Period(stay.start_s, stay.end_s, f"With {stay.body.label}")
        for stay in stays(plan)
        if stay.duration_s
    ]
    return strip("Stays", periods, "teal")


def mass(plan: Plan) -> Chart:
    """The chaser's mass, from launch down to the dry mass."""
    masses = plan.masses
    if masses is None or plan.spacecraft is None:
        raise InputError("the plan has no masses: plan it with --dry-mass and --isp")
    dry_kg = plan.spacecraft.dry_mass_kg
    end = MassPoint(shown_s(plan), dry_kg)
    legs = [_leg_masses(plan, masses, index) for index in range(len(plan.legs))]
    chaser = [MassPoint(0.0, masses.launch_kg)]
    for points in legs:
        chaser += points
    chaser.append(end)
    traces = [
        mass_curve("Chaser", chaser, "blue"),
        *service_display(plan).mass_curves(legs),
        mass_curve("Dry", [MassPoint(0.0, dry_kg), end], "faint"),
    ]
    return against_time(plan, traces, "Mass, kg")


def _leg_masses(plan: Plan, masses: Masses, index: int) -> list[MassPoint]:
    """The chaser's mass at departure and after each manoeuvre. Of very many, some are left out."""
    leg = plan.legs[index]
    mass_kg = masses.departure_kg[index]
    points = [MassPoint(leg.depart_s, mass_kg)]
    for manoeuvre, burnt_kg in zip(leg.manoeuvres, masses.propellant_kg[index], strict=True):
        mass_kg -= burnt_kg
        points.append(MassPoint(manoeuvre.t_s, mass_kg))
    step = len(points) * len(plan.legs) // _MASS_POINTS_A_MISSION + 1
    return [*points[:-1:step], points[-1]]
