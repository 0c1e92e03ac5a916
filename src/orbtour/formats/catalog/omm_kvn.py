"""OMMs as lines of KEYWORD = value."""

import re

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.omm import Message, quantity_of, refuse_other_message
from orbtour.formats.text import lines, quoted

_KVN_LINE = re.compile(r"([A-Za-z]\w*)\s*=(.*)")


def read_kvn(text: str, first_line: int, builder: CatalogBuilder) -> None:
    check_count(text.count("\nMEAN_ANOMALY"))
    message, begun = Message(), False
    for number, raw in enumerate(lines(text), first_line):
        line = raw.strip()
        if not line or line[:7].upper() == "COMMENT" or line[0] == "#":
            continue
        if not (pair := _KVN_LINE.match(line)):
            if begun and line.upper() not in ("META_START", "META_STOP"):
                cause = f"{quoted(line)} is not of the form KEYWORD = value"
                message.fault = message.fault or InputError(cause, line=number)
            continue
        begun, keyword = True, pair[1].upper()
        quantity = quantity_of(keyword)
        if keyword.startswith("CCSDS_"):
            refuse_other_message(keyword, number)
            message.hand_to(builder)
            message.put("version", "", number)  # so that a message cut off here is noticed
        elif quantity:
            if quantity == next(iter(message.cells), None) and "epoch" in message.cells:
                message.hand_to(builder)  # messages that follow each other without a version line
            message.put(quantity, pair[2].strip(), number)
            if quantity == "bstar" and not raw.endswith("\n"):  # .83 of .83483E-4 is a number too
                builder.warn(f"the file ends on the BSTAR of line {number}; is it cut off?")
    message.hand_to(builder)
