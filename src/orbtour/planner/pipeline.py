"""From a mission to a verified plan."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import fields, replace
from typing import Any

import numpy as np

from orbtour.analysis.plan import Plan
from orbtour.analysis.verify import verify
from orbtour.analysis.warnings import cautions
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import by_id
from orbtour.errors import InfeasibleError, InputError, hint
from orbtour.mission.checks import option_name
from orbtour.mission.limits import Bounds, check_number
from orbtour.mission.mission import TOUR_RULES, Mission
from orbtour.mission.settings import Settings
from orbtour.planner.bound.time_free import lower_bound_km_s
from orbtour.planner.default_method import default_leg, default_tour
from orbtour.planner.diagnosis.weak_engine import WeakEngineError, advice
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.run import Progress, Run, start_run
from orbtour.planner.setup.filters import known_id
from orbtour.planner.setup.from_mission import set_up
from orbtour.planner.setup.gravity import under_the_sky
from orbtour.runtime.kernels import on_compile
from orbtour.transfers.coplanar.designer import CoplanarDesigner

_WHOLE_MISSION = (
    *("start_altitude_km", "start_state", "end_altitude_km", "end_perigee_km", "return_to_start"),
    *("tow_altitude_km", "tow_perigee_km", "attributes", "require", "stay_dv_km_s"),
    *("margin_percent", "ballistic_kg_m2"),
)
_OTHERS_KEPT = 400  # of the objects not visited, for the report to draw

Callback = Callable[[Progress], None]


def plan(
    mission: Mission,
    *,
    executor: Executor | None = None,
    progress: Callback | None = None,
    **settings: Any,
) -> Plan:
    """Choose the targets, their order, the epochs and the burns, and fly the result again.

    Parameters
    ----------
    mission
        The objects and the rules.
    executor
        Runs independent tasks. Default: threads of this process.
    progress
        Is called, from any thread, with a record of `stage`, `fraction` and `best_km_s`.
    **settings
        `method`, `seed`, `time_limit_s`, `workers`, `effort` and `bound`; and for
        `method="published"` also `grid`, `cap`, `search`, `cooling` and `refine`. They mean what
        the options do.

    Returns
    -------
    Plan
        The cheapest tour found. It has passed `verify`.

    Raises
    ------
    InputError
        If the rules contradict each other or the catalogue.
    InfeasibleError
        If no tour that meets them is found.
    """
    chosen = settings_of(settings)

    def replan(trial: Mission, days: float, settings: Settings) -> Plan:
        return _planned(replace(trial, duration_days=days), _tour, settings, executor, None)

    try:
        return _planned(mission, _tour, chosen, executor, progress)
    except WeakEngineError as weak:
        with start_run(chosen, executor, progress) as run:
            raise InfeasibleError(advice(weak, mission, replan, run)) from None


def plan_without_advice(mission: Mission, **settings: Any) -> Plan:
    """As `plan`, but spend no time on which thrust or duration would do if the engine is weak."""
    return _planned(mission, _tour, settings_of(settings), None, None)


def plan_leg(
    mission: Mission,
    origin: str,
    target: str,
    depart_s: float,
    arrive_s: float,
    *,
    executor: Executor | None = None,
    progress: Callback | None = None,
    **settings: Any,
) -> Plan:
    """Design one transfer at fixed epochs, as a plan of one leg.

    Parameters
    ----------
    mission
        Gives the catalogue, the epoch, the spacecraft and the limits on altitude and burns.
    origin, target
        Ids in the mission's catalogue.
    depart_s, arrive_s
        Seconds from the mission's epoch.
    executor, progress, **settings
        As for `plan`. A leg at fixed epochs has no `bound`, so that is passed over.

    Returns
    -------
    Plan
        A plan of one leg. It has passed `verify`.

    Raises
    ------
    InputError
        If an id is unknown, or the times are out of order.
    InfeasibleError
        If no transfer meets the altitude and burn limits.
    """
    origin, target = (known_id(mission.catalog, i, "the leg") for i in (origin, target))
    if origin == target:
        raise InputError(f"the leg starts and ends at the same object, {origin!r}")
    check_number(depart_s, Bounds("the departure, in seconds from time zero,", 0))
    check_number(arrive_s - depart_s, Bounds("the time from departure to arrival", 0, above=True))
    chosen = replace(settings_of(settings), bound=False)

    def replan(trial: Mission, days: float, settings: Settings) -> Plan:
        later_s = depart_s + days * DAY_S
        return _planned_leg(trial, origin, target, (depart_s, later_s), settings, executor, None)

    try:
        times_s = depart_s, arrive_s
        return _planned_leg(mission, origin, target, times_s, chosen, executor, progress)
    except WeakEngineError as weak:
        with start_run(chosen, executor, progress) as run:
            raise InfeasibleError(advice(weak, mission, replan, run)) from None


def _planned_leg(
    mission: Mission,
    origin: str,
    target: str,
    times_s: tuple[float, float],
    settings: Settings,
    executor: Executor | None,
    progress: Callback | None,
) -> Plan:
    depart_s, arrive_s = times_s
    rules = {name: getattr(Mission, name) for name in TOUR_RULES}
    rules |= {"duration_days": arrive_s / DAY_S, "start": origin, "order": [target]}
    rules["epoch"] = mission.time_zero if mission.start_state else mission.epoch
    alone = _without_own_rules(replace(mission, **rules))

    def draft(problem: Problem, run: Run) -> Draft:
        start, end = problem.bodies
        leg = problem, start, end, float(depart_s), float(arrive_s), run
        if run.settings.method == "published":
            from orbtour.planner.published.method import published_leg

            return _with_primers(problem, published_leg(*leg))
        return default_leg(*leg)

    return replace(_planned(alone, draft, settings, executor, progress), lower_bound_km_s=None)


def _tour(problem: Problem, run: Run) -> Draft:
    if run.settings.method == "published":
        from orbtour.planner.published.method import plan_published  # its solvers load slowly

        return _with_primers(problem, plan_published(problem, run))
    return default_tour(problem, run)


def _with_primers(problem: Problem, draft: Draft) -> Draft:
    designer = CoplanarDesigner(problem.motion, problem.rules.min_radius_km)
    bodies = by_id(problem.bodies)
    legs = (designer.with_primer(bodies[leg.origin], bodies[leg.target], leg) for leg in draft.legs)
    return replace(draft, legs=tuple(legs))


def settings_of(given: dict[str, Any]) -> Settings:
    names = [field.name for field in fields(Settings)]
    for name in given.keys() - names:
        raise InputError(f"there is no setting {name!r}{hint(name, names)}")
    return Settings(**given)


def _planned(
    mission: Mission,
    method: Callable[[Problem, Run], Draft],
    settings: Settings,
    executor: Executor | None,
    progress: Callback | None,
) -> Plan:
    with (
        start_run(settings, executor, progress) as run,
        on_compile(lambda: run.report("compiling")),
    ):
        if settings.method == "published":
            mission = _as_published(mission)
        problem = set_up(mission)
        _check_method(problem, settings)
        if settings.bound:  # other plans need not wait for its kernels to be declared
            from orbtour.planner.bound.method import bounded, planning_run
        draft = method(problem, planning_run(problem, run) if settings.bound else run)
        if higher := under_the_sky(mission, problem, draft.route):
            problem, draft = higher, method(higher, run)
        draft, bound_km_s, doubts = (
            bounded(problem, draft, method, run) if settings.bound else (draft, None, ())
        )
        run.report("verify")
        verdict = verify(_assembled(mission, problem, settings, draft))
        if not verdict.ok:
            raise InfeasibleError(f"the best plan found failed verification: {verdict.faults[0]}")
        warnings = (*problem.warnings, *doubts, *cautions(verdict.plan))
        return replace(verdict.plan, estimated_bound_km_s=bound_km_s, warnings=warnings)


def _as_published(mission: Mission) -> Mission:
    """Refuse what the paper's method cannot plan, and pass over a table's own columns for it."""
    given = [
        name
        for name in _WHOLE_MISSION
        if not np.array_equal(getattr(mission, name), getattr(Mission, name))
    ]
    craft = mission.spacecraft
    given += [name for name in ("propellant_kg", "thrust_n") if craft and getattr(craft, name)]
    for name in given + ["minimize"] * (mission.minimize == "propellant"):
        raise InputError(
            f"the published method plans a plain tour, with no --{option_name(name)}: "
            "use --method default"
        )
    return _without_own_rules(
        mission, "the published method passes over the table's rules for single targets"
    )


def _without_own_rules(mission: Mission, warning: str | None = None) -> Mission:
    catalog = mission.catalog
    warnings = (*catalog.warnings, warning) if warning and catalog.attributes else catalog.warnings
    return replace(mission, catalog=replace(catalog, attributes=(), warnings=warnings))


def _check_method(problem: Problem, settings: Settings) -> None:
    if settings.method == "published":
        if not problem.motion.ephemeris.is_coplanar:
            raise InputError("the published method is for circular coplanar targets only")
        if problem.rules.budget_km_s is not None or problem.is_choice:
            raise InputError(
                "the published method visits every target: it takes no visit or budget"
            )
        return
    for name in ("grid", "cap", "search", "cooling", "refine"):
        if getattr(settings, name) != getattr(Settings, name):
            raise InputError(f"{name} is a setting of the published method: add --method published")


def _assembled(mission: Mission, problem: Problem, settings: Settings, draft: Draft) -> Plan:
    route, bodies = draft.route, by_id(problem.bodies)
    rest = [body for body in problem.bodies if body.id not in route]
    problem = problem.visiting(sum(map(problem.rules.is_target, route)))
    stops = tuple(stop for stop in problem.rules.stops if stop.id in route or stop.required)
    return Plan(
        route=route,
        legs=draft.legs,
        rules=replace(problem.rules, stops=stops),
        epoch=problem.motion.epoch,
        kind=problem.motion.kind,
        gravity=problem.motion.gravity,
        bodies=tuple(bodies[i] for i in route),
        others=tuple(rest)[:: len(rest) // _OTHERS_KEPT + 1],
        candidates=len(problem.targets),
        stages=draft.stages,
        search=draft.search,
        lower_bound_km_s=lower_bound_km_s(problem),
        spacecraft=mission.spacecraft,
        settings=settings,
        source=mission.catalog.source,
        downloaded=mission.catalog.downloaded,
    )
