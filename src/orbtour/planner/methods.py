"""The planning methods, and the one place that picks between them."""

from collections.abc import Callable
from dataclasses import dataclass

from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.mission import Mission
from orbtour.mission.settings import MethodName
from orbtour.planner.default_method import default_leg, default_tour
from orbtour.planner.problem import Draft, Method, Problem
from orbtour.planner.run import Run
from orbtour.planner.setup.from_mission import set_up


@dataclass(frozen=True, kw_only=True)
class Planner:
    """The steps of one planning method."""

    set_up: Callable[[Mission], Problem]
    """Raises InputError for a mission that the method cannot plan."""
    tour: Method
    """Estimates the legs' costs, searches for order and epochs, and designs the burns."""
    leg: Callable[[Problem, Body, Body, float, float, Run], Draft]
    """Designs the burns from an origin to a target, between two given times."""
    describe: Callable[[Problem], str]
    """Says for the log which estimate and which designer the method uses."""


def planner_for(method: MethodName) -> Planner:
    if method == "default":
        return Planner(
            set_up=set_up, tour=default_tour, leg=default_leg, describe=_describe_default
        )
    # This is imported late, because its solvers load slowly.
    from orbtour.planner import published_method

    return Planner(
        set_up=published_method.published_problem,
        tour=published_method.published_tour,
        leg=published_method.published_leg,
        describe=lambda _: "the paper's Hohmann estimate, and legs of four burns",
    )


def _describe_default(problem: Problem) -> str:
    model = problem.leg_model
    return (
        f"{problem.propulsion.name} burns, estimated by {type(model.estimate).__name__} "
        f"and designed by {model.designer_name}"
    )
