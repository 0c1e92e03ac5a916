"""Mistakes that only a Python caller can make, and errors used as ordinary exceptions."""

import pickle

import pytest

import orbtour
from orbtour import InfeasibleError, InputError, Mission
from orbtour.formats.config.options import find_option

SUN = orbtour.read_catalog("example:sun-synchronous")
MONTH = Mission(SUN, duration_days=30)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: orbtour.plan(SUN), "must be a Mission"),
        (lambda: orbtour.plan_campaign(SUN, vehicles=2), "must be a Mission"),
        (lambda: Mission(SUN, duration_days=1, spacecraft=(1, 2)), "must be a Spacecraft"),
        (lambda: orbtour.plan_leg(MONTH, "99901", "99902", 100, 50), "`depart_s` to `arrive_s`"),
        (
            lambda: orbtour.plan(Mission(SUN, duration_days=1, altitude_km=(900, 100))),
            "`altitude_km` ends at 100",
        ),
        (lambda: orbtour.plan(Mission(SUN, duration_days=1, name="zz")), r"leave none.*\(`name`\)"),
        (lambda: find_option("stay_day"), "did you mean 'stay_days'"),
    ],
)
def test_the_error_names_what_the_caller_wrote(mistake, words):
    with pytest.raises(InputError, match=words):
        mistake()


def test_a_sweep_takes_an_option_as_an_error_spells_it():
    assert find_option("Spacecraft.isp_s").name == "isp"


def test_an_error_keeps_its_arguments_and_takes_a_new_cause():
    inner = ValueError("inner")
    assert InfeasibleError(inner).args == (inner,)
    assert pickle.loads(pickle.dumps(InfeasibleError("a", "b"))).args == ("a", "b")
    error = InputError("old", "file.csv", 3)
    error.cause = "new"
    assert str(error) == "file.csv, line 3: new"
