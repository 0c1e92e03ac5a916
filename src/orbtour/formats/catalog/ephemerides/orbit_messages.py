"""The state of a CCSDS OPM, and the last usable one of an OEM or an OCM (CCSDS 502.0-B-3)."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import chain

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import some
from orbtour.formats.catalog.ccsds import DATA_LINE, Field, kvn_fields, xml_fields
from orbtour.formats.catalog.columns import STATE
from orbtour.formats.catalog.ephemerides.last_state import (
    CUT_OFF,
    LastState,
    check_last_number,
    words_of,
)
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_epoch, parse_number

_STATE_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_METADATA = {
    "CENTER_NAME": "center",
    "REF_FRAME": "frame",
    "REF_FRAME_EPOCH": "frame_epoch",
    "TRAJ_REF_FRAME": "frame",
    "TRAJ_FRAME_EPOCH": "frame_epoch",
    "TIME_SYSTEM": "time_system",
}
_READ_ONCE = {*_STATE_KEYS, *_METADATA}
_IDENTITY = ("OBJECT_NAME", "OBJECT_ID", "OBJECT_DESIGNATOR", "INTERNATIONAL_DESIGNATOR")
_TRAJECTORY_TYPES = {
    "CARTPV": STATE,
    "CARTPVA": STATE,
    "KEPLERIAN": ("a", "e", "i", "raan", "argp", "true_anomaly"),
    "KEPLERIANMEAN": ("a", "e", "i", "raan", "argp", "mean_anomaly"),
}
_OTHER_BLOCK = re.compile(r"(?:COVARIANCE|COV|MAN|PHYS|PERT|OD|USER)_(START|STOP)")
_IS_KVN = re.compile(r"^[ \t]*(?:CCSDS_O[PEC]M_VERS|X_DOT)[ \t]*=", re.IGNORECASE | re.MULTILINE)
_IS_XML = re.compile(r"<(?:\w+:)?(?:opm|oem|ocm|stateVector)[\s>]", re.IGNORECASE)
_DATED = re.compile(r"\s*\d{4}-\d")
_LEG_TITLE = re.compile(r"Leg (\d+)\b")
_STOP_ROUNDING = timedelta(milliseconds=1)

_Row = tuple[str, int]  # a time and numbers on one line, and the number of that line


@dataclass
class _Segment:
    """An OPM, a segment of an OEM, or a trajectory of an OCM with the metadata above it."""

    values: dict[str, tuple[str, int]] = field(default_factory=dict)  # with their lines, by keyword
    rows: list[_Row] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)

    def text(self, keyword: str, default: str = "") -> str:
        return self.values.get(keyword, ("", 0))[0] or default

    def date(self, keyword: str) -> datetime:
        text, line = self.values[keyword]
        return _date(text, keyword, line)


def is_message(head: str) -> bool:
    return bool(_IS_KVN.search(head) or _IS_XML.search(head))


def read(text: str) -> LastState:
    if _IS_XML.search(text, 0, 1 << 16):
        start = text.index("<")
        fields = xml_fields(text[start:], 1 + text.count("\n", 0, start))
    else:
        fields = kvn_fields(text, 1)
    header, *segments = _segments(_outside_other_blocks(fields))
    _refuse_several_objects(segments)
    if "CCSDS_OCM_VERS" in header.values:
        return _of_trajectories(segments, header.values["CCSDS_OCM_VERS"][1])
    last = segments[-1] if segments else header
    state = _with_metadata(last)
    for keyword in ("REF_FRAME", "TIME_SYSTEM"):
        if not last.text(keyword):
            raise InputError(f"{keyword} is missing", line=min(state.lines.values(), default=1))
    if last.rows:
        words, line = _last_usable(last, ("USEABLE_STOP_TIME", "STOP_TIME"), (7, 10))
        last.values |= {key: (word, line) for key, word in zip(_STATE_KEYS, words, strict=False)}
    for keyword, quantity in zip(_STATE_KEYS, ("epoch", *STATE), strict=True):
        if keyword not in last.values:
            raise InputError(f"{keyword} is missing", line=min(state.lines.values()))
        text, line = last.values[keyword]
        state.put(quantity, text, keyword, line)
    state.turned_at = _own_turning_date(header, segments)
    return state


def _outside_other_blocks(fields: Iterable[Field]) -> Iterator[Field]:
    """Leave out covariances and burns, which have epochs and frames of their own."""
    is_inside = False
    for each in fields:
        if mark := _OTHER_BLOCK.fullmatch(each[0]):
            is_inside = mark[1] == "START"
        elif not is_inside:
            yield each


def _segments(fields: Iterable[Field]) -> list[_Segment]:
    """What stands above the first segment, and then each segment. An OPM may be all one."""
    segments = [_Segment()]
    metadata = segments[0]
    for keyword, value, line in fields:
        segment = segments[-1]
        if keyword == "SEGMENT_START":
            segments.append(metadata := _Segment())
        elif keyword == "TRAJ_START":
            segments.append(_Segment(metadata.values | {keyword: ("", line)}))
        elif keyword == "COMMENT":
            segment.comments.append(value)
        elif keyword == "TRAJLINE":
            segment.rows.append((f"{value}\n", line))
        elif keyword == DATA_LINE:
            if _DATED.match(value) or ("TRAJ_START" in segment.values and words_of(value)):
                segment.rows.append((value, line))
            elif segment.rows and words_of(value):
                cause = f"{quoted(value.strip())} is no state; is the file cut off?"
                raise InputError(cause, line=line)
        elif keyword == "STATEVECTOR" and "CCSDS_OEM_VERS" in segments[0].values:
            words = [segment.values.pop(key, ("", 0))[0].replace(" ", "") for key in _STATE_KEYS]
            segment.rows.append((" ".join(words) + "\n", line))
        else:
            is_repeated = keyword in _READ_ONCE and segment.text(keyword, value) != value
            if is_repeated and "TRAJ_START" not in segment.values:
                raise InputError(f"{keyword} is given again, and a start is one state", line=line)
            segment.values[keyword] = value, line
    return segments


def _refuse_several_objects(segments: Sequence[_Segment]) -> None:
    first_lines: dict[str, int] = {}
    for segment in segments:
        named = [segment.values[keyword] for keyword in _IDENTITY if segment.text(keyword)]
        if named:
            first_lines.setdefault(" ".join(text.upper() for text, _ in named), named[0][1])
    if len(first_lines) > 1:
        raise InputError(
            f"holds {len(first_lines)} objects ({some(list(first_lines))}), and a start state is "
            "one; keep only the chaser's segments",
            line=list(first_lines.values())[1],
        )
    states = [segment.values["X"] for segment in segments if "X" in segment.values]
    if len({text for text, _ in states}) > 1:
        raise InputError("X is given again, and a start is one state", line=states[1][1])


def _with_metadata(segment: _Segment) -> LastState:
    state = LastState()
    for keyword, quantity in _METADATA.items():
        if keyword in segment.values:
            text, line = segment.values[keyword]
            state.put(quantity, text, keyword, line)
    return state


def _last_usable(
    segment: _Segment, stop_keywords: Sequence[str], counts: Sequence[int]
) -> tuple[list[str], int]:
    """The words and the line of the last state. Any past the stop only pad an interpolation."""
    stop = next((keyword for keyword in stop_keywords if segment.text(keyword)), None)
    (last, last_line), (before, _) = segment.rows[-1], segment.rows[-2:][0]
    check_last_number(last, before, last_line)
    for text, line in reversed(segment.rows):
        words = words_of(text)
        if len(words) > 1 and ":" in words[1]:  # a blank in place of the T
            words[:2] = [" ".join(words[:2])]
        if len(words) not in counts:
            raise InputError(CUT_OFF, line=line)
        if not stop or _time_of(words[0], segment, line) <= segment.date(stop) + _STOP_ROUNDING:
            return words, line
    raise InputError(f"every state is later than {stop}", line=segment.rows[0][1])


def _time_of(word: str, segment: _Segment, line: int) -> datetime:
    if _DATED.match(word):
        return _date(word, "EPOCH", line)
    try:
        return segment.date("EPOCH_TZERO") + timedelta(seconds=parse_number(word))
    except (InputError, KeyError, OverflowError):
        cause = f"{quoted(word)} is neither a date nor seconds from an EPOCH_TZERO"
        raise InputError(cause, line=line) from None


def _date(text: str, keyword: str, line: int) -> datetime:
    try:
        return parse_epoch(text)
    except InputError as error:
        raise InputError(f"{keyword} {error.cause}", line=line) from None


def _of_trajectories(segments: Sequence[_Segment], first_line: int) -> LastState:
    """The last state of an OCM. What it leaves out has the standard's default."""
    last = next((segment for segment in reversed(segments) if segment.rows), None)
    if not last:
        raise InputError("the OCM holds no trajectory, and so no state", line=first_line)
    kind = last.text("TRAJ_TYPE", "CARTPV").upper()
    if kind not in _TRAJECTORY_TYPES:
        cause = f"TRAJ_TYPE {quoted(kind)} is not read; use one of {', '.join(_TRAJECTORY_TYPES)}"
        raise InputError(cause, line=last.values["TRAJ_TYPE"][1])
    averaging = last.text("ORB_AVERAGING", "OSCULATING")
    if averaging.upper() != "OSCULATING" and kind.startswith("KEPLERIAN"):
        cause = f"ORB_AVERAGING {quoted(averaging)} is refused: a start needs osculating elements"
        raise InputError(cause, line=last.values["ORB_AVERAGING"][1])
    words, line = _last_usable(last, ("USEABLE_STOP_TIME",), (10,) if kind == "CARTPVA" else (7,))
    state = _with_metadata(last)
    if "frame" not in state.cells:
        state.put("frame", "ICRF3", "TRAJ_REF_FRAME", line)
    if _DATED.match(words[0]):
        state.put("epoch", words[0], "the time", line)
    else:
        _time_of(words[0], last, line)  # refuses seconds that count from nothing
        state.put("epoch", last.text("EPOCH_TZERO"), "EPOCH_TZERO", last.values["EPOCH_TZERO"][1])
        state.put("elapsed", words[0], "the time", line)
    quantities = _TRAJECTORY_TYPES[kind]
    units = re.findall(r"[^\s,\[\]]+", last.text("TRAJ_UNITS"))
    for quantity, word, unit in zip(quantities, words[1:], chain(units, [""] * 6), strict=False):
        state.put(
            quantity, f"{word} [{unit}]" if unit and quantity != "e" else word, quantity, line
        )
    return state


def _own_turning_date(header: _Segment, segments: Sequence[_Segment]) -> datetime | None:
    """Our own OEM turns a whole leg from TEME at one date, its departure."""

    def leg_of(segment: _Segment) -> str | None:
        titles = filter(None, map(_LEG_TITLE.match, segment.comments))
        return next((title[1] for title in titles), None)

    comments = (comment for segment in (header, *segments) for comment in segment.comments)
    is_from_teme = any(
        each.startswith("Planned in TEME, taken as inertial. A") for each in comments
    )
    is_own = header.text("ORIGINATOR").upper() == "ORBTOUR" and "CCSDS_OEM_VERS" in header.values
    leg = leg_of(segments[-1]) if is_own and is_from_teme and segments else None
    if not leg:
        return None
    first = next(segment for segment in segments if leg_of(segment) == leg)
    return first.date("START_TIME") if first.text("START_TIME") else None
