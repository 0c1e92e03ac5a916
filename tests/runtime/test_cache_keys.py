from types import FunctionType, SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from orbtour.runtime import cache_keys


class Point(NamedTuple):
    x: float
    y: float


class SwappedPoint(NamedTuple):
    y: float
    x: float


@pytest.fixture
def key_with(monkeypatch):
    """Gives the key of a module that imports one value, as a new process would work it out."""

    def key(imported, compiler_sources=()):
        monkeypatch.setattr(cache_keys, "_keys_by_module", {})
        function = FunctionType((lambda: None).__code__, {"imported": imported})
        return cache_keys.cache_key(function, compiler_sources)

    return key


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (2.0, 3.0),
        ((1.0, 2.0), (1.0, 3.0)),
        (np.array([1.0, 2.0]), np.array([1.0, 3.0])),
        (np.zeros((2, 3)), np.zeros((3, 2))),
        (Point, SwappedPoint),
        (SimpleNamespace(source_digest="one"), SimpleNamespace(source_digest="two")),
    ],
)
def test_the_key_follows_what_a_module_imports(key_with, before, after):
    assert key_with(before) == key_with(before)
    assert key_with(before) != key_with(after)


def test_the_key_follows_the_compiler(key_with, tmp_path):
    (tmp_path / "old.py").write_text("fastmath = True")
    (tmp_path / "new.py").write_text("fastmath = False")
    assert key_with(1, [tmp_path / "old.py"]) != key_with(1, [tmp_path / "new.py"])
