"""The default method as the pipeline calls it: a tour or one leg, or else the reason for none."""

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InfeasibleError
from orbtour.mission.plan import Search, Stage
from orbtour.planner.diagnosis.failed_leg import why_no_leg
from orbtour.planner.diagnosis.no_tour import why_no_tour
from orbtour.planner.problem import Draft, NoTourError, PlannedLeg, Problem
from orbtour.planner.propulsion import propulsion_planner
from orbtour.planner.run import Run
from orbtour.planner.search.budget import check_affordable, plan_within_budget
from orbtour.planner.search.method import plan_at_one_mass
from orbtour.planner.search.penalty_weight import plan_with_penalty
from orbtour.planner.soonest.one_vehicle import plan_soonest


def default_tour(problem: Problem, run: Run) -> Draft:
    """The best tour that was found within the budget and the tank.

    Raises InfeasibleError with the cause if there is none, or WeakEngineError if it is the engine.
    """
    try:
        if problem.penalty is not None:
            return plan_with_penalty(problem, run, _plan_within_limits)
        return _plan_within_limits(problem, run)
    except NoTourError as error:
        tried = problem
        if problem.most_visits:  # It fails only if the fewest targets have no tour.
            tried = problem.visiting(max(len(problem.required), 1))
        propulsion_planner(tried).check_strength_for_tour(tried, run)
        raise InfeasibleError(why_no_tour(tried, error, run)) from None


def _plan_within_limits(problem: Problem, run: Run) -> Draft:
    if problem.most_visits:
        return plan_within_budget(problem, run, plan_default)
    if problem.rules.minimize == "time":
        draft = plan_soonest(problem, run, plan_default)
    else:
        draft = plan_default(problem, run)
    check_affordable(problem, draft)
    return draft


def plan_default(problem: Problem, run: Run) -> Draft:
    """The best tour of `problem.rules.visit` targets that was found, whatever it costs."""
    return propulsion_planner(problem).plan_tour(problem, run, plan_at_one_mass)


def default_leg(
    problem: Problem, origin: Body, target: Body, depart_s: float, arrive_s: float, run: Run
) -> Draft:
    """One leg at fixed epochs, within the tank. It raises as `default_tour` does."""
    run.report("fixed-epochs")
    planned = PlannedLeg(origin, target, depart_s, arrive_s)
    planner = propulsion_planner(problem)

    def design_at_one_mass(weighed: Problem, run: Run) -> Draft:
        leg = weighed.leg_model.design(*planned)
        if leg is None:
            planner.check_strength_for_leg(weighed, planned, run)
            raise InfeasibleError(f"no transfer was found: {why_no_leg(weighed, planned)}")
        stage = Stage("fixed-epochs", leg.dv_km_s, run.elapsed_s)
        return Draft(legs=(leg,), stages=(stage,), search=Search())

    draft = planner.plan_leg(problem, planned, run, design_at_one_mass)
    check_affordable(problem, draft)
    return draft
