"""The legs worth a look: from each object at each step, those to its nearest neighbours."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from orbtour.planner.problem import Problem
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts, points_of
from orbtour.runtime.kernels import Floats, Ints, Singles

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
    launch_km_s: Singles | None  # [0, 0, object, m]: from a start orbit, to which all are near
    required: Ints

    def arrays(self, level: int) -> tuple[Ints, Singles, int]:
        """The first three arguments of every kernel that walks on after this many legs."""
        if level or self.launch_km_s is None:
            return self.neighbours, self.costs_km_s, self.grid.shortest
        return np.arange(len(self.members))[None, None], self.launch_km_s, self.grid.shortest


def build_graph(costs: LegCosts, members: Ints, fan: int, threads: Executor) -> Graph:
    """Cost the legs from each of `members` to the `fan` nearest at each step."""
    problem, grid, tracks = costs.problem, costs.grid, costs.tracks(members, threads.map)
    count, first = len(members), int(problem.has_start)
    fan = min(fan + 1, count - first)  # an object is its own nearest neighbour
    neighbours = np.empty((grid.last + 1, count, fan), np.int64)
    costs_km_s = np.empty((*neighbours.shape, grid.width), np.float32)
    origins, seekers = np.repeat(np.arange(count), fan), costs.seekers(tracks)
    required = np.flatnonzero(np.isin(members, problem.required))

    def fill(step: int) -> None:
        neighbours[step] = first + np.arange(fan)
        if fan < count - first:
            midway = min(step + grid.last // (2 * grid.legs), grid.last)
            points, sought = (
                points_of(problem.leg_model.estimate, rows[:, midway], grid.mean_leg_s)
                for rows in (tracks.reaching.rows, seekers)
            )
            neighbours[step] = first + _nearest(points[first:], sought, range(1, fan + 1))[1]
            for n, target in enumerate(required[: fan // 2], 1):  # in reach from everywhere
                neighbours[step, (neighbours[step, :, : fan // 2] != target).all(axis=1), -n] = (
                    target
                )
        legs = tracks, origins, tracks, neighbours[step].ravel(), np.full_like(origins, step)
        costs_km_s[step] = costs.block_km_s(*legs).reshape(count, fan, grid.width)

    list(threads.map(fill, range(grid.last + 1)))
    launch_km_s, zeros = None, np.zeros(count, np.int64)
    if problem.rules.start_orbit:
        launch_km_s = costs.block_km_s(tracks, zeros, tracks, np.arange(count), zeros)[None, None]
    ends = costs.finish_km_s(tracks), launch_km_s, required
    return Graph(members, problem.has_start, grid, neighbours, costs_km_s, *ends)


def _nearest(points: Floats, sought: Floats, ranks: range | int) -> tuple[Floats, Ints]:
    """The distances and the numbers of the points that are so near to each one sought."""
    from scipy.spatial import KDTree  # a fifth of a second, which a tour of all targets is spared

    distances, numbers = KDTree(points).query(sought, k=ranks)
    return distances, numbers


def most_promising(problem: Problem, count: int, threads: Executor) -> Ints:
    """The start and the `count` targets in the densest company, for what they are worth."""
    if len(problem.targets) <= count:
        return np.arange(len(problem.places))
    model, rules, first = problem.leg_model, problem.rules, int(problem.has_start)
    t_s = np.linspace(
        0.0, rules.duration_s - min(stop.stay_s for stop in problem.stops[first:]), _GLANCES
    )
    tracks = list(threads.map(lambda body: model.reaching(body, t_s), problem.places))
    rows, company = np.array([track.rows for track in tracks]), min(rules.visit, 20)
    anchors = [0] * (first and not rules.start_orbit) + problem.required

    def remoteness_km_s(glance: int) -> tuple[Floats, Floats]:
        points = points_of(model.estimate, rows[:, glance], rules.duration_s / rules.visit)
        distances, _ = _nearest(points, points, range(2, company + 2))
        away = _nearest(points[anchors], points, 1)[0] if anchors else np.zeros(len(points))
        return np.mean(distances, axis=1), away

    alone, away = np.array(list(threads.map(remoteness_km_s, range(_GLANCES)))).swapaxes(0, 1)
    tour_km_s = rules.visit * np.quantile(alone, 0.25, axis=0) + away.min(axis=0)
    for place, body in enumerate(problem.places if not problem.is_plain else ()):
        if rules.start_orbit:
            tour_km_s[place] += model.launch_km_s(tracks[place]).min()
        if body and rules.ends_on_orbit:  # each tow is flown there and back
            times = 2 * rules.visit - 1 if problem.service.moves_target else 1
            tour_km_s[place] += times * model.closing(body, t_s[:1]).spent_km_s[0]
    tour_km_s[problem.required] = -np.inf
    worth = np.array([body.worth for body in problem.targets])
    ranks = np.argsort((tour_km_s[first:] + 1e-4) / (worth + 1e-12), kind="stable")
    return np.concatenate([np.arange(first), first + np.sort(ranks[:count])])
