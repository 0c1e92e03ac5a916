"""TOML as people type it, where a value that has one meaning needs no quotes."""

import json
import re
import tomllib
from typing import Any

from orbtour.errors import InputError

_ASSIGNMENT = re.compile(r"\s*[\"']?([\w -]{1,60}?)[\"']? {0,60}[=:](.*)")
_QUOTED = re.compile(r"[\"'“”„‘’](.*?)[\"'“”‘’]\s*(#.*)?")  # noqa: RUF001


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Parse a file's text. Floats stay as typed, since start = 1.10 may be an id."""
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


def line_of(key: str, table: str | None, text: str) -> int | None:
    """Find a key of a `table`, or of the top level, again: tomllib keeps no places."""
    current = None
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[([\w -]+)\]", line):
            current = header[1].strip()
            if table is None and current == key:
                return number
        elif found := _ASSIGNMENT.fullmatch(line):
            is_inline_table = current is None and found[1] == table
            if is_inline_table or (current, found[1]) == (table, key):
                return number
    return None
