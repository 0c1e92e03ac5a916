"""Mission files: the options of `plan` in TOML, with the catalogue that they apply to."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from orbtour.errors import InputError, hint
from orbtour.formats.config.options import (
    GROUPS,
    OPTIONS,
    Values,
    doubts,
    find_option,
    is_option,
    parse_option,
    plain_key,
)
from orbtour.formats.config.typed_toml import line_of, parse_toml
from orbtour.formats.config.variations import Variation, parse_variation
from orbtour.formats.text import Source, quoted, read_text, source_name, user_path

FORMAT_VERSION = 1

_MAX_CHARACTERS = 4_000_000
_SOURCE_KEYS = ("source", "catalog", "catalogue")
_OWN_KEYS = (*_SOURCE_KEYS, "out", "vary", "format-version")
# In TOML "data\targets.csv" holds a tab. No path is meant to.
_PATH_REPAIRS = str.maketrans(
    {"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"}
)


@dataclass
class MissionFile:
    """What a mission file says. Its paths are already resolved against its own folder."""

    source: str = ""
    out: Path | None = None
    values: Values = field(default_factory=dict)
    variations: list[Variation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_mission_file(source: Source) -> bool:
    return Path(source).name.lower().endswith((".toml", ".toml.gz", ".toml.txt"))


def read_mission_file(path: Source) -> MissionFile:
    """Read a mission file. An error names its line."""
    found, seen = MissionFile(), set()
    name = source_name(path)
    text = read_text(path, lambda warning: found.warnings.append(f"{name}: {warning}"))
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"is longer than the limit of {_MAX_CHARACTERS:,} characters", name)
    for table, key, typed in _entries(parse_toml(text, name)):
        varied = plain_key(table or "") == "vary"
        try:
            _check_table(table, key)
            identity = (
                _take(found, _full_key(table, key, typed), typed, varied, user_path(path).parent),
                varied,
            )
            if identity in seen:
                raise InputError(f"{identity[0]} is given twice")
            seen.add(identity)
        except InputError as error:
            raise InputError(error.cause, name, line_of(key, table, text)) from None
        if not varied:
            found.warnings += [
                f"{name}: {doubt}" for doubt in doubts(_full_key(table, key, typed), typed)
            ]
    if not found.source:
        raise InputError('names no objects; add a line such as source = "debris.tle"', name)
    return found


def _full_key(table: str | None, key: str, typed: Any) -> str:
    """Under [max], leg means max-leg. A key that cannot belong to its table stands by itself."""
    full_key = f"{table}-{key}"
    if not is_option(full_key):
        return key
    if is_option(key):
        try:
            parse_option(full_key, typed)
        except InputError as error:
            with suppress(InputError):
                return parse_option(key, typed)[0].name
            raise error from None
    return full_key


def _check_table(table: str | None, key: str) -> None:
    """Under [spacecraft], name = "Tug" is not meant to drop the objects of other names."""
    filters = [option.name for option in GROUPS["Objects"] if not option.is_switch]
    if plain_key(table or "") in ("spacecraft", "chaser") and plain_key(key) in filters:
        raise InputError(f"{key} chooses among the objects, and cannot describe the {table}")


def _take(found: MissionFile, key: str, typed: Any, varied: bool, folder: Path) -> str:
    """Put one entry where it belongs, and return its proper name."""
    plain = plain_key(key)
    if plain in OPTIONS and OPTIONS[plain].is_file:
        paths = typed.split(",") if varied and isinstance(typed, str) else typed
        typed = _beside(folder, paths)
    if varied:
        found.variations.append(parse_variation(key, typed))
        return found.variations[-1].option.name
    if plain == "format-version":
        if typed not in (FORMAT_VERSION, str(FORMAT_VERSION)):
            raise InputError(
                f"format_version is {quoted(str(typed))}; this orbtour reads {FORMAT_VERSION}"
            )
        return plain
    if plain in (*_SOURCE_KEYS, "out"):
        if not isinstance(typed, str) or not typed.strip() or "\0" in typed:
            raise InputError(f"{key} must be a path in quotes")
        path = typed.strip(" ").translate(_PATH_REPAIRS)
        resolved = folder / user_path(path)
        if plain == "out":
            found.out = resolved
            return plain
        is_no_path = path == "-" or path.lower().startswith(("example:", "celestrak:"))
        found.source = path if is_no_path else str(resolved)
        return "source"
    if isinstance(typed, dict):
        raise InputError(f"[{key}] is no table of a mission file{hint(plain, _OWN_KEYS)}")
    find_option(key, _OWN_KEYS)
    option, value = parse_option(key, typed)
    found.values[option.field] = value
    return option.name


def _beside(folder: Path, typed: Any) -> Any:
    """A path, or a list of them, as the mission file means it."""
    if isinstance(typed, list):
        return [_beside(folder, each) for each in typed]
    if not isinstance(typed, str) or typed.strip().lower() in ("", "none") or "\0" in typed:
        return typed
    return str(folder / user_path(typed.strip(" ").translate(_PATH_REPAIRS)))


def _entries(document: dict[str, Any]) -> Iterator[tuple[str | None, str, Any]]:
    """Yield table, key and value. A table may have any name but a misspelt "vary"."""
    for key, value in document.items():
        if isinstance(value, dict) and (plain_key(key) == "vary" or not hint(key, ["vary"])):
            yield from ((key, inner, typed) for inner, typed in value.items())
        else:
            yield None, key, value
