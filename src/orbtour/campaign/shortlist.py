"""Which objects of a large catalogue are worth a place in the cost table."""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from orbtour.campaign.calendar import Calendar
from orbtour.campaign.problem import CampaignProblem
from orbtour.planner.problem import Problem
from orbtour.planner.run import Run
from orbtour.planner.search.beam import beam_search
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.graph import build_graph, most_promising
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.runtime.kernels import Ints

_LEAST_LENGTH, _LENGTH_A_VISIT = 160, 3  # of the list
_MOST_SCOUTED = 2500  # objects in a graph
_ENTRIES = 40e6  # of all graphs together
_PER_LEG, _REACH, _FAN = 4.0, 4.0, 24
_MOST_LEGS = 15  # of a scout; a longer tour is made of several such stretches
_BEAM_LABELS = 60_000  # of all beams together
_ORDERS = 300  # from each beam
_USED_KM_S = 10.0  # keeps a scout off the objects of those before it


def shortlist(whole: CampaignProblem, run: Run) -> tuple[str, ...]:
    """All targets; or of many, those on the best tours that the planner's beams find.

    Each beam avoids the best tours of those before it, as the vehicles will have to.
    """
    problem, vehicles = whole.problem, whole.first_guess
    length = max(_LEAST_LENGTH, _LENGTH_A_VISIT * whole.rules.visit)
    if len(problem.targets) <= 1.25 * length:
        return tuple(body.id for body in problem.targets)
    visits = min(max(math.ceil(whole.rules.visit / vehicles), 2), _MOST_LEGS)
    share_s = whole.share_s(vehicles) * min(visits * vehicles / whole.rules.visit, 1.0)
    scouts = 2 * math.ceil(whole.rules.visit / visits)
    periods = min(max(round(whole.rules.duration_s / share_s), 1), scouts)
    places = list(problem.required)
    rng, used = np.random.default_rng(run.settings.seed), list[int]()
    grid = _scouting_grid(whole, vehicles, visits, share_s)
    scouted = _ENTRIES * min(run.settings.effort, 1.0) / (periods * grid.last * grid.width * _FAN)
    members = _promising(problem, visits, int(min(max(scouted, length), _MOST_SCOUTED)), run)
    stops = tuple(replace(stop, required=False) for stop in whole.rules.stops)  # of any one scout
    free = replace(problem, rules=replace(whole.rules, stops=stops, visit=visits))
    for start_s in np.linspace(0.0, whole.rules.duration_s - share_s, periods):
        costs = LegCosts(free, replace(grid, origin_s=grid.origin_s + start_s), CostCorrections())
        graph = build_graph(costs, members, _FAN, run.threads)
        for _ in range(math.ceil(scouts / periods)):
            prizes_km_s = (-_USED_KM_S * np.isin(members, used)).astype(np.float32)
            width = _BEAM_LABELS // scouts
            orders = beam_search(
                graph, prizes_km_s, [width], _ORDERS, rng, lambda: run.is_past(0.3)
            )
            used += [place for order in orders[:1] for place in order[problem.has_start :]]
            fresh = dict.fromkeys(place for place in chain(*orders) if place not in places)
            places += list(fresh)[: length // scouts]
        if run.is_past(0.3):
            break
    first = problem.has_start
    by_worth = np.argsort([-body.worth for body in problem.targets], kind="stable") + first
    places += by_worth[: whole.rules.visit * problem.has_values].tolist()
    others = _promising(problem, visits, length, run).tolist()
    chosen = [k for k in dict.fromkeys([*places, *others]) if k >= first]
    return tuple(problem.targets[k - first].id for k in sorted(chosen[: max(length, len(places))]))


def _scouting_grid(whole: CampaignProblem, vehicles: int, visits: int, share_s: float) -> TimeGrid:
    """That of one vehicle with its even share of the visits and of the time."""
    calendar = Calendar.of(whole, vehicles)
    duration_s = max(share_s, visits * calendar.pace * calendar.grid.step_s / 2)
    stays_s = [stop.stay_s for stop in whole.stops]
    duration_s = max(duration_s, 1.1 * sum(sorted(stays_s)[:visits]))
    rules = replace(whole.rules, visit=visits, duration_s=duration_s)
    return TimeGrid.of(rules, _PER_LEG, _REACH, stays_s)


def _promising(problem: Problem, visits: int, count: int, run: Run) -> Ints:
    return most_promising(problem.visiting(visits), count, run.threads)
