"""The values that a sweep gives to one option: a list, or a range FROM..TO..STEP."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.config import quantities
from orbtour.formats.config.options import (
    doubts,
    find_option,
    naming,
    read_value,
    value_text,
    with_key_unit,
)
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_number
from orbtour.mission.attributes import TargetRules, tables_of
from orbtour.mission.solar_activity import is_path
from orbtour.options.declaration import Activity, File, Ids, Option, Region, Span, Text

MAX_CASES = 100_000


@dataclass(frozen=True)
class _Steps:
    """A range that is counted, but not yet written out."""

    count: int
    text: Callable[[int], str]  # It writes each value, counted from 0.


@dataclass(frozen=True)
class Variation:
    """An option, and the values that it takes in turn.

    Ranges are written out on first use, so that a sweep of too many cases is refused at once.
    """

    option: Option
    key: str  # The option's name, as typed.
    items: tuple[Any, ...]  # Typed values and ranges.

    @property
    def count(self) -> int:
        """The number of values, with those that repeat."""
        return sum(item.count if isinstance(item, _Steps) else 1 for item in self.items)

    @property
    def texts(self) -> tuple[str, ...]:
        """The values as they were typed."""
        return tuple(text for _, text in self._distinct)

    @property
    def values(self) -> tuple[Any, ...]:
        return tuple(value for value, _ in self._distinct)

    @property
    def doubts(self) -> list[str]:
        """A warning for the first bare number that is far from sense."""
        for item in self._typed(only_ends=True):
            if found := doubts(self.key, item):
                return [f"varied {found[0]}"]
        return []

    def check(self) -> None:
        """Raise InputError for a bad value, without writing the ranges out."""
        self._read(only_ends=True)

    @cached_property
    def _distinct(self) -> list[tuple[Any, str]]:
        return self._read(only_ends=False)

    def _read(self, *, only_ends: bool) -> list[tuple[Any, str]]:
        """Each value once, with its text."""
        found = {}
        with naming(f"varied {self.key}"):
            for item in self._typed(only_ends=only_ends):
                value = read_value(self.option, item)
                found[identity_of(value)] = value, value_text(self.option, item)
        return list(found.values())

    def _typed(self, *, only_ends: bool) -> Iterator[Any]:
        """Each value as typed. Of a range, that is all its values or only its first and last."""
        for item in self.items:
            if isinstance(item, _Steps):
                places = (0, item.count - 1) if only_ends else range(item.count)
                for place in places:
                    yield with_key_unit(self.key, item.text(place))
            else:
                yield with_key_unit(self.key, item)


def identity_of(value: Any) -> Hashable:
    """What tells one value of an option from another.

    Tables of attributes with the same rules may still differ in a column that `--value` names.
    """
    if isinstance(value, tuple) and value and isinstance(value[0], TargetRules):
        return value, tuple(table.digest() for table in tables_of(value))
    return value, ()


def parse_variation(key: str, typed: object) -> Variation:
    """Read "180d,270d", "180d..360d..90d", or a list from TOML or Python."""
    option = find_option(key)
    with naming(f"varied {key}"):
        if option.record == "read_catalog":
            raise InputError("cannot vary, since the objects are read once")
        if isinstance(typed, str):
            typed = _split(option, typed)
        elif isinstance(typed, dict) or not isinstance(typed, Iterable):
            typed = [typed]
        items = []
        count = 0
        for item in typed:
            items.append(item)
            count += item.count if isinstance(item, _Steps) else 1
            if count > MAX_CASES:
                raise InputError(f"has more values than the limit of {MAX_CASES:,}")
        if not items:
            raise InputError("has no values")
    variation = Variation(option, key, tuple(items))
    variation.check()  # A bad value is refused here, where its line is known.
    return variation


def _split(option: Option, text: str) -> Iterable[str | _Steps]:
    if isinstance(option.kind, Ids):
        raise InputError(
            "takes a list itself, so vary it in a mission file, "
            f'under [vary], as {option.name} = [["1", "2"], ["3", "4"]]'
        )
    if isinstance(option.kind, Region):  # A comma is part of such a value.
        return [item.strip() for item in text.split(";") if item.strip()]
    # Semicolons leave the comma free to mark decimals.
    items = [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]
    if isinstance(option.kind, Span | File | Text):  # Two dots are part of such a value.
        return items
    return (_steps(option, item) if _is_range(option, item) else item for item in items)


def _is_range(option: Option, text: str) -> bool:
    if isinstance(option.kind, Activity) and is_path(text):
        return False
    return ".." in text


def _steps(option: Option, text: str) -> _Steps:
    parts = re.split(r"\s*\.\.\s*", text)
    first = read_value(option, parts[0]) if parts[0] else None
    if len(parts) == 2 and type(first) is int:
        parts.append("1")
    if len(parts) != 3 or not all(parts) or type(first) not in (int, float, datetime):
        raise InputError(f"{quoted(text)} is not a range FROM..TO..STEP")
    if isinstance(first, datetime):
        step_s = quantities.amount(quantities.SECONDS)(parts[2])
        count = _count((read_value(option, parts[1]) - first).total_seconds(), step_s, text)
        return _Steps(count, lambda k: quantities.date_text(first + timedelta(seconds=k * step_s)))
    parts = quantities.share_unit(parts)
    low = read_value(option, parts[0])
    high = read_value(option, parts[1])
    step = quantities.whole(0)(parts[2]) if isinstance(low, int) else read_value(option, parts[2])
    if None in (high, step):
        raise InputError(f"{quoted(text)} is not a range FROM..TO..STEP")
    count = _count(high - low, step, text)
    if isinstance(low, int):
        return _Steps(count, lambda k: str(low + k * step))
    digits, unit = quantities.split_unit(parts[0])
    start = parse_number(digits)
    stride = step / read_value(option, f"1{unit}")
    return _Steps(count, lambda k: f"{start + k * stride:.12g}{unit}")


def _count(length: float, step: float, text: str) -> int:
    if length < 0 or step <= 0:
        raise InputError(f"{quoted(text)} must rise, in steps above zero")
    if length / step >= MAX_CASES:
        raise InputError(f"{quoted(text)} has more values than the limit of {MAX_CASES:,}")
    return math.floor(length / step + 1e-9) + 1  # Rounding must not lose the last value.
