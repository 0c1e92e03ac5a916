"""What verification catches."""

from dataclasses import replace

import numpy as np
import pytest
from sample_plans import coplanar_tour

import orbtour


def with_first_burn(plan, **change):
    leg = plan.legs[0]
    burns = (replace(leg.burns[0], **change), *leg.burns[1:])
    return replace(plan, legs=(replace(leg, burns=burns), *plan.legs[1:]))


def with_rules(plan, **change):
    return replace(plan, rules=replace(plan.rules, **change))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p: with_first_burn(p, dv_km_s=np.round(p.legs[0].burns[0].dv_km_s, 6)), "misses"),
        (lambda p: with_first_burn(p, dv_km_s=(0.0, 0.0, 12.0)), "not a bound orbit"),
        (lambda p: with_first_burn(p, t_s=p.legs[0].arrive_s + 1), "out of order"),
        (lambda p: with_first_burn(p, t_s=1e300), "outside the mission"),
        (lambda p: with_rules(p, min_altitude_km=600.0), "below the least altitude"),
        (lambda p: with_rules(p, max_burns=3), "more than the 3 allowed"),
        (lambda p: with_rules(p, stay_s=60.0), "before the stay is over"),
        (lambda p: with_rules(p, max_leg_s=1e4), "longer than"),
        (lambda p: with_rules(p, duration_s=4e5), "later than its duration"),
        (lambda p: with_rules(p, visit=9), "not 9"),
        (lambda p: with_rules(p, start="1"), "does not begin"),
        (lambda p: with_rules(p, order=tuple(sorted(p.targets))), "order asked for"),
        (lambda p: with_rules(p, budget_km_s=0.5), "over the budget"),
        (lambda p: replace(p, legs=p.legs[:-1]), "do not follow the route"),
        (lambda p: replace(p, route=(*p.route[:-1], "1")), "visited twice"),
    ],
)  # fmt: skip
def test_verification_catches_each_broken_rule(spoil, words):
    assert orbtour.verify(coplanar_tour()).ok
    assert [fault for fault in orbtour.verify(spoil(coplanar_tour())).faults if words in fault]
