"""What to do when a mission that the search chose does not fly."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from orbtour.campaign.problem import CampaignProblem
from orbtour.mission.campaign import Assignment
from orbtour.planner.search.corrections import CostCorrections


def learn_failure(
    whole: CampaignProblem, assignment: Assignment, corrections: CostCorrections
) -> None:
    """Make a failed mission's legs look dear at about their dates, so the search tries others."""
    problem = whole.problem
    places = {body.id: place for place, body in enumerate(problem.places) if body}
    visits = zip(assignment.targets, assignment.arrivals_s, strict=True)
    for (origin, arrived_s), (target, arrive_s) in pairwise(visits):
        depart_s = arrived_s + whole.rules.stop(origin).stay_s
        pair = places[origin], places[target]
        corrections.learn(pair, depart_s, arrive_s, estimate_km_s=1.0, cost_km_s=math.inf)


def begun_earlier(
    whole: CampaignProblem, assignments: Sequence[Assignment], failed: Collection[int]
) -> list[Assignment] | None:
    """The same orders, with each failed mission begun as early as the others allow.

    The search begins a mission as late as its estimate says will do. An earlier start has all
    the same dates to choose from, and more. Returns None if no mission can begin earlier.
    """
    moved = list(assignments)
    for place in failed:
        start_s = _earliest_start_s(whole, assignments, place)
        if start_s < assignments[place].start_s:
            moved[place] = replace(assignments[place], start_s=start_s)
    if moved == list(assignments):
        return None
    return sorted(moved, key=lambda each: each.start_s)


def _earliest_start_s(
    whole: CampaignProblem, assignments: Sequence[Assignment], place: int
) -> float:
    rules, start_s = whole.rules, 0.0
    if whole.gap_s is not None and place > 0:
        before = assignments[place - 1]
        last_stay_s = rules.stop(before.targets[-1]).stay_s
        end_s = before.arrivals_s[-1] + last_stay_s + max(whole.closings_s)
        start_s = end_s + whole.gap_s
    if rules.launched:  # Such a mission begins at its first target, so inside that one's window.
        start_s = max(start_s, rules.stop(assignments[place].targets[0]).earliest_s)
    return start_s
