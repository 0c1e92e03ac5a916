"""`solve`: one entry to every solver."""

import math
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from numbers import Integral, Real
from operator import attrgetter
from typing import Literal, get_args

from orbtour.errors import InfeasibleError, InputError, hint
from orbtour.tsp import exact
from orbtour.tsp.anneal import Cooling, anneal
from orbtour.tsp.bound import assignment_bound
from orbtour.tsp.budget import Budget, Progress
from orbtour.tsp.grid import CityTour, CostGrid
from orbtour.tsp.milp import program_text, solve_milp
from orbtour.tsp.moves import OPERATORS
from orbtour.tsp.problems import TDTSPB, Problem
from orbtour.tsp.programs import Formulation, choose_formulation
from orbtour.tsp.solution import Proof, Solution

Solver = Literal["auto", "anneal", "exact", "milp"]
Prover = Callable[[CityTour | None, Budget], Proof]

MAX_EFFORT = 1000
CHEAP_PROOF_S = 20.0  # what "auto" spends on a proof at most
WARM_START = 0.1  # the effort of the annealing that gives "exact" and "milp" a tour to beat
_NO_TOUR = "every tour has a forbidden arc"


def solve(
    problem: Problem,
    *,
    solver: Solver = "auto",
    seed: int = 0,
    time_limit_s: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    effort: float = 1.0,
    cooling: Cooling = "geometric",
    operators: Sequence[str] = OPERATORS,
    formulation: Formulation | None = None,
    memory_limit_mb: float = 1500.0,
) -> Solution:
    """Find the cheapest tour.

    Parameters
    ----------
    problem
        A `TSP`, `TDTSPA` or `TDTSPB`.
    solver
        "anneal" proves nothing. "exact" (a dynamic program) and "milp" (an integer program) anneal
        briefly, and then beat that tour or prove it optimal. "auto" tries one of them if the
        problem is small, and anneals if that gives no proof.
    seed
        The same seed gives the same tour on any executor, unless the time limit acts.
    time_limit_s
        When to stop with the best tour so far.
    executor
        Runs the annealer's restarts. By default they run on a thread for each core.
    progress
        Called with the share of the stage that is done, and the best cost. Either may be None.
    effort
        Scales the annealer's moves; at most 1,000.
    cooling
        How the annealer's temperature falls.
    operators
        The annealer's moves, by name.
    formulation
        The integer program. It implies the solver "milp".
    memory_limit_mb
        The memory that "exact" may use.

    Returns
    -------
    Solution
        The best tour found, with a lower bound on every tour.

    Raises
    ------
    InputError
        If an argument is wrong, or the problem is too large for the solver.
    InfeasibleError
        If no tour is found. The message says whether one may still exist.
    """
    time_limit_s = math.inf if time_limit_s is None else time_limit_s
    _check_choices(solver, cooling, operators, formulation)
    _check_amounts(seed, time_limit_s, effort, memory_limit_mb)
    budget = Budget(progress=progress).within(time_limit_s)
    grid = _grid(problem)
    solver = "milp" if formulation and solver == "auto" else solver
    used = _cheapest_solver(grid, memory_limit_mb) if solver == "auto" else solver
    prove = _prover(grid, used, formulation, memory_limit_mb)
    if (bound := assignment_bound(grid)) == math.inf:
        raise InfeasibleError(_NO_TOUR)

    with _threads_unless(executor) as workers:
        cool = partial(anneal, grid, workers, seed=seed, cooling=cooling, operators=operators)
        proof = Proof(None, bound, "finished")
        if prove:
            annealed = cool(budget.within(budget.remaining_s / 3), effort=WARM_START * effort)
            cheap = budget.within(min(CHEAP_PROOF_S, budget.remaining_s / 2))
            proof = prove(annealed.best, cheap if solver == "auto" else budget)
        if solver in ("auto", "anneal") and proof.stopped != "optimal":
            annealed, used = cool(budget, effort=effort), "anneal"
            best = min(
                filter(None, [annealed.best, proof.best]), key=attrgetter("cost"), default=None
            )
            proof = Proof(best, proof.lower_bound, "time-limit" if annealed.hurried else "finished")

    if (best := proof.best) is None:
        raise InfeasibleError(_no_tour_found(proof))
    bound = best.cost if proof.stopped == "optimal" else max(bound, proof.lower_bound)
    return Solution(
        tour=tuple(best.cities.tolist()),
        times=_times(problem, best),
        cost=best.cost,
        lower_bound=min(best.cost, float(math.ceil(bound - 1e-6)) if grid.whole else bound),
        stopped=proof.stopped,
        solver=used,
        moves=annealed.moves,
        improvements=annealed.improvements,
        trace=annealed.trace,
    )


