"""Which objects of a large catalogue are worth a place in the cost table.

The engine's beam finds good tours for one vehicle, at dates all over the calendar. Each
beam avoids the best tours of those before it, as the vehicles will have to. The objects of those
tours make the list.
"""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.planner.run import Run
from orbtour.planner.search.candidates import most_promising
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.planner.search.network import TourNetwork, tour_layout
from orbtour.planner.search.prices import least_dv_objective
from orbtour.routing.network import NO_LEG
from orbtour.routing.search import RouteSearch, is_worth_shortlisting, shortlist_length
from orbtour.routing.table import Blocks
from orbtour.routing.tuning import TUNING


def shortlist(campaign: CampaignProblem, run: Run) -> tuple[str, ...]:
    """Return the ids of the targets to search among. In a small catalogue those are all."""
    problem = campaign.problem
    visits = campaign.rules.visit
    if not is_worth_shortlisting(len(problem.targets), visits):
        return tuple(body.id for body in problem.targets)

    # A longer tour is taken to consist of several stretches.
    visits_per_vehicle = math.ceil(visits / campaign.first_fleet_size)
    beam_visits = min(max(visits_per_vehicle, 2), TUNING.longest_stretch // 2)
    length = shortlist_length(visits) + visits  # Each vehicle needs some spares of its own.
    first = campaign.first_target_place
    places = _places_on_good_tours(campaign, beam_visits, length, run)
    if problem.has_values:
        by_worth = np.argsort([-body.worth for body in problem.targets], kind="stable") + first
        places += by_worth[:visits].tolist()

    if len(set(places)) < length:
        others = most_promising(problem.visiting(beam_visits), length, run.threads.map).tolist()
        places = list(dict.fromkeys([*places, *others]))[:length]
    return tuple(problem.targets[place - first].id for place in sorted(set(places)))


def _places_on_good_tours(
    campaign: CampaignProblem, beam_visits: int, length: int, run: Run
) -> list[int]:
    """Return the required places, and then about `length` from the tours that the beams find."""
    problem = campaign.problem
    rules = campaign.rules
    vehicles = campaign.first_fleet_size
    period_s = campaign.share_s(vehicles) * min(beam_visits * vehicles / rules.visit, 1.0)
    beams = 2 * math.ceil(rules.visit / beam_visits)
    periods = min(max(round(rules.duration_s / period_s), 1), beams)
    grid = _beam_grid(campaign, beam_visits, period_s)

    # A required object needs a visit from some vehicle, but not from every beam.
    stops = tuple(replace(stop, required=False) for stop in rules.stops)
    beam_problem = replace(problem, rules=replace(rules, stops=stops, visit=beam_visits))
    search = RouteSearch(
        effort=min(run.settings.effort, 1.0) * beams / periods / 2,
        relative_cost=problem.leg_model.relative_cost,
        each=run.threads.map,
    )
    one_target = tour_layout(beam_problem, grid, targets=1)
    per_target = TUNING.least_neighbours * Blocks.for_beam(one_target).entries_per_neighbour(
        one_target
    )
    count = int(min(max(search.entries(beam_visits) / per_target, length), TUNING.most_candidates))
    members = most_promising(problem.visiting(beam_visits), count, search.each)
    objective = least_dv_objective(beam_problem, members)

    def is_late() -> bool:
        return run.is_past(TUNING.sizing_until)

    places = list(problem.required)
    drawbacks_km_s = np.zeros(len(members))
    for start_s in np.linspace(0.0, rules.duration_s - period_s, periods):
        shifted_grid = replace(grid, origin_s=grid.origin_s + start_s)
        costs = LegCosts(beam_problem, shifted_grid, CostCorrections())
        network = TourNetwork(costs, members, search.each, tries_waiting=False)
        chooser = search.chooser(network, objective)
        for _ in range(math.ceil(beams / periods)):
            routes = chooser.best_routes(2 * length, is_late, drawbacks_km_s)
            drawbacks_km_s[list(routes[0].order)] = NO_LEG
            found = members[list(chain.from_iterable(route.order for route in routes))].tolist()
            places += [place for place in dict.fromkeys(found) if place not in places][
                : length // beams
            ]
        if is_late():
            break
    return places


def _beam_grid(campaign: CampaignProblem, visits: int, period_s: float) -> TimeGrid:
    """Return the grid of one vehicle that makes these visits in about this time."""
    calendar = Calendar.of(campaign, campaign.first_fleet_size)
    stays_s = [stop.stay_s for stop in campaign.stops]
    # The period is lengthened if the legs would be too hurried, or if the stays would not fit.
    hurried_s = visits * calendar.grid.pace * calendar.grid.step_s / 2
    least_s = campaign.rules.least_duration_s(sorted(stays_s)[:visits])
    duration_s = max(period_s, hurried_s, 1.1 * least_s)
    rules = replace(campaign.rules, visit=visits, duration_s=duration_s)
    return TimeGrid.of(rules, TUNING.fewest_steps, TUNING.fleet_reach_legs, stays_s)
