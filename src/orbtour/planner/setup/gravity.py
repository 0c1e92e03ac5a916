"""Which forces the chaser flies under."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.catalog import Catalog
from orbtour.mission.mission import Mission
from orbtour.planner.problem import Problem


def motion_for(
    mission: Mission, catalog: Catalog, bodies: Sequence[Body], certain: Collection[str | None]
) -> Motion:
    """The motion, with the gravity to plan under. The objects in `certain` are sure to be visited.

    Among objects of all heights it cannot be known yet whether a high one will be chosen. If most
    are low, the tour is first planned as a low one: see `under_the_sky`.
    """
    kind, usual = catalog.kind, catalog.ephemeris.usual_gravity
    if mission.two_body or mission.gravity:
        return Motion(kind, mission.gravity or "two-body", mission.time_zero)
    high = {body.id for body in bodies if body.is_high}
    low = len(bodies) - len(high)
    visit = mission.visit or (0 if mission.is_budgeted else len(bodies))
    is_needed = len(high) > low or visit > low or not high.isdisjoint(certain)
    is_raised = high and is_needed and usual == "j2-j4"
    return Motion(kind, "deep-space" if is_raised else usual, mission.time_zero)


def under_the_sky(mission: Mission, problem: Problem, route: Sequence[str]) -> Problem | None:
    """The problem to plan instead, if a tour planned as a low one has chosen a high object."""
    if mission.gravity or problem.motion.gravity != "j2-j4":
        return None
    if not any(body.is_high and body.id in route for body in problem.bodies):
        return None
    bodies = tuple(body for body in problem.bodies if body.is_high or body.id in route)
    visit = min(problem.rules.visit, len(bodies) - (problem.rules.start is not None))
    motion = replace(problem.motion, gravity="deep-space")
    return replace(problem, bodies=bodies, motion=motion).visiting(visit)
