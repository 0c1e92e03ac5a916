"""Read the value of an option from what a user typed, on a command line, in TOML or in Python.

The options themselves are declared in `options/table.py`.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import is_dataclass
from datetime import timedelta
from functools import partial
from importlib import import_module
from os import PathLike
from typing import Any, TypeGuard, assert_never

from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.errors import InputError, hint, quotable_text
from orbtour.formats.config import quantities
from orbtour.formats.config.zones import parse_zone
from orbtour.formats.json_codec import fingerprint
from orbtour.formats.longitudes import parse_longitudes
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_epoch
from orbtour.mission.attributes import one_after_another
from orbtour.mission.solar_activity import parse_activity
from orbtour.options.declaration import (
    Activity,
    Choice,
    Count,
    Date,
    Duration,
    File,
    Ids,
    Longitudes,
    Number,
    Option,
    Region,
    Share,
    Span,
    Switch,
    Text,
    Unit,
)
from orbtour.options.table import OPTIONS

Values = dict[str, Any]
"""Parsed options, by `Option.field`."""

Parser = Callable[[str], Any]

_TIME_UNITS: dict[Unit | None, quantities.Units] = {
    "days": quantities.DAYS,
    "s": quantities.SECONDS,
}
_UNITS: dict[Unit | None, quantities.Units] = {
    None: quantities.PLAIN,
    "s": quantities.ISP_S,
    "km": quantities.KM,
    "km/s": quantities.KM_S,
    "kg": quantities.KG,
    "degrees": quantities.DEG,
    "N": quantities.NEWTONS,
    "kg/m²": quantities.KG_M2,
}


def plain_key(key: str) -> str:
    """Undo the ways to spell one name: Max_Leg, "max leg" and --max-leg."""
    return re.sub(r"[\s_-]+", "-", key.strip().lower()).strip("-")


_BY_KEY = (
    OPTIONS
    | {plain_key(option.field): option for option in OPTIONS.values()}
    | {
        plain_key(f"Spacecraft.{option.field}"): option  # Errors name these fields so.
        for option in OPTIONS.values()
        if option.record == "Spacecraft"
    }
)


def is_option(key: str) -> bool:
    return plain_key(key) in _BY_KEY


def find_option(key: str, other_keys: tuple[str, ...] = ()) -> Option:
    """Look an option up by its name or its Python name. `other_keys` also serve as hints."""
    if is_option(key):
        return _BY_KEY[plain_key(key)]
    advice = ""
    if "_" in key:  # Its writer is likely to mean a Python field.
        advice = hint(key, [option.field for option in OPTIONS.values()])
    advice = advice or hint(plain_key(key), [*OPTIONS, *other_keys])
    raise InputError(f"{quoted(key)} is no option{advice}")


def parse_keywords(**given: Any) -> Values:
    """Check a function's arguments as the options of those names are checked, and drop None."""
    values = {key: parse_option(key, value)[1] for key, value in given.items() if value is not None}
    return {key: value for key, value in values.items() if value is not None}


def parse_options(typed: Mapping[str, object]) -> Values:
    """Parse the options of a command line. None stands for one that was not given."""
    values = {}
    for key, text in typed.items():
        if text is not None:
            option, value = parse_option(f"--{plain_key(key)}", text)
            values[option.field] = value
    return values


def parse_option(key: str, typed: object, shown_key: str | None = None) -> tuple[Option, Any]:
    """Find an option and parse its value. An error names the key, or else the `shown_key`."""
    option = find_option(key)
    with naming(shown_key or key):
        return option, read_value(option, with_key_unit(key, typed))


