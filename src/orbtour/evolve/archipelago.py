"""The differential evolution that AAS 19-701 calls EOS: islands that evolve apart, and tides."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbtour.errors import InputError
from orbtour.evolve.operators import breed, infect, select
from orbtour.evolve.records import STRATEGIES, Params, Result, Stop, require_count
from orbtour.runtime.kernels import Floats, Ints

Objective = Callable[[Floats], ArrayLike]


class _Islands(NamedTuple):
    """Some or all of the islands, in the arrays of `orbtour.evolve.operators`."""

    genes: Floats
    costs: Floats
    strategies: Ints
    states: NDArray[np.uint64]


def minimize(
    objective: Objective,
    bounds: ArrayLike,
    *,
    seed: int = 0,
    initial: ArrayLike | None = None,
    params: Params | None = None,
    stop: Stop | None = None,
    executor: Executor | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Search for the least cost within bounds.

    Parameters
    ----------
    objective
        Takes an array with a point in each row, and returns a cost for each. NaN counts as
        infinite.
    bounds
        A (lower, upper) pair for each variable.
    seed
        It alone decides the result, unless the time limit acts.
    initial
        Points that are dealt out among the islands, in place of random ones.
    params
        The archipelago; by default `Params()`.
    stop
        When to stop; by default `Stop()`.
    executor
        Gets each island as a task. For processes, the objective must pickle.
    progress
        Called with the best so far at every tide.

    Returns
    -------
    Result
        The best point found, which need not be the global minimum.

    Raises
    ------
    InputError
        If an argument is wrong, or the objective does not return one cost for each row.
    """
    params, stop = params or Params(), stop or Stop()
    started_s = time.monotonic()
    limit_s = math.inf if stop.time_limit_s is None else stop.time_limit_s
    box = _checked_bounds(bounds)
    islands = _settle(box, initial, params, seed)
    members = islands.costs.size
    allowed = math.inf if stop.evaluations is None else stop.evaluations // members
    if allowed < 1:
        raise InputError(f"evaluations must be at least {members}, one for each member")

    generation = evaluations = epidemics = last_gain = 0
    to_beat, outward = math.inf, True
    while True:
        generations = int(min(params.interval, allowed - generation))
        left_s = limit_s - (time.monotonic() - started_s)
        task = partial(_evolve, objective, box, params, generations, left_s)
        done = list(executor.map(task, _apart(islands))) if executor else [task(islands)]
        parts, counts, outbreaks = zip(*done, strict=True)
        islands = _Islands(*map(np.concatenate, zip(*parts, strict=True)))
        generation += generations
        evaluations += sum(counts)
        epidemics += sum(outbreaks)

        best = np.unravel_index(islands.costs.argmin(), islands.costs.shape)
        cost = float(islands.costs[best])
        result = Result(islands.genes[best][:-2].copy(), cost, evaluations, epidemics, None)
        if cost < to_beat:
            to_beat, last_gain = cost - stop.tolerance * abs(cost), generation
        if progress:
            progress(result)
        if stop.target is not None and cost <= stop.target:
            return replace(result, stopped="target")
        if time.monotonic() - started_s >= limit_s:
            return replace(result, stopped="time-limit")
        if stop.patience is not None and generation - last_gain >= stop.patience:
            return replace(result, stopped="stalled")
        if generation >= allowed:
            return replace(result, stopped="evaluations")
        migrate(islands.genes, islands.costs, len(params.rings), params.migrants, outward)
        outward = not outward


def _checked_bounds(bounds: ArrayLike) -> Floats:
    box = _numbers("bounds", bounds)
    if box.ndim != 2 or box.shape[1] != 2 or not len(box):
        raise InputError(f"bounds must be a (lower, upper) pair a variable, not shaped {box.shape}")
    if (crossed := np.flatnonzero(box[:, 0] > box[:, 1])).size:
        raise InputError(f"the lower bound of variable {crossed[0]} is above its upper bound")
    return box


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a table of numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array


def _settle(box: Floats, initial: ArrayLike | None, params: Params, seed: int) -> _Islands:
    """The first members, none of them evaluated yet."""
    require_count("seed", seed, 0)
    rng = np.random.default_rng(seed)
    shape = params.islands, params.size
    controls = [[0.1, 1.0], [0.0, 1.0]] if params.adapt else [[0.5, 0.5], [0.9, 0.9]]
    lower, upper = np.vstack([box, controls]).T
    genes = rng.uniform(lower, upper, (*shape, len(lower)))
    if initial is not None:
        points = np.atleast_2d(_numbers("initial", initial))
        if points.shape[1:] != (len(box),) or len(points) > math.prod(shape):
            raise InputError(
                f"initial must be at most {math.prod(shape)} points of {len(box)} variables,"
                f" not shaped {points.shape}"
            )
        member, island = np.divmod(np.arange(len(points)), params.islands)
        genes[island, member, :-2] = np.clip(points, box[:, 0], box[:, 1])
    spoke = np.array([STRATEGIES.index(ring) for ring in params.rings], dtype=np.int64)
    states = rng.integers(2**64, size=params.islands, dtype=np.uint64)
    return _Islands(genes, np.full(shape, np.nan), np.resize(spoke, params.islands), states)


def _apart(islands: _Islands) -> list[_Islands]:
    return [_Islands._make(a[n : n + 1] for a in islands) for n in range(len(islands.costs))]


def _evolve(
    objective: Objective,
    box: Floats,
    params: Params,
    generations: int,
    limit_s: float,
    islands: _Islands,
) -> tuple[_Islands, int, int]:
    """Evolve islands until the next tide. Return them, their evaluations and their epidemics."""
    deadline_s = time.monotonic() + limit_s
    # Copies, as arrays that came from another machine may be read-only.
    islands, box = _Islands._make(map(np.array, islands)), box.copy()
    genes, costs, strategies, states = islands
    trials = np.empty_like(genes)
    points = trials.reshape(costs.size, -1)[:, :-2]
    evaluations = epidemics = 0
    for _ in range(generations):
        if params.epidemic is not None:
            epidemics += infect(genes, costs, states, box, float(params.epidemic), params.spared)
        breed(genes, costs, strategies, states, box, bool(params.adapt), trials)
        trial_costs = np.array(objective(points.copy()), dtype=np.float64)
        if trial_costs.shape != (costs.size,):
            raise InputError(
                f"the objective must return a cost for each of the {costs.size} rows it is given,"
                f" not an array shaped {trial_costs.shape}"
            )
        select(genes, costs, trials, trial_costs)
        evaluations += costs.size
        if time.monotonic() >= deadline_s:
            break
    return islands, evaluations, epidemics


def migrate(genes: Floats, costs: Floats, rings: int, migrants: int, outward: bool) -> None:
    """Copy each island's best members over the worst of its neighbour along the spoke."""
    outer = np.flatnonzero(np.arange(len(costs)) % rings)[:, None]
    source, goal = (outer - 1, outer) if outward else (outer, outer - 1)
    ranks = np.argsort(costs, axis=1, kind="stable")
    best, worst = ranks[source, np.arange(migrants)], ranks[goal, -1 - np.arange(migrants)]
    genes[goal, worst], costs[goal, worst] = genes[source, best], costs[source, best]
