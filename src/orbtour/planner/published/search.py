"""The paper's outer level: the order of the targets, and their epochs on the grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from orbtour import tsp
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.plan import Search
from orbtour.planner.published.grid import UniformGrid
from orbtour.planner.run import Run
from orbtour.routing.timing import cheapest_arrivals
from orbtour.runtime.kernels import Floats

_MAX_TENSOR_BYTES = 1e9
_SHARE_OF_TIME = 0.6  # of a time limit, when a refinement is to follow
_QUICK_ESTIMATES = 2e6  # take about a tenth of a second, so they are made whatever the time


@dataclass(frozen=True)
class GridTour:
    """Cities of a grid from city 0 on, and the step at which each is left."""

    grid: UniformGrid
    cities: tuple[int, ...]
    steps: tuple[int, ...]
    estimate_km_s: float
    search: Search


def search_grid(grid: UniformGrid, run: Run) -> GridTour:
    """The cheapest tour that the chosen solver finds. Raises `InfeasibleError` if it finds none."""
    run.report("search", 0.0)
    fixed_order = grid.rules.order is not None or len(grid.cities) == 2
    _check_size(grid, 8 * (grid.steps + 1) ** 2 * 4 if fixed_order else 8 * math.prod(grid.shape))
    if fixed_order:
        city = {body.id: index for index, body in enumerate(grid.cities) if body}
        order = [city[i] for i in grid.rules.order or ()] or [1]
        tour = _in_order(grid, order, Search(proven_optimal=True), run)
    elif (costs := cost_tensor(grid, run)) is not None:
        tour = _solved(grid, costs, run)
    else:
        radius_km = {index: body.a_km for index, body in enumerate(grid.cities) if body and index}
        rising = sorted(radius_km, key=radius_km.__getitem__)
        tour = _in_order(grid, rising, Search(stopped="time-limit"), run)
    if tour is None:
        raise InfeasibleError(_no_tour(grid, run))
    run.report("search", 1.0, tour.estimate_km_s)
    return tour


def _check_size(grid: UniformGrid, size_bytes: int) -> None:
    if size_bytes > _MAX_TENSOR_BYTES:
        raise InputError(
            f"the published method would need {size_bytes / 1e9:.3g} GB of costs for "
            f"{len(grid.cities) - 1} targets on {grid.steps} steps: "
            "lower --grid, set --cap, or use --method default"
        )


def cost_tensor(grid: UniformGrid, run: Run | None = None) -> Floats | None:
    """The costs of every pair. A run lends its threads, and may end first: then this is None."""
    costs = np.empty(grid.shape)

    def fill(origin: int) -> bool:
        for target in range(len(costs)):
            if run and run.remaining_s <= 0.0:
                return False
            costs[origin, target] = grid.pair_costs(origin, target)
        return True

    origins = range(len(costs))
    return costs if all(run.threads.map(fill, origins) if run else map(fill, origins)) else None


def _solved(grid: UniformGrid, costs: Floats, run: Run) -> GridTour | None:
    settings = run.settings
    uniform = grid.steps == len(grid.cities) - 1
    kind, costs = (tsp.TDTSPA, costs[..., 0]) if uniform else (tsp.TDTSPB, costs)
    limit_s = max(run.remaining_s, 0.0) * _share(run)
    try:
        found = tsp.solve(
            kind(costs, closed=False),
            solver=settings.search,
            seed=settings.seed,
            cooling=settings.cooling,
            time_limit_s=None if math.isinf(limit_s) else limit_s,
            executor=run.executor if settings.search == "anneal" else run.threads,
            progress=lambda fraction, best: run.report("search", fraction, best),
        )
    except InfeasibleError:
        return None
    search = Search(
        proven_optimal=found.proven_optimal,
        stopped="finished" if found.stopped == "optimal" else found.stopped,
        trace=tuple((float(moves), cost) for moves, cost in found.trace),
        moves=dict(found.improvements),
    )
    return GridTour(grid, found.tour, found.times, found.cost, search)


def _in_order(grid: UniformGrid, order: list[int], search: Search, run: Run) -> GridTour | None:
    """The best epochs of an order; or, if the time runs out first, legs of equal length."""
    is_quick = len(order) * grid.steps**2 < _QUICK_ESTIMATES
    try:
        return _timed(grid, order, search, lambda: not is_quick and run.is_past(_share(run)))
    except TimeoutError:
        return _timed(grid.undivided(), order, Search(stopped="time-limit"), lambda: False)


def _share(run: Run) -> float:
    return 1.0 if run.settings.refine == "none" else _SHARE_OF_TIME


def _timed(
    grid: UniformGrid, order: list[int], search: Search, stop: Callable[[], bool]
) -> GridTour | None:
    @lru_cache(int(_MAX_TENSOR_BYTES / (32 * (grid.steps + 1) ** 2)))
    def leg(number: int) -> Floats:
        if stop():
            raise TimeoutError
        return grid.pair_table(order[number - 1] if number else 0, order[number])

    total_km_s, steps = cheapest_arrivals(leg, len(order))
    if math.isinf(total_km_s):
        return None
    return GridTour(grid, (0, *order), (0, *steps), total_km_s, search)


def _no_tour(grid: UniformGrid, run: Run) -> str:
    if run.is_past(_share(run)):
        return "the time limit passed before the published method found a tour; raise --time-limit"
    rules = grid.rules
    limit, lift = "the duration is", "--duration"
    if rules.max_leg_s is not None and grid.arrive_s(grid.steps) < rules.last_arrival_s - 1e-3:
        limit, lift = "the longest leg allowed is", "--max-leg"
    elif grid.charged < grid.longest:
        limit, lift = "the duration or the cap is", "--duration or --cap"
    floor = "" if rules.min_altitude_km is None else f" above {rules.min_altitude_km:g} km"
    return (
        f"{limit} too short for the published method: it found no tour of Hohmann transfers and "
        f"waiting orbits{floor}; raise {lift}{', lower --min-altitude' * bool(floor)}, "
        "or use --method default, which can fly shorter legs"
    )
