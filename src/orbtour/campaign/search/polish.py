"""The best schedules annealed again on a fine calendar, with estimates corrected by designs."""

import operator
from collections.abc import Sequence
from itertools import pairwise

from orbtour.campaign.costs.fleet_problem import FleetProblemBuilder
from orbtour.campaign.schedule import Schedule
from orbtour.campaign.search.breeding import Birth
from orbtour.campaign.search.population import FleetPopulation
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections

# As many schedules are polished as have this many visits in all, within these limits.
_POLISHED_VISITS = 600
_FEWEST_SCHEDULES = 4
_MOST_SCHEDULES = 12

_TRIALS = 300
# A campaign with more visits is polished only once, as the estimate's errors average out in it.
_MOST_CORRECTED_VISITS = 60
_SECOND_ROUND_UNTIL = 0.9  # There is no second round after this share of a time limit.


def polish(
    campaign: CampaignProblem, population: FleetPopulation, run: Run, corrections: CostCorrections
) -> tuple[Schedule, ...]:
    """Return distinct polished schedules, the best first."""
    vehicles = population.vehicles
    visits = campaign.rules.visit
    count = min(max(_POLISHED_VISITS // visits, _FEWEST_SCHEDULES), _MOST_SCHEDULES)
    best = tuple(sorted(population.members, key=lambda schedule: schedule.rank)[:count])
    calendar = Calendar.of(campaign, vehicles, fine=True)
    rounds = 1
    if visits <= _MOST_CORRECTED_VISITS and not run.is_past(_SECOND_ROUND_UNTIL):
        rounds = 2

    for round_number in range(rounds):
        if round_number > 0:
            correct_estimates(campaign, best, run, corrections)
        tours = tuple(dict.fromkeys(tour for schedule in best for tour in schedule.tours))
        builder = FleetProblemBuilder(campaign, calendar, corrections, polished_tours=tours)
        if run.executor is run.threads:
            builder.build(vehicles, run.threads.map)
        births = []
        for place, schedule in enumerate(best):
            # Each is also costed as it is, since annealing might turn them all into the same one.
            for trials in (0, _TRIALS):
                seed = (run.settings.seed, round_number, place, trials)
                births.append(Birth(builder, vehicles, (schedule,), trials, seed))
        children = run.map(operator.call, births)
        builder.forget()
        best = FleetPopulation(vehicles).with_children(children, count, share_done=1.0).members
    return best


def correct_estimates(
    campaign: CampaignProblem, schedules: Sequence[Schedule], run: Run, corrections: CostCorrections
) -> None:
    """Design the schedules' legs roughly, and note how far the estimate was from each."""
    targets = campaign.problem.targets
    model = campaign.problem.leg_model
    legs = {}  # Schedules share many legs, and each is designed only once.
    for schedule in schedules:
        for tour in schedule.tours:
            visits = zip(tour.order, tour.arrivals_s, strict=True)
            for (origin_node, at_origin_s), (target_node, arrive_s) in pairwise(visits):
                origin = targets[origin_node - 1]
                target = targets[target_node - 1]
                depart_s = at_origin_s + campaign.rules.stop(origin.id).stay_s
                if depart_s < arrive_s:
                    places = (campaign.place_of(origin_node), campaign.place_of(target_node))
                    legs[places, depart_s, arrive_s] = (origin, target, depart_s, arrive_s)
    if not legs:
        return

    argument_columns = zip(*legs.values(), strict=True)
    designs_km_s = run.map(model.rough_km_s, *argument_columns)
    for (key, leg), design_km_s in zip(legs.items(), designs_km_s, strict=True):
        estimate_km_s = model.estimated_km_s(*leg)
        if estimate_km_s is not None:
            places, depart_s, arrive_s = key
            corrections.learn(places, depart_s, arrive_s, estimate_km_s, design_km_s)
