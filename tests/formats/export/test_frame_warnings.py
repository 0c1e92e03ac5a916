"""A message in a frame that the CCSDS standard does not allow in it comes with a warning."""

import pytest
from sample_plans import catalogue_tour, invented_tour

from orbtour import Spacecraft, write_plan
from orbtour.cli import main


def warnings_of(plan, words, folder, capsys):
    write_plan(plan, folder / "plan.json")
    kind, *options = words.split()
    assert main(["export", kind, str(folder), "--out", str(folder / "out"), *options]) == 0
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "count"),
    [("opm --frame plan", 1), ("oem --frame plan --format xml", 1), ("opm", 0), ("csv", 0)],
)
def test_teme_belongs_only_in_an_omm(words, count, tmp_path, capsys):
    warnings = warnings_of(catalogue_tour(), words, tmp_path, capsys)
    assert warnings.count("TEME only in an OMM") == count


def test_a_tables_own_axes_belong_in_no_message(tmp_path, capsys):
    plan = invented_tour(1, spacecraft=Spacecraft(500, 300))
    assert "is no CCSDS frame" in warnings_of(plan, "oem --frame plan", tmp_path, capsys)
