"""Warnings about a perigee that is not lowered, and about a re-entry that is not aimed."""

import pytest
from support import DATA

import orbtour

STAGES = orbtour.read_catalog(DATA / "missions/six-stages.tle")  # They fly at 750 to 830 km.
PHRASES = ("--tow-altitude 900", "--end-altitude 2000", "not controlled")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"tow_perigee_km": 900}, ["--tow-altitude 900"]),
        ({"end_perigee_km": 2000}, ["--end-altitude 2000"]),
        ({"tow_perigee_km": 350, "end_perigee_km": 2000}, ["--end-altitude 2000"]),
        ({"tow_perigee_km": 60}, ["not controlled"]),
        ({"end_perigee_km": 60}, ["not controlled"]),
        ({"tow_perigee_km": 350, "end_perigee_km": 350}, []),
    ],
)
def test_a_perigee_that_does_not_do_as_it_seems_is_warned_of(rules, expected):
    plan = orbtour.plan(orbtour.Mission(STAGES, duration_days=10, order=["1"], **rules))
    text = " ".join(plan.warnings)
    assert [phrase for phrase in PHRASES if phrase in text] == expected