def mps_text(problem: Problem, formulation: Formulation | None = None) -> str:
    """Write a problem's integer program for another solver.

    Parameters
    ----------
    problem
        A `TSP`, `TDTSPA` or `TDTSPB`.
    formulation
        By default "subtour" for a plain problem, and "flow" for a time-dependent one.

    Returns
    -------
    str
        The program in MPS format. It needs no further cuts.

    Raises
    ------
    InputError
        If the formulation does not fit the problem, or would have too many variables.
    """
    _check_word("formulation", formulation or "flow", get_args(Formulation))
    grid = _grid(problem)
    return program_text(grid, choose_formulation(grid, formulation))


def _grid(problem: Problem) -> CostGrid:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a TSP, TDTSPA or TDTSPB, not {type(problem).__name__}")
    return CostGrid.of(problem)


def _cheapest_solver(grid: CostGrid, memory_limit_mb: float) -> Solver:
    """The solver that is likely to prove the optimum within seconds, if there is one."""
    if grid.timeless and 15 < grid.targets < 150:
        return "milp"
    if grid.targets <= 25 and exact.table_bytes(grid) < 1e6 * memory_limit_mb:
        return "exact"
    return "anneal"


def _prover(
    grid: CostGrid, solver: Solver, formulation: Formulation | None, memory_limit_mb: float
) -> Prover | None:
    """Bind an exact solver to the problem, or refuse it, before any time is spent."""
    if solver == "milp":
        return partial(solve_milp, grid, formulation=choose_formulation(grid, formulation))
    if formulation:
        raise InputError(f"a formulation is for the solver milp, not {solver}")
    if solver == "exact":
        room_bytes = exact.room_for_labels(grid, 1e6 * memory_limit_mb)
        return partial(exact.solve_exact, grid, room_bytes=room_bytes)
    return None


@contextmanager
def _threads_unless(executor: Executor | None) -> Iterator[Executor]:
    if executor is not None:
        yield executor
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(cores) as threads:
        yield threads


def _times(problem: Problem, tour: CityTour) -> tuple[int, ...]:
    steps, duration = tour.steps.tolist(), 1
    if problem.closed and isinstance(problem, TDTSPB):
        ways_home = problem.costs[tour.cities[-1], 0, steps[-1]]
        duration += int(ways_home[: problem.costs.shape[2] - steps[-1]].argmin())
    return (*steps, steps[-1] + duration) if problem.closed else tuple(steps)


def _no_tour_found(proof: Proof) -> str:
    if proof.stopped == "optimal":
        return _NO_TOUR
    if proof.stopped == "finished":
        return "no tour was found that avoids the forbidden arcs, though one may exist"
    limit = proof.stopped.replace("-", " ")
    return f"no tour that avoids the forbidden arcs was found within the {limit}"


def _check_choices(
    solver: str, cooling: str, operators: Sequence[str], formulation: str | None
) -> None:
    _check_word("solver", solver, get_args(Solver))
    _check_word("cooling", cooling, get_args(Cooling))
    _check_word("formulation", formulation or "flow", get_args(Formulation))
    if not operators or isinstance(operators, str):
        raise InputError(f"operators must be a list of some of {', '.join(OPERATORS)}")
    for operator in operators:
        _check_word("operator", operator, OPERATORS)


def _check_word(name: str, word: str, known: Collection[str]) -> None:
    if word not in known:
        advice = hint(str(word), known) or f"; use one of {', '.join(known)}"
        raise InputError(f"unknown {name} {word!r}{advice}")


def _check_amounts(seed: object, time_limit_s: float, effort: float, memory_mb: float) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number from 0 on, not {seed!r}")
    if not (isinstance(time_limit_s, Real) and time_limit_s >= 0):
        raise InputError(f"time_limit_s must be a number from 0 on, not {time_limit_s!r}")
    if not (isinstance(effort, Real) and 0 < effort <= MAX_EFFORT):
        raise InputError(f"effort must be above 0 and at most {MAX_EFFORT}, not {effort!r}")
    if not (isinstance(memory_mb, Real) and memory_mb > 0):
        raise InputError(f"the memory limit must be a number of MB above 0, not {memory_mb!r}")
