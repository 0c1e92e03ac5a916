"""The published method as the pipeline calls it: what it can plan, a tour, and one leg."""

from dataclasses import replace

from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.errors import InputError
from orbtour.mission.mission import Mission
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.published import method
from orbtour.planner.run import Run
from orbtour.planner.setup.from_mission import set_up
from orbtour.transfers.coplanar.designer import CoplanarDesigner

_NO_OWN_RULES = "the published method passes over the table's rules for single targets"


def published_problem(mission: Mission) -> Problem:
    """Set a mission up, and refuse one that is not a tour of all the circles in one plane.

    The declarations of the options say which of them this method refuses outright.
    """
    if mission.minimize not in ("default", "dv"):
        raise InputError(
            f"--minimize {mission.minimize} is for the default method only: use --method default"
        )
    catalog = mission.catalog
    if catalog.attributes:
        catalog = replace(catalog, attributes=(), warnings=(*catalog.warnings, _NO_OWN_RULES))
    problem = set_up(replace(mission, catalog=catalog))
    if not problem.motion.ephemeris.is_coplanar:
        raise InputError("the published method is for circular coplanar targets only")
    if problem.rules.budget_km_s is not None or problem.is_choice:
        raise InputError(
            "the published method visits every target: it takes no --visit or --budget"
        )
    return problem


def published_tour(problem: Problem, run: Run) -> Draft:
    return _with_primers(problem, method.plan_published(problem, run))


def published_leg(
    problem: Problem, origin: Body, target: Body, depart_s: float, arrive_s: float, run: Run
) -> Draft:
    draft = method.published_leg(problem, origin, target, depart_s, arrive_s, run)
    return _with_primers(problem, draft)


def _with_primers(problem: Problem, draft: Draft) -> Draft:
    """Add each leg's primer vector, which tells whether another burn would make it cheaper."""
    designer = CoplanarDesigner(problem.motion, problem.rules.min_radius_km)
    bodies = by_id(problem.bodies)
    legs = [designer.with_primer(bodies[leg.origin], bodies[leg.target], leg) for leg in draft.legs]
    return replace(draft, legs=tuple(legs))
