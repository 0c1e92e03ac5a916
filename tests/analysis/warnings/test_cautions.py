"""Warnings about what the model leaves out."""

from dataclasses import replace
from datetime import timedelta

import pytest
from sample_plans import catalogue_tour

import orbtour
from orbtour.analysis.warnings import cautions

SUN = orbtour.read_catalog("example:sun-synchronous")


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"epoch": SUN.newest_epoch - timedelta(days=45)}, "stale"),
        ({"a_km": 42164.0, "mean_motion_rev_day": 1.0027}, "deep-space"),
        ({"mean_motion_rev_day": 15.4, "bstar": 0.002}, "decay"),
        ({"mean_motion_rev_day": 15.9, "bstar": 0.0}, "drag"),
    ],
)
@pytest.mark.slow
def test_forces_that_the_chaser_does_not_feel_are_warned_of(change, word):
    plan = catalogue_tour()
    assert not [warning for warning in cautions(plan) if word in warning]
    changed = replace(plan, bodies=(replace(plan.bodies[0], **change), *plan.bodies[1:]))
    assert [warning for warning in cautions(changed) if word in warning]
