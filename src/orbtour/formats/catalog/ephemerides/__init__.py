"""Files that hold the path of one spacecraft. Each reader finds the fields of its last state."""

from collections.abc import Callable
from typing import NamedTuple

from orbtour.formats.catalog.ephemerides import horizons, orbit_messages, starlink, stk
from orbtour.formats.catalog.ephemerides.last_state import LastState


class EphemerisFormat(NamedTuple):
    name: str  # as messages call it
    is_in: Callable[[str], bool]  # takes the start of a text
    read: Callable[[str], LastState]


_FORMATS = (
    EphemerisFormat("a CCSDS message", orbit_messages.is_message, orbit_messages.read),
    EphemerisFormat("an STK ephemeris", stk.is_stk, stk.read),
    EphemerisFormat("a table from JPL Horizons", horizons.is_horizons, horizons.read),
    EphemerisFormat("an operator's ephemeris", starlink.is_starlink, starlink.read),
)


def ephemeris_format(head: str) -> EphemerisFormat | None:
    """The format of a text that begins with `head`, if it is one of these."""
    return next((each for each in _FORMATS if each.is_in(head)), None)
