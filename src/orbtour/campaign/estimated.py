"""A search for a campaign by the estimate alone, which flies nothing."""

from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from orbtour.campaign.flight.missions import assignments_of
from orbtour.campaign.search.evolution import CampaignEvolution, SearchState, guess_chaser_mass_kg
from orbtour.campaign.setup.horizon import within_horizon
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.campaign.setup.shortlist import shortlist
from orbtour.mission.campaign import Assignment
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import CostCorrections


class EstimatedCampaign(NamedTuple):
    """The best that a search found within the limits, and the work that it did."""

    assignments: list[Assignment] | None
    """This is None if not all visits fit."""
    cost: float
    trials: int


def estimated_campaign(campaign: CampaignProblem, effort: float, run: Run) -> EstimatedCampaign:
    """Search for the cheapest campaign in which each vehicle keeps within its limits.

    The search has this share of the run's effort, or else all of the run's time limit.
    """
    run = replace(run, settings=replace(run.settings, effort=effort * run.settings.effort))
    targets = shortlist(campaign, run)
    campaign = within_horizon(campaign.with_targets(targets), time_limit_s=None)
    campaign = campaign.with_chaser_mass(guess_chaser_mass_kg(campaign, run))
    state = SearchState(targets, seconds=run.elapsed_s)
    with closing(CampaignEvolution(campaign, run, CostCorrections())) as evolution:
        state = evolution.evolve(state, run.settings.time_limit_s, lambda *_: None)
    best = state.generation.leader.best
    assignments = None if best.lack else assignments_of(campaign, best)
    return EstimatedCampaign(assignments, best.cost, state.generation.trials)
