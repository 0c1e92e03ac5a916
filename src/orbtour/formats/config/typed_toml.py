"""TOML as people type it, where a value that has one meaning needs no quotes."""

import json
import re
import tomllib
from dataclasses import dataclass
from typing import Any

from orbtour.errors import InputError

_HEADER = re.compile(r"\s*\[([^\]]+)\]")
_ASSIGNMENT = re.compile(r"\s*[\"']?([\w -]{1,60}?)[\"']? {0,60}[=:](.*)")
_FLAT_LIST = re.compile(r"\[([^\[\]\"'#]*?),? ?\]\s*(#.*)?")  # Quotes could hide a comma.
_QUOTED = re.compile(r"[\"'“”„‘’](.*?)[\"'“”‘’]\s*(#.*)?")  # noqa: RUF001
_MOST_KEY_PARTS = 20  # The time and memory of tomllib grow with the square of a key's parts.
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
    key = assignment[1]
    value = assignment[2].strip()
    items = _FLAT_LIST.fullmatch(value)
    # A comma between digits is left alone, since 1,5d may mean 1.5d.
    if items and not _is_toml(value) and not re.search(r"\d,\d", items[1]):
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


@dataclass(frozen=True)
class KeyLines:
    """The line of each key of a file, by its table and its name. The top level has no table."""

    lines: dict[tuple[str | None, str], int]

    def line_of(self, key: str, table: str | None) -> int | None:
        """A key of an inline table is on the line of that table."""
        if table is not None and (table, key) not in self.lines:
            return self.lines.get((None, table))
        return self.lines.get((table, key))


def key_lines(text: str) -> KeyLines:
    """Find the keys of a file again, since tomllib keeps no places."""
    lines: dict[tuple[str | None, str], int] = {}
    table = None
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            table = header[1].strip(" \"'")
            lines.setdefault((None, table), number)
        elif assignment := _ASSIGNMENT.fullmatch(line):
            lines.setdefault((table, assignment[1]), number)
        elif table is None:
            # A dotted key, such as max.leg, names its table itself.
            own_table, _, rest = line.lstrip().partition(".")
            if assignment := _ASSIGNMENT.fullmatch(rest):
                lines.setdefault((own_table, assignment[1]), number)
    return KeyLines(lines)
