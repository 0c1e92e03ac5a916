"""Finds what a file says of all its records: in a title, a comment, or a key around them.

Nothing is judged here. `conventions` weighs all that is said of a record.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from orbtour.formats.catalog.columns import recognise, squashed
from orbtour.formats.catalog.systems import (
    TIME_SYSTEMS,
    centers_in,
    frames_in,
    is_other_center,
    is_surely_frame,
    is_surely_time_system,
    time_systems_in,
)

STATED = ("center", "frame", "frame_epoch", "time_system", "units")
"""The quantities that say how a record's numbers and dates are meant."""

_LONGEST_LINE = 1000  # characters; the rest of a longer one is not searched
_OF_SOMETHING_ELSE = re.compile(  # keys whose frames are not the orbit's, or whose TAI is a firm
    r"^cov|covarian|^man(?:oeu|eu|ref|frame)|^att(?!rib)|body(?:frame|axes)|thrust|burn"
    r"|operator|owner|manufacturer|contractor"
)
_FRAME_KEY = re.compile(r"frame(?:name|id)?$|^axes$|coord(?:inate)?s?sys(?:tem)?$|^refsys(?:tem)?$")
_CENTER_KEYS = ("center", "centre", "origin", "body", "primary", "centerbody", "centerbodyname")
_TITLE_EPOCHS = ("epoch", "refepoch", "referenceepoch", "t0")  # a title's "date" is its own
_DATE = r"(?:\d{4}-\d\d|\d\d? [A-Za-z]{3,9} \d{4}|M?JD ?\d)[^,;()]*"
_FRAME_DATE = re.compile(
    r"(?P<frame>.*?\w)(?: frame)?[ ,(]+(?:(?:of|at|frozen|epoch)[ :=]+)+" + rf"(?P<date>{_DATE})",
    re.IGNORECASE,
)
_FRAME_EPOCH = re.compile(rf"(?:frame|axes)\W+epoch (?:is )?({_DATE})", re.IGNORECASE)
_SOME_FRAME = re.compile(r"\bin (?:the )?([A-Z][A-Z\d_]{2,}) (?:frame|axes|coordinates)")
_STK_REPORT = re.compile(r":[\s,]+(\w+) (?:Position (?:& )?Velocity|Classical Orbit Elements)")
_CLAUSE_END = re.compile(r";|(?<![Ee]quator),|\. ")  # "true equator, mean equinox" is one name
_FILLER = re.compile(r"\b(?:the|frame|axes|coordinates|geocentric|earth.cent\w+)\b", re.IGNORECASE)


class Statement(NamedTuple):
    """Something that is said of records, as it is written."""

    quantity: str  # one of `STATED`, or "epoch"
    text: str
    label: str
    line: int
    is_prose: bool = False  # found in a sentence, which may speak of other things too


Statements = tuple[Statement, ...]


def stated_by(key: str, value: str) -> str | None:
    """Which of the `STATED` a key or a column gives, to judge by its name and by one value."""
    name, spelling = squashed(key), squashed(value[:100])
    column = recognise(key)
    if _OF_SOMETHING_ELSE.search(name):
        return None
    if column and not column.owner:
        if column.quantity in ("epoch", "clock") and spelling in TIME_SYSTEMS:
            return "time_system"
        return column.quantity if column.quantity in STATED else None
    if name.endswith(("unit", "units")):
        return "units"
    if name in _CENTER_KEYS and is_other_center(spelling):
        return "center"
    if is_surely_frame(spelling) or (_FRAME_KEY.search(name) and name != "airframe"):
        return None if re.search("(?:time|data)frame", name) else "frame"
    is_about_time = re.search("time|clock|scale|epoch|date", name)
    if is_surely_time_system(spelling) or (is_about_time and spelling in TIME_SYSTEMS):
        return "time_system"
    return None


def statements_of_key(key: str, value: str, line: int) -> Iterator[Statement]:
    """What a key that stands around records says, as those of a wrapper in JSON do."""
    column, value = recognise(key), value[:_LONGEST_LINE]
    if key and (quantity := stated_by(key, value)):
        yield from _keyed(quantity, value, key, line)
    elif column and column.quantity in ("epoch", "clock") and not column.owner:
        yield Statement("epoch", value, key, line)
    elif value == "true" and is_surely_frame(flagged := squashed(key).removeprefix("is")):
        yield Statement("frame", flagged.upper(), key, line)  # as in "is_ecef": true
    elif not _OF_SOMETHING_ELSE.search(squashed(key)):
        yield from statements_in(value, line)


