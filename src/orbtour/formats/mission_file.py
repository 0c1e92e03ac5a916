"""Mission files: the options of `plan` in TOML, with the catalogue that they apply to."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from orbtour.errors import InputError, hint
from orbtour.formats.options import Values, find_option, parse_option, plain_key
from orbtour.formats.text import Source, quoted, read_text, source_name
from orbtour.formats.variations import Variation, parse_variation

FORMAT_VERSION = 1

_MAX_CHARACTERS = 4_000_000
_SOURCE_KEYS = ("source", "catalog", "catalogue")
_OWN_KEYS = (*_SOURCE_KEYS, "out", "vary", "format-version")
_ASSIGNMENT = re.compile(r"\s*[\"']?([\w -]{1,60}?)[\"']? {0,60}[=:](.*)")
_QUOTED = re.compile(r"[\"'“”„‘’](.*?)[\"'“”‘’]\s*(#.*)?")  # noqa: RUF001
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
    for key, typed, varied in _entries(_parse(text, name)):
        try:
            identity = _take(found, key, typed, varied, Path(path).expanduser().parent), varied
            if identity in seen:
                raise InputError(f"{identity[0]} is given twice")
            seen.add(identity)
        except InputError as error:
            raise InputError(error.cause, name, _line_of(key, text, varied)) from None
    if not found.source:
        raise InputError('names no objects; add a line such as source = "debris.tle"', name)
    return found


def _take(found: MissionFile, key: str, typed: Any, varied: bool, folder: Path) -> str:
    """Put one entry where it belongs, and return its proper name."""
    plain = plain_key(key)
    if varied:
        found.variations.append(parse_variation(key, typed))
        return found.variations[-1].option.name
    if plain == "format-version":
        if typed != FORMAT_VERSION:
            raise InputError(
                f"format_version is {quoted(str(typed))}; this orbtour reads {FORMAT_VERSION}"
            )
        return plain
    if plain in (*_SOURCE_KEYS, "out"):
        if not isinstance(typed, str) or not typed.strip() or "\0" in typed:
            raise InputError(f"{key} must be a path in quotes")
        path = typed.strip(" ").translate(_PATH_REPAIRS)
        resolved = Path(path).expanduser() if path.startswith("~/") else folder / path
        if plain == "out":
            found.out = resolved
            return plain
        found.source = path if path == "-" or path.lower().startswith("example:") else str(resolved)
        return "source"
    if isinstance(typed, dict):
        raise InputError(f"[{key}] is no table of a mission file{hint(plain, _OWN_KEYS)}")
    find_option(key, _OWN_KEYS)
    option, value = parse_option(key, typed)
    found.values[option.field] = value
    return option.name


def _entries(document: dict[str, Any]) -> Iterator[tuple[str, Any, bool]]:
    """Yield key, value and whether it is varied. Other tables only arrange the file."""
    for key, value in document.items():
        is_vary = plain_key(key) == "vary"
        if isinstance(value, dict) and (is_vary or not hint(key, ["vary"])):
            yield from ((inner, typed, is_vary) for inner, typed in value.items())
        else:
            yield key, value, False


def _parse(text: str, name: str) -> dict[str, Any]:
    # Floats stay as typed, since start = 1.10 may be an id.
    try:
        try:
            return tomllib.loads(text, parse_float=str)
        except tomllib.TOMLDecodeError:
            return tomllib.loads("\n".join(map(_repaired, text.split("\n"))), parse_float=str)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line = re.match(r"line (\d+)", place)
        cause = cause.replace("Cannot overwrite a value", "a key is given twice")
        raise InputError(f"not valid TOML: {cause}", name, int(line[1]) if line else None) from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: nesting or a number is too large", name) from None


def _repaired(line: str) -> str:
    """Quote a value that TOML refuses but that has one meaning, as in duration = 365d."""
    line = line.replace("\u00a0", " ")
    assignment = _ASSIGNMENT.fullmatch(line)
    if not assignment:
        return line
    key, value = assignment[1], assignment[2].strip()
    if _is_toml(f"key = {value}") or value.startswith(("[", "{", '"""', "'''")):
        return f'"{key}" = {value}'
    if in_quotes := _QUOTED.fullmatch(value):
        value = in_quotes[1]
    elif value.startswith(('"', "'")):
        return line
    else:
        value = value.partition("#")[0].strip()
    return f'"{key}" = {json.dumps(value, ensure_ascii=False)}'


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _line_of(key: str, text: str, varied: bool) -> int | None:
    """Find a key again, since tomllib keeps no places."""
    in_vary = False
    for number, line in enumerate(text.split("\n"), 1):
        if table := re.match(r"\s*\[([\w -]+)\]", line):
            in_vary = plain_key(table[1]) == "vary"
            if table[1].strip() == key:
                return number
        elif (found := _ASSIGNMENT.fullmatch(line)) and found[1] == key and in_vary == varied:
            return number
    return None
