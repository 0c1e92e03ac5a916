"""Check the fields of a record against the declarations of their options, as it is built.

Rules that involve the catalogue, or that contradict each other, are for `checks.py`.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import Field, fields
from numbers import Integral, Real
from types import NoneType
from typing import Any, get_args

from orbtour.errors import InputError, hint, joined
from orbtour.options import table
from orbtour.options.declaration import (
    Bounds,
    Choice,
    Count,
    Ids,
    Number,
    Option,
    Span,
    Switch,
    Text,
    Unit,
)

MAX_VISITS = table.MAX_VISITS
MAX_DURATION_DAYS = table.MAX_DURATION_DAYS
MAX_ECCENTRICITY = 0.3  # The leg designer does not reach beyond this.


def check_fields(record: Any) -> None:
    """Refuse a value that its option does not allow. A switch that is 0 or 1 becomes a bool."""
    for option, field in _declared_fields(record):
        value = getattr(record, field.name)
        is_unset = value is None and NoneType in get_args(field.type)
        is_default_word = isinstance(value, str) and value == field.default
        if is_unset or is_default_word:
            continue
        _check_value(value, option)
        if isinstance(option.kind, Switch):
            object.__setattr__(record, field.name, bool(value))


def given_options(record: Any) -> list[Option]:
    """The options whose fields in a record differ from their defaults."""
    given = []
    for option, field in _declared_fields(record):
        value = getattr(record, field.name)
        if isinstance(value, Collection) and not isinstance(value, str):
            is_given = len(value) > 0  # An array cannot be compared with the default.
        else:
            is_given = value != field.default
        if is_given:
            given.append(option)
    return given


def check_relations(record: Any) -> None:
    """Refuse an option that is given with a rival, or without the one that it needs."""
    given = given_options(record)
    names = {option.name for option in given}
    minimize = getattr(record, "minimize", None)
    for option in given:
        rival = next((other for other in given if option.contradicts(other, minimize)), None)
        if rival and option.rivals:
            raise InputError(
                f"{option.flag} and {rival.flag} contradict each other: "
                f"both say {option.rivals.question}, so give one of them"
            )
        if option.needs and option.needs not in names:
            raise InputError(f"{option.flag} means nothing alone: give --{option.needs} too")


def check_number(value: object, name: str, bounds: Bounds, unit: Unit | None = None) -> None:
    """Refuse anything but a finite number within the bounds. An error calls it by the name."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    number = float(value)
    in_unit = f" {unit}" if unit else ""
    if bounds.excludes_least and number <= bounds.least:
        above = "positive" if bounds.least == 0 else f"above {bounds.least:g}{in_unit}"
        raise InputError(f"{name} must be {above}, not {number:g}")
    if number < bounds.least:
        raise InputError(f"{name} must be at least {bounds.least:g}{in_unit}, not {number:g}")
    if number > bounds.most:
        raise InputError(f"{name} is {number:g}{in_unit}, above the limit of {bounds.most:g}")


def check_word(value: object, name: str, words: Sequence[str]) -> None:
    """Refuse anything but one of the words. An error calls it by the name."""
    if value not in words:
        cause = f"{name} must be {joined(words, 'or')}, not {value!r}"
        raise InputError(cause + hint(str(value), words))


def _declared_fields(record: Any) -> Iterator[tuple[Option, Field[Any]]]:
    for field in fields(record):
        if field.name in table.BY_FIELD:
            yield table.BY_FIELD[field.name], field


def _check_value(value: Any, option: Option) -> None:
    """Dates and the contents of files have types of their own, which `Mission` checks."""
    flag = option.flag
    match option.kind:
        case Number(bounds=bounds, unit=unit):
            check_number(value, flag, bounds, unit)
        case Count(bounds=bounds):
            if not isinstance(value, Integral):
                raise InputError(f"{flag} must be a whole number, not {value!r}")
            check_number(value, flag, bounds)
        case Choice(words=words):
            check_word(value, flag, words)
        case Switch():
            if value not in (True, False, None):
                raise InputError(f"{flag} must be True or False, not {value!r}")
        case Span():
            if not _is_list_of(Real, value) or len(value) != 2:
                raise InputError(f"{flag} must be a pair (least, most), not {value!r}")
        case Ids():
            if not _is_list_of(object, value):
                raise InputError(f"{flag} must be a list of one or more ids, not {value!r}")
        case Text() if option.repeats:
            if not isinstance(value, str) and not _is_list_of(str, value):
                raise InputError(f"{flag} must be a text or a list of texts, not {value!r}")


def _is_list_of(kind: type, value: object) -> bool:
    """Whether it is a list, a tuple, an array or the like, with one or more items of this kind."""
    if isinstance(value, str) or not isinstance(value, Collection):
        return False
    return len(value) > 0 and all(isinstance(item, kind) for item in value)
