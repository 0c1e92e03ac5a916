"""The part of a long calendar that the search is given."""

from dataclasses import replace

import pytest
from support import DATA

import orbtour
from orbtour import InfeasibleError, Mission, TargetRules
from orbtour.astro.constants import DAY_S
from orbtour.campaign.setup.calendar import Calendar
from orbtour.campaign.setup.horizon import within_horizon
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.mission.campaign import Fleet

SIX_STAGES = orbtour.read_catalog(DATA / "missions/six-stages.tle")


def test_short_legs_in_a_long_calendar_are_searched_for_in_its_first_part():
    mission = Mission(SIX_STAGES, duration_days=10_000, max_leg_days=1 / 24)
    campaign = CampaignProblem.of(mission, Fleet(vehicles=2))
    hurried = within_horizon(campaign, time_limit_s=10)
    assert Calendar.of(hurried, 2, fine=True).grid.last < 40_000
    assert "only the first" in hurried.problem.warnings[-1]
    assert within_horizon(campaign, time_limit_s=None) is campaign
    late = replace(mission, attributes=[TargetRules("3", earliest=9000)])
    with pytest.raises(InfeasibleError, match="cannot be searched in 10 s"):
        within_horizon(CampaignProblem.of(late, Fleet(vehicles=2)), time_limit_s=10)
    sooner = replace(mission, attributes=[TargetRules("3", earliest=1000)])
    windowed = within_horizon(CampaignProblem.of(sooner, Fleet(vehicles=2)), time_limit_s=10)
    assert 1000 * DAY_S < windowed.rules.duration_s < 1010 * DAY_S
