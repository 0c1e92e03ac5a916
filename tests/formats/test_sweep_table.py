"""The text of sweep.csv."""

import pytest

from orbtour.formats.sweep_table import Outcome, sweep_csv


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ("-5", "-5"),
        ("\N{MINUS SIGN}5", "-5"),
        ("+2.5e-1", "+2.5e-1"),
        ("-.5", "-.5"),
        ("-5+A1", "'-5+A1"),
        ("-inf", "'-inf"),
    ],
)
def test_a_signed_number_stays_a_number_in_the_table(typed, cell):
    text = sweep_csv([Outcome({"end-perigee": typed}, "infeasible")])
    assert text.splitlines()[1].startswith(f"{cell},infeasible")
