"""Frozen records as JSON values and back, checked against their type annotations."""

import dataclasses
import hashlib
import json
import math
import reprlib
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from orbtour.errors import InputError
from orbtour.formats.text import Source, read_text, source_name
from orbtour.options.spelling import TypedKey, for_python
from orbtour.stored import stored_fields

_KEYS = {"origin": "from", "target": "to"}  # where a stored key differs from its field
_NOUNS = {float: "a finite number", int: "a whole number", str: "text", bool: "true or false"}


def read_document(source: Source, format_name: str, newest_version: int) -> dict[str, Any]:
    """Read a JSON file of ours, which states its `format` and `format_version`."""
    name, text = source_name(source), read_text(source)
    foreign = f"not an {format_name.replace('-', ' ')}"
    if not text.lstrip().startswith(("{", "[")):
        raise InputError(f"{foreign}: it is {'no JSON' if text.strip() else 'empty'}", name)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is cut off or damaged: {error.msg.removesuffix(' at').lower()}"
        raise InputError(cause, name, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError(f"{foreign}: its nesting or a number is too large", name) from None
    if not isinstance(document, dict) or document.get("format") != format_name:
        raise InputError(f'{foreign}: it lacks "format": "{format_name}"', name)
    version: Any = document.get("format_version")
    if type(version) not in (int, float) or not (version >= 1 and version % 1 == 0):
        raise InputError(_misfit("a whole number from 1 on", version, "format_version").cause, name)
    if version > newest_version:
        cause = f"format_version {version} is newer than this orbtour reads ({newest_version})"
        raise InputError(f"{cause}; upgrade orbtour", name)
    return document


def to_json(value: Any) -> Any:
    """Return the JSON form of a record. JSON has no infinity, so that becomes null."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in stored_fields(value)]
        return {_KEYS.get(name, name): to_json(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_json(item) for item in value]
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    if hasattr(value, "item"):  # a NumPy scalar
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def fingerprint(value: Any) -> str:
    """A hash of a record's JSON form."""
    return hashlib.sha256(json.dumps(to_json(value)).encode()).hexdigest()


def from_json(kind: Any, value: Any, place: str = "") -> Any:
    """Build a `kind` from its JSON form. Unknown keys are passed over; a misfit is named."""
    shape, parts = get_origin(kind), get_args(kind)
    if shape in (Union, UnionType):
        return _first_fit(parts, value, place)
    if shape is Literal:
        _expect(value in parts, f"one of {', '.join(parts)}", value, place)
        return value
    if shape is tuple:
        _expect(isinstance(value, list), "a list", value, place)
        kinds = parts[:1] * len(value) if parts[-1] is ... else parts
        _expect(len(value) == len(kinds), f"a list of {len(kinds)}", value, place)
        return tuple(from_json(kinds[k], item, f"{place}[{k}]") for k, item in enumerate(value))
    if shape is Mapping:
        _expect(isinstance(value, dict), "an object", value, place)
        return {key: from_json(parts[1], item, f"{place}.{key}") for key, item in value.items()}
    if dataclasses.is_dataclass(kind):
        return _record(kind, value, place)
    if kind is datetime:
        return _instant(value, place)
    if kind is float and type(value) is int and value.bit_length() < 1000:
        value = float(value)
    if kind is int and type(value) is float and value.is_integer():  # JSON has one kind of number
        value = int(value)
    fits = type(value) is kind and (kind is not float or math.isfinite(value))
    _expect(fits and (kind is not int or value.bit_length() < 1000), _NOUNS[kind], value, place)
    return value.encode(errors="replace").decode() if kind is str else value


def _first_fit(kinds: tuple[Any, ...], value: Any, place: str) -> Any:
    """Records of a union must differ in the keys that they require."""
    if value is None and NoneType in kinds:
        return None
    misfits = []
    for kind in (kind for kind in kinds if kind is not NoneType):
        try:
            return from_json(kind, value, place)
        except InputError as error:
            misfits.append(error.cause)
    raise InputError(", or ".join(dict.fromkeys(misfits)))


def _record(kind: Any, value: Any, place: str) -> Any:
    _expect(isinstance(value, dict), "an object", value, place)
    found = {}
    for name, field_kind, required in _fields(kind):
        key = _KEYS.get(name, name)
        inner = f"{place}.{key}".lstrip(".")
        if key in value:
            found[name] = from_json(field_kind, value[key], inner)
        elif required:
            raise InputError(f"{inner} is missing")
    try:
        return kind(**found)
    except InputError as error:
        # The record's checks name options, and the file has the names of their fields.
        keys = {name: TypedKey(f"{place}.{name}".lstrip(".")) for name in found}
        raise InputError(for_python(error.cause, keys)) from None


@cache
def _fields(kind: Any) -> list[tuple[str, Any, bool]]:
    """Name and type of each field, and whether it lacks a default."""
    kinds = get_type_hints(kind)
    return [
        (field.name, kinds[field.name], field.default is field.default_factory)
        for field in dataclasses.fields(kind)
    ]


def _instant(value: Any, place: str) -> datetime:
    try:
        instant = datetime.fromisoformat(value)
        return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)
    except (TypeError, ValueError, OverflowError):
        raise _misfit("a date in ISO 8601", value, place) from None


def _expect(fits: bool, noun: str, value: Any, place: str) -> None:
    if not fits:
        raise _misfit(noun, value, place)


def _misfit(noun: str, value: Any, place: str) -> InputError:
    return InputError(f"{place} should be {noun}, not {reprlib.repr(value)}")
