"""From a mission to a verified plan.

Catalog + Mission -> Problem -> leg costs -> order and epochs -> burns -> verified Plan

`_plan_tour` is that line. `_plan_leg` is the same for one leg, whose order and epochs are given.
"""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from typing import Unpack

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.checks import check_is_mission, check_method
from orbtour.mission.mission import Mission
from orbtour.mission.settings import PlanKeywords, Settings, settings_of
from orbtour.planner.diagnosis.weak_engine import WeakEngineError, advice
from orbtour.planner.finish import verified_plan
from orbtour.planner.methods import Planner, planner_for
from orbtour.planner.penalty import Penalty, check_takes_penalty
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.run import Progress, Run, start_run
from orbtour.planner.setup.gravity import deep_space_problem
from orbtour.planner.setup.one_leg import mission_of_one_leg
from orbtour.routing.user_cost import CostFunction
from orbtour.runtime.kernels import on_compile

_log = logging.getLogger(__name__)

Callback = Callable[[Progress], None]


def plan(
    mission: Mission,
    *,
    penalty: CostFunction | None = None,
    executor: Executor | None = None,
    progress: Callback | None = None,
    **settings: Unpack[PlanKeywords],
) -> Plan:
    """Choose the targets, their order, the epochs and the burns, and fly the result again.

    Parameters
    ----------
    mission
        The objects and the rules.
    penalty
        `penalty(origins, targets, departures, arrivals)` is given four 1-D arrays, and returns the
        km/s to add to each leg's ΔV in what is minimised, or infinity to forbid the leg. Objects
        are indices into `mission.catalog.bodies`, and `len(mission.catalog)` stands for a launch,
        a start orbit or state, or an end orbit. Times are seconds from time zero. It is called in
        this process, by one thread at a time. The plan lists the penalty apart from its ΔV.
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
        If the rules contradict each other or the catalogue, or if `penalty` raises, or returns the
        wrong shape, a NaN or a negative number.
    InfeasibleError
        If no tour that meets them is found.
    """

    def plan_again(trial: Mission, days: float, trial_settings: Settings) -> Plan:
        with _running(trial_settings, executor) as trial_run:
            return _plan_tour(replace(trial, duration_days=days), trial_run, on_legs)

    check_is_mission(mission)
    on_legs = None if penalty is None else Penalty.of(penalty, mission.catalog)
    with _running(settings_of(settings), executor, progress) as run:
        try:
            return _plan_tour(mission, run, on_legs)
        except WeakEngineError as weak:
            raise InfeasibleError(advice(weak, mission, plan_again, run)) from None


def plan_without_advice(
    mission: Mission,
    penalty: Penalty | None = None,
    budget_km_s: float | None = None,
    **settings: Unpack[PlanKeywords],
) -> Plan:
    """As `plan`, but spend no time on which thrust or duration would do if the engine is weak.

    The budget limits what is spent to lower the penalty. It never sets the number of visits.
    """
    with _running(settings_of(settings)) as run:
        return _plan_tour(mission, run, penalty, budget_km_s)


