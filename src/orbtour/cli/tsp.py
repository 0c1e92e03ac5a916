"""`orbtour tsp`."""

from typing import Annotated, Any, Literal

from cyclopts import Parameter

from orbtour.cli.options import Out, Source, read_options
from orbtour.cli.output import refuse_to_replace
from orbtour.cli.streams import print_result, print_summary
from orbtour.errors import InputError


def tsp(
    file: Source,
    /,
    *,
    solver: Literal["auto", "anneal", "exact", "milp"] = "auto",
    open_tour: Annotated[bool, Parameter(name="--open", show_default=False)] = False,
    latency: Annotated[bool, Parameter(show_default=False)] = False,
    unrounded: Annotated[bool, Parameter(show_default=False)] = False,
    json: Annotated[bool, Parameter(show_default=False)] = False,
    out: Out = None,
    mps: Out = None,
    time_limit: Annotated[str | None, Parameter(metavar="T")] = None,
    seed: Annotated[str | None, Parameter(metavar="N")] = None,
    workers: Annotated[str | None, Parameter(metavar="N")] = None,
    effort: Annotated[str | None, Parameter(metavar="X")] = None,
    cooling: Literal["geometric", "logarithmic"] = "geometric",
    formulation: Literal["subtour", "flow", "three-index", "compact", "four-index"] | None = None,
    memory_limit: Annotated[float | None, Parameter(metavar="MB")] = None,
) -> None:
    """Solve a travelling salesman problem, plain or time-dependent. Tours start at city 1.

    Parameters
    ----------
    file
        A TSPLIB file, a square matrix as text, or .npy costs with 2 axes (TSP), 3 (TDTSP-A) or
        4 (TDTSP-B); - is stdin.
    solver
        auto proves the optimum when that is cheap, with exact or milp, and anneals otherwise.
    open_tour
        Do not return to city 1.
    latency
        Minimise the sum of the arrival times, not the length.
    unrounded
        Do not round the distances between coordinates, as TSPLIB's rules would.
    json
        Print the result as JSON.
    out
        Write the tour to this file, in TSPLIB's format.
    mps
        Write the integer program to this file, in MPS format, and do not solve it.
    time_limit
        Stop after this time, such as 90s, with the best tour so far and its gap.
    seed
        The same seed gives the same tour. Default: 0.
    workers
        Cores for the annealer. Default: all.
    effort
        Scales the annealer's work. Default: 1.
    cooling
        The annealer's schedule.
    formulation
        The integer program. Default: subtour for a TSP, else flow.
    memory_limit
        Memory that the exact solver may use, in MB. Default: 1500.
    """
    from concurrent.futures import ThreadPoolExecutor

    from orbtour.formats.atomic import check_writable, write_file
    from orbtour.formats.tsp.cost_file import read_problem
    from orbtour.formats.tsp.tsplib import tour_text
    from orbtour.report.progress import COMPILING, progress_line
    from orbtour.report.salesman import cost_verdict, solution_json, solution_summary
    from orbtour.report.terminal import print_warnings
    from orbtour.runtime.cores import usable_cores
    from orbtour.runtime.kernels import on_compile
    from orbtour.tsp import mps_text, solve

    typed = {"time_limit": time_limit, "seed": seed, "workers": workers, "effort": effort}
    settings: dict[str, Any] = read_options(typed)
    if memory_limit is not None:
        settings["memory_limit_mb"] = memory_limit
    if mps and (out or json):
        raise InputError("--mps solves nothing, so it does not go with --out or --json")
    problem = read_problem(
        file,
        closed=not open_tour,
        latency=latency,
        rounded=not unrounded,
        warn=lambda text: print_warnings([text]),
    )
    if path := mps or out:
        refuse_to_replace(file, path)
        check_writable(path.parent, [path.name])
    if mps:
        write_file(mps, mps_text(problem, formulation))
        return

    with (
        progress_line() as show,
        on_compile(lambda: show(COMPILING)),
        ThreadPoolExecutor(settings.pop("workers", None) or usable_cores()) as threads,
    ):
        solution = solve(
            problem,
            solver=solver,
            cooling=cooling,
            formulation=formulation,
            executor=threads,
            progress=lambda done, best: show("Solving", done, f"best {best:.8g}" if best else ""),
            **settings,
        )
    text = solution_json(solution) if json else solution_summary(problem, solution)
    if out:
        print_summary(text)
        write_file(out, tour_text(solution.tour, out.name, f"Cost {cost_verdict(solution)}"))
    else:
        print_result(text)
