"""The estimate and the designer that suit a problem's kind of orbits."""

from orbtour.planner.problem import Problem
from orbtour.transfers.coplanar.designer import CoplanarDesigner
from orbtour.transfers.estimates.base import Estimate
from orbtour.transfers.estimates.drift import DriftEstimate
from orbtour.transfers.estimates.phasing import PhasingEstimate
from orbtour.transfers.impulsive.designer import Designer


def estimate_for(problem: Problem) -> Estimate:
    if problem.motion.kind == "circular":
        return PhasingEstimate(problem.rules.min_radius_km)
    return DriftEstimate(problem.motion, problem.rules.min_radius_km)


def designer_for(problem: Problem) -> Designer:
    kind = CoplanarDesigner if problem.motion.kind == "circular" else Designer
    return kind(problem.motion, problem.rules.min_radius_km, problem.rules.max_burns)
