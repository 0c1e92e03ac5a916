"""The inner objects and lists of a record in JSON, as flat keys such as a table's header has."""

import json
import re
from collections.abc import Iterator
from typing import Any

from orbtour.formats.catalog.columns import STATE, recognise
from orbtour.formats.catalog.statements import STATED, stated_by
from orbtour.formats.catalog.systems import frames_in

# A vector's key may have a frame before its name, and a frame or a unit after it.
_VECTOR = re.compile(
    r"(?P<before>.*?[_ ])??"
    r"(?:(?P<position>position|pos|r(?![a-z]))|(?P<velocity>velocity|vel|v(?![a-z]))"
    r"|(?P<state>state|cartesian|rv|pv))"
    r"(?:_?vector|_?vec)?(?P<after>.*)",
    re.IGNORECASE,
)


def text_of(value: object) -> str:
    if isinstance(value, str):  # as numbers are too, which the decoder leaves as written
        return value
    return "" if value is None else json.dumps(value)


def flattened(fields: dict[str, Any]) -> dict[str, Any]:
    """Lift the members of inner objects, unless their keys repeat as those of records do."""
    flat: dict[str, Any] = {}
    lifted: set[str] = set()
    for key, value in fields.items():
        if not isinstance(value, dict | list):
            flat.setdefault(key, value)
            continue
        members = dict(_members(key, value))
        if any(flat[name] != members[name] or _is_field(name) for name in lifted & members.keys()):
            return fields
        lifted.update(members)
        for name in members.keys() & fields.keys():
            if not _is_field(name):  # the check must see both statements
                members[f"{key}:{name}"] = members.pop(name)
        flat |= members
    return flat


def _is_field(key: str) -> bool:
    """Whether a key is a record's own, where a position and a velocity may share their frame."""
    column = recognise(key)
    return not column or column.quantity not in STATED


def _members(key: str, value: dict[str, Any] | list[Any]) -> Iterator[tuple[str, Any]]:
    if parts := _vector_parts(key, value):
        yield from parts.items()
    elif isinstance(value, list):
        is_tle = len(value) <= 3 and all(type(each) is str for each in value)
        yield key, "\n".join(value) if is_tle else value
    elif key.lower().endswith(("unit", "units")):
        yield "units", " ".join(map(text_of, value.values()))
    elif "value" in value and value.keys() <= {"value", "unit", "units"} and recognise(key):
        unit = value.get("unit") or value.get("units")
        yield key, f"{text_of(value['value'])} {unit}" if unit else value["value"]
    elif stated_by(key, "") == "frame":  # such as {"name": "TOD", "epoch": "2020-01-01"}
        for name, member in value.items():
            if name.lower() in ("name", "id", "type", "value", "axes"):
                yield f"{key} {name}:frame", member
            else:
                yield "frame_epoch" if name.lower() == "epoch" else name, member
    elif not key.lower().startswith("cov"):
        yield from flattened(value).items()
        for frame in frames_in(key):  # as in {"ecef": {"x": ...}}
            yield f"{key} frame", frame


def _vector_parts(key: str, value: dict[str, Any] | list[Any]) -> dict[str, Any]:
    """Such as x_km, y_km and z_km for "position_km", or nothing if this is no vector."""
    named = _VECTOR.fullmatch(key)
    if not named:
        return {}
    axes = STATE[:3] if named["position"] else STATE[3:] if named["velocity"] else STATE
    others: dict[str, Any] = {}
    if isinstance(value, dict):
        others = {name.lower(): member for name, member in value.items()}
        if named["state"] or not others.keys() >= set("xyz"):
            return {}
        value = [others.pop(axis) for axis in "xyz"]
    if len(value) != len(axes) or not all(type(each) is str for each in value):
        return {}
    unit = others.pop("units", None) or others.pop("unit", None)
    labels = [f"{named['before'] or ''}{axis}{named['after']}" for axis in axes]
    if not all(map(recognise, labels)):
        return {}
    numbers = [f"{number} {unit}" if unit else number for number in value]
    return dict(zip(labels, numbers, strict=True)) | others
