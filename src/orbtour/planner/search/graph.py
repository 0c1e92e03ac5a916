"""The legs worth a look: from each object at each step, those to its nearest neighbours."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from orbtour.jit import Floats, Ints, Singles
from orbtour.planner.problem import Problem
from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import points_of, tracks_of
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate

_GLANCES = 12  # times at which a large catalogue is looked over


@dataclass(frozen=True)
class Graph:
    """Its objects are numbered from 0, the start first if there is one."""

    members: Ints  # each object's place in the problem's bodies
    has_start: bool
    grid: TimeGrid
    neighbours: Ints  # [step, object, n]
    costs_km_s: Singles  # [step, object, n, m]: to that neighbour, in grid.shortest + m steps

    @property
    def arrays(self) -> tuple[Ints, Singles, int]:
        """The first three arguments of every kernel that walks the graph."""
        return self.neighbours, self.costs_km_s, self.grid.shortest


def build_graph(
    context: SearchContext, members: Ints, grid: TimeGrid, fan: int, leeway: float
) -> Graph:
    """Cost the legs from each of `members` to the `fan` nearest at each step."""
    problem, estimate, corrections = context.problem, context.estimate, context.corrections
    each = context.run.threads.map
    bodies = [problem.bodies[body] for body in members]
    leaving, reaching = tracks_of(estimate, bodies, grid, leeway, each)
    count, first = len(members), int(problem.has_start)
    fan = min(fan + 1, count - first)  # an object is its own nearest neighbour
    neighbours = np.empty((grid.last + 1, count, fan), np.int64)
    costs_km_s = np.empty((*neighbours.shape, grid.width), np.float32)

    def fill(step: int) -> None:
        neighbours[step] = first + np.arange(fan)
        if fan < count - first:
            midway = min(step + grid.last // (2 * grid.legs), grid.last)
            points = points_of(estimate, reaching[:, midway], grid.mean_leg_s)
            neighbours[step] = first + KDTree(points[first:]).query(points, k=range(1, fan + 1))[1]
        targets = neighbours[step].ravel()
        firsts = np.full(len(targets), step + grid.shortest)
        origins = np.repeat(leaving[:, step], fan, axis=0)
        costs = estimate.costs_km_s(origins, reaching, targets, firsts, grid.width)
        costs_km_s[step] = costs.reshape(count, fan, grid.width)
        costs_km_s[step][neighbours[step] == np.arange(count)[:, None]] = NO_LEG_KM_S

    list(each(fill, range(grid.last + 1)))
    costs_km_s[1:, :, :, grid.later_width :] = NO_LEG_KM_S
    numbers = {body: number for number, body in enumerate(members.tolist())}
    for origin, target in list(corrections.by_pair):
        if origin in numbers and target in numbers:
            steps, fans = np.nonzero(neighbours[:, numbers[origin]] == numbers[target])
            rows = steps, numbers[origin], fans
            costs_km_s[rows] = corrections.corrected(
                (origin, target), grid, steps, costs_km_s[rows]
            )
    return Graph(members, problem.has_start, grid, neighbours, costs_km_s)


def most_promising(problem: Problem, estimate: Estimate, count: int, threads: Executor) -> Ints:
    """The start and the `count` targets in the densest company, for what they are worth."""
    if len(problem.targets) <= count:
        return np.arange(len(problem.bodies))
    rules, first = problem.rules, int(problem.has_start)
    t_s = np.linspace(0.0, rules.last_arrival_s, _GLANCES)
    tracks = np.array(list(threads.map(lambda body: estimate.track(body, t_s), problem.bodies)))
    company = min(rules.visit, 20)

    def remoteness_km_s(glance: int) -> tuple[Floats, Floats]:
        points = points_of(estimate, tracks[:, glance], rules.duration_s / rules.visit)
        distances, _ = KDTree(points).query(points, k=range(2, company + 2))
        return np.mean(distances, axis=1), np.linalg.norm(points - points[0], axis=1)

    alone, from_start = np.array(list(threads.map(remoteness_km_s, range(_GLANCES)))).swapaxes(0, 1)
    tour_km_s = rules.visit * np.quantile(alone, 0.25, axis=0) + first * from_start.min(axis=0)
    worth = np.array([body.worth for body in problem.bodies])
    ranks = np.argsort(((tour_km_s + 1e-4) / (worth + 1e-12))[first:], kind="stable")
    return np.concatenate([np.arange(first), first + np.sort(ranks[:count])])
