"""`--bound`: which missions have one, the bound itself, and flying the order that it suggests."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from orbtour.errors import InfeasibleError
from orbtour.planner.bound.tightening import Bound, OutOfTimeError, bounds, first_cells
from orbtour.planner.problem import Draft, Method, Problem
from orbtour.planner.run import Run
from orbtour.planner.setup.gravity import deep_space_problem

# Planning may use this share of a time limit. The bound may use its own share of what is then left,
# and the rest is for flying the order that it suggests, and for the verifier.
_PLANNING_SHARE = 0.5
_BOUNDING_SHARE = 0.8
# The relaxation gives each leg one cell of time for nothing, so with fewer the bound is worthless.
_FEWEST_CELLS_A_LEG = 2


class Bounded(NamedTuple):
    """A draft with its bound, or with the reason why it has none or only a hasty one."""

    draft: Draft
    km_s: float | None = None
    warnings: tuple[str, ...] = ()


def planning_run(problem: Problem, run: Run) -> Run:
    """The part of a run that planning may use, if a bound is to follow."""
    fewest = problem.visiting(2) if problem.most_visits else problem
    return run if _obstacle(fewest, run) else run.part(_PLANNING_SHARE)


def bounded(problem: Problem, draft: Draft, method: Method, run: Run) -> Bounded:
    """Bound all tours of as many targets as this one, and improve on it if that shows how."""
    problem = problem.visiting(sum(map(problem.rules.is_target, draft.route)))
    if cause := _obstacle(problem, run):
        return _without(draft, cause)
    if (known_km_s := _estimate_km_s(draft)) is None:
        return _without(draft, "the estimate takes a leg of this plan to be impossible")
    run.report("bound")
    found: list[Bound] = []
    warnings = []
    try:
        for bound in bounds(problem, known_km_s, run.part(_BOUNDING_SHARE)):
            found.append(bound)
            run.report("bound", bound.km_s / known_km_s if known_km_s else None)
    except OutOfTimeError:
        warnings.append("the time limit cut the bound short, so it is looser than it could be")
    if not found:
        return _without(draft, "the time limit came first (--time-limit)")
    bound_km_s = max(0.0, *(each.km_s for each in found))
    if not run.is_past(1.0):
        draft = _cheaper(problem, draft, found[-1], method, run)
    if bound_km_s > min(known_km_s, _estimate_km_s(draft) or math.inf):
        return _without(draft, "the estimate dips between the times at which it was sampled")
    return Bounded(draft, bound_km_s, tuple(warnings))


def _without(draft: Draft, cause: str) -> Bounded:
    return Bounded(draft, None, (f"there is no bound (--bound): {cause}",))


def _obstacle(problem: Problem, run: Run) -> str | None:
    """Why a bound on estimated ΔV would mislead, or cannot be found."""
    if run.settings.method == "published":
        return "it rests on the default method's estimate, which the published method does not use"
    if problem.propulsion.depends_on_mass:
        return "the estimate for finite thrust depends on the mass, and so on the whole tour"
    if problem.rules.minimize != "dv":
        return f"it is on ΔV, and this mission minimises {problem.rules.minimize}"
    if problem.is_choice and problem.has_values:
        return "it is on ΔV, and this mission weighs the targets' values too"
    if problem.motion.forces.is_for_high_orbits or problem.leg_model.has_deep_space_estimate:
        return "it does not cover the estimate under the Sun and the Moon in high orbits"
    if not problem.rules.legs:
        return "the tour has no leg to a target"
    if first_cells(problem) < _FEWEST_CELLS_A_LEG * problem.rules.legs:
        return (
            f"{problem.rules.visit} visits among {len(problem.targets):,} objects are too many; "
            "filters such as --altitude leave fewer"
        )
    return None


def _estimate_km_s(draft: Draft) -> float | None:
    estimates_km_s = [leg.estimate_km_s for leg in draft.legs if leg.estimate_km_s is not None]
    return math.fsum(estimates_km_s) if len(estimates_km_s) == len(draft.legs) else None


def _cheaper(problem: Problem, draft: Draft, bound: Bound, method: Method, run: Run) -> Draft:
    """The draft, or one in the relaxed tour's order if that flies for less."""
    route = tuple(filter(None, map(problem.at, bound.order or ())))
    order = tuple(filter(problem.rules.is_target, (body.id for body in route)))
    if order in ((), tuple(filter(problem.rules.is_target, draft.route))):
        return draft
    if deep_space_problem(problem, [body.id for body in route]):
        return draft  # That order would have to be planned under the gravity of high orbits.
    fixed = problem.along(body.id for body in route)
    with suppress(InfeasibleError):
        other = method(fixed, replace(run.part(1.0), progress=None))
        if _spent_km_s(other) < _spent_km_s(draft):
            spent_s = {stage.name: stage.seconds for stage in draft.stages}
            stages = (
                replace(s, seconds=s.seconds + spent_s.get(s.name, 0.0)) for s in other.stages
            )
            return replace(draft, legs=other.legs, stages=tuple(stages))
    return draft


def _spent_km_s(draft: Draft) -> float:
    return math.fsum(leg.dv_km_s + leg.drag_km_s for leg in draft.legs)
