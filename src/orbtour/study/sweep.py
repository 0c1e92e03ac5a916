"""Plan every case of a sweep that its folder does not hold yet."""

from collections import Counter, deque
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from orbtour.analysis.plan import Plan
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.atomic import PathLike
from orbtour.formats.config.cases import Case, list_cases
from orbtour.formats.config.options import doubts, parse_option
from orbtour.formats.config.request import Request, read_request
from orbtour.formats.config.variations import Variation, parse_variation
from orbtour.formats.sweep_table import Outcome, Outcomes, sweep_csv
from orbtour.mission.mission import Mission
from orbtour.mission.settings import Settings
from orbtour.report.page import render_report
from orbtour.report.sweep_page import render_sweep
from orbtour.runtime.cores import usable_cores
from orbtour.runtime.executors import Workers, local_workers
from orbtour.study.ranking import pass_plans_on, unbeaten_places
from orbtour.study.reports import MOST_REPORTS, complete_reports
from orbtour.study.store import Store

SweepProgress = Callable[[int, int], None]
"""Is told how many cases are finished, and of how many."""

_Result = tuple[Plan | Outcome, str | None]
"""A plan and perhaps its report, or why there is none."""

_ATTEMPTS = 3
_ASSUMED_WORKERS = 128  # of an executor that does not say


def sweep(
    mission: Mission | PathLike,
    vary: Mapping[str, Any],
    out: PathLike,
    *,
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
        written, is in use, or holds another study.

    Examples
    --------
    >>> orbtour.sweep(mission, {"duration": "180d..360d..90d", "visit": [5, 10]}, "study", seed=1)
    """
    parsed = [parse_option(key, typed) for key, typed in options.items()]
    values = {option.field: value for option, value in parsed}
    variations = [parse_variation(key, typed) for key, typed in vary.items()]
    if isinstance(mission, Mission):
        request = Request.of(mission).overridden(values).without(["skip_bad"])
    else:
        request = read_request(mission, values)
    request = varying(request, variations, values)
    doubted = [doubt for key, typed in options.items() for doubt in doubts(key, typed)]
    doubted += [doubt for each in request.variations for doubt in each.doubts]
    catalog = replace(request.catalog, warnings=(*doubted, *request.catalog.warnings))
    return run_sweep(replace(request, catalog=catalog), Path(out), executor, progress)


def varying(request: Request, variations: Sequence[Variation], fixed: Mapping[str, Any]) -> Request:
    """Let typed variations and typed fixed values override the variations of a mission file."""
    typed = {each.option.field for each in variations} | fixed.keys()
    kept = [each for each in request.variations if each.option.field not in typed]
    return replace(request, variations=[*kept, *variations])


def run_sweep(
    request: Request, out: Path, executor: Executor | None, progress: SweepProgress | None
) -> Outcomes:
    cases = list_cases(request.variations)
    _check_some_case(request, cases)
    count, request = request.values.get("workers"), request.without(["workers"])
    store = Store(out, request)
    with store.opened():
        outcomes = {k: found for k, case in enumerate(cases) if (found := store.load(case))}
        missing = {k: case for k, case in enumerate(cases) if k not in outcomes}
        report = progress or (lambda *_: None)
        report(len(outcomes), len(cases))
        with (
            _workers(executor, count) as workers,
            closing(
                _run(store.as_begun(), missing, workers, draw=len(cases) <= MOST_REPORTS)
            ) as runs,
        ):
            for k, result in runs:
                outcomes[k] = store.save(cases[k], *result)
                report(len(outcomes), len(cases))
        own = [outcomes[k] for k in range(len(cases))]
        rows = Outcomes(
            pass_plans_on(cases, own, lambda case: request.overridden(case.values).mission())
        )
        for k in list(unbeaten_places(rows)):
            rows[k] = replace(rows[k], unbeaten=True)
        page = render_sweep(request, cases, rows, complete_reports(rows))
        store.save_results(sweep_csv(rows), page)
    return rows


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


def _run(
    request: Request, cases: Mapping[int, Case], workers: Workers, *, draw: bool
) -> Generator[tuple[int, _Result], None, None]:
    """Yield results as they come. Only a few cases are under way at once, so memory stays flat."""
    waiting, attempts = deque(cases), Counter[int]()
    running: dict[Future[_Result], int] = {}
    try:
        while waiting or running:
            for _ in range(min(len(waiting), 2 * workers.count() + 1 - len(running))):
                k = waiting.popleft()
                alone = replace(request.overridden(cases[k].values), variations=())
                running[workers.submit(_plan_case, alone, cases[k].texts, draw)] = k
            # The timeout lets workers that have joined meanwhile get cases.
            for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
                k = running.pop(future)
                try:
                    result = future.result()
                except (InputError, CancelledError):  # the cluster is at fault, not the case
                    raise
                except Exception as error:
                    attempts[k] += 1
                    if attempts[k] < _ATTEMPTS:
                        waiting.append(k)
                        continue
                    reason = f"{type(error).__name__}: {' '.join(str(error).split())}"
                    result = Outcome(cases[k].texts, "failed", reason), None
                yield k, result
    finally:
        for future in running:
            future.cancel()


def _plan_case(request: Request, texts: Mapping[str, str], draw: bool) -> _Result:
    from orbtour.planner.pipeline import plan

    settings: dict[str, Any] = {"workers": 1, **request.settings()}
    try:
        found = plan(request.mission(), **settings)
    except InfeasibleError as error:
        return Outcome(texts, "infeasible", str(error)), None
    except InputError as error:
        return Outcome(texts, "invalid", str(error)), None
    return found, render_report(found, whole=False) if draw else None
