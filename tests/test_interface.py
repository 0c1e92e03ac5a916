"""What each release made public still works."""

import pytest
from interface import breaks, facts
from support import DATA


def released_facts(release):
    return (DATA / release / "interface.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("release", ["version-1", "version-2"])
def test_the_released_names_signatures_and_flags_are_kept(release):
    assert list(breaks(released_facts(release), list(facts()))) == []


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
    released = released_facts("version-1")
    changed = "\n".join(released).replace(old, new).splitlines()
    assert changed != released
    assert (not list(breaks(released, changed))) == allowed
