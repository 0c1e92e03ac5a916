"""How a stored record gains a field without changing the files that do not use it."""

from collections.abc import Iterator, Mapping
from dataclasses import Field, field, fields, is_dataclass
from typing import Any, TypeVar

Value = TypeVar("Value")


def added(
    default: Value,
    *,
    version: int = 1,
    value_versions: Mapping[Any, int] | None = None,
    **options: Any,
) -> Value:
    """Declare a field that the first release lacked. Files omit it while it has its default.

    If an older release would misread a file by passing over the field, give the `version` that
    the file must then state. `value_versions` has that of each value that was added later still.
    Other options go to `dataclasses.field`.
    """
    metadata = {"version": version, "value_versions": value_versions}
    return field(default=default, kw_only=True, metadata=metadata, **options)


def stored_fields(record: Any) -> Iterator[Field[Any]]:
    """The fields that a file holds of this record."""
    for each in (each for each in fields(record) if each.metadata.get("stored", True)):
        if "version" not in each.metadata or getattr(record, each.name) != each.default:
            yield each


def format_version(value: Any) -> int:
    """The oldest format that can hold a record and all the records in it."""
    if is_dataclass(value):
        own = [_version_of(each, getattr(value, each.name)) for each in stored_fields(value)]
        return max([*own, *(format_version(getattr(value, each.name)) for each in fields(value))])
    return max(map(format_version, value), default=1) if isinstance(value, tuple) else 1


def _version_of(declared: Field[Any], value: Any) -> int:
    version: int = declared.metadata.get("version", 1)
    if value_versions := declared.metadata.get("value_versions"):
        version = value_versions.get(value, version)
    return version
