"""Plan every case of a sweep that its folder does not hold yet."""

import logging
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack, overload

from orbtour.analysis.plan import Plan
from orbtour.errors import InfeasibleError, InputError, naming_keys, quotable_text
from orbtour.formats.atomic import PathLike
from orbtour.formats.config.cases import Case, list_cases
from orbtour.formats.config.options import doubts, parse_option
from orbtour.formats.config.request import Request, read_request
from orbtour.formats.config.variations import Variation, parse_variation
from orbtour.formats.sweep_table import Outcome, Outcomes, sweep_csv
from orbtour.mission.mission import Mission
from orbtour.mission.settings import PlanKeywords, Settings
from orbtour.options.spelling import TypedKey, for_python
from orbtour.planner.penalty import Penalty
from orbtour.report.page import render_report
from orbtour.report.sweep_page import render_sweep
from orbtour.routing.user_cost import CostFunction, UserCostError
from orbtour.runtime.cores import usable_cores
from orbtour.runtime.executors import ThreadWorkers, Workers, local_workers, thread_workers
from orbtour.study.case_log import Listener, collected_log
from orbtour.study.ranking import pass_plans_on, unbeaten_places
from orbtour.study.reports import MOST_REPORTS, complete_reports
from orbtour.study.store import Store

SweepProgress = Callable[[int, int], None]
"""Is told how many cases are finished, and of how many."""

_log = logging.getLogger(__name__)

_ATTEMPTS = 3
_ASSUMED_WORKERS = 128  # An executor that does not tell its size is taken to have so many.


@dataclass(frozen=True)
class _CaseResult:
    """What a worker sends back."""

    found: Plan | Outcome  # A plan, or why there is none.
    report: str | None = None
    log: Sequence[str] = ()


# The first form lets an editor complete the settings. The second admits every other option.
@overload
def sweep(
    mission: Mission | PathLike,
    vary: Mapping[str, Any],
    out: PathLike,
    *,
    penalty: CostFunction | None = None,
    executor: Executor | None = None,
    progress: SweepProgress | None = None,
    **options: Unpack[PlanKeywords],
) -> Outcomes: ...
@overload
def sweep(
    mission: Mission | PathLike,
    vary: Mapping[str, Any],
    out: PathLike,
    *,
    penalty: CostFunction | None = None,
    executor: Executor | None = None,
    progress: SweepProgress | None = None,
    **options: Any,
) -> Outcomes: ...
def sweep(
    mission: Mission | PathLike,
    vary: Mapping[str, Any],
    out: PathLike,
    *,
    penalty: CostFunction | None = None,
    executor: Executor | None = None,
    progress: SweepProgress | None = None,
    **options: Any,
) -> Outcomes:
    """Plan every combination of the varied options, and store the plans in a folder.

    Cases that the folder already holds are not planned again. A case that finds no better plan than
    one that differs only by a shorter duration takes that one, so cost never rises with duration.

    Parameters
    ----------
    mission
        A `Mission`, the path of a file of objects or of a mission file, or "example:NAME".
    vary
        The values of each varied option: a list, or text such as "180d,270d" or "180d..360d..90d".
        A key is the name of an option of the command, or of an argument of `Mission` or `plan`.
    out
        The folder for sweep.csv, sweep.html and each case's plan and report.
    penalty
        As for `plan`. If it cannot go to the workers, the cases run on threads of this process.
    executor
        Runs the cases. Default: `workers` local processes.
    progress
        Is called with the number of finished cases, and of all.
    **options
        Options that are the same in every case, named as in `vary`. They override `mission`.

    Returns
    -------
    Outcomes
        A list with an `Outcome` for each case, the last option changing fastest. A case without a
        plan has its `status` and `reason`. The list's `to_frame()` gives a data frame.

    Raises
    ------
    InputError
        If an option is wrong in every case, there are over 100,000 cases, or the folder cannot be
        written, is in use, or holds another study; or if `penalty` fails as `plan` describes.

    Examples
    --------
    >>> orbtour.sweep(mission, {"duration": "180d..360d..90d", "visit": [5, 10]}, "study", seed=1)
    """
    values = {}
    keys = {}
    for key, typed in options.items():
        option, value = parse_option(key, typed)
        values[option.field] = value
        keys[option.field] = TypedKey(key)
    variations = [parse_variation(key, typed) for key, typed in vary.items()]
    keys |= {each.option.field: TypedKey(each.key) for each in variations}
    if isinstance(mission, Mission):
        request = Request.of(mission).overridden(values).without(["skip_bad"])
    else:
        request = read_request(mission, values)
    request = varying(request, variations, values)
    keys |= request.keys

    warnings = [doubt for key, typed in options.items() for doubt in doubts(key, typed)]
    warnings += [doubt for each in request.variations for doubt in each.doubts]
    catalog = replace(request.catalog, warnings=(*warnings, *request.catalog.warnings))
    with naming_keys(keys):
        outcomes = run_sweep(
            replace(request, catalog=catalog), Path(out), executor, progress, penalty
        )
    return with_reasons(outcomes, lambda reason: for_python(reason, keys))


