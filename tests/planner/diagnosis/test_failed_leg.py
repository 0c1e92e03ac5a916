"""A refusal names the leg that failed, and only the limit that is in its way."""

import pytest
from support import DATA

import orbtour
from orbtour import Body, Catalog, InfeasibleError, Mission

pytestmark = pytest.mark.slow

LIMITS = ("`max_leg_days`", "`duration_days`", "`min_altitude_km`", "`max_burns`", "turn its plane")
OPPOSITE = orbtour.read_catalog(DATA / "input-forms/flat-and-retrograde.csv")
STAGES = orbtour.read_catalog(DATA / "missions/six-stages.tle")
LOW_LAUNCH = {"start_altitude_km": 500, "start_inclination_deg": 28.5}
CIRCLES = Catalog([Body("chaser", 7000.0), Body("far", 7010.0, mean_anomaly_deg=120.0)])


@pytest.mark.parametrize(
    ("mission", "limit"),
    [
        (Mission(OPPOSITE, duration_days=30, max_leg_days=20, max_burns=6), "turn its plane"),
        (Mission(STAGES, duration_days=60, order=["1"], **LOW_LAUNCH), "turn its plane"),
        (Mission(CIRCLES, duration_days=0.002, max_burns=4), "`duration_days`"),
        (Mission(CIRCLES, duration_days=2, max_leg_days=0.002), "`max_leg_days`"),
        (Mission(CIRCLES, duration_days=0.06, min_altitude_km=600), "`duration_days`"),
    ],
)
def test_one_leg_and_one_limit_are_named(mission, limit):
    with pytest.raises(InfeasibleError, match=r"the leg from .+ to '.+', from day 0") as refusal:
        orbtour.plan(mission, effort=0.1)
    assert [each for each in LIMITS if each in str(refusal.value)] == [limit]


def test_a_single_leg_says_how_much_time_it_flies_in():
    mission = Mission(CIRCLES, duration_days=1)
    with pytest.raises(InfeasibleError, match=r"too little time.*flies in") as refusal:
        orbtour.plan_leg(mission, "chaser", "far", 0.0, 200.0)
    days = float(str(refusal.value).split()[-2])
    assert orbtour.plan_leg(mission, "chaser", "far", 0.0, days * 86400).legs
