import sys
from datetime import UTC, datetime

import pytest

from orbtour import InputError
from orbtour.frames import make_frame

TYPES = {"count": int, "size": float, "name": str, "date": datetime, "flag": bool}
ROW = {"count": 1, "size": 2, "name": "007", "date": datetime(2026, 5, 1, tzinfo=UTC), "flag": True}


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_columns_keep_their_types_with_some_values_or_none(library):
    full = make_frame({name: [value, None] for name, value in ROW.items()}, library, TYPES)
    assert {name: full[name][0] for name in ROW} == ROW
    for values in [], [None]:
        empty = make_frame(dict.fromkeys(ROW, values), library, TYPES)
        assert list(empty.dtypes) == list(full.dtypes)


def test_the_default_is_whichever_is_installed(monkeypatch):
    assert type(make_frame({"a": [1]})).__module__.startswith("pandas")
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert type(make_frame({"a": [1]})).__module__.startswith("polars")
    with pytest.raises(InputError, match="pip install pandas"):
        make_frame({"a": [1]}, "pandas")
    with pytest.raises(InputError, match="did you mean 'polars'"):
        make_frame({"a": [1]}, "polar")
