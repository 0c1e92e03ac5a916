"""The objects of a large catalogue that the search is given."""

import pytest

import orbtour
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.campaign.setup.shortlist import shortlist
from orbtour.mission.campaign import Fleet
from orbtour.mission.settings import Settings
from orbtour.planner.run import start_run
from orbtour.routing.search import shortlist_length


@pytest.mark.slow
def test_a_large_catalogue_is_cut_to_a_list_that_holds_what_is_required(reference_data):
    catalog = orbtour.read_catalog(reference_data / "catalogs" / "cosmos-2251-debris.tle")
    far = max(catalog.bodies, key=lambda body: body.a_km).id
    mission = orbtour.Mission(catalog, duration_days=120, stay_days=5, visit=8, require=[far])
    with start_run(Settings(workers=1, effort=0.05)) as run:
        chosen = shortlist(CampaignProblem.of(mission, Fleet(vehicles=2, gap_days=10)), run)
    assert far in chosen
    assert len(set(chosen)) == len(chosen) == shortlist_length(8) + 8
