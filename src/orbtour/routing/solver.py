"""`solve`, the engine's public entry. It checks the arguments, and `user_search.py` searches."""

import math
import warnings
from concurrent.futures import Executor, ThreadPoolExecutor
from numbers import Integral, Real

import numpy as np

from orbtour.errors import InfeasibleError, InputError, counted
from orbtour.routing.itinerary import Itinerary
from orbtour.routing.user_cost import BroadcastCost, CostFunction, UserCost
from orbtour.routing.user_problem import ROUNDING, UserProblem
from orbtour.routing.user_search import UserSearch
from orbtour.runtime.cores import usable_cores

_MOST_PLACES = 1000  # Each pair of them is costed some dozens of times.
_MOST_VISITS = 300  # So many take over a gigabyte of memory, which grows as their square.
_MOST_EFFORT = 1000
_MOST_WORKERS = 1024


def solve(
    cost: CostFunction,
    places: int,
    *,
    latest_end: float,
    start: int | None = 0,
    returns: bool = False,
    visit: int | None = None,
    min_flight: float = 0.0,
    max_flight: float | None = None,
    max_wait: float | None = None,
    time_price: float = 0.0,
    seed: int = 0,
    effort: float = 1.0,
    time_limit_s: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Itinerary:
    """Find a cheap order in which one vehicle visits some places, and the times of its legs.

    The vehicle is at its first place at time zero. In each leg it waits, and then flies to the next
    place. Times and costs are in any units. The search proves nothing.

    Parameters
    ----------
    cost
        A function of four 1-D arrays of one length, `(origins, targets, departures, arrivals)`.
        It returns the cost of each leg: zero or more, or infinity if there is no such leg.
    places
        How many places there are, from 2 to 1,000. They are numbered from 0.
    latest_end
        The last arrival is no later than this.
    start
        The place at which the vehicle begins. All others are targets. With None, every place is a
        target, and the vehicle begins at whichever is best.
    returns
        Whether a last leg leads back to the start.
    visit
        How many of the targets to visit, at most 300. Default: all.
    min_flight, max_flight
        The least and the most time from a departure to its arrival. A flight always takes some.
    max_wait
        The most time before each departure, the first included. Default: no limit.
    time_price
        What each unit of time until the last arrival adds to the cost.
    seed
        The same seed gives the same itinerary on any workers, unless the time limit acts.
    effort
        A factor on the work of the search, at most 1,000.
    time_limit_s
        When to stop with the best itinerary so far. If no search has ended by then, that is one
        which always takes the cheapest next leg. If that meets a dead end, a first quick search
        is finished, however late.
    workers
        How many threads search. Default: every core that the process may use.
    executor
        Calls `cost` on large batches of legs, several at once. By default `cost` is called in this
        process, by one thread at a time.

    Returns
    -------
    Itinerary
        The best order and times that were found, and their cost.

    Raises
    ------
    InputError
        If an argument is wrong. Also if `cost` raises, or returns the wrong shape, a NaN or a
        negative number. The message then names the function and the leg.
    InfeasibleError
        If no itinerary is found. The message says why, and whether one may still exist.

    Warns
    -----
    RuntimeWarning
        If `cost` cannot be sent to the executor. It is then called in this process. Also if the
        time limit came before any search had found an itinerary.
    """
    user_cost = UserCost(cost)
    places = _whole("places", places, 2, _MOST_PLACES)
    if start is not None:
        start = _whole("start", start, 0, places - 1)
    _check_return(returns, start)
    seed = _whole("seed", seed, 0, 2**63)
    effort = _above_zero("effort", effort, _MOST_EFFORT)
    time_limit_s = _limit("time_limit_s", time_limit_s)
    workers = usable_cores() if workers is None else _whole("workers", workers, 1, _MOST_WORKERS)
    problem = UserProblem(
        cost=user_cost,
        places=places,
        start=start,
        returns=bool(returns),
        visits=_visits(visit, places, start),
        latest_end=_above_zero("latest_end", latest_end),
        min_flight=_from_zero("min_flight", min_flight),
        max_flight=_limit("max_flight", max_flight),
        max_wait=_limit("max_wait", max_wait),
        time_price=_from_zero("time_price", time_price),
        bulk_cost=_bulk_cost(user_cost, executor),
    )
    _check_flights(problem)

    threads = ThreadPoolExecutor(workers)
    try:
        return UserSearch(problem, effort, seed, time_limit_s, threads.map).best()
    finally:
        threads.shutdown(cancel_futures=True)


def _bulk_cost(cost: UserCost, executor: Executor | None) -> BroadcastCost:
    if executor is None:
        return cost
    if not callable(getattr(executor, "submit", None)):
        kind = type(executor).__name__
        raise InputError(f"executor must be a concurrent.futures.Executor, not {kind}")
    if not cost.reaches_workers(executor):
        warnings.warn(cost.local_warning, RuntimeWarning, stacklevel=3)
        return cost
    return cost.on(executor)


def _visits(visit: int | None, places: int, start: int | None) -> int:
    targets = places if start is None else places - 1
    if visit is None and targets > _MOST_VISITS:
        raise InputError(
            f"there are {counted(targets, 'target')}, but at most {_MOST_VISITS} can be visited; "
            "give a smaller number as visit"
        )
    if visit is None:
        return targets
    # Without a start, a single visit would have no leg.
    return _whole("visit", visit, 2 if start is None else 1, min(targets, _MOST_VISITS))


def _check_return(returns: object, start: int | None) -> None:
    if not isinstance(returns, bool | np.bool_):
        raise InputError(f"returns must be True or False, not {returns!r}")
    if returns and start is None:
        raise InputError("a return needs a start to return to, but start is None")


def _check_flights(problem: UserProblem) -> None:
    if problem.max_flight == 0.0:
        raise InputError("max_flight must be above 0, since a flight always takes some time")
    if problem.min_flight > problem.max_flight:
        raise InputError(
            f"min_flight, {problem.min_flight:.10g}, is above max_flight, {problem.max_flight:.10g}"
        )
    least_time = problem.legs * problem.min_flight
    if least_time > problem.latest_end * (1.0 + ROUNDING / 2.0):
        raise InfeasibleError(
            f"with {counted(problem.legs, 'leg')} and a min_flight of {problem.min_flight:.10g}, "
            f"no itinerary ends before {least_time:.10g}, "
            f"but latest_end is {problem.latest_end:.10g}"
        )


def _whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")


def _above_zero(name: str, value: object, most: float = math.inf) -> float:
    number = _as_float(value)
    if 0.0 < number < math.inf and number <= most:
        return number
    limit = f" and at most {most:,}" if math.isfinite(most) else ""
    raise InputError(f"{name} must be a finite number above 0{limit}, not {value!r}")


def _from_zero(name: str, value: object) -> float:
    number = _as_float(value)
    if 0.0 <= number < math.inf:
        return number
    raise InputError(f"{name} must be a finite number from 0 on, not {value!r}")


def _limit(name: str, value: object) -> float:
    number = math.inf if value is None else _as_float(value)
    if number >= 0.0:
        return number
    raise InputError(f"{name} must be None or a number from 0 on, not {value!r}")


def _as_float(value: object) -> float:
    """What is no number becomes NaN, which fails every comparison."""
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
