"""The estimate for long legs, against Hohmann's transfers to a drift circle and against designs."""

from dataclasses import replace

import pytest
from best_legs import by_drift_circle_km_s, circles_at_30_deg
from sample_legs import SPACE, long_legs, model_of

from orbtour.astro.constants import DAY_S
from orbtour.transfers.estimates.drift import DriftEstimate

FLOOR_KM = 6728.137


@pytest.mark.parametrize(("to_km", "gap_deg"), [(6800.0, -150.0), (7300.0, -120.0)])
def test_the_far_way_round_is_taken_where_the_floor_bars_the_near_one(to_km, gap_deg):
    ends = circles_at_30_deg(to_km, gap_deg, 150 * DAY_S)
    estimate = model_of(SPACE, FLOOR_KM, 450 * DAY_S, ends).estimated_km_s(*ends, 0.0, 150 * DAY_S)
    far_km_s = by_drift_circle_km_s(to_km, gap_deg + 360.0, 150 * DAY_S)
    assert estimate == pytest.approx(far_km_s, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("burns", "share"), [(None, 0.04), (3, 0.1)])
def test_legs_that_go_the_far_way_cost_their_estimate(burns, share):
    either = model_of(SPACE, FLOOR_KM, 300 * DAY_S)
    near = replace(either, estimate=DriftEstimate(SPACE.zonals, FLOOR_KM))
    legs = [(*ends, 0.0, duration_s) for *ends, duration_s in long_legs(60)]
    far = [leg for leg in legs if either.estimated_km_s(*leg) < 0.8 * near.estimated_km_s(*leg)]
    assert len(far) >= 4
    model = model_of(SPACE, FLOOR_KM, 300 * DAY_S, max_burns=burns)
    ratios = [model.estimated_km_s(*leg) / model.rough_km_s(*leg) for leg in far]
    assert ratios == pytest.approx([1.0] * len(far), abs=share)


def test_missions_of_short_legs_do_not_pay_for_it():
    ends = circles_at_30_deg(6800.0, 0.0, DAY_S)
    assert type(model_of(SPACE, FLOOR_KM, 30 * DAY_S, ends).estimate) is DriftEstimate