@contextmanager
def naming(key: str) -> Iterator[None]:
    """Put the key of an option before an error in its value."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {quotable_text(error)}") from None


def with_key_unit(key: str, typed: Any) -> Any:
    """Under a Python name such as time_limit_s, a bare number has the unit that the name states."""
    option = find_option(key)
    if plain_key(key) == option.name or isinstance(typed, timedelta):
        return typed
    if _reads_bare_numbers_otherwise(option) and str(typed)[-1:].isdigit():
        return f"{typed}{option.unit}"
    return typed


def doubts(key: str, typed: object) -> list[str]:
    """Point out a bare number that is far from sense, with the unit taken and the likely one."""
    # A Python name, such as budget_km_s, states its unit, and so is not looked up here.
    option = OPTIONS.get(plain_key(key))
    if option is None or option.usual is None:
        return []
    return quantities.doubted(key, value_text(option, typed), parser_of(option), option.usual)


def read_value(option: Option, typed: object) -> Any:
    """Parse what was typed, or the number, date or list that TOML or Python made of it."""
    if _is_several_files(typed, option):
        return one_after_another(read_value(option, each) for each in typed)
    if _is_file_content(option, typed):
        return _records(typed)
    if isinstance(option.kind, Activity) and isinstance(typed, SolarActivity | PathLike):
        return parse_activity(typed)
    parse = parser_of(option)
    if isinstance(typed, list | tuple) and isinstance(option.kind, Ids):
        if not typed:
            raise InputError("names no object")
        return tuple(quantities.word(_single(each)) for each in typed)
    if isinstance(typed, list | tuple) and option.repeats:
        if not typed:
            raise InputError("is empty")
        values = tuple(dict.fromkeys(parse(_single(each)) for each in typed))
        return values if len(values) > 1 else values[0]
    text = value_text(option, typed)
    if option.none and text.strip().lower() in (option.none, "none"):
        return None
    return parse(text)


def value_text(option: Option, typed: object) -> str:
    """Write a value as a user would type it."""
    if _is_several_files(typed, option):
        return " + ".join(value_text(option, each) for each in typed)
    if _is_file_content(option, typed):
        return f"{option.name}-{fingerprint(typed)[:6]}"
    if isinstance(typed, SolarActivity):
        return _activity_text(typed)
    if isinstance(typed, list | tuple):
        if option.repeats:
            return " or ".join(map(_single, typed))
        if isinstance(option.kind, Ids):
            return ",".join(_single(each).strip() for each in typed)
        if isinstance(option.kind, Span):
            return "..".join(map(_end_of_range, typed))
    return _single(typed)


def parser_of(option: Option) -> Parser:
    """The function that reads one value of this option from text."""
    kind = option.kind
    match kind:
        case Number():
            return _number_parser(kind)
        case Count():
            return partial(_parse_count, kind)
        case Longitudes():
            return parse_longitudes
        case Span():
            return quantities.span(_UNITS[kind.unit])
        case Choice():
            return quantities.one_of(*kind.words)
        case Switch():
            return quantities.switch
        case Date():
            return parse_epoch
        case Text():
            return partial(_parse_text, kind)
        case Ids():
            return quantities.ids
        case File():
            return partial(_read_file, kind)
        case Activity():
            return parse_activity
        case Region():
            return parse_zone
        case _:
            assert_never(kind)


def _number_parser(kind: Number) -> Parser:
    """The parser refuses a wrong sign. The record checks the bounds, for Python callers too."""
    if isinstance(kind, Share):
        return quantities.share
    if kind.unit == "%":
        return quantities.percent
    units = _TIME_UNITS[kind.unit] if isinstance(kind, Duration) else _UNITS[kind.unit]
    if kind.signed:
        return quantities.signed(units)
    allows_zero = kind.bounds.least <= 0 and not kind.bounds.excludes_least
    parser = quantities.amount(units, zero=allows_zero)
    return quantities.with_stated_unit(parser) if kind.needs_unit else parser


def _parse_count(kind: Count, text: str) -> int | str:
    least = int(kind.bounds.least)
    if kind.word is None:
        return quantities.whole(least)(text)
    if text.strip().lower() == kind.word:
        return kind.word
    try:
        return quantities.whole(least)(text)
    except InputError:
        raise InputError(
            f"must be {kind.word!r} or a whole number from {least} on, not {quoted(text)}"
        ) from None


def _parse_text(kind: Text, text: str) -> str:
    word = quantities.word(text)
    return word.lower() if word.lower() in kind.words else word


def _read_file(kind: File, path: str) -> Any:
    # The readers are slow to import, and `--help` imports this module.
    module = import_module(f"orbtour.formats.catalog.{kind.reader}")
    return getattr(module, f"read_{kind.reader}")(quantities.word(path))


def _activity_text(activity: SolarActivity) -> str:
    """A file's name comes with a hash, because CelesTrak's files keep their names as they grow."""
    if activity.space_weather:
        return f"{activity.space_weather.file_name} ({fingerprint(activity)[:8]})"
    return str(activity.flux_sfu or activity.level)


def _reads_bare_numbers_otherwise(option: Option) -> bool:
    """Whether a bare number under the option's own name is not in the unit of its field."""
    if isinstance(option.kind, Duration):
        return option.unit != "days"
    return isinstance(option.kind, Number) and option.kind.needs_unit


def _is_several_files(typed: object, option: Option) -> TypeGuard[Sequence[object]]:
    """Whether it lists tables, each as its path or as the rows that were read from it."""
    if not (isinstance(option.kind, File) and option.repeats):
        return False
    if not isinstance(typed, list | tuple) or not typed:
        return False
    return all(isinstance(each, str | PathLike | list | tuple) for each in typed)


def _is_file_content(option: Option, typed: object) -> bool:
    return isinstance(option.kind, File) and not isinstance(typed, str | PathLike | None)


def _records(typed: object) -> object:
    """Check what Python gives in place of a file, which is the records that were read from one."""
    rows = tuple(typed) if isinstance(typed, list | tuple) else (typed,)
    if not all(map(is_dataclass, rows)):
        raise InputError("must be the path of a file, in quotes")
    return rows if isinstance(typed, list | tuple) else typed


def _single(typed: object) -> str:
    if isinstance(typed, list | tuple | dict):
        raise InputError("takes a single value here, not a list or a table")
    if isinstance(typed, timedelta):
        return f"{typed.total_seconds()}s"
    return str(typed)


def _end_of_range(typed: object) -> str:
    """An infinite end is written as an open one."""
    text = _single(typed).strip()
    return "" if text.lstrip("+-") == "inf" else text