def varying(request: Request, variations: Sequence[Variation], fixed: Mapping[str, Any]) -> Request:
    """Let typed variations and typed fixed values override the variations of a mission file."""
    typed = {each.option.field for each in variations} | fixed.keys()
    kept = [each for each in request.variations if each.option.field not in typed]
    keys = {name: key for name, key in request.keys.items() if name not in typed}
    return replace(request, variations=[*kept, *variations], keys=keys)


def with_reasons(outcomes: Outcomes, spell: Callable[[str], str]) -> Outcomes:
    """The outcomes, with the options in their reasons named as the user typed them.

    The reasons that a folder stores name each option by its flag.
    """
    return Outcomes(
        replace(each, reason=spell(each.reason)) if each.reason else each for each in outcomes
    )


def run_sweep(
    request: Request,
    out: Path,
    executor: Executor | None,
    progress: SweepProgress | None,
    function: CostFunction | None = None,
) -> Outcomes:
    """Plan the missing cases, compare all of them, and write the table and the page."""
    cases = list_cases(request.variations)
    _check_some_case(request, cases)
    worker_count = request.values.get("workers")
    request = request.without(["workers"])
    penalty = None if function is None else Penalty.of(function, request.catalog)
    store = Store(out, request, penalty)
    with store.opened():
        own = _complete(
            store, cases, executor, worker_count, progress or (lambda *_: None), penalty
        )
        rows = Outcomes(
            pass_plans_on(cases, own, lambda case: request.overridden(case.values).mission())
        )
        for place in list(unbeaten_places(rows)):
            rows[place] = replace(rows[place], unbeaten=True)
        page = render_sweep(request, cases, rows, complete_reports(rows))
        store.save_results(sweep_csv(rows), page)
    return rows


def _complete(
    store: Store,
    cases: Sequence[Case],
    executor: Executor | None,
    worker_count: int | None,
    progress: SweepProgress,
    penalty: Penalty | None,
) -> list[Outcome]:
    """Each case's own outcome, from the folder or else from a worker."""
    outcomes = {}
    missing = {}
    for place, case in enumerate(cases):
        if stored := store.load(case):
            outcomes[place] = stored
        else:
            missing[place] = case
    _log.info("Sweep: the folder holds %d of %d cases", len(outcomes), len(cases))
    progress(len(outcomes), len(cases))
    draw = len(cases) <= MOST_REPORTS
    with (
        _workers_for(store.as_begun(), penalty, executor, worker_count) as (request, workers),
        closing(_run(request, penalty, missing, workers, draw=draw)) as results,
    ):
        for place, result in results:
            outcome = store.save(cases[place], result.found, result.report)
            outcomes[place] = outcome
            for line in (*result.log, outcome.status):
                _log.info("Case %s: %s", outcome.label(), line)
            progress(len(outcomes), len(cases))
    return [outcomes[place] for place in range(len(cases))]


