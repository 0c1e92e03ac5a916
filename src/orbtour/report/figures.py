"""The figures of the report. Each function takes a plan and returns a Plotly figure."""

from __future__ import annotations

import plotly.graph_objects as go

from orbtour.mission.plan import Plan
from orbtour.report.charts import close_up, cost, history, selection
from orbtour.report.charts.track import Tracks
from orbtour.report.theme import as_figure

__all__ = [
    "convergence",
    "leg_costs",
    "move_shares",
    "nodes",
    "objects",
    "primer",
    "radius",
    "relative_path",
    "stage_totals",
    "timeline",
]


def radius(plan: Plan) -> go.Figure:
    """Radius against time, with the targets' orbits and each rendezvous.

    A long mission shows the mean semi-major axis, in a band from periapsis to apoapsis.
    """
    return as_figure(history.radius(Tracks(plan)))


def timeline(plan: Plan) -> go.Figure:
    """Each burn as a stem of its size, over a strip of the transfers and the stays."""
    return as_figure(history.timeline(plan))


def nodes(plan: Plan) -> go.Figure:
    """The ascending nodes against time, less the chaser's average drift, so that one sees the
    planes meet."""
    return as_figure(history.nodes(Tracks(plan)))


def relative_path(plan: Plan, leg: int) -> go.Figure:
    """The chaser as the target of a leg sees it: how far above, against how far ahead.

    Legs count from 1. One of many revolutions shows the path of the mean elements.
    """
    return as_figure(close_up.relative_path(Tracks(plan), leg))


def primer(plan: Plan, leg: int) -> go.Figure:
    """The length of the primer vector on a leg, counted from 1. Where it is over 1, a further
    small burn would save ΔV."""
    return as_figure(close_up.primer(plan, leg))


def leg_costs(plan: Plan) -> go.Figure:
    """ΔV by leg: the search's estimate beside what was flown."""
    return as_figure(cost.leg_costs(plan))


def stage_totals(plan: Plan) -> go.Figure:
    """The total after each stage of planning, against the lower bound if there is one."""
    return as_figure(cost.stage_totals(plan))


def objects(plan: Plan, against: selection.Angle | None = None) -> go.Figure:
    """Mean altitude against an angle at time zero: by default the inclination, or for circular
    orbits the phase. The objects visited are numbered by the leg that reaches them."""
    return as_figure(selection.objects(plan, against))


def convergence(plan: Plan) -> go.Figure:
    """The search's best estimate against the work that it had done."""
    return as_figure(cost.convergence(plan))


def move_shares(plan: Plan) -> go.Figure:
    """Each kind of move's share of the improvements that the search found."""
    return as_figure(cost.move_shares(plan))
