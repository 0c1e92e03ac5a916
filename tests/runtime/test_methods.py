"""Kernels that call the methods of records."""

from typing import NamedTuple

import numba
from numba import literal_unroll

from orbtour.runtime.methods import method_finder, source_digest


class Constant(NamedTuple):
    x: float

    @numba.njit
    def at(self, t):
        return self.x


class Ramp(NamedTuple):
    slope: float

    @numba.njit
    def at(self, t):
        return self.slope * t


find_at = method_finder("at", [])


def total_at(records, t):
    total = 0.0
    for record in literal_unroll(records):
        total += find_at(record)(record, t)
    return total


def test_a_kernel_calls_the_method_of_each_records_own_class():
    compiled = numba.njit(total_at)
    records = (Constant(2.0), Ramp(3.0), Constant(5.0))
    assert compiled(records, 10.0) == total_at(records, 10.0) == 37.0
    assert compiled((Ramp(3.0),), 10.0) == 30.0


def test_the_digest_follows_imports_and_nothing_else(tmp_path):
    package = tmp_path / "orbtour"
    package.mkdir()
    (package / "term.py").write_text("from orbtour.helper import pull\n")
    (package / "helper.py").write_text("from orbtour.constants import (\n    GM,\n)\n")
    (package / "constants.py").write_text("GM = 1.0\n")

    def digest():
        return source_digest([package / "term.py"], root=tmp_path)

    before = digest()
    (package / "unrelated.py").write_text("GM = 2.0\n")
    assert digest() == before
    (package / "constants.py").write_text("GM = 2.0\n")
    assert digest() != before
