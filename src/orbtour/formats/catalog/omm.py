"""What the encodings of a CCSDS orbit mean-elements message share. As CSV it is a table."""

import re
from functools import lru_cache

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.columns import Column, recognise, squashed
from orbtour.formats.catalog.element_set import sgp4_body
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.objects import hand_over
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import MAX_NESTING

_KEYWORDS = """
    OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM MEAN_ELEMENT_THEORY EPOCH MEAN_MOTION
    ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY EPHEMERIS_TYPE
    NORAD_CAT_ID BSTAR VALUE DECAY_DATE
"""
COLUMNS = {column.quantity: column for word in _KEYWORDS.split() if (column := recognise(word))}
_QUANTITIES = {squashed(column.label): quantity for quantity, column in COLUMNS.items()}
_HEADER = Header("omm", (), COLUMNS, {})

_OTHER_MESSAGE = re.compile(r"(?:CCSDS_)?(OPM|OEM|OCM|CDM|TDM|AEM|APM)(?:_VERS)?", re.IGNORECASE)


@lru_cache(maxsize=1024)
def quantity_of(keyword: str) -> str | None:
    word = squashed(keyword.rpartition(":")[2])
    return "decay" if word == "userdefineddecaydate" else _QUANTITIES.get(word)


def refuse_other_message(word: str, line: int) -> None:
    if other := _OTHER_MESSAGE.fullmatch(word):
        cause = f"this is a CCSDS {other[1].upper()}; of these messages only the OMM is a catalogue"
        if other[1].upper() in ("OPM", "OEM"):
            cause += "; for the chaser's own state, give it to --start-state"
        raise InputError(cause, line=line)


class Message:
    """The fields of one OMM in KVN or XML, as they arrive line by line."""

    def __init__(self) -> None:
        self.cells: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        self.fault: InputError | None = None

    def put(self, quantity: str, text: str, line: int) -> None:
        if self.cells.get(quantity, text) != text:
            cause = f"{COLUMNS[quantity].label} is given twice, with different values"
            self.fault = self.fault or InputError(cause, line=line)
        self.cells[quantity], self.lines[quantity] = text, line

    def hand_to(self, builder: CatalogBuilder) -> None:
        """Hand over the message, if one has begun, and be ready for the next."""
        if self.fault:
            builder.reject(self.fault)
        elif self.cells:
            first_line = min(self.lines.values())
            record = Record(self.cells, COLUMNS, first_line, line_of=self._line_of)
            try:
                body = sgp4_body(record, builder)
            except InputError as error:
                builder.reject(error)
            else:
                hand_over(_HEADER, record, body, builder)
        self.cells, self.lines, self.fault = {}, {}, None

    def _line_of(self, column: Column) -> int:
        return self.lines[column.quantity]


def too_deep(line: int) -> InputError:
    return InputError(f"is nested deeper than the limit of {MAX_NESTING} levels", line=line)