def plan_leg(
    mission: Mission,
    origin: str,
    target: str,
    depart_s: float,
    arrive_s: float,
    *,
    executor: Executor | None = None,
    progress: Callback | None = None,
    **settings: Unpack[PlanKeywords],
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

    def plan_again(trial: Mission, days: float, trial_settings: Settings) -> Plan:
        with _running(trial_settings, executor) as trial_run:
            return _plan_leg(trial, origin, target, depart_s, depart_s + days * DAY_S, trial_run)

    check_is_mission(mission)
    if "penalty" in settings:
        raise InputError("a leg with given ends and epochs leaves a penalty nothing to choose")
    with _running(replace(settings_of(settings), bound=False), executor, progress) as run:
        try:
            return _plan_leg(mission, origin, target, depart_s, arrive_s, run)
        except WeakEngineError as weak:
            raise InfeasibleError(advice(weak, mission, plan_again, run)) from None


def _plan_tour(
    mission: Mission, run: Run, penalty: Penalty | None, budget_km_s: float | None = None
) -> Plan:
    planner = planner_for(run.settings.method)

    # Catalog + Mission -> Problem
    check_method(mission, run.settings)
    if penalty is not None:
        check_takes_penalty(mission, run.settings)
    problem = planner.set_up(mission)
    if penalty is not None:
        problem = replace(problem, penalty=penalty)
    if budget_km_s is not None:
        problem = replace(problem, rules=replace(problem.rules, budget_km_s=budget_km_s))

    # Problem -> leg costs -> order and epochs -> burns -> verified Plan
    if run.settings.bound:
        return _bounded_plan(mission, problem, planner, run)
    problem, draft = _draft_tour(mission, problem, planner, run, run)
    return verified_plan(mission.catalog, problem, draft, run)


def _draft_tour(
    mission: Mission, problem: Problem, planner: Planner, first_run: Run, run: Run
) -> tuple[Problem, Draft]:
    """The best tour, and the problem that it solves. The first attempt gets `first_run`."""
    _log_method(planner, problem, run)
    draft = planner.tour(problem, first_run)
    _log_stages(draft)
    higher = None if mission.gravity else deep_space_problem(problem, draft.route)
    if higher is None:
        return problem, draft
    _log.info("Gravity: deep-space, as the tour has chosen a high object; planning again")
    return _draft_tour(mission, higher, planner, run, run)


def _bounded_plan(mission: Mission, problem: Problem, planner: Planner, run: Run) -> Plan:
    """Plan in a part of the time, and use the rest for a lower bound under the estimate."""
    # This is imported late, so that other plans do not wait for its kernels.
    from orbtour.planner.bound.method import bounded, planning_run

    problem, draft = _draft_tour(mission, problem, planner, planning_run(problem, run), run)
    started_s = run.elapsed_s
    draft, bound_km_s, warnings = bounded(problem, draft, planner.tour, run)
    if bound_km_s is not None:
        _log.info(
            "Stage bound: %.6f km/s (estimate) in %.2f s", bound_km_s, run.elapsed_s - started_s
        )
    verified = verified_plan(mission.catalog, problem, draft, run, warnings)
    return replace(verified, estimated_bound_km_s=bound_km_s)


def _plan_leg(
    mission: Mission, origin: str, target: str, depart_s: float, arrive_s: float, run: Run
) -> Plan:
    planner = planner_for(run.settings.method)

    mission = mission_of_one_leg(mission, origin, target, depart_s, arrive_s)
    check_method(mission, run.settings)
    problem = planner.set_up(mission)

    _log_method(planner, problem, run)
    first, second = problem.bodies
    draft = planner.leg(problem, first, second, float(depart_s), float(arrive_s), run)
    _log_stages(draft)

    # The bound that ignores time says nothing of a leg at fixed epochs.
    return replace(verified_plan(mission.catalog, problem, draft, run), lower_bound_km_s=None)


@contextmanager
def _running(
    settings: Settings, executor: Executor | None = None, progress: Callback | None = None
) -> Iterator[Run]:
    with (
        start_run(settings, executor, progress) as run,
        on_compile(lambda: run.report("compiling")),
    ):
        yield run


def _log_method(planner: Planner, problem: Problem, run: Run) -> None:
    if _log.isEnabledFor(logging.INFO):  # The description may build a model that is not needed.
        _log.info("Method: %s, with %s", run.settings.method, planner.describe(problem))


def _log_stages(draft: Draft) -> None:
    for stage in draft.stages:
        label = " (estimate)" if stage.name == "search" else ""
        _log.info(
            "Stage %s: %.6f km/s%s in %.2f s", stage.name, stage.dv_km_s, label, stage.seconds
        )
    if draft.search.stopped != "finished":
        _log.info("The time limit cut the search short")
