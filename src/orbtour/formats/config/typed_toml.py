"""TOML as people type it, where a value that has one meaning needs no quotes."""

import json
import re
import tomllib
from typing import Any

from orbtour.errors import InputError

_ASSIGNMENT = re.compile(r"\s*[\"']?([\w -]{1,60}?)[\"']? {0,60}[=:](.*)")
_FLAT_LIST = re.compile(r"\[([^\[\]\"'#]*?),? ?\]\s*(#.*)?")  # quotes could hide a comma
_QUOTED = re.compile(r"[\"'“”„‘’](.*?)[\"'“”‘’]\s*(#.*)?")  # noqa: RUF001
_MOST_KEY_PARTS = 20  # tomllib's time and memory grow with the square of a key's parts
_KEY_PART = r"""[^\S\n]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[^\S\n]*+"""
_LONG_KEY = re.compile(rf"\.(?:{_KEY_PART}\.){{{_MOST_KEY_PARTS - 1}}}")


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Parse a file's text. Floats stay as typed, since start = 1.10 may be an id."""
    if long_key := _LONG_KEY.search(text):
        cause = f"a dotted key has more parts than the limit of {_MOST_KEY_PARTS}"
        raise InputError(cause, name, 1 + text.count("\n", 0, long_key.start()))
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
    items = _FLAT_LIST.fullmatch(value)
    if items and not _is_toml(value) and not re.search(r"\d,\d", items[1]):  # 1,5d may be 1.5d
        value = f"[{', '.join(_with_quotes(item.strip()) for item in items[1].split(','))}]"
    return f'"{key}" = {_with_quotes(value)}'


def _with_quotes(value: str) -> str:
    if _is_toml(value) or value.startswith(("[", "{", '"""', "'''")):
        return value
    if in_quotes := _QUOTED.fullmatch(value):
        value = in_quotes[1]
    elif value.startswith(('"', "'")):
        return value
    else:
        value = value.partition("#")[0].strip()
    return json.dumps(value, ensure_ascii=False)


def _is_toml(value: str) -> bool:
    try:
        tomllib.loads(f"key = {value}")
    except tomllib.TOMLDecodeError:
        return False
    return True


def line_of(key: str, table: str | None, text: str) -> int | None:
    """Find a key of a `table`, or of the top level, again: tomllib keeps no places."""
    current = None
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[([^\]]+)\]", line):
            current = header[1].strip(" \"'")
            if table is None and current == key:
                return number
        elif found := _ASSIGNMENT.fullmatch(line.replace(f"{table}.", "", 1)):
            is_inline_table = current is None and found[1] == table
            is_dotted_key = current is None and line.lstrip().startswith(f"{table}.")
            if is_inline_table or (found[1] == key and (current == table or is_dotted_key)):
                return number
    return None
