"""What the kind of propulsion adds to the planning of a whole tour.

One leg is designed by the problem's leg model, in `legs/`. The search knows only that model, and
so only one mass. The classes here make the masses of all legs agree, and tell whether the engine
is the reason why there is no plan.
"""

from abc import ABC, abstractmethod
from dataclasses import replace

from orbtour.mission.propulsion import PropulsionName
from orbtour.planner.diagnosis.weak_engine import check_engine_for_leg, check_engine_for_tour
from orbtour.planner.diagnosis.weak_last_burn import check_last_burns
from orbtour.planner.problem import Draft, Method, NoTourError, PlannedLeg, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.lowering_time import plan_with_best_lowering, with_best_share
from orbtour.planner.search.thrust_masses import (
    plan_until_masses_agree,
    with_leg_mass,
    with_tour_mass,
)


class PropulsionPlanner(ABC):
    """Plans for one kind of propulsion, with a method that takes the chaser's mass as given."""

    @abstractmethod
    def plan_tour(self, problem: Problem, run: Run, method: Method) -> Draft:
        """The method's tour, with every leg designed for the mass that flies it."""

    @abstractmethod
    def plan_leg(self, problem: Problem, leg: PlannedLeg, run: Run, method: Method) -> Draft:
        """The same for a mission of this one leg."""

    @abstractmethod
    def weighed(self, problem: Problem, run: Run) -> Problem:
        """The problem as `plan_tour` first gives it to a method."""

    @abstractmethod
    def check_strength_for_tour(self, problem: Problem, run: Run) -> None:
        """Raise WeakEngineError if a stronger engine would have given the search a tour."""

    @abstractmethod
    def check_strength_for_leg(self, problem: Problem, leg: PlannedLeg, run: Run) -> None:
        """The same for one leg that has no design."""


class ImpulsivePlanner(PropulsionPlanner):
    """An impulse is the same for any mass, and is never too weak."""

    def plan_tour(self, problem: Problem, run: Run, method: Method) -> Draft:
        return method(problem, run)

    def plan_leg(self, problem: Problem, leg: PlannedLeg, run: Run, method: Method) -> Draft:
        return method(problem, run)

    def weighed(self, problem: Problem, run: Run) -> Problem:
        return problem

    def check_strength_for_tour(self, problem: Problem, run: Run) -> None:
        return

    def check_strength_for_leg(self, problem: Problem, leg: PlannedLeg, run: Run) -> None:
        return


class FiniteThrustPlanner(PropulsionPlanner):
    """A leg's pace depends on the propellant for later legs, so planning begins with a guess."""

    def plan_tour(self, problem: Problem, run: Run, method: Method) -> Draft:
        weighed = self.weighed(problem, run)
        if not weighed.makes_last_burns:
            raise NoTourError
        return plan_until_masses_agree(weighed, run, method)

    def plan_leg(self, problem: Problem, leg: PlannedLeg, run: Run, method: Method) -> Draft:
        return plan_until_masses_agree(with_leg_mass(problem, leg), run, method)

    def weighed(self, problem: Problem, run: Run) -> Problem:
        weighed, _ = with_tour_mass(problem, run)
        return weighed

    def check_strength_for_tour(self, problem: Problem, run: Run) -> None:
        check_last_burns(problem, run)
        check_engine_for_tour(problem, run)

    def check_strength_for_leg(self, problem: Problem, leg: PlannedLeg, run: Run) -> None:
        check_engine_for_leg(problem, leg, run)


class TwoEnginePlanner(FiniteThrustPlanner):
    """It also chooses how much of each re-entry is left to the second engine."""

    def plan_tour(self, problem: Problem, run: Run, method: Method) -> Draft:
        if not problem.leg_model.steps.needs_last_burn:
            return super().plan_tour(problem, run, method)
        return plan_with_best_lowering(problem, run, method)

    def weighed(self, problem: Problem, run: Run) -> Problem:
        if not problem.leg_model.steps.needs_last_burn:
            return super().weighed(problem, run)
        return with_best_share(problem, run)

    def check_strength_for_tour(self, problem: Problem, run: Run) -> None:
        check_engine_for_tour(replace(problem, lowering_share=0.0), run)


_PLANNERS: dict[PropulsionName, PropulsionPlanner] = {
    "impulsive": ImpulsivePlanner(),
    "finite": FiniteThrustPlanner(),
    "mixed": TwoEnginePlanner(),
}


def propulsion_planner(problem: Problem) -> PropulsionPlanner:
    return _PLANNERS[problem.propulsion.name]
