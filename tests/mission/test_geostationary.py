"""A slot is where a satellite is at the epoch of its elements, whenever the mission is."""

import json

import pytest

import orbtour
from orbtour.analysis.warnings import cautions
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.cli import main
from orbtour.mission.campaign import Fleet
from orbtour.planner.setup.from_mission import set_up

ASTRA_1N = "37775"  # Its operator holds it at 19.2° east.


@pytest.fixture(scope="module")
def geo(reference_data):
    return orbtour.read_catalog(reference_data / "catalogs/geo.tle")


@pytest.mark.parametrize("epoch", ["2025-01-01", "2028-01-01"])
def test_a_slot_does_not_move_with_time_zero(geo, epoch):
    mission = orbtour.Mission(
        geo, epoch=epoch, duration_days=200, keep_station=True, longitude_deg=(19.0, 19.4)
    )
    for problem in (set_up(mission), CampaignProblem.of(mission, Fleet(vehicles=2)).problem):
        east_deg = {body.id: body.longitude_deg for body in problem.bodies}
        assert east_deg[ASTRA_1N] == pytest.approx(19.2, abs=0.15)
        assert all(19.0 <= each <= 19.4 for each in east_deg.values())


def test_the_listing_shows_slots_and_warns_of_free_drift(reference_data, capsys):
    path = str(reference_data / "catalogs/geo.tle")
    listing = ["catalog", path, "--only", ASTRA_1N, "--epoch", "2028-01-01", "--json"]
    assert main([*listing, "--keep-station"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)[0]["longitude_deg"] == pytest.approx(19.2, abs=0.15)
    assert not err
    assert main(listing) == 0
    _, err = capsys.readouterr()
    assert "--keep-station" in err


@pytest.mark.slow
def test_a_satellite_that_is_let_go_strays_from_its_slot_but_does_not_decay(geo):
    mission = orbtour.Mission(geo, epoch="2028-01-01", duration_days=400, order=[ASTRA_1N])
    warnings = list(cautions(orbtour.plan(mission)))
    assert any("drift, by up to 98." in each for each in warnings)
    assert not any("decay" in each for each in warnings)
