"""The values that a sweep gives to one option: a list, or a range FROM..TO..STEP."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.config import quantities as q
from orbtour.formats.config.options import Option, doubts, find_option, naming, with_key_unit
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_number

MAX_CASES = 100_000


@dataclass(frozen=True)
class _Steps:
    """A range that is counted, but not yet written out."""

    count: int
    text: Callable[[int], str]  # of each value, counted from 0


@dataclass(frozen=True)
class Variation:
    """An option, and the values that it takes in turn.

    Ranges are written out on first use, so that a sweep of too many cases is refused at once.
    """

    option: Option
    key: str  # the option's name, as typed
    items: tuple[Any, ...]  # typed values and ranges

    @property
    def count(self) -> int:
        """The number of values, with those that repeat."""
        return sum(item.count if isinstance(item, _Steps) else 1 for item in self.items)

    @property
    def texts(self) -> tuple[str, ...]:
        """As typed."""
        return tuple(self._texts.values())

    @property
    def values(self) -> tuple[Any, ...]:
        return tuple(self._texts)

    @property
    def doubts(self) -> list[str]:
        """A warning for the first bare number that is far from sense."""
        found = (doubt for item in self._typed(ends=True) for doubt in doubts(self.key, item))
        return [f"varied {doubt}" for doubt in islice(found, 1)]

    @cached_property
    def _texts(self) -> dict[Any, str]:
        return self._read(ends=False)

    def _read(self, *, ends: bool) -> dict[Any, str]:
        """Each value once, with its text."""
        with naming(f"varied {self.key}"):
            return {self.option.read(item): self.option.text(item) for item in self._typed(ends)}

    def _typed(self, ends: bool) -> Iterator[Any]:
        """Each value as typed; of a range, all or only its `ends`."""
        for item in self.items:
            if isinstance(item, _Steps):
                places = (0, item.count - 1) if ends else range(item.count)
                yield from (with_key_unit(self.key, item.text(k)) for k in places)
            else:
                yield with_key_unit(self.key, item)


def parse_variation(key: str, typed: object) -> Variation:
    """Read "180d,270d", "180d..360d..90d", or a list from TOML or Python."""
    option = find_option(key)
    with naming(f"varied {key}"):
        if option.field == "skip_bad":
            raise InputError("cannot vary, since the objects are read once")
        if isinstance(typed, str):
            typed = _split(option, typed)
        elif isinstance(typed, dict) or not isinstance(typed, Iterable):
            typed = [typed]
        items, count = [], 0
        for item in typed:
            items.append(item)
            count += item.count if isinstance(item, _Steps) else 1
            if count > MAX_CASES:
                raise InputError(f"has more values than the limit of {MAX_CASES:,}")
        if not items:
            raise InputError("has no values")
    variation = Variation(option, key, tuple(items))
    variation._read(ends=True)  # a bad value is refused here, where its line is known
    return variation


def _split(option: Option, text: str) -> Iterable[str | _Steps]:
    if option.is_list:
        raise InputError(
            "takes a list itself, so vary it in a mission file, "
            f'under [vary], as {option.name} = [["1", "2"], ["3", "4"]]'
        )
    # Semicolons leave the comma free to mark decimals.
    items = [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]
    if option.is_range or option.is_file or option.parse is q.word:
        return items
    return (_steps(option, item) if ".." in item else item for item in items)


def _steps(option: Option, text: str) -> _Steps:
    parts = re.split(r"\s*\.\.\s*", text)
    first = option.read(parts[0]) if parts[0] else None
    if len(parts) == 2 and type(first) is int:
        parts.append("1")
    if len(parts) != 3 or not all(parts) or type(first) not in (int, float, datetime):
        raise InputError(f"{quoted(text)} is not a range FROM..TO..STEP")
    if isinstance(first, datetime):
        step_s = q.amount(q.SECONDS)(parts[2])
        count = _count((option.read(parts[1]) - first).total_seconds(), step_s, text)
        return _Steps(count, lambda k: q.date_text(first + timedelta(seconds=k * step_s)))
    parts = q.share_unit(parts)
    low, high = map(option.read, parts[:2])
    step = q.whole(0)(parts[2]) if isinstance(low, int) else option.read(parts[2])
    if None in (high, step):
        raise InputError(f"{quoted(text)} is not a range FROM..TO..STEP")
    count = _count(high - low, step, text)
    if isinstance(low, int):
        return _Steps(count, lambda k: str(low + k * step))
    digits, unit = q.split_unit(parts[0])
    start, stride = parse_number(digits), step / option.read(f"1{unit}")
    return _Steps(count, lambda k: f"{start + k * stride:.12g}{unit}")


def _count(length: float, step: float, text: str) -> int:
    if length < 0 or step <= 0:
        raise InputError(f"{quoted(text)} must rise, in steps above zero")
    if length / step >= MAX_CASES:
        raise InputError(f"{quoted(text)} has more values than the limit of {MAX_CASES:,}")
    return math.floor(length / step + 1e-9) + 1  # rounding must not lose the last value
