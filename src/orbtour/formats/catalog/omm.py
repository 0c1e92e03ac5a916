"""CCSDS orbit mean-elements messages in JSON, KVN and XML. As CSV they are a table."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import Any
from xml.parsers import expat

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import Column, recognise, squashed
from orbtour.formats.catalog.element_set import sgp4_body
from orbtour.formats.catalog.intake import Intake, check_count
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import MAX_NESTING, lines, quoted

_KEYWORDS = """
    OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM MEAN_ELEMENT_THEORY EPOCH MEAN_MOTION
    ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY EPHEMERIS_TYPE
    NORAD_CAT_ID BSTAR VALUE
"""
_COLUMNS = {column.quantity: column for word in _KEYWORDS.split() if (column := recognise(word))}
_QUANTITIES = {squashed(column.label): quantity for quantity, column in _COLUMNS.items()}

_KVN_LINE = re.compile(r"([A-Za-z]\w*)\s*=(.*)")
_KVN_START = re.compile(r"^[ \t]*(CCSDS_\w{3}_VERS|MEAN_MOTION)[ \t]*=", re.MULTILINE | re.I)
_OTHER_MESSAGE = re.compile(r"(?:CCSDS_)?(OPM|OEM|OCM|CDM|TDM|AEM|APM)(?:_VERS)?", re.IGNORECASE)
_BETWEEN_JSON_OBJECTS = re.compile(r"[\s,\[\]]*")
_JSON_WRAPPER = re.compile(r'\s*\{\s*"\w+"\s*:\s*(?=\[\s*\{)')
_JSON_WINDOW = 1 << 15  # characters; the longest OMM that the services send has 2,000
_XML_BLOCK = 1 << 20


@lru_cache(maxsize=1024)
def _quantity(keyword: str) -> str | None:
    return _QUANTITIES.get(squashed(keyword.rpartition(":")[2]))


def _take(record: Record, intake: Intake) -> None:
    try:
        body = sgp4_body(record)
    except InputError as error:
        intake.reject(error)
    else:
        intake.add(body, record.line)


def _refuse_other_message(word: str, line: int) -> None:
    if other := _OTHER_MESSAGE.fullmatch(word):
        cause = f"this is a CCSDS {other[1].upper()}; of these messages only the OMM can be read"
        raise InputError(cause, line=line)


class _Message:
    """The fields of one OMM in KVN or XML, as they arrive line by line."""

    def __init__(self) -> None:
        self.cells: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        self.fault: InputError | None = None

    def put(self, quantity: str, text: str, line: int) -> None:
        if self.cells.get(quantity, text) != text:
            cause = f"{_COLUMNS[quantity].label} is given twice, with different values"
            self.fault = self.fault or InputError(cause, line=line)
        self.cells[quantity], self.lines[quantity] = text, line

    def hand_to(self, intake: Intake) -> None:
        """Hand over the message, if one has begun, and be ready for the next."""
        if self.fault:
            intake.reject(self.fault)
        elif self.cells:
            first_line = min(self.lines.values())
            line_of = partial(_line_in, self.lines)
            _take(Record(self.cells, _COLUMNS, first_line, None, line_of), intake)
        self.cells, self.lines, self.fault = {}, {}, None


def _line_in(lines_by_quantity: Mapping[str, int], column: Column) -> int:
    return lines_by_quantity[column.quantity]


def looks_like_kvn(head: str) -> bool:
    return bool(_KVN_START.search(head))


def read_kvn(text: str, intake: Intake) -> None:
    check_count(text.count("\nMEAN_ANOMALY"))
    message, begun = _Message(), False
    for number, raw in enumerate(lines(text), 1):
        line = raw.strip()
        if not line or line[:7].upper() == "COMMENT" or line[0] == "#":
            continue
        if not (pair := _KVN_LINE.match(line)):
            if begun and line.upper() not in ("META_START", "META_STOP"):
                cause = f"{quoted(line)} is not of the form KEYWORD = value"
                message.fault = message.fault or InputError(cause, line=number)
            continue
        begun, keyword = True, pair[1].upper()
        quantity = _quantity(keyword)
        if keyword.startswith("CCSDS_"):
            _refuse_other_message(keyword, number)
            message.hand_to(intake)
            message.put("version", "", number)  # so that a message cut off here is missed
        elif quantity:
            if quantity == next(iter(message.cells), None) and "epoch" in message.cells:
                message.hand_to(intake)  # messages that follow each other without a version line
            message.put(quantity, pair[2].strip(), number)
            if quantity == "bstar" and not raw.endswith("\n"):  # .83 of .83483E-4 is a number too
                intake.warn(f"the file ends on the BSTAR of line {number}; is it cut off?")
    message.hand_to(intake)


def read_xml(text: str, intake: Intake) -> None:
    check_count(text.count("</MEAN_ANOMALY>"))
    parser, message = expat.ParserCreate("utf-8"), _Message()
    units: list[str | None] = []  # of each element that is open
    characters: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        units.append(attributes.get("units"))
        characters.clear()
        if len(units) <= 2:
            _refuse_other_message(tag.rpartition(":")[2], parser.CurrentLineNumber)
        elif len(units) > MAX_NESTING:
            raise _too_deep(parser.CurrentLineNumber)

    def end(tag: str) -> None:
        unit = units.pop()
        if quantity := _quantity(tag):
            content = "".join(characters).strip()
            content = f"{content} [{unit}]" if unit and content else content
            message.put(quantity, content, parser.CurrentLineNumber)
        elif tag[-7:].lower().endswith(("segment", "omm")):
            message.hand_to(intake)

    def refuse_document_type(*_: object) -> None:
        cause = "an OMM has no DOCTYPE, and XML entities are never expanded"
        raise InputError(cause, line=parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters.append
    parser.StartDoctypeDeclHandler = refuse_document_type
    # XML allows nothing before its declaration, but a pasted file often has blank lines there.
    first = text.index("<")
    blank_lines = "\n" * text.count("\n", 0, first)
    if declaration := re.compile(r"<\?xml[^>]*>").match(text, first):
        blank_lines, first = blank_lines + "\n" * declaration[0].count("\n"), declaration.end()
    try:
        parser.Parse(blank_lines)
        for k in range(first, len(text), _XML_BLOCK):
            parser.Parse(text[k : k + _XML_BLOCK])
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut off ({expat.ErrorString(error.code)})"
        intake.reject(InputError(f"{cause}, and nothing after it is read", line=error.lineno))


def read_json(text: str, intake: Intake) -> None:
    """Read a list of OMMs, a single one, one on each line, or a list under one key."""
    check_count(text.count('"MEAN_ANOMALY"'))
    for fields, line, source in _json_objects(text, intake):
        cells = {
            quantity: value if isinstance(value, str) else "" if value is None else "(no number)"
            for key, value in fields.items()
            if (quantity := _quantity(key))
        }
        if cells.keys() - {"value"}:
            _take(Record(cells, _COLUMNS, line, None, partial(_line_of_key, source, line)), intake)
        else:
            intake.reject(InputError(f"{quoted(' '.join(source.split()))} is no OMM", line=line))


def _line_of_key(source: str, first_line: int, column: Column) -> int:
    return first_line + source.count("\n", 0, max(0, source.upper().find(f'"{column.label}"')))


def _json_objects(text: str, intake: Intake) -> Iterator[tuple[dict[str, Any], int, str]]:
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
            raise _too_deep(line)
        if at >= stop:
            break
        # An error counts the lines before it, so the decoder is shown only a window of the text.
        window = text[at : at + _JSON_WINDOW]
        try:
            fields, length = decoder.raw_decode(window)
        except RecursionError:
            raise _too_deep(line) from None
        except json.JSONDecodeError as error:
            cause = f"the JSON is damaged or cut off ({error.msg.removesuffix(' at')})"
            intake.reject(InputError(cause, line=line + error.lineno - 1))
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
        intake.reject(InputError("the JSON ends before its list does; is it cut off?", line=line))


def _check_depth(value: object, line: int, depth: int = 1) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_NESTING:
            raise _too_deep(line)
        for inner in value.values() if isinstance(value, dict) else value:
            _check_depth(inner, line, depth + 1)


def _too_deep(line: int) -> InputError:
    return InputError(f"is nested deeper than the limit of {MAX_NESTING} levels", line=line)
