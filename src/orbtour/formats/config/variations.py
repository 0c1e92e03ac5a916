"""The values that a sweep gives to one option: a list, or a range FROM..TO..STEP."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.config import quantities as q
from orbtour.formats.config.options import Option, find_option, naming, with_key_unit
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_number

MAX_CASES = 100_000


@dataclass(frozen=True)
class Variation:
    """An option, and the values that it takes in turn."""

    option: Option
    texts: tuple[str, ...]  # as typed
    values: tuple[Any, ...]


def parse_variation(key: str, typed: object) -> Variation:
    """Read "180d,270d", "180d..360d..90d", or a list from TOML or Python."""
    option = find_option(key)
    with naming(f"varied {key}"):
        if option.field == "skip_bad":
            raise InputError("cannot vary, since the objects are read once")
        if isinstance(typed, str):
            items: list[Any] = _split(option, typed)
        elif isinstance(typed, Iterable) and not isinstance(typed, dict):
            items = list(typed)
        else:
            items = [typed]
        if not items:
            raise InputError("has no values")
        items = [with_key_unit(key, item) for item in items]
        texts = {option.read(item): option.text(item) for item in items}  # each value once
    return Variation(option, tuple(texts.values()), tuple(texts))


def _split(option: Option, text: str) -> list[str]:
    if option.is_list:
        raise InputError(
            "takes a list itself, so vary it in a mission file, "
            f'under [vary], as {option.name} = [["1", "2"], ["3", "4"]]'
        )
    # Semicolons leave the comma free to mark decimals.
    items = [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]
    if option.is_range or option.parse is q.word:
        return items
    return [each for item in items for each in (_steps(option, item) if ".." in item else [item])]


def _steps(option: Option, text: str) -> list[str]:
    parts = re.split(r"\s*\.\.\s*", text)
    first = option.read(parts[0]) if parts[0] else None
    if len(parts) == 2 and type(first) is int:
        parts.append("1")
    if len(parts) != 3 or not all(parts) or type(first) not in (int, float, datetime):
        raise InputError(f"{quoted(text)} is not a range FROM..TO..STEP")
    if isinstance(first, datetime):
        step_s = q.amount(q.SECONDS)(parts[2])
        count = _count((option.read(parts[1]) - first).total_seconds(), step_s, text)
        return [q.date_text(first + timedelta(seconds=k * step_s)) for k in range(count)]
    parts = q.share_unit(parts)
    low, high = map(option.read, parts[:2])
    step = q.whole(0)(parts[2]) if isinstance(low, int) else option.read(parts[2])
    if None in (high, step):
        raise InputError(f"{quoted(text)} is not a range FROM..TO..STEP")
    count = _count(high - low, step, text)
    if isinstance(low, int):
        return [str(low + k * step) for k in range(count)]
    digits, unit = q.split_unit(parts[0])
    start, stride = parse_number(digits), step / option.read(f"1{unit}")
    return [f"{start + k * stride:.12g}{unit}" for k in range(count)]


def _count(length: float, step: float, text: str) -> int:
    if length < 0 or step <= 0:
        raise InputError(f"{quoted(text)} must rise, in steps above zero")
    if length / step >= MAX_CASES:
        raise InputError(f"{quoted(text)} has more values than the limit of {MAX_CASES:,}")
    return math.floor(length / step + 1e-9) + 1  # rounding must not lose the last value
