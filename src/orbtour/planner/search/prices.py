"""What a problem asks for, as the routing engine's objective.

The engine approximates a vehicle's masses, since it knows only the total ΔV of a route. The exhaust
speed, and what each stop sheds, come from the same parts as a plan's. The masses and costs that a
plan or a campaign states come from its flown legs, never from here.
"""

import math
from dataclasses import replace

import numpy as np

from orbtour.mission.mission import Spacecraft
from orbtour.mission.rocket import effective_exhaust_km_s, propellant_per_kg
from orbtour.planner.problem import Problem
from orbtour.routing.objective import Objective, Prices
from orbtour.runtime.kernels import Ints


def tour_objective(problem: Problem, members: Ints, by_value: bool) -> Objective:
    """Return one vehicle's objective among the targets at these places.

    A budget or a tank counts only where it decides which targets are worth the most. Otherwise the
    cheapest tour is wanted even if it is too dear, so that the error can say by how much.
    """
    objective = least_dv_objective(problem, members, by_value)
    craft = problem.spacecraft
    wants_most_worth = problem.most_visits and objective.has_worths
    has_tank = wants_most_worth and craft is not None and craft.propellant_kg is not None
    if craft is not None and (has_tank or problem.rules.minimize == "propellant"):
        objective = with_masses(objective, problem, members, craft)

    prices = objective.prices
    if craft is not None and problem.rules.minimize == "propellant":
        # Propellant is priced as the ΔV that it would give the dry chaser.
        prices = prices._replace(per_travel=0.0, per_mass=prices.fuel_range / prices.empty_mass)
    if wants_most_worth:
        prices = prices._replace(most_travel=float(problem.rules.budget_km_s or math.inf))
    else:
        prices = prices._replace(tank=math.inf)
    return replace(objective, prices=prices, wants_most_worth=wants_most_worth)


def least_dv_objective(problem: Problem, members: Ints, by_value: bool = True) -> Objective:
    places = members.tolist()
    worths = None
    if by_value:
        worths = [body.worth for body in map(problem.at, places) if body]
    objective = Objective.of(
        targets=len(places),
        visits=problem.rules.visit,
        required=np.flatnonzero(np.isin(members, problem.required)).tolist(),
        worths=worths,
    )
    return replace(objective, overhead=problem.overhead_km_s if objective.has_worths else 0.0)


def with_masses(
    objective: Objective, problem: Problem, members: Ints, craft: Spacecraft
) -> Objective:
    """Return the objective with a vehicle's masses and its tank."""
    exhaust_km_s = effective_exhaust_km_s(craft.isp_s, problem.rules.margin_percent)
    shed_kg = np.zeros(len(members))
    allowances_km_s = np.zeros(len(members))
    for target, place in enumerate(members.tolist()):
        service = problem.services[place]
        # A second engine's burn takes as much propellant as more ΔV of the main one would.
        extra = problem.second_engine_extra(place)
        shed_kg[target] = service.kit_kg
        if service.towed_kg:
            # An impossible tow has no estimate. The table already bars every leg from its target.
            tow_km_s = np.nan_to_num(problem.leg_model.tow_km_s(problem.at(place)))
            per_kg = propellant_per_kg(float(tow_km_s) + extra.towing_km_s, exhaust_km_s)
            shed_kg[target] += service.towed_kg * per_kg
        allowances_km_s[target] = service.allowance_km_s + extra.all_km_s

    prices = Prices(
        empty_mass=float(craft.dry_mass_kg),
        cargo_per_visit=float(problem.service.kit_kg),
        fuel_range=float(exhaust_km_s),
        tank=math.inf if craft.propellant_kg is None else float(craft.propellant_kg),
    )
    return replace(objective, shed_mass=shed_kg, local_travel=allowances_km_s, prices=prices)
