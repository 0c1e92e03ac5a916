"""The lines of a TLE inside the cells of a table or the strings of JSON, under any name."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.tle import line_role, tle_body
from orbtour.mission.identifiers import plain_number

_BREAK = re.compile(r"[\r\n]+|(?:\\[rn])+|(?<=[ \d]{4}\d) +(?=2 [ \w]{5} [ \d]{3}\.\d{4} )")
_LEAST_LENGTH = 100  # of a text that holds both lines


def split_lines(texts: Iterable[str]) -> Iterator[str]:
    """Each text, tidied, or each of its lines if it is long enough to hold a whole TLE."""
    for text in texts:
        for line in _BREAK.split(text) if len(text) > _LEAST_LENGTH else (text,):
            yield line.strip().replace("\xa0", " ")


def count_tles(texts: Iterable[str]) -> int:
    """The count of element sets that have both their lines among `texts`."""
    roles = [line_role(line) for line in split_lines(text for text in texts if len(text) > 20)]
    return min(roles.count("1"), roles.count("2"))


def place_of_tle(texts: Sequence[str]) -> int | None:
    """Which of `texts` holds line 2 of an element set, if they hold both lines of one."""
    if not count_tles(texts):
        return None
    return next(k for k, text in enumerate(texts) if "2" in map(line_role, split_lines([text])))


def contradicts_tle(record: Record, text: str) -> bool:
    """Whether a record's node or mean motion is not that of the line 2 in `text`."""
    line = text
    if not line.startswith("2 "):
        line = next((each for each in split_lines([text]) if each.startswith("2 ")), "")
    node, motion = line[17:25].lstrip(), line[52:63].lstrip()
    if node == record.cells.get("raan") and motion == record.cells.get("mean_motion"):
        return False  # downloads repeat the very digits
    try:
        node_deg = abs(record.number("raan") - float(node)) % 360.0
        motion_rev_day = abs(record.number("mean_motion") - float(motion))
    except ValueError:  # the line is out of its columns, or the reader of the elements will object
        return False
    return 0.01 < node_deg < 359.99 or motion_rev_day > 0.01


def embedded_body(record: Record, texts: Iterable[str], builder: CatalogBuilder) -> Body:
    """The object of the one TLE among `texts`. The record may add a name and a value."""
    found: dict[str, list[str]] = {"1": [], "2": []}
    before = title = ""
    for line in split_lines(texts):
        if (role := line_role(line)) in found:
            found[role].append(line)
            title = before if role == "1" else title
        before = line
    for role, lines in found.items():
        if len(lines) != 1:
            fault = "is there more than once" if lines else "is missing or cut off"
            raise InputError(f"line {role} of the TLE {fault}", line=record.line)
    # With no column of names, a name is what stands before line 1, unless it is a number or date.
    name = record.text("name") or (title if re.search("[A-Za-z]{2}", title) else "")
    body = tle_body(name, (record.line, found["1"][0]), (record.line, found["2"][0]), builder)
    if record.has("number") and plain_number(record.cells["number"]) != body.id:
        label = record.columns["number"].label
        builder.note(record.line, f"{label} is not the number in the TLE, which gives the id")
    return replace(body, value=record.value()) if record.has("value") else body
