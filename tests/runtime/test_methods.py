"""Kernels that call the methods of records."""

from typing import NamedTuple

import numba

from orbtour.runtime.methods import source_digest, sum_of_method


class Constant(NamedTuple):
    x: float

    @numba.njit
    def at(self, t):
        return self.x, 0.0, 0.0


class Ramp(NamedTuple):
    slope: float

    @numba.njit
    def at(self, t):
        return 0.0, self.slope * t, 1.0


def test_a_kernel_sums_the_method_of_each_records_own_class():
    sum_at = sum_of_method("at", [])
    compiled = numba.njit(lambda records, t: sum_at(records, (t,)))
    records = (Constant(2.0), Ramp(3.0), Constant(5.0))
    assert compiled(records, 10.0) == sum_at(records, (10.0,)) == (7.0, 30.0, 1.0)
    assert compiled((Ramp(3.0),), 10.0) == (0.0, 30.0, 1.0)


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
