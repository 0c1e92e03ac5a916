"""The last point of an ephemeris file of STK, which ends in .e."""

import re

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.formats.catalog.columns import STATE, Unit
from orbtour.formats.catalog.ephemerides.last_state import CUT_OFF, LastState, words_of
from orbtour.formats.text import lines, quoted

_IS_STK = re.compile(r"^\W*(?:stk\.v\.\d|BEGIN\s+Ephemeris)", re.IGNORECASE | re.MULTILINE)
_KEYWORDS = {
    "centralbody": "center",
    "coordinatesystem": "frame",
    "coordinatesystemepoch": "frame_epoch",
    "distanceunit": "units",
    "scenarioepoch": "epoch",
}
_TABLE = re.compile(r"ephemeris(eci|ecf)?timeposvel(acc)?")
_STEPS_S = {"epsec": 1.0, "epmin": 60.0, "ephr": 3600.0, "epday": DAY_S}  # from ScenarioEpoch
_TIME_FORMATS = {  # the time system of each, and the unit of those that count days
    "utcg": ("UTC", None),
    "iso-ymd": ("UTC", None),
    "iso-yd": ("UTC", None),
    "jdate": ("UTC", Unit(("jd",))),
    "modjdate": ("UTC", Unit(("mjd",))),
    "jed": ("TT", Unit(("jd",))),
    "taig": ("TAI", None),
    "gpsg": ("GPS", None),
    "tdtg": ("TT", None),
    "tdbg": ("TDB", None),
}

_Keywords = dict[str, tuple[str, str, int]]  # as typed, its value and its line, by small letters


def is_stk(head: str) -> bool:
    return bool(_IS_STK.search(head))


def read(text: str) -> LastState:
    keywords, words, line = _keywords_and_last_point(text)
    table = next(filter(None, map(_TABLE.fullmatch, keywords)))
    state = LastState()
    # Unless it says otherwise, such a file is in metres and turns with the Earth.
    state.put("units", "meters", "DistanceUnit", line)
    state.put("frame", "J2000" if table[1] == "eci" else "Fixed", "CoordinateSystem", line)
    _, frame, _ = keywords.get("coordinatesystem", ("", "", 0))
    if frame.lower().endswith("ofdate"):  # STK freezes only such axes as TrueOfEpoch
        keywords.pop("coordinatesystemepoch", None)
    for keyword, quantity in _KEYWORDS.items():
        if keyword in keywords:
            label, value, keyword_line = keywords[keyword]
            state.put(quantity, value, label, keyword_line)
    if state.cells["frame"].lower() == "inertial":  # STK's word for the Earth's ICRF
        state.cells["frame"] = "ICRF"
    if state.cells["units"].lower() not in ("meters", "metres", "m", "kilometers", "km"):
        raise state.record().error("units", "is refused: use Meters or Kilometers")
    count = 9 if table[2] else 6
    time = " ".join(words[:-count])
    label, time_format, format_line = keywords.get("timeformat", ("", "EpSec", line))
    if time_format.lower() in _STEPS_S:
        if len(words) != count + 1:
            raise InputError(CUT_OFF, line=line)
        if "epoch" not in state.cells:
            raise InputError("ScenarioEpoch is missing, and the times count from it", line=line)
        step = Unit((time_format,), 1 / _STEPS_S[time_format.lower()])
        state.put("elapsed", time, "the time", line, step)
    elif time_format.lower() in _TIME_FORMATS:
        time_system, day_count = _TIME_FORMATS[time_format.lower()]
        state.put("time_system", time_system, label, format_line)
        state.put("epoch", time, "the time", line, day_count)
    else:
        cause = f"{label} {quoted(time_format)} is not read; use EpSec, UTCG, ISO-YMD or JDate"
        raise InputError(cause, line=format_line)
    state.put_row(STATE, words[-count:], line)
    return state


def _keywords_and_last_point(text: str) -> tuple[_Keywords, list[str], int]:
    keywords: _Keywords = {}
    points: list[tuple[str, int]] = []
    is_in_table = has_ended = False
    for number, raw in enumerate(lines(text), 1):
        line = raw.partition("#")[0].strip(' \t\n,;"')
        if not line:
            continue
        if not line[0].isalpha():
            if is_in_table:
                points.append((line, number))
            continue
        if has_ended := is_in_table:  # what follows the table, such as covariances, is not needed
            break
        keyword, *value = line.split()
        keywords[keyword.lower()] = keyword, " ".join(value), number
        is_in_table = bool(_TABLE.fullmatch(keyword.lower()))
        if keyword.lower().startswith("ephemeris") and not value and not is_in_table:
            cause = f"{keyword} is not read; export positions and velocities, EphemerisTimePosVel"
            raise InputError(cause, line=number)
    if not points:
        raise InputError("holds no points under EphemerisTimePosVel", line=1)
    if not has_ended and not text.endswith("\n"):
        raise InputError("the file ends before END Ephemeris; is it cut off?", line=points[-1][1])
    _, most, count_line = keywords.get("numberofephemerispoints", ("", "", 0))
    if most.isdecimal() and len(most) < 10 and int(most):
        if len(points) < int(most) and not has_ended:
            cause = f"{most} points are announced and {len(points)} follow; is the file cut off?"
            raise InputError(cause, line=count_line)
        del points[int(most) :]  # STK reads no further either
    return keywords, words_of(points[-1][0]), points[-1][1]
