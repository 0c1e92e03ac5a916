"""A second opinion on the order, from the annealer.

Among many targets a beam tends to leave awkward ones for last. Annealing has no such bias, but
needs the legs between all pairs, so it serves only while those fit in memory.
"""

from concurrent.futures import Executor

import numpy as np

from orbtour.errors import InfeasibleError
from orbtour.planner.search.graph import Graph
from orbtour.planner.search.timetable import Order
from orbtour.transfers.estimate import NO_LEG_KM_S
from orbtour.tsp import TDTSPB, solve


def annealed_orders(
    graph: Graph, seed: int, effort: float, time_limit_s: float | None, threads: Executor
) -> list[Order]:
    """The annealer's order through all of the graph's members, or none if it finds no tour."""
    steps, objects, _, width = graph.costs_km_s.shape
    # A launch is a free leg of one step from a home that is no object.
    shift, shortest = int(not graph.has_start), graph.grid.shortest
    cities = objects + shift
    costs_km_s = np.full((cities, cities, steps - 1 + shift, shortest + width), np.inf)
    for step in range(steps - 1):
        legs_km_s = np.where(graph.costs_km_s[step] < NO_LEG_KM_S, graph.costs_km_s[step], np.inf)
        pairs = shift + np.arange(objects)[:, None], shift + graph.neighbours[step]
        costs_km_s[*pairs, shift + step, shortest - 1 : -1] = legs_km_s
    costs_km_s[:shift, :, 0, 0] = 0.0
    try:
        solution = solve(
            TDTSPB(costs_km_s, closed=False), solver="anneal", seed=seed, effort=effort,
            time_limit_s=time_limit_s, executor=threads,
        )  # fmt: skip
    except InfeasibleError:
        return []
    return [tuple(graph.members[np.subtract(solution.tour[shift:], shift)].tolist())]
