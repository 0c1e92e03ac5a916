"""The last step of planning: make a plan of a draft, and fly it again."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from orbtour.analysis.impacts import with_impacts
from orbtour.analysis.lifetimes import with_lifetimes
from orbtour.analysis.plan import Plan
from orbtour.analysis.verify import verify
from orbtour.analysis.warnings import cautions
from orbtour.dynamics.ephemerides.body import by_id
from orbtour.dynamics.forecast.scope import YEAR_S
from orbtour.errors import InfeasibleError
from orbtour.mission.catalog import Catalog
from orbtour.mission.plan import Leg
from orbtour.mission.rules import Rules, StateVector
from orbtour.options.spelling import verbatim
from orbtour.planner.bound.time_free import lower_bound_km_s
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.run import Run
from orbtour.planner.setup.air import stored_activity

_log = logging.getLogger(__name__)

_OTHERS_KEPT = 400  # A plan keeps at most so many unvisited objects, for its report to draw.


def verified_plan(
    catalog: Catalog, problem: Problem, draft: Draft, run: Run, warnings: Sequence[str] = ()
) -> Plan:
    """The plan, with its misses and all its warnings. Raises InfeasibleError if it has a fault."""
    run.report("verify")
    started_s = run.elapsed_s
    verdict = verify(_assembled(catalog, problem, draft, run))
    if not verdict.ok:
        fault = verbatim(verdict.faults[0])
        raise InfeasibleError(f"the best plan found failed verification: {fault}")
    plan = with_impacts(_with_lifetimes(verdict.plan, problem))
    if problem.penalty is not None:
        plan = problem.penalty.listed_in(plan)
    _log.info("Stage verify: %.6f km/s in %.2f s", plan.total_dv_km_s, run.elapsed_s - started_s)
    return replace(plan, warnings=(*problem.warnings, *warnings, *cautions(plan)))


def _with_lifetimes(plan: Plan, problem: Problem) -> Plan:
    """A plan keeps a space weather file up to its last re-entry, so that `verify` has that air."""
    plan = with_lifetimes(replace(plan, solar_activity=problem.motion.solar_activity))
    falls_s = [each.t_s + each.lifetime_years * YEAR_S for each in plan.left_in_orbit]
    end_s = max([_ruled_until_s(problem.rules), *falls_s])
    return replace(plan, solar_activity=stored_activity(problem.motion, problem.bodies, end_s))


def _ruled_until_s(rules: Rules) -> float:
    """The latest time that the rules speak of, a lifetime that they ask for included."""
    return rules.duration_s + rules.longest_lifetime_years * YEAR_S


def _assembled(catalog: Catalog, problem: Problem, draft: Draft, run: Run) -> Plan:
    route = draft.route
    bodies = by_id(problem.bodies)
    others = [body for body in problem.bodies if body.id not in route]
    stride = len(others) // _OTHERS_KEPT + 1
    # Under a budget, the number of visits is known only now.
    problem = problem.visiting(sum(map(problem.rules.is_target, route)))
    stops = tuple(stop for stop in problem.rules.stops if stop.id in route or stop.required)
    air_s = _ruled_until_s(problem.rules)
    return Plan(
        route=route,
        legs=_stored_legs(problem, _flown_legs(problem, draft)),
        rules=replace(problem.rules, stops=stops),
        epoch=problem.motion.epoch,
        kind=problem.motion.kind,
        gravity=problem.motion.gravity,
        propagator=problem.motion.propagator,
        solar_activity=stored_activity(problem.motion, problem.bodies, air_s),
        bodies=tuple(bodies[id] for id in route),
        others=tuple(others[::stride]),
        candidates=len(problem.targets),
        stages=draft.stages,
        search=draft.search,
        lower_bound_km_s=lower_bound_km_s(problem),
        spacecraft=problem.spacecraft,
        settings=run.settings,
        source=catalog.source,
        downloaded=catalog.downloaded,
    )


def _flown_legs(problem: Problem, draft: Draft) -> tuple[Leg, ...]:
    """A last leg that is only a tow is none if its target is left where it is."""
    if not problem.rules.may_end_at_target:
        return draft.legs
    return tuple(leg for leg in draft.legs if leg.target or leg.release)


def _stored_legs(problem: Problem, legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
    """A forecast may change between releases, so its legs keep the states that they join."""
    motion = problem.motion
    if motion.propagator is None:
        return legs
    bodies = by_id(problem.bodies)

    def state(id: str | None, t_s: float) -> StateVector | None:
        if id is None:
            return None
        x, y, z, vx, vy, vz = motion.state(bodies[id], t_s).tolist()
        return x, y, z, vx, vy, vz

    return tuple(
        replace(
            leg,
            origin_state=state(leg.origin, leg.depart_s),
            target_state=state(leg.target, leg.arrive_s),
        )
        for leg in legs
    )