def statements_in_lines(numbered: Iterable[tuple[int, str]]) -> Statements:
    return distinct(each for line, text in numbered for each in statements_in(text, line))


def distinct(statements: Iterable[Statement]) -> Statements:
    """Each statement once, where it is first made."""
    first: dict[Statement, Statement] = {}
    for each in statements:
        first.setdefault(each._replace(line=0), each)
    return tuple(first.values())


def statements_in(text: str, line: int) -> Iterator[Statement]:
    """What a line of a title or a comment says, as "Frame: TEME" or as "TEME states" does."""
    text = text[:_LONGEST_LINE].strip(" \t\n#/%*,;|\"'")
    for key, value in _pairs(text):
        column = recognise(key)
        if quantity := stated_by(key, value):
            yield from _keyed(quantity, value, key, line)
        elif column and column.quantity == "epoch" and column.name in _TITLE_EPOCHS:
            yield Statement("epoch", value, key, line)
    if report := _STK_REPORT.search(text):  # its "Inertial" is the ICRF
        yield Statement("frame", report[1].replace("Inertial", "ICRF"), "the frame", line)
    for clause in _CLAUSE_END.split(text):
        if "covarian" not in clause.lower():
            yield from _prose(clause, line)


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    """The keys and values of a line. A key is its last words that are known, or else all."""
    first, _, rest = re.sub(r"[:=]?[,;\t|]+", "\t", text, count=1).partition("\t")
    is_key = recognise(first) or (len(first.split()) <= 2 and stated_by(first, rest))
    if rest and is_key and not re.search("[:=]", first):
        text = f"{first}: {rest}"  # the key and the value are in two cells
    pieces = re.split(r"(?<!\d\d):|:(?!\d)|=", text)
    keys = [_last_key(piece, is_first=k == 0) for k, piece in enumerate(pieces[:-1])]
    for key, piece, next_key in zip(keys, pieces[1:], [*keys[1:], ""], strict=False):
        value = piece.rstrip().removesuffix(next_key).strip(" \t,;|\"'")
        if key and value:
            yield key.strip(" \"'"), value


def _last_key(piece: str, *, is_first: bool) -> str:
    clause = re.split(r"[,;\t|(]|\. ", piece)[-1].strip() if not recognise(piece) else piece.strip()
    if _OF_SOMETHING_ELSE.search(squashed(clause)):
        return clause
    starts = [word.start() for word in re.finditer(r"\S+", clause)]
    for start in starts[-4:]:
        column = recognise(clause[start:])
        if column and column.quantity in STATED:
            return clause[start:]
    return clause if is_first or clause != piece.strip() or not starts else clause[starts[-1] :]


def _keyed(quantity: str, value: str, key: str, line: int) -> Iterator[Statement]:
    """A key's value. A remark that follows it, as in "J2000 (ecliptic)", counts as prose."""
    if quantity in ("frame", "time_system", "center"):
        dated = _FRAME_DATE.match(value) if quantity == "frame" else None
        clause = _CLAUSE_END.split(dated["frame"] if dated else value)[0]
        name = re.split(r"[(\[{]| - ", clause)[0]
        yield Statement(quantity, _FILLER.sub("", name).strip(" .") or value, key, line)
        yield from _prose(value, line)
    else:
        yield Statement(quantity, value, key, line)


def _prose(clause: str, line: int) -> Iterator[Statement]:
    for spelling in frames_in(clause) or _SOME_FRAME.findall(clause):
        yield Statement("frame", spelling.upper(), "the frame", line, is_prose=True)
    dated = _FRAME_DATE.match(clause)
    dates = [dated["date"]] if dated and _ends_with_frame(dated["frame"]) else []
    for date in dates or _FRAME_EPOCH.findall(clause):
        yield Statement("frame_epoch", date.strip(" ."), "the frame's epoch", line, is_prose=True)
    for spelling in time_systems_in(clause):
        yield Statement("time_system", spelling.upper(), "the time system", line, is_prose=True)
    for spelling in centers_in(clause):
        yield Statement("center", spelling, "the centre", line, is_prose=True)
    if re.search(r"\bradians\b", clause, re.IGNORECASE):
        yield Statement("units", "radians", "the unit", line, is_prose=True)


def _ends_with_frame(text: str) -> bool:
    return any(squashed(text).endswith(spelling) for spelling in frames_in(f"{text} frame"))
