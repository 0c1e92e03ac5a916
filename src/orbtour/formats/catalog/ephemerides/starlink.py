"""The last state of an operator's ephemeris in the Modified ITC format, as Starlink's are.

A state is a time as yyyyDDDhhmmss.sss in UTC, then km and km/s in EME2000. Three lines of
covariance may follow it. The UVW in the heading is the frame of those alone.
"""

import re

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import STATE
from orbtour.formats.catalog.ephemerides.last_state import (
    CUT_OFF,
    LastState,
    check_last_number,
    words_of,
)
from orbtour.formats.catalog.statements import statements_in
from orbtour.formats.text import lines

_TIME = re.compile(r'[ \t"]*(20\d\d)(\d{3})(\d\d)(\d\d)(\d\d(?:\.\d*)?)(?!\d)')
_HEADING = re.compile(r"^\W*(?:ephemeris_start:|(?:UVW|RTN|RSW|RIC)\W*$)", re.I | re.MULTILINE)
_COVARIANCE_FRAME = re.compile(r"\W*\w+\W*")


def is_starlink(head: str) -> bool:
    return bool(_HEADING.search(head)) and any(map(_TIME.match, lines(head)))


def read(text: str) -> LastState:
    state = LastState()
    rows: list[tuple[re.Match[str], int]] = []
    for number, line in enumerate(lines(text), 1):
        if time := _TIME.match(line):
            rows = [*rows[-1:], (time, number)]
        elif (not rows or line.startswith("#")) and not _COVARIANCE_FRAME.fullmatch(line):
            state.stated += statements_in(line, number)
    time, number = rows[-1]
    words = words_of(time.string)
    if len(words) != 7:
        raise InputError(CUT_OFF, line=number)
    check_last_number(time.string, rows[0][0].string, number)
    state.put("epoch", "{}-{}T{}:{}:{}".format(*time.groups()), "the time", number)
    state.put_row(STATE, words[1:], number)
    if not any(each.quantity == "frame" for each in state.stated):
        state.put("frame", "EME2000", "the frame", number)
    return state
