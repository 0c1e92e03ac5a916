"""The last row of a table of vectors or elements from JPL Horizons, in any of its layouts."""

import json
import re
from contextlib import suppress

from orbtour.astro.constants import AU_KM, DAY_S
from orbtour.errors import InputError
from orbtour.formats.catalog.columns import STATE, Unit, squashed
from orbtour.formats.catalog.ephemerides.last_state import LastState
from orbtour.formats.catalog.statements import Statement
from orbtour.formats.text import lines, quoted

_START, _END = "$$SOE", "$$EOE"
_VECTORS = dict(zip(("X", "Y", "Z", "VX", "VY", "VZ"), STATE, strict=True))
_ELEMENTS = {"A": "a", "EC": "e", "IN": "i", "OM": "raan", "W": "argp", "MA": "mean_anomaly"}
_UNITS = {  # of lengths and of speeds
    "KM-S": (Unit(("km",)), Unit(("km/s",))),
    "KM-D": (Unit(("km",)), Unit(("km/d",), DAY_S)),
    "AU-D": (Unit(("au",), 1 / AU_KM), Unit(("au/d",), DAY_S / AU_KM)),
}
_PLANES = {  # older tables name the plane apart from the frame, which is then always J2000's
    "earthmeanequatorandequinoxofreferenceepoch": None,
    "eclipticandmeanequinoxofreferenceepoch": "ECLIPJ2000",
}
_TIME_COLUMN = re.compile(r'^[ \t"]*JD(TDB|CT|TT|UT)\b', re.MULTILINE)
_ROW_START = re.compile(r'^[ \t"]*(\d{7}[.,]\d+)', re.MULTILINE)
_CALENDAR_DATE = re.compile(r"A\.D\. +(\d{4}-\w{3}-\d\d +[\d:.]+)")
_NUMBER = r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?"

_Heading = dict[str, tuple[str, str, int]]  # each key as typed, its value and its line


def is_horizons(head: str) -> bool:
    return _START in head


def read(text: str) -> LastState:
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        text = str(json.loads(text)["result"])  # as the service's API wraps it
    above, _, rest = text.partition(_START)
    body, end, below = rest.partition(_END)
    first_line = above.count("\n") + 1
    rows = list(_ROW_START.finditer(body))
    clock = _TIME_COLUMN.search(above)
    if not end:
        raise InputError(f"{_START} has no {_END}; is the file cut off?", line=first_line)
    if _START in below:
        raise InputError("holds several tables, and a start state is one", line=first_line)
    if not rows or not clock:
        cause = "holds no state; ask Horizons for a vector table with positions and velocities"
        raise InputError(cause, line=first_line)
    row, line = body[rows[-1].start() :], first_line + body.count("\n", 0, rows[-1].start())
    heading = _heading(above)
    state = LastState(stated=_frame_and_center(heading, first_line))
    date = _CALENDAR_DATE.search(row)
    state.put("epoch", date[1] if date else f"JD {rows[-1][1].replace(',', '.')}", "the time", line)
    state.put("time_system", clock[1].replace("CT", "TDB"), "the time system", line)
    values = _values(row, above[clock.start() :])
    wanted = _ELEMENTS if "EC" in values else _VECTORS
    length, speed = _units(heading, first_line)
    units = {"a": length} | dict.fromkeys(STATE[:3], length) | dict.fromkeys(STATE[3:], speed)
    for name, quantity in wanted.items():
        if name not in values:
            cause = f"{name} is missing; ask Horizons for both positions and velocities"
            raise InputError(cause, line=line)
        state.put(quantity, values[name], name, line, units.get(quantity))
    return state


def _heading(above: str) -> _Heading:
    heading = {}
    for number, line in enumerate(lines(above), 1):
        key, _, value = line.partition(":")
        value = value.partition("{")[0].strip(' \t\n,;"')
        heading[squashed(key[:40])] = key.strip(' \t"'), value, number
    return heading


def _frame_and_center(heading: _Heading, table_line: int) -> list[Statement]:
    for key, name in (
        ("centerbodyname", "Center body name"),
        ("referenceframe", "Reference frame"),
    ):
        if key not in heading:
            raise InputError(f"{name} is missing above the table", line=table_line)
    label, kind, line = heading.get("outputtype", ("", "GEOMETRIC", 0))
    if "GEOMETRIC" not in kind.upper():
        cause = f"{label} {quoted(kind)} is corrected for light time; ask for geometric states"
        raise InputError(cause, line=line)
    stated = []
    for key in ("centerbodyname", "centersitename"):
        if key in heading:
            label, value, line = heading[key]
            stated.append(Statement("center", value, label, line))
    label, frame, line = heading["referenceframe"]
    if "coordinatesystm" in heading and "J2000" in frame:
        label, plane, line = heading["coordinatesystm"]
        frame = _PLANES.get(squashed(plane), plane) or frame
    return [*stated, Statement("frame", frame, label, line)]


def _units(heading: _Heading, table_line: int) -> tuple[Unit, Unit]:
    _, text, line = heading.get("outputunits", ("", "", table_line))
    if text[:4].upper() not in _UNITS:
        raise InputError(f"Output units must be one of {', '.join(_UNITS)}", line=line)
    return _UNITS[text[:4].upper()]


def _values(row: str, column_names: str) -> dict[str, str]:
    """A row's numbers by name. They have labels, or are in the order of the names above."""
    if labelled := re.findall(rf"\b([A-Z]\w?) *= *({_NUMBER})", row):
        return dict(labelled)
    names = column_names.partition("*")[0].strip()
    if separator := re.search(r"[,;\t]", names):
        cells = (text.replace('"', "").split(separator[0]) for text in (names, row))
        return {name.strip(): cell.strip() for name, cell in zip(*cells, strict=False)}
    numbers = row.partition("\n")[2].split()
    return dict(zip(names.partition("\n")[2].split(), numbers, strict=False))
