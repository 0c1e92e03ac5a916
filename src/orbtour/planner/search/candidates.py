"""The objects of a huge catalogue that are worth a beam's look: those in the densest company."""

import numpy as np

from orbtour.planner.legs.model import LegEnds
from orbtour.planner.problem import Problem
from orbtour.planner.search.nearness import points_of
from orbtour.routing.network import Map
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints


def most_promising(problem: Problem, count: int, each: Map) -> Ints:
    """Return the places of the `count` targets that promise the cheapest tour for their worth."""
    first = int(problem.has_start)
    if len(problem.targets) <= count:
        return np.arange(first, len(problem.places))
    model = problem.leg_model
    rules = problem.rules
    last_arrival_s = rules.duration_s - min(stop.stay_s for stop in problem.stops[first:])
    t_s = np.linspace(0.0, last_arrival_s, TUNING.sampled_times)
    tracks = list(each(lambda body: model.reaching(body, t_s), problem.places))
    rows = np.array([track.rows for track in tracks])

    # A tour must also pass the required targets, and the start unless that can be aimed.
    anchors = list(problem.required)
    if problem.has_start and not rules.start_orbit:
        anchors.append(0)

    def distances_km_s(time: int) -> tuple[Floats, Floats]:
        """Return each object's mean distance from its neighbours, and that from an anchor."""
        from scipy.spatial import KDTree  # It is slow to load, and most missions are spared it.

        points = points_of(model.estimate, rows[:, time], rules.duration_s / rules.visit)
        company = min(rules.visit, TUNING.beam_neighbours)
        ranks = range(2, company + 2)  # The first is the object itself.
        to_company_km_s = np.mean(KDTree(points).query(points, k=ranks)[0], axis=1)
        if not anchors:
            return to_company_km_s, np.zeros(len(points))
        return to_company_km_s, KDTree(points[anchors]).query(points)[0]

    by_time_km_s = list(each(distances_km_s, range(len(t_s))))
    to_company_km_s, to_anchor_km_s = np.swapaxes(by_time_km_s, 0, 1)
    tours_km_s = rules.visit * np.quantile(to_company_km_s, 0.25, axis=0)
    tours_km_s += to_anchor_km_s.min(axis=0) + _ends_km_s(problem, tracks) + problem.overhead_km_s
    tours_km_s[problem.required] = -np.inf
    worths = np.array([body.worth for body in problem.targets])
    by_promise = np.argsort(tours_km_s[first:] / (worths + 1e-12), kind="stable")
    return np.asarray(first + np.sort(by_promise[:count]))


def _ends_km_s(problem: Problem, tracks: list[LegEnds]) -> Floats:
    """Return what the launch, the tows and the end would cost if all targets were like each one."""
    model = problem.leg_model
    rules = problem.rules
    ends_km_s = np.zeros(len(tracks))
    # Each tow is flown there and back, but for the last.
    descents = 2 * rules.visit - 1 if problem.service.moves_target else 1
    for place, body in enumerate(problem.places):
        if rules.start_orbit:
            ends_km_s[place] += model.launch_km_s(tracks[place]).min()
        if body and rules.ends_on_orbit:
            ends_km_s[place] += descents * model.closing(body, np.zeros(1)).spent_km_s[0]
    return ends_km_s
