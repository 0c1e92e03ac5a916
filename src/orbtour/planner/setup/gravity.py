"""Which forces the chaser flies under."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.registry import GRAVITIES
from orbtour.dynamics.motion import Motion
from orbtour.mission.catalog import Catalog
from orbtour.mission.parts import MissionParts, Selection
from orbtour.planner.problem import Problem


def motion_for(
    parts: MissionParts, catalog: Catalog, bodies: Sequence[Body], certain: Collection[str | None]
) -> Motion:
    """The motion, with the gravity to plan under. The objects in `certain` are sure to be visited.

    Among objects of all heights it cannot be known yet whether a high one will be chosen. If most
    are low, the tour is first planned as a low one: see `deep_space_problem`.
    """
    gravity = parts.forces.gravity
    if gravity is None:
        gravity = catalog.ephemeris.usual_gravity
        in_high_orbits = GRAVITIES[gravity].in_high_orbits
        if in_high_orbits and _will_fly_high(parts.selection, bodies, certain):
            gravity = in_high_orbits
    return Motion(catalog.kind, gravity, parts.schedule.time_zero)


def deep_space_problem(problem: Problem, route: Sequence[str]) -> Problem | None:
    """The problem to plan instead, if a tour planned as a low one has chosen a high object."""
    in_high_orbits = GRAVITIES[problem.motion.gravity].in_high_orbits
    if in_high_orbits is None:
        return None
    if not any(body.is_high and body.id in route for body in problem.bodies):
        return None
    higher = replace(
        problem,
        bodies=tuple(body for body in problem.bodies if body.is_high or body.id in route),
        motion=replace(problem.motion, gravity=in_high_orbits),
    )
    return higher.visiting(min(problem.rules.visit, len(higher.targets)))


def _will_fly_high(
    selection: Selection, bodies: Sequence[Body], certain: Collection[str | None]
) -> bool:
    """Whether the tour must visit a high object, or is likely to."""
    high_ids = {body.id for body in bodies if body.is_high}
    if not high_ids:
        return False
    low_count = len(bodies) - len(high_ids)
    if len(high_ids) > low_count or not high_ids.isdisjoint(certain):
        return True
    if selection.is_budgeted:
        return False
    return (selection.visit or len(bodies)) > low_count
