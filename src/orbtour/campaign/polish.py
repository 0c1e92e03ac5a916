"""The best schedules again on a fine calendar, with what designed legs have shown."""

import operator
from collections.abc import Sequence
from itertools import pairwise

from orbtour.campaign.board import BoardPlan
from orbtour.campaign.breeding import Birth
from orbtour.campaign.calendar import Calendar
from orbtour.campaign.population import Population
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.schedule import Schedule
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

_VISITS = 600  # in all the schedules that are polished, but for the limits below
_FEWEST, _MOST = 4, 12
_TRIALS = 300
_CORRECTED_VISITS = 60  # among more, the estimate's errors average out


def polished(
    whole: CampaignProblem, population: Population, run: Run, corrections: CostCorrections
) -> tuple[Schedule, ...]:
    """Distinct schedules, the best first."""
    vehicles, visit = population.vehicles, whole.rules.visit
    count = min(max(_VISITS // visit, _FEWEST), _MOST)
    best = sorted(population.members, key=lambda each: each.rank)[:count]
    calendar = Calendar.of(whole, vehicles if whole.gap_s is None else whole.first_guess, fine=True)
    for number in range(2 if visit <= _CORRECTED_VISITS and not run.is_past(0.9) else 1):
        if number:
            learn(whole, best, run, corrections)
        around = tuple(dict.fromkeys(tour for each in best for tour in each.tours))
        plan = BoardPlan(whole, calendar, corrections, around)
        if run.executor is run.threads:
            plan.built(vehicles, run.threads.map)
        births = [
            Birth(plan, vehicles, (each,), trials, (run.settings.seed, number, n, trials))
            for n, each in enumerate(best)
            for trials in (0, _TRIALS)  # as it is too, or all might end as one
        ]
        children = run.map(operator.call, births)
        plan.forget()
        best = list(Population(vehicles).with_children(children, count, 1.0).members)
    return tuple(best)


def learn(
    whole: CampaignProblem, schedules: Sequence[Schedule], run: Run, corrections: CostCorrections
) -> None:
    """Design the schedules' legs roughly, and note how far the estimate was from each."""
    problem, model = whole.problem, whole.problem.leg_model
    shift, legs = problem.has_start - 1, {}
    for tour in (tour for schedule in schedules for tour in schedule.tours):
        for nodes, (at_s, arrive_s) in zip(
            pairwise(tour.order), pairwise(tour.arrivals_s), strict=True
        ):
            pair = nodes[0] + shift, nodes[1] + shift
            origin, target = (problem.targets[node - 1] for node in nodes)
            depart_s = at_s + whole.rules.stop(origin.id).stay_s
            if depart_s < arrive_s:
                legs[pair, depart_s, arrive_s] = origin, target, depart_s, arrive_s
    designs_km_s = run.map(model.rough_km_s, *zip(*legs.values(), strict=True)) if legs else []
    for (key, leg), design_km_s in zip(legs.items(), designs_km_s, strict=True):
        if (estimate_km_s := model.estimated_km_s(*leg)) is not None:
            corrections.learn(*key, estimate_km_s, design_km_s)
