"""The one state of a CCSDS OPM, or the last of an OEM, in KVN or XML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from xml.parsers import expat

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import STATE, Column
from orbtour.formats.catalog.markup import parser_without_entities
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import lines, quoted
from orbtour.formats.values import parse_epoch

_Field = tuple[str, str, int]  # a keyword, its value, and its line

_STATE_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_QUANTITIES = dict(zip(_STATE_KEYS, ("epoch", *STATE), strict=True)) | {
    "CENTER_NAME": "center",
    "REF_FRAME": "frame",
    "TIME_SYSTEM": "time_system",
    "REF_FRAME_EPOCH": "frame_epoch",
}
_COLUMNS = {quantity: Column(key, quantity, None, 0) for key, quantity in _QUANTITIES.items()}
_IS_KVN = re.compile(r"^[ \t]*(?:CCSDS_O[PE]M_VERS|X_DOT)[ \t]*=", re.IGNORECASE | re.MULTILINE)
_IS_XML = re.compile(r"<(?:\w+:)?(?:opm|oem|stateVector)[\s>]", re.IGNORECASE)
_PAIR = re.compile(r"([A-Za-z]\w*)\s*=\s*(.*)")
_DATED = re.compile(r"\d{4}-\d")
_LEG_TITLE = re.compile(r"Leg (\d+)\b")
_BLOCK_CHARACTERS = 1 << 20


@dataclass
class StateMessage:
    """The fields of the state, and what orbtour's own comments say of its frame."""

    cells: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    is_ephemeris: bool = False
    is_own_from_teme: bool = False
    leg: str | None = None  # the number of the leg that the last segment belongs to
    leg_starts: dict[str, str] = field(default_factory=dict)

    def record(self) -> Record:
        first_line = min(self.lines.values(), default=1)
        for quantity in ("frame", "time_system"):
            if not self.cells.get(quantity):
                raise InputError(f"{_COLUMNS[quantity].label} is missing", line=first_line)
        return Record(self.cells, _COLUMNS, first_line, None, lambda c: self.lines[c.quantity])

    def turned_at(self) -> datetime | None:
        """Our own OEM turns a whole leg from TEME at one date, its departure. Else None."""
        if self.is_ephemeris and self.is_own_from_teme and self.leg:
            return parse_epoch(self.leg_starts[self.leg])
        return None


def is_state_message(head: str) -> bool:
    return bool(_IS_KVN.search(head) or _IS_XML.search(head))


def read_state_message(text: str) -> StateMessage:
    message, is_own, segment_start = StateMessage(), False, ""
    for key, value, line in _xml_fields(text) if _IS_XML.search(text, 0, 1 << 16) else _kvn(text):
        if quantity := _QUANTITIES.get(key):
            if not message.is_ephemeris and message.cells.get(quantity, value) != value:
                raise InputError(f"{key} is given again, and a start is one state", line=line)
            if key == "EPOCH" and message.is_ephemeris:  # so that no part of the last state lingers
                for axis in STATE:
                    message.cells.pop(axis, None)
            message.cells[quantity], message.lines[quantity] = value, line
        elif key == "COMMENT":
            message.is_own_from_teme |= value.startswith("Planned in TEME, taken as inertial. A")
            if is_own and segment_start and (title := _LEG_TITLE.match(value)):
                message.leg = title[1]
                message.leg_starts.setdefault(title[1], segment_start)
        elif key == "ORIGINATOR":
            is_own = value.upper() == "ORBTOUR"
        elif key == "START_TIME":
            segment_start, message.leg = value, None
        elif key == "CCSDS_OEM_VERS":
            message.is_ephemeris = True
        elif key == "SEGMENT" and message.is_ephemeris:
            message.cells.clear()
    return message


def _kvn(text: str) -> Iterator[_Field]:
    """The fields outside covariances. A line of an ephemeris is split only if it ends a run."""
    in_covariance, is_ephemeris = False, False
    last_states: list[tuple[str, int]] = []
    for number, raw in enumerate(lines(text), 1):
        line = raw.strip()
        if is_ephemeris and not in_covariance and _DATED.match(line):
            last_states = [*last_states[-1:], (raw, number)]
            continue
        word = line[:16].upper()
        if word.startswith("COVARIANCE_ST"):
            in_covariance = word == "COVARIANCE_START"
        elif word.startswith("COMMENT"):
            yield "COMMENT", line[7:].strip(), number
        elif word == "META_START":
            last_states = []
            yield "SEGMENT", "", number
        elif in_covariance or not line or line[0] == "#" or word == "META_STOP":
            continue
        elif pair := _PAIR.match(line):
            is_ephemeris |= pair[1].upper() == "CCSDS_OEM_VERS"
            yield pair[1].upper(), pair[2], number
        elif last_states:
            raise InputError(f"{quoted(line)} is no state; is the file cut off?", line=number)
    if last_states:
        yield from _ephemeris_line(*last_states[-1], last_states[0][0])


def _ephemeris_line(line: str, number: int, line_before: str) -> Iterator[_Field]:
    words = line.split()
    if len(words) in (8, 11) and ":" in words[1]:  # a blank in place of the T
        words[:2] = [" ".join(words[:2])]
    decimals = [len(each.split()[-1].partition(".")[2]) for each in (line, line_before)]
    if len(words) not in (7, 10) or (not line.endswith("\n") and decimals[0] < decimals[1] - 3):
        cause = "the last state is not a date and six complete numbers; is the file cut off?"
        raise InputError(cause, line=number)
    return ((key, word, number) for key, word in zip(_STATE_KEYS, words, strict=False))


def _xml_fields(text: str) -> Iterator[_Field]:
    parser = parser_without_entities()
    found: list[_Field] = []
    characters: list[str] = []
    unit, in_covariance = None, False
    first = text.index("<")
    above = text.count("\n", 0, first)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal unit, in_covariance
        characters.clear()
        unit, key = attributes.get("units"), tag.rpartition(":")[2].upper()
        in_covariance |= key == "COVARIANCEMATRIX"
        if key in ("OEM", "SEGMENT"):
            found.append((key.replace("OEM", "CCSDS_OEM_VERS"), "", parser.CurrentLineNumber))

    def end(tag: str) -> None:
        nonlocal in_covariance
        key, value = tag.rpartition(":")[2].upper(), "".join(characters).strip()
        if value and not in_covariance:
            value = f"{value} [{unit}]" if unit else value
            found.append((key, value, parser.CurrentLineNumber + above))
        in_covariance &= key != "COVARIANCEMATRIX"
        characters.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters.append
    try:
        for k in range(first, len(text), _BLOCK_CHARACTERS):
            parser.Parse(text[k : k + _BLOCK_CHARACTERS], k + _BLOCK_CHARACTERS >= len(text))
            yield from found
            found.clear()
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut off ({expat.ErrorString(error.code)})"
        raise InputError(cause, line=error.lineno + above) from None
