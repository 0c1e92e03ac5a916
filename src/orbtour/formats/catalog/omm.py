"""CCSDS orbit mean-elements messages as KVN or XML. As CSV or JSON, they are tables."""

import re
from collections.abc import Iterable
from functools import lru_cache

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.ccsds import DATA_LINE, DamagedXmlError, Field, kvn_fields, xml_fields
from orbtour.formats.catalog.columns import Column, recognise, squashed
from orbtour.formats.catalog.conventions import check_note_on_sgp4
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.objects import take
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import quoted

_KEYWORDS = """
    OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME REF_FRAME_EPOCH TIME_SYSTEM MEAN_ELEMENT_THEORY
    EPOCH MEAN_MOTION ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY
    EPHEMERIS_TYPE NORAD_CAT_ID BSTAR VALUE DECAY_DATE
"""
_COLUMNS = {column.quantity: column for word in _KEYWORDS.split() if (column := recognise(word))}
_QUANTITIES = {squashed(column.label): quantity for quantity, column in _COLUMNS.items()}
_HEADER = Header("omm", (), _COLUMNS, {})
_OTHER_MESSAGE = re.compile(r"CCSDS_(OPM|OEM|OCM|CDM|TDM|AEM|APM)_VERS")


def read_kvn(text: str, first_line: int, builder: CatalogBuilder) -> None:
    check_count(text.count("\nMEAN_ANOMALY"))
    _read(kvn_fields(text, first_line), builder)
    if text[text.rfind("\n") + 1 :].lstrip().upper().startswith("BSTAR"):
        # The .83 of .83483E-4 is a number too.
        line = first_line + text.count("\n")
        builder.warn(f"the file ends on the BSTAR of line {line}; is it cut off?")


def read_xml(text: str, first_line: int, builder: CatalogBuilder) -> None:
    check_count(text.count("</MEAN_ANOMALY>"))
    try:
        _read(xml_fields(text, first_line, _is_wanted), builder)
    except DamagedXmlError as error:
        cause = f"{error.cause}, and the rest of it is not read"
        builder.reject(InputError(cause, line=error.line))


def _read(fields: Iterable[Field], builder: CatalogBuilder) -> None:
    cells: dict[str, str] = {}
    lines: dict[str, int] = {}
    fault: InputError | None = None

    def hand_over() -> None:
        nonlocal cells, lines, fault
        if fault:
            builder.reject(fault)
        elif lines:
            take(_HEADER, _record(cells, lines), (), builder)
        cells, lines, fault = {}, {}, None

    for keyword, value, line in fields:
        if quantity := _quantity_of(keyword):
            if quantity in cells:
                if "version" not in lines and quantity == next(iter(cells)) and "epoch" in cells:
                    hand_over()  # messages may follow each other without a version line
                elif cells[quantity] != value and not fault:
                    cause = f"{keyword} is given twice, with different values"
                    fault = InputError(cause, line=line)
            cells[quantity], lines[quantity] = value, line
        elif keyword == "SEGMENT_STOP":
            hand_over()
        elif keyword.startswith("CCSDS_"):
            _refuse_other_message(keyword, line)
            hand_over()
            if value:  # so that a message in KVN that is cut off here is noticed
                lines["version"] = line
        elif keyword == "COMMENT":
            check_note_on_sgp4(value, line)
        elif keyword == DATA_LINE and lines and not fault:
            cause = f"{quoted(value.strip())} is not of the form KEYWORD = value"
            fault = InputError(cause, line=line)
    hand_over()


def _record(cells: dict[str, str], lines: dict[str, int]) -> Record:
    def line_of(column: Column) -> int:
        return lines[column.quantity]

    return Record(cells, _COLUMNS, min(lines.values()), None, line_of)


@lru_cache(maxsize=1024)
def _quantity_of(keyword: str) -> str | None:
    word = squashed(keyword)
    return "decay" if word == "userdefineddecaydate" else _QUANTITIES.get(word)


def _is_wanted(keyword: str) -> bool:
    return keyword == "COMMENT" or _quantity_of(keyword) is not None


def _refuse_other_message(keyword: str, line: int) -> None:
    if other := _OTHER_MESSAGE.fullmatch(keyword):
        cause = f"this is a CCSDS {other[1]}; of these messages only the OMM is a catalogue"
        if other[1] in ("OPM", "OEM", "OCM"):
            cause += "; for the chaser's own state, give it to --start-state"
        raise InputError(cause, line=line)
