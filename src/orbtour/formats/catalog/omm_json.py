"""OMMs as JSON."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.columns import Column
from orbtour.formats.catalog.omm import COLUMNS, quantity_of, take, too_deep
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import MAX_NESTING, quoted

_BETWEEN_JSON_OBJECTS = re.compile(r"[\s,\[\]]*")
_JSON_WRAPPER = re.compile(r'\s*\{\s*"\w+"\s*:\s*(?=\[\s*\{)')
_JSON_WINDOW = 1 << 15  # characters; the longest OMM that the services send has 2,000


def read_json(text: str, builder: CatalogBuilder) -> None:
    """Read a list of OMMs, a single one, one on each line, or a list under one key."""
    check_count(text.count('"MEAN_ANOMALY"'))
    for fields, line, source in _json_objects(text, builder):
        cells = {q: _text(value) for key, value in fields.items() if (q := quantity_of(key))}
        if cells.keys() - {"value"}:
            take(Record(cells, COLUMNS, line, None, partial(_line_of_key, source, line)), builder)
        else:
            builder.reject(InputError(f"{quoted(' '.join(source.split()))} is no OMM", line=line))


def _text(value: object) -> str:
    if isinstance(value, str):  # as numbers are too, which the decoder leaves as written
        return value
    return "" if value is None else json.dumps(value)


def _line_of_key(source: str, first_line: int, column: Column) -> int:
    return first_line + source.count("\n", 0, max(0, source.upper().find(f'"{column.label}"')))


def _json_objects(text: str, builder: CatalogBuilder) -> Iterator[tuple[dict[str, Any], int, str]]:
    """Yield each object with its first line and its text. One at a time keeps memory low."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    at, stop = 0, len(text)
    if wrapper := _JSON_WRAPPER.match(text):
        at, stop = wrapper.end(), text.rfind("]") + 1 if text.rstrip().endswith("}") else stop
    line, open_lists = 1 + text.count("\n", 0, at), 0
    while True:
        gap = _BETWEEN_JSON_OBJECTS.match(text, at, max(at, stop))
        assert gap  # the pattern matches the empty string
        at, line = gap.end(), line + gap[0].count("\n")
        open_lists += gap[0].count("[") - gap[0].count("]")
        if open_lists > MAX_NESTING:
            raise too_deep(line)
        if at >= stop:
            break
        # An error counts the lines before it, so the decoder is shown only a window of the text.
        window = text[at : at + _JSON_WINDOW]
        try:
            fields, length = decoder.raw_decode(window)
        except RecursionError:
            raise too_deep(line) from None
        except json.JSONDecodeError as error:
            cause = f"the JSON is damaged or cut off ({error.msg.removesuffix(' at')})"
            builder.reject(InputError(cause, line=line + error.lineno - 1))
            following = text.find("{", at + 1)
            if following < 0:
                return
            length = following - at
        else:
            if window.count("[", 0, length) + window.count("{", 0, length) > MAX_NESTING:
                _check_depth(fields, line)
            yield fields if isinstance(fields, dict) else {}, line, window[:length]
        line += text.count("\n", at, at + length)
        at += length
    if open_lists > 0:
        builder.reject(InputError("the JSON ends before its list does; is it cut off?", line=line))


def _check_depth(value: object, line: int, depth: int = 1) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_NESTING:
            raise too_deep(line)
        for inner in value.values() if isinstance(value, dict) else value:
            _check_depth(inner, line, depth + 1)