def _check_some_case(request: Request, cases: Sequence[Case]) -> None:
    """Refuse at once what no case can use, such as a missing duration."""
    first_error = None
    for case in cases:
        try:
            alone = request.overridden(case.values)
            alone.mission()
            Settings(**alone.settings())
        except InputError as error:
            first_error = first_error or error
        else:
            return
    if first_error:
        raise first_error


def _workers(executor: Executor | None, count: int | None) -> AbstractContextManager[Workers]:
    if executor is None:
        return local_workers(count or usable_cores())
    if isinstance(executor, Workers):
        return nullcontext(executor)
    return nullcontext(Workers(executor, lambda: count or _ASSUMED_WORKERS))


@contextmanager
def _workers_for(
    request: Request, penalty: Penalty | None, executor: Executor | None, count: int | None
) -> Iterator[tuple[Request, Workers]]:
    """Workers that can call the penalty. The request gets a warning if they are not those given."""
    if penalty is not None and isinstance(executor, ThreadPoolExecutor):
        yield request, ThreadWorkers(executor, lambda: count or _ASSUMED_WORKERS)
        return
    with _workers(executor, count) as workers:
        if penalty is None or penalty.cost.reaches_workers(workers):
            yield request, workers
            return
    if executor is not None:
        warnings = (penalty.cost.local_warning, *request.catalog.warnings)
        request = replace(request, catalog=replace(request.catalog, warnings=warnings))
    with thread_workers(count or usable_cores()) as threads:
        yield request, threads


def _run(
    request: Request,
    penalty: Penalty | None,
    cases: Mapping[int, Case],
    workers: Workers,
    *,
    draw: bool,
) -> Generator[tuple[int, _CaseResult], None, None]:
    """Yield results as they come. Only a few cases are under way at once, so memory stays flat."""
    waiting = deque(cases)
    attempts: Counter[int] = Counter()
    running: dict[Future[_CaseResult], int] = {}
    listener = Listener.here()
    try:
        while waiting or running:
            most_running = 2 * workers.count() + 1
            while waiting and len(running) < most_running:
                place = waiting.popleft()
                alone = replace(request.overridden(cases[place].values), variations=())
                future = workers.submit(
                    _plan_case, alone, cases[place].texts, draw, listener, penalty
                )
                running[future] = place
            # The timeout lets workers that have joined meanwhile get cases.
            for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
                place = running.pop(future)
                try:
                    result = future.result()
                except (InputError, CancelledError):
                    raise  # The cluster or the penalty function is at fault, not the case.
                except Exception as error:
                    attempts[place] += 1
                    if attempts[place] < _ATTEMPTS:
                        waiting.append(place)
                        continue
                    reason = f"{type(error).__name__}: {' '.join(str(error).split())}"
                    result = _CaseResult(Outcome(cases[place].texts, "failed", reason))
                yield place, result
    finally:
        for future in running:
            future.cancel()


def _plan_case(
    request: Request,
    texts: Mapping[str, str],
    draw: bool,
    listener: Listener,
    penalty: Penalty | None,
) -> _CaseResult:
    """Plan one case. Any worker can run this."""
    from orbtour.planner.pipeline import plan

    settings: dict[str, Any] = {"workers": 1, **request.settings()}
    with collected_log(listener) as log:
        try:
            found = plan(request.mission(), penalty=penalty.cost if penalty else None, **settings)
        except UserCostError:
            raise
        except InfeasibleError as error:
            return _CaseResult(Outcome(texts, "infeasible", quotable_text(error)), log=log)
        except InputError as error:
            return _CaseResult(Outcome(texts, "invalid", quotable_text(error)), log=log)
    return _CaseResult(found, render_report(found, whole=False) if draw else None, log)
