"""What to do when a mission that the search chose does not fly."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.mission.campaign import Assignment
from orbtour.planner.search.corrections import CostCorrections


def penalise_legs(
    campaign: CampaignProblem, failed: Assignment, corrections: CostCorrections
) -> None:
    """Make a failed mission's legs look dear at about their dates, so the search tries others."""
    places = {body.id: place for place, body in enumerate(campaign.problem.places) if body}
    visits = zip(failed.targets, failed.arrivals_s, strict=True)
    for (origin, at_origin_s), (target, arrive_s) in pairwise(visits):
        depart_s = at_origin_s + campaign.rules.stop(origin).stay_s
        pair = (places[origin], places[target])
        corrections.learn(pair, depart_s, arrive_s, estimate_km_s=1.0, cost_km_s=math.inf)


def with_earlier_starts(
    campaign: CampaignProblem, assignments: Sequence[Assignment], failed: Collection[int]
) -> list[Assignment] | None:
    """Return the same orders, with each failed mission begun as early as the others allow.

    The search begins a mission as late as its estimate says will do. An earlier start has all
    the same dates to choose from, and more. Returns None if no mission can begin earlier.
    """
    moved = list(assignments)
    for place in failed:
        start_s = _earliest_start_s(campaign, assignments, place)
        if start_s < assignments[place].start_s:
            moved[place] = replace(assignments[place], start_s=start_s)
    if moved == list(assignments):
        return None
    return sorted(moved, key=lambda assignment: assignment.start_s)


def _earliest_start_s(
    campaign: CampaignProblem, assignments: Sequence[Assignment], place: int
) -> float:
    rules = campaign.rules
    start_s = 0.0
    if campaign.gap_s is not None and place > 0:
        before = assignments[place - 1]
        last_stay_s = rules.stop(before.targets[-1]).stay_s
        end_s = before.arrivals_s[-1] + last_stay_s + max(campaign.closings_s)
        start_s = end_s + campaign.gap_s
    if rules.launched:
        # Such a mission begins at its first target, so it must begin inside that one's window.
        first_stop = rules.stop(assignments[place].targets[0])
        start_s = max(start_s, first_stop.earliest_s)
    return start_s
