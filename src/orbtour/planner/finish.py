"""The last step of planning: make a plan of a draft, and fly it again."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from orbtour.analysis.plan import Plan
from orbtour.analysis.verify import verify
from orbtour.analysis.warnings import cautions
from orbtour.dynamics.ephemerides.body import by_id
from orbtour.errors import InfeasibleError
from orbtour.mission.catalog import Catalog
from orbtour.options.spelling import verbatim
from orbtour.planner.bound.time_free import lower_bound_km_s
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.run import Run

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
    plan = verdict.plan
    _log.info("Stage verify: %.6f km/s in %.2f s", plan.total_dv_km_s, run.elapsed_s - started_s)
    return replace(plan, warnings=(*problem.warnings, *warnings, *cautions(plan)))


def _assembled(catalog: Catalog, problem: Problem, draft: Draft, run: Run) -> Plan:
    route = draft.route
    bodies = by_id(problem.bodies)
    others = [body for body in problem.bodies if body.id not in route]
    stride = len(others) // _OTHERS_KEPT + 1
    # Under a budget, the number of visits is known only now.
    problem = problem.visiting(sum(map(problem.rules.is_target, route)))
    stops = tuple(stop for stop in problem.rules.stops if stop.id in route or stop.required)
    return Plan(
        route=route,
        legs=draft.legs,
        rules=replace(problem.rules, stops=stops),
        epoch=problem.motion.epoch,
        kind=problem.motion.kind,
        gravity=problem.motion.gravity,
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
