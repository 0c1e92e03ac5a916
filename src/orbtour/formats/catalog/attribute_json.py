"""Attributes in JSON as rows of a table: a list of records, or pages of the DISCOS API."""

import json
import re
from collections.abc import Iterator
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import check_count
from orbtour.formats.catalog.labels import Row

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")
_COMMENT_LINE = re.compile(r"^[ \t]*(?://|#).*", re.MULTILINE)
_HEAD_CHARACTERS = 10_000
_DAMAGED = "the JSON is cut off or damaged"
_MOST_KEYS = 1024


def is_json(text: str) -> bool:
    return bool(_START.match(_COMMENT_LINE.sub("", text[:_HEAD_CHARACTERS])))


def json_rows(text: str) -> list[Row]:
    """A header of all keys, and a row for each record, with its line."""
    records: list[tuple[int, dict[str, str]]] = []
    labels: dict[str, None] = {}
    for line, record in _records(_COMMENT_LINE.sub("", text)):
        cells = _cells(record)
        records.append((line, cells))
        labels |= dict.fromkeys(cells)
        check_count(len(records))
        if len(labels) > _MOST_KEYS:
            raise InputError(f"its records have over {_MOST_KEYS:,} different keys", line=line)
    rows = [(line, [cells.get(label, "") for label in labels]) for line, cells in records]
    return [(1, list(labels)), *rows]


def _records(text: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """The outermost objects, with the records of a page in place of the page."""
    line, counted_to = 1, 0
    for position, outer in _outermost_objects(text):
        data = outer.get("data")
        records = data if isinstance(data, list) else [data if isinstance(data, dict) else outer]
        for record in records:
            if not isinstance(record, dict):
                raise InputError('"data" is no list of records', line=line)
            if "attributes" in record:  # the parser gives no places, so this key stands for one
                position = max(position, text.find('"attributes"', position + 1))
            line += text.count("\n", counted_to, position)
            counted_to = max(counted_to, position)
            yield line, record


def _outermost_objects(text: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with its place. They may be in a list, or follow one another as joined pages do."""
    if text.lstrip().startswith("[") and not text.rstrip().endswith("]"):
        raise InputError(_DAMAGED, line=text.rstrip().count("\n") + 1)
    decoder, end = json.JSONDecoder(), 0
    while (gap := _BETWEEN_OBJECTS.match(text, end)) and gap.end() < len(text):
        try:
            found, end = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            cause = f"{_DAMAGED}: {error.msg.removesuffix(' at').lower()}"
            raise InputError(cause, line=error.lineno) from None
        except (RecursionError, ValueError):
            raise InputError("the JSON's nesting or a number is too large") from None
        if not isinstance(found, dict):
            raise InputError("this is no record", line=text.count("\n", 0, gap.end()) + 1)
        yield gap.end(), found


def _cells(record: dict[str, Any]) -> dict[str, str]:
    """A record's plain values, and those under its "attributes", as a flattened table has them."""
    inner = record.get("attributes")
    if isinstance(inner, dict):
        record = record | {f"attributes.{key}": value for key, value in inner.items()}
    return {
        key: "" if value is None else str(value)
        for key, value in record.items()
        if not isinstance(value, dict | list)
    }
