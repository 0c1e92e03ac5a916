"""The best schedules annealed again on a fine calendar, with estimates corrected by designs."""

from collections.abc import Sequence
from itertools import pairwise

from orbtour.campaign.search.network import FleetNetwork
from orbtour.campaign.search.problems import fleet_objective, with_surcharges
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.routing.polish import pairs_near, polish, polish_trials
from orbtour.routing.population import Population
from orbtour.routing.problem import RoutingProblem
from orbtour.routing.schedule import Schedule
from orbtour.routing.table import affordable_entries
from orbtour.routing.tuning import TUNING


def polished(
    campaign: CampaignProblem,
    coarse: RoutingProblem,
    population: Population,
    run: Run,
    corrections: CostCorrections,
) -> list[Schedule]:
    """Return distinct polished schedules, the best first."""
    visits = campaign.rules.visit
    fewest, _ = TUNING.population
    count = min(max(TUNING.designed_legs // visits, fewest - 2), 2 * fewest)
    best = sorted(population.members, key=lambda schedule: schedule.rank)[:count]
    calendar = Calendar.of(campaign, population.vehicles, fine=True)
    each = run.threads.map
    network = FleetNetwork(LegCosts(campaign.problem, calendar.grid, corrections), calendar, each)
    objective = fleet_objective(campaign, calendar)
    effort = min(run.settings.effort, 1.0)
    entries = affordable_entries(visits, campaign.problem.leg_model.relative_cost, effort / 2)
    trials = polish_trials(visits, effort)

    def polished_once(schedules: Sequence[Schedule], number: int) -> list[Schedule]:
        pairs = pairs_near(coarse, schedules, network, entries)
        problem = with_surcharges(
            RoutingProblem.of_pairs(network, objective, pairs, each), campaign
        )
        return polish(problem, schedules, trials, 1, (run.settings.seed, number), each)[:count]

    best = polished_once(best, 0)
    # The estimate's errors average out in a long campaign, and its designs would take long.
    if count * visits <= TUNING.designed_legs and not run.is_past(TUNING.refining_until):
        correct_estimates(campaign, best, run, corrections)
        best = polished_once(best, 1)
    return best


def correct_estimates(
    campaign: CampaignProblem, schedules: Sequence[Schedule], run: Run, corrections: CostCorrections
) -> None:
    """Design the schedules' legs roughly, and note how far the estimate was from each."""
    targets = campaign.problem.targets
    model = campaign.problem.leg_model
    legs = {}  # Schedules share many legs, and each is designed only once.
    for schedule in schedules:
        for route in schedule.routes:
            visits = zip(route.order, route.arrivals, strict=True)
            for (origin_site, at_origin_s), (target_site, arrive_s) in pairwise(visits):
                origin = targets[origin_site]
                target = targets[target_site]
                depart_s = at_origin_s + campaign.rules.stop(origin.id).stay_s
                if depart_s < arrive_s:
                    places = (campaign.place_of(origin_site), campaign.place_of(target_site))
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
