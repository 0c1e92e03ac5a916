"""The figures of the report. Each function takes a plan and returns a Plotly figure."""

from orbtour.report.figures.cost import convergence, leg_costs, move_shares, stage_totals
from orbtour.report.figures.flight import nodes, radius, timeline
from orbtour.report.figures.leg import primer, relative_path
from orbtour.report.figures.selection import objects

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
