"""What the first release made public still works."""

import pytest
from interface import breaks, facts
from support import DATA

RELEASED = (DATA / "version-1" / "interface.txt").read_text(encoding="utf-8").splitlines()


def test_the_released_names_signatures_and_flags_are_kept():
    assert list(breaks(RELEASED, list(facts()))) == []


@pytest.mark.parametrize(
    ("old", "new", "allowed"),
    [
        ("orbtour.sweep: exists", "orbtour.study: exists", False),
        ("takes origin at position 1", "takes origin at position 2", False),
        ("defaults skip_bad to False", "defaults skip_bad to True", False),
        ("defaults skip_bad to False", "requires skip_bad", False),
        ("orders t_s dv_km_s", "orders dv_km_s t_s", False),
        ("takes --visit with a value", "takes --visit alone", False),
        ("orbtour.Plan.masses: has launch_kg", "orbtour.Plan.masses: has wet_kg", False),
        ("orders t_s dv_km_s", "orders t_s dv_km_s label", True),
        ("requires mission", "defaults mission to None", True),
        ("orbtour.plan: exists", "orbtour.plan: exists\norbtour.other: requires this", True),
    ],
)
def test_a_change_is_caught_and_an_addition_is_not(old, new, allowed):
    changed = "\n".join(RELEASED).replace(old, new).splitlines()
    assert changed != RELEASED
    assert (not list(breaks(RELEASED, changed))) == allowed
