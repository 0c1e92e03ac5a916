"""The legs worth a look: from each object at each step, those to its nearest neighbours."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from orbtour.jit import Floats, Ints, Singles
from orbtour.planner.problem import Problem
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts, points_of

_GLANCES = 12  # times at which a large catalogue is looked over


@dataclass(frozen=True)
class Graph:
    """Its objects are numbered from 0, the start first if there is one."""

    members: Ints  # each object's place in the problem's bodies
    has_start: bool
    grid: TimeGrid
    neighbours: Ints  # [step, object, n]
    costs_km_s: Singles  # [step, object, n, m]: to that neighbour, in grid.shortest + m steps
    finish_km_s: Singles  # [object, step]

    @property
    def arrays(self) -> tuple[Ints, Singles, int]:
        """The first three arguments of every kernel that walks the graph."""
        return self.neighbours, self.costs_km_s, self.grid.shortest


def build_graph(costs: LegCosts, members: Ints, fan: int, threads: Executor) -> Graph:
    """Cost the legs from each of `members` to the `fan` nearest at each step."""
    problem, grid, tracks = costs.problem, costs.grid, costs.tracks(members, threads.map)
    count, first = len(members), int(problem.has_start)
    fan = min(fan + 1, count - first)  # an object is its own nearest neighbour
    neighbours = np.empty((grid.last + 1, count, fan), np.int64)
    costs_km_s = np.empty((*neighbours.shape, grid.width), np.float32)
    origins = np.repeat(np.arange(count), fan)

    def fill(step: int) -> None:
        neighbours[step] = first + np.arange(fan)
        if fan < count - first:
            midway = tracks.reaching[:, min(step + grid.last // (2 * grid.legs), grid.last)]
            points = points_of(problem.leg_model.estimate, midway, grid.mean_leg_s)
            neighbours[step] = first + KDTree(points[first:]).query(points, k=range(1, fan + 1))[1]
        legs = tracks, origins, tracks, neighbours[step].ravel(), np.full_like(origins, step)
        costs_km_s[step] = costs.block_km_s(*legs).reshape(count, fan, grid.width)

    list(threads.map(fill, range(grid.last + 1)))
    return Graph(
        members, problem.has_start, grid, neighbours, costs_km_s, costs.finish_km_s(tracks)
    )


def most_promising(problem: Problem, count: int, threads: Executor) -> Ints:
    """The start and the `count` targets in the densest company, for what they are worth."""
    if len(problem.targets) <= count:
        return np.arange(len(problem.bodies))
    model, rules, first = problem.leg_model, problem.rules, int(problem.has_start)
    t_s = np.linspace(0.0, rules.last_arrival_s, _GLANCES)
    tracks = np.array(list(threads.map(lambda body: model.track(body, t_s), problem.bodies)))
    company = min(rules.visit, 20)

    def remoteness_km_s(glance: int) -> tuple[Floats, Floats]:
        points = points_of(model.estimate, tracks[:, glance], rules.duration_s / rules.visit)
        distances, _ = KDTree(points).query(points, k=range(2, company + 2))
        return np.mean(distances, axis=1), np.linalg.norm(points - points[0], axis=1)

    alone, from_start = np.array(list(threads.map(remoteness_km_s, range(_GLANCES)))).swapaxes(0, 1)
    tour_km_s = rules.visit * np.quantile(alone, 0.25, axis=0) + first * from_start.min(axis=0)
    worth = np.array([body.worth for body in problem.bodies])
    ranks = np.argsort(((tour_km_s + 1e-4) / (worth + 1e-12))[first:], kind="stable")
    return np.concatenate([np.arange(first), first + np.sort(ranks[:count])])
