"""Two-line element sets, each with or without a name line."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.columns import Column
from orbtour.formats.catalog.conventions import check_note_on_sgp4
from orbtour.formats.catalog.element_set import catalog_number, sgp4_body
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import lines, quoted
from orbtour.formats.values import tle_epoch
from orbtour.mission.identifiers import plain_designator

_Line = tuple[int, str]  # its number in the file, and its text

_ELEMENT_LINE = re.compile(r"[12]\s+[A-Za-z]?\d+[A-Za-z]?\s.{15,}")
LINE_START = (
    r"1\s{1,5}\w{1,10}\s[^\n]{0,20}\d\d[ \d]{3}\.\d{4,}\s{1,3}[+-]?0?\.\d+\s"
    r"|2\s{1,5}\w{1,9}(?:\s{1,4}\d+\.\d+){2}\s{1,4}\d{7}\s"
)
"""A pattern for the start of either line that nothing else matches."""

_LOOKS_LIKE = re.compile(rf"^[^\S\n]*(?:{LINE_START})", re.MULTILINE)
_ROW_OF_NUMBERS = re.compile(r"(?:[,;| ] ?[-+]?[\d.]+){4}")
_DAMAGED_LINE = re.compile(
    r"[12](?:$| {1,5}[A-Z]?\d{1,5}[UCS]?$| [ \dA-Z][ \d]{3}\d[A-Z ])|.*\d\.\d{8}"
)
_LONGEST_NAME = 24

_ANGLE = r"\d{1,3}\.\d{4}"

# Each line has two patterns with the same groups. The first holds it to the standard's columns.
# The second takes a line whose blanks were squeezed or stretched, as by a web page or an e-mail.
_FIRST = (
    re.compile(
        r"1 (?P<number>.{5}). (?P<designator>.{8}) (?P<year>\d\d)(?P<day>[ \d]{2}\d\.[ \d]{8}) "
        r".{10} .{8} (?P<bstar>.{8})(?: (?P<ephemeris_type>.)(?: .{4}(?P<checksum>\d)?)?.*)?",
        re.ASCII,
    ),
    re.compile(
        r"1 +(?P<number>[A-Z]?\d+) ?[A-Z]? +(?:(?P<designator>\d{5} ?[A-Z]{1,3}) +)?"
        r"(?P<year>\d\d)(?P<day>[ \d]{2}\d\.\d{8}) +\S+ +\S+ +(?P<bstar>[+-]?\d{5}[+-]\d) +"
        r"(?P<ephemeris_type>\d) +\d*(?P<checksum>\d)",
        re.ASCII,
    ),
)
_SECOND = (
    re.compile(
        r"2 (?P<number>.{5}) (?P<i>.{8}) (?P<raan>.{8}) (?P<e>[ \d]{6}\d) (?P<argp>.{8}) "
        r"(?P<mean_anomaly>.{8}) (?P<mean_motion>[ \d]\d\.[ \d]{8})"
        r"(?:[ \d]{5}(?P<checksum>\d)(?:\s.*)?|[ \d]{0,5})",
        re.ASCII,
    ),
    re.compile(
        rf"2 +(?P<number>[A-Z]?\d+) +(?P<i>{_ANGLE}) +(?P<raan>{_ANGLE}) +(?P<e>\d{{7}}) +"
        rf"(?P<argp>{_ANGLE}) +(?P<mean_anomaly>{_ANGLE}) +(?P<mean_motion>\d\d?\.\d{{8}}) *"
        r"\d*(?P<checksum>\d)",
        re.ASCII,
    ),
)
_LINE_LENGTH = 69
_MAX_LINE_LENGTH = 200
_BSTAR = re.compile(r" *([+-]?)0?( *\d{1,5})(?:([ +-])(\d\d?))? *", re.ASCII)
_UNSIGNED_EXPONENT = re.compile(r"([ +-])(\d{5})()(0\d)", re.ASCII)  # as old archives have it
_CHECKSUM_WORTH = bytes(int(c) if c in "0123456789" else c == "-" for c in map(chr, range(256)))

_COLUMNS = {
    quantity: Column(label, quantity, None, 0)
    for quantity, label in {
        "number": "the catalogue number",
        "bstar": "the drag term",
        "ephemeris_type": "the ephemeris type",
        "i": "the inclination",
        "raan": "the node",
        "e": "the eccentricity",
        "argp": "the argument of perigee",
        "mean_anomaly": "the mean anomaly",
        "mean_motion": "the mean motion",
    }.items()
}
_ON_FIRST_LINE = {"number", "bstar", "ephemeris_type"}


def looks_like_tle(head: str) -> bool:
    return bool(_LOOKS_LIKE.search(head))


def line_role(line: str) -> str:
    """Which line of an element set this is meant as: "1", "2" or "name"."""
    return line[0] if _ELEMENT_LINE.match(line) else "name"


def read_tle(text: str, first_line: int, builder: CatalogBuilder) -> None:
    check_count(text.count("\n2 "))
    read_lines(enumerate(lines(text), first_line), builder)


def read_lines(numbered: Iterable[_Line], builder: CatalogBuilder) -> None:
    for name, first, second in _element_sets(numbered, builder):
        try:
            body = tle_body(name, first, second, builder)
        except InputError as error:
            builder.reject(error)
        else:
            builder.add(body, "sgp4", first[0])
            if ("," in name or name.count(" ") > 3) and _ROW_OF_NUMBERS.search(name):
                builder.note(first[0], "the line above looks like data, but was read as a name")


def _element_sets(
    numbered: Iterable[_Line], builder: CatalogBuilder
) -> Iterator[tuple[str, _Line, _Line]]:
    """Group the lines into (name, line 1, line 2). Any other line is a note, or else damage."""
    words: list[_Line] = []  # since the last element set; the last of them may name the next
    first: _Line | None = None
    in_title, is_named = True, False

    def reject(line: _Line, cause: str) -> None:
        builder.reject(InputError(cause, line=line[0]))

    for number, raw in numbered:
        line = number, raw.strip().replace("\xa0", " ").replace("\t", " ")
        if not line[1]:
            continue
        if line[1].startswith("#"):
            check_note_on_sgp4(line[1], number)
            continue
        role = line_role(line[1])
        if first and (role == "2" or (role == "name" and line[1].split()[0] == "2")):
            is_named = bool(words)
            yield words.pop()[1] if words else "", first, line
            first = None
            continue
        if first:
            reject(first, "line 1 of an element set is not followed by its line 2")
            words, first = [], None
        if role == "1":
            if len(words) > 1:
                _pass_over(words[:-1], builder, is_title=in_title)
                del words[:-1]
            if words:
                check_note_on_sgp4(words[0][1], words[0][0])
            first, in_title = line, False
        elif role == "2":
            reject(line, "line 2 of an element set does not follow a line 1")
            words, in_title = [], False
        else:
            words.append(line)
    if first:
        reject(first, "the file ends before line 2 of this element set; is it cut off?")
    elif len(words) == 1 and is_named and _looks_like_name(words[0][1]):
        cause = "is not followed by an element set; is the file cut off?"
        reject(words[0], f"{quoted(words[0][1])} {cause}")
    else:
        _pass_over(words, builder, is_title=False)


def _looks_like_name(text: str) -> bool:
    """Catalogues write names short and in capitals, and notes are seldom so."""
    name = text.removeprefix("0 ")
    return len(name) <= _LONGEST_NAME and name.isupper() and name[0].isalnum() and ":" not in name


def _pass_over(notes: Iterable[_Line], builder: CatalogBuilder, *, is_title: bool) -> None:
    for number, text in notes:
        check_note_on_sgp4(text, number)
        if is_title:
            continue
        if _DAMAGED_LINE.match(text):
            cause = f"{quoted(text)} is a piece of an element set; is it cut off?"
            builder.reject(InputError(cause, line=number))
        else:
            builder.note(number, "is no part of an element set, and was passed over as a note")


def tle_body(name: str, first: _Line, second: _Line, builder: CatalogBuilder) -> Body:
    is_padded = "  " in first[1] or "  " in second[1]
    one = _fields(first, _FIRST, is_padded, builder)
    two = _fields(second, _SECOND, is_padded, builder)
    try:
        epoch = _epoch(one["year"], one["day"])
        cells = two | {
            "number": catalog_number(one["number"]),
            "name": name.removeprefix("0 ") if name != "0" else "",
            "designator": plain_designator(one["designator"]) or "",
            "bstar": _bstar(one["bstar"]),
            "ephemeris_type": one["ephemeris_type"],
            "e": "0." + two["e"].replace(" ", "0"),
        }
    except InputError as error:
        raise InputError(error.cause, line=first[0]) from None
    if one["number"].lstrip(" 0") != two["number"].lstrip(" 0"):
        cause = f"line 2 is for object {two['number'].strip()}, line 1 for {one['number'].strip()}"
        raise InputError(cause, line=second[0])

    def line_of(column: Column) -> int:
        return first[0] if column.quantity in _ON_FIRST_LINE else second[0]

    return sgp4_body(Record(cells, _COLUMNS, first[0], ".", line_of), epoch, builder)


def _fields(
    line: _Line,
    patterns: tuple[re.Pattern[str], re.Pattern[str]],
    is_padded: bool,
    builder: CatalogBuilder,
) -> dict[str, str]:
    number, text = line
    in_columns, spaced_freely = patterns
    if match := in_columns.fullmatch(text):
        if not _checksum_holds(match):
            builder.note(number, "wrong checksum; read as it stands")
        return match.groupdict("")
    # A short line in a set that kept its padding has lost a character, and if that was a zero
    # the checksum cannot tell. Any other line that is out of its columns needs a right checksum.
    least_length = _LINE_LENGTH if is_padded else 0
    match = spaced_freely.fullmatch(text) if least_length <= len(text) <= _MAX_LINE_LENGTH else None
    if match and _checksum_holds(match):
        return match.groupdict("")
    fault = (
        f"has {len(text)} characters, not {_LINE_LENGTH}: it is cut off or damaged"
        if len(text) != _LINE_LENGTH
        else "is damaged: a field is not a number, or is out of its columns"
    )
    raise InputError(f"line {text[0]} of the element set {fault}", line=number)


def _checksum_holds(match: re.Match[str]) -> bool:
    if match["checksum"] is None:
        return True
    summed = match.string[: match.start("checksum")].encode("ascii", "replace")
    return sum(summed.translate(_CHECKSUM_WORTH)) % 10 == int(match["checksum"])


def _epoch(year: str, day: str) -> datetime:
    try:
        return tle_epoch(year, day)
    except InputError as error:
        raise InputError(f"the epoch {error.cause}") from None


def _bstar(field: str) -> str:
    """Spell out the assumed point and exponent: "-11606-4" is -0.11606e-4."""
    if not field.strip():
        return "0"
    match = _BSTAR.fullmatch(field) or _UNSIGNED_EXPONENT.fullmatch(field)
    if not match:
        raise InputError(f"the drag term {quoted(field)} is not a number like 12345-4")
    sign, digits, exponent_sign, exponent = match.groups("")
    return f"{sign}0.{digits.strip().zfill(5)}e{exponent_sign.strip()}{exponent or 0}"
