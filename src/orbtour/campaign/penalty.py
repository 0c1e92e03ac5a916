"""A user's penalty in a campaign, whose search prices it as if it were ΔV."""

import math

import numpy as np

from orbtour.analysis.campaign import Campaign
from orbtour.mission.campaign import Fleet
from orbtour.mission.plan import PlanRecord
from orbtour.mission.rocket import effective_exhaust_km_s, propellant_per_kg
from orbtour.planner.problem import Problem

# So many legs to each target show whether a function is the one that a checkpoint was made with.
_SAMPLED_LEGS_PER_TARGET = 4


def penalised_cost(campaign: Campaign) -> float:
    """The total cost, as it would be if each mission flew its penalty as more ΔV."""
    return math.fsum(_penalised_cost(campaign.fleet, plan) for plan in campaign.plans)


def _penalised_cost(fleet: Fleet, plan: PlanRecord) -> float:
    penalty_km_s = plan.total_penalty_km_s
    if not fleet.is_priced:
        return fleet.cost(plan) + penalty_km_s
    masses = plan.masses
    if masses is None or plan.spacecraft is None:
        return fleet.cost(plan)
    exhaust_km_s = effective_exhaust_km_s(plan.spacecraft.isp_s, plan.rules.margin_percent)
    more_kg = masses.launch_kg * propellant_per_kg(penalty_km_s, exhaust_km_s)
    return fleet.cost_at(masses.launch_kg + more_kg - plan.spacecraft.dry_mass_kg)


def sampled_penalties(problem: Problem) -> list[str]:
    """What the penalty gives for a fixed sample of legs, without digits that machines differ in."""
    places = np.arange(1 if problem.has_start else 0, len(problem.places))
    legs = np.arange(_SAMPLED_LEGS_PER_TARGET * len(places))
    targets = places[legs % len(places)]
    origins = places[(legs + 1 + legs // len(places)) % len(places)]
    # The sample has many dates and flight times, so that a change to the function shows in it.
    arrives_s = problem.rules.duration_s * (legs + 1) / len(legs)
    departs_s = arrives_s * np.linspace(0.5, 0.75, len(legs))
    return [f"{km_s:.6g}" for km_s in problem.penalty_km_s(origins, targets, departs_s, arrives_s)]
