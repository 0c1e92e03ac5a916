"""The one check of units, frame and clock, which every record of every format passes.

A file may state them in a column, a header, a title, a comment, a keyword or a wrapper. All that
is stated is weighed here, and it is used or the record is refused.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.columns import (
    METRES,
    METRES_A_SECOND,
    QUANTITIES,
    RADIANS,
    STATE,
    Column,
    recognise,
    squashed,
)
from orbtour.formats.catalog.forms import ANGLES
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.statements import Statement, statements_in, statements_of_key
from orbtour.formats.catalog.systems import FRAMES, TABLE_AXES, TIME_SYSTEMS
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_epoch, parse_number, tle_epoch

_EARTH = ("earth", "399", "earth399", "ea", "geocentric", "bodycenter")
_FRAMES_OF_DATE = ("MOD", "TOD", "TEME")
_SGP4_RULES = {
    "frame": (FRAMES, "TEME", "SGP4 elements are in TEME"),
    "time_system": (TIME_SYSTEMS, "UTC", "SGP4 epochs are in UTC"),
}
_OTHER_UNIT = re.compile(r"au(?:/d\w*)?|f(?:ee)?t(?:/s)?|n?mi|miles|nm|er|du|canonical|km/[hdm]\w*")
_TIME_SYSTEM_AFTER_DATE = re.compile(r"(.*\d) ?\(?(TAI|GPST?|TT|TDT|TDB|UT1|UTC)\)?", re.IGNORECASE)
# A TLE writes its epoch as YYDDD.DDDDDDDD. The years 40 to 69 are not matched, because such a
# number may as well be a modified Julian date or a spreadsheet's count of days.
_AS_IN_A_TLE = re.compile(r"([0-37-9]\d)(\d{3}\.\d{8})")
_LEAST_RADIUS_M = 1000.0 * EARTH_RADIUS_KM  # as kilometres, this is far outside any Earth orbit
_MOST_SPEED_KM_S = 12.0
MOST_RAD_MIN = 0.08
"""The mean motion of the lowest orbit. As revolutions a day, it would reach the Moon."""


@dataclass(slots=True)
class Reference:
    """The axes and the instant of a record's orbit."""

    frame: str  # one of the values of `FRAMES`
    epoch: datetime | None  # in UTC
    frame_epoch: datetime | None = None  # where the axes are those of another date


@dataclass(frozen=True)
class _Conventions:
    """What follows from all that is stated. Most files state the same of every record."""

    columns: Mapping[str, Column]
    frame: str = TABLE_AXES
    frame_epoch: datetime | None = None
    time_system: str | None = None
    epoch: Statement | None = None  # of records that have none of their own

    @cached_property
    def bare_lengths(self) -> Sequence[str]:
        """The columns that give the orbit's size, if they have no unit."""
        lengths = STATE[:3] if "x" in self.columns else self.columns.keys() & {"a", "radius"}
        return () if any(self.columns[quantity].unit for quantity in lengths) else tuple(lengths)


def check(header: Header, record: Record, builder: CatalogBuilder) -> Reference:
    """Give a record's columns their units, and return its axes and its instant."""
    key: object = header
    if record.stated or header.stating_columns:
        key = header, record.stated, *map(record.cells.get, header.stating_columns)
    conventions = builder.conventions.get(key)
    if conventions is None:
        stated = [*_own_statements(header, record), *record.stated]
        conventions = builder.conventions[key] = _weigh(header, stated, builder)
    record.columns = conventions.columns
    epoch = None
    if header.form == "omm":
        _refuse_radians(record)
        epoch = _sgp4_epoch(record, conventions, builder)
    elif header.form not in ("slots", "tle"):
        if lengths := conventions.bare_lengths:
            if math.hypot(*map(record.number, lengths)) > _LEAST_RADIUS_M:
                _notice_metres(record, lengths, builder)
        elif header.form == "state" and record.columns["x"].unit == METRES:
            _notice_metres(record, (), builder)
        if header.form != "circular":
            epoch = _epoch_utc(record, conventions)
    return Reference(conventions.frame, epoch, conventions.frame_epoch)


def check_for_sgp4(stated: Sequence[Statement], *, heed_prose: bool) -> None:
    """Refuse what SGP4's own frame and clock contradict. Notes on TLEs may speak of others."""
    stated = [each for each in stated if heed_prose or not each.is_prose]
    _check_center(stated)
    for quantity, (known, allowed, reason) in _SGP4_RULES.items():
        said = [each for each in stated if each.quantity == quantity]
        said = [each for each in said if known.get(squashed(each.text)) != TABLE_AXES]
        wrong = [each for each in said if known.get(squashed(each.text)) != allowed]
        keyed = [each for each in wrong if not each.is_prose]
        if keyed or (wrong and len(wrong) == len(said)):
            raise _error((keyed or wrong)[0], f"is refused: {reason}")


def check_note_on_sgp4(note: str, line: int) -> None:
    """Refuse a note among element sets that says such as "Frame: J2000"."""
    if ":" in note or "=" in note:
        check_for_sgp4(list(statements_in(note, line)), heed_prose=False)


def _own_statements(header: Header, record: Record) -> Iterator[Statement]:
    for key in header.stating_columns:
        if record.has(key):
            text, line = record.cells[key].strip(), record.line_of_field(key)
            quantity, label = header.columns[key].quantity, header.columns[key].label
            if quantity == "frame" and squashed(text) not in FRAMES:  # such as "TOD of 2020-01-01"
                for each in statements_of_key("frame", text, line):
                    yield each if each.is_prose else each._replace(label=label)
            else:
                yield Statement(quantity, text, label, line)
    yield from (each._replace(line=each.line or record.line) for each in header.stated)


def _weigh(header: Header, stated: Sequence[Statement], builder: CatalogBuilder) -> _Conventions:
    columns = _with_stated_units(header.columns, stated)
    if header.kind == "sgp4":
        check_for_sgp4(stated, heed_prose=header.form == "omm")
        return _Conventions(columns, "TEME", _frame_epoch(stated), "UTC")
    _check_center(stated)
    if header.form in ("circular", "slots"):  # they have no date, and axes of their own
        return _Conventions(columns)
    frame, frame_said = _agreed("frame", FRAMES, stated, builder)
    time_system, time_said = _agreed("time_system", TIME_SYSTEMS, stated, builder)
    if time_said and time_system == "UT1":
        raise _error(time_said, "follows the Earth's turning; give the epoch in UTC")
    if frame_said and frame == "ITRF" and header.form != "state":
        advice = "give elements in an inertial frame, or a state vector"
        raise _error(frame_said, f"turns with the Earth; {advice}")
    frame_epoch = None
    if frame in _FRAMES_OF_DATE:
        frame_epoch = _frame_epoch(stated)
        if frame_said and not frame_epoch and squashed(frame_said.text).endswith("ofepoch"):
            raise _error(frame_said, "needs the date of its axes, as in a column ref_frame_epoch")
    elif frame in (None, TABLE_AXES):
        frame = _frame_of_equinox(stated)
    epochs = [each for each in stated if each.quantity == "epoch"]
    return _Conventions(columns, frame, frame_epoch, time_system, epochs[0] if epochs else None)


def _check_center(stated: Sequence[Statement]) -> None:
    for each in stated:
        if each.quantity == "center" and squashed(each.text) not in _EARTH:
            raise _error(each, "is refused: only orbits about the Earth can be read")


def _agreed(
    quantity: str, known: Mapping[str, str], stated: Sequence[Statement], builder: CatalogBuilder
) -> tuple[str | None, Statement | None]:
    """The frame or the time system that all statements agree on, and one that names it."""

    def meaning(statement: Statement) -> str | None:
        name = known.get(squashed(statement.text))
        return "EME2000" if name == "GCRF" else name  # they are less than a metre apart

    said = [each for each in stated if each.quantity == quantity]
    exact = [each for each in said if meaning(each) != TABLE_AXES]
    keyed = [each for each in exact if not each.is_prose]
    # Prose may name several, as "from TEME to J2000" does. A key then says which one holds.
    is_settled = keyed and any(
        meaning(each) == meaning(keyed[0]) for each in exact if each.is_prose
    )
    rivals = keyed if is_settled else [*keyed, *(each for each in exact if each.is_prose)]
    for each in rivals:
        if not meaning(each):
            names = dict.fromkeys(s for s in known.values() if s not in (TABLE_AXES, "UT1"))
            raise _error(each, f"is not known; use one of {', '.join(names)}")
    if not rivals:
        return (TABLE_AXES, said[0]) if said else (None, None)
    first = rivals[0]
    if meaning(first) == "ITRF":  # which is not inertial
        rivals += [each for each in said if meaning(each) == TABLE_AXES and not each.is_prose]
    for each in rivals:
        if meaning(each) != meaning(first):
            other = f"{quoted(first.text)} on line {first.line}"
            advice = f"keep the one that holds, as in a line '# {quantity}: NAME'"
            raise _error(each, f"is at odds with {other}; {advice}")
    name = known[squashed(first.text)]
    if first.is_prose and meaning(first) not in ("EME2000", "UTC"):
        builder.warn(f"line {first.line} names {first.label}, which was taken to be {name}")
    return name, first


def _frame_epoch(stated: Sequence[Statement]) -> datetime | None:
    dates = []
    for each in stated:
        if each.quantity == "frame_epoch" and squashed(each.text) not in ("date", "ofdate"):
            # The axes hardly move in the minute by which time systems differ.
            suffixed = _TIME_SYSTEM_AFTER_DATE.fullmatch(each.text)
            try:
                dates.append(parse_epoch(suffixed[1] if suffixed else each.text))
            except InputError as error:
                raise InputError(f"{each.label} {error.cause}", line=each.line) from None
            if dates[-1] != dates[0]:
                raise _error(each, "is at odds with another epoch of the frame")
    return dates[0] if dates else None


def _frame_of_equinox(stated: Sequence[Statement]) -> str:
    """Where only the frame's epoch is stated, J2000 is the one that leaves no doubt."""
    frame = TABLE_AXES
    for each in stated:
        if each.quantity == "frame_epoch":
            if squashed(each.text) not in ("j2000", "j20000", "2000", "20000"):
                raise _error(each, "dates a frame that is not named; add ref_frame: MOD or TOD")
            frame = "EME2000"
    return frame


def _with_stated_units(
    columns: Mapping[str, Column], stated: Sequence[Statement]
) -> Mapping[str, Column]:
    """Give the units of such as "Units: m, rad" to the columns that have none of their own."""
    words: set[str] = set()
    for each in stated:
        if each.quantity == "units":
            words.update(re.findall(r"[\w/^*°]+", each.text.lower().replace("km-s", "km")))
            if any(map(_OTHER_UNIT.fullmatch, words)):
                raise _error(each, "is refused: give lengths in km or m, and speeds per second")
    if not words:
        return columns
    if "si" in words or (words & set(METRES.spellings) and not words & {"km", "km/s", "km/sec"}):
        words |= {"m", "m/s"}
    with_units = dict(columns)
    for quantity, column in columns.items():
        units = QUANTITIES[column.quantity].units
        named = [unit for unit in units if not words.isdisjoint(unit.spellings)]
        is_orbital = not {METRES, METRES_A_SECOND, RADIANS}.isdisjoint(units)
        if is_orbital and len(named) == 1 and not column.unit:
            with_units[quantity] = replace(column, unit=named[0])
    return with_units


def _notice_metres(record: Record, lengths: Sequence[str], builder: CatalogBuilder) -> None:
    """Read `lengths` that cannot be kilometres as metres, and bare speeds beside metres too."""
    if not all(map(record.is_bare, lengths)):
        return
    columns, speeds = record.columns, STATE[3:]
    units = dict.fromkeys(lengths, METRES)
    has_bare_speeds = "x" in columns and all(map(record.is_bare, speeds))
    if has_bare_speeds and (units or math.hypot(*map(record.number, speeds)) > _MOST_SPEED_KM_S):
        units |= dict.fromkeys(speeds, METRES_A_SECOND)
    if units:
        labels = ", ".join(columns[quantity].label for quantity in units)
        builder.warn(f"{labels}: too large for kilometres and without a unit, so read in metres")
        record.columns = {**columns, **{q: replace(columns[q], unit=units[q]) for q in units}}


def _refuse_radians(record: Record) -> None:
    """SGP4's own libraries keep radians and radians a minute, and tables get made from them."""
    text = record.cells.get("mean_motion")
    if not text or text[:2].isdigit():  # as in all low orbits, which need no closer look
        return
    if record.number("mean_motion") > MOST_RAD_MIN or not record.is_bare("mean_motion"):
        return
    if all(abs(record.number(q)) <= math.tau or record.columns[q].unit == RADIANS for q in ANGLES):
        raise record.error(
            "mean_motion",
            "looks like radians a minute, and the angles like radians; if so, name the columns "
            "as mean_motion_rad_min and inclination_rad, and else as mean_motion_rev_day",
        )


def _epoch_utc(record: Record, conventions: _Conventions) -> datetime | None:
    system = conventions.time_system
    if "epoch" not in record.columns:
        if not conventions.epoch:
            return None
        _, text, label, line, _ = conventions.epoch
        column = replace(recognise(label) or Column(label, "epoch", None, 0), quantity="epoch")
        record = Record({"epoch": text}, {"epoch": column}, line)
        if column.system:
            system = _same_time_system(record, column.system, system)
    text = record.cells.get("epoch", "").strip()
    may_name_clock = text[-1:] not in "0123456789Z"
    if may_name_clock and (suffixed := _TIME_SYSTEM_AFTER_DATE.fullmatch(text)):
        system = _same_time_system(record, suffixed[2], system)
        record = record.with_cell("epoch", suffixed[1])
    epoch = record.date("epoch")
    if system in (None, "UTC") and "elapsed" not in record.columns:
        return epoch
    from orbtour.astro.reference_systems import to_utc  # slow to import

    elapsed_s = record.number("elapsed") if "elapsed" in record.columns else 0.0
    if abs(elapsed_s) > 1e10:
        raise record.error("elapsed", "is centuries from the file's epoch")
    return to_utc(epoch, system or "UTC", elapsed_s)


def _same_time_system(record: Record, spelling: str, stated: str | None) -> str:
    """The time system that a date or its key names, which must be the one stated elsewhere."""
    system = TIME_SYSTEMS[spelling.lower()]
    if system == "UT1":
        raise record.error("epoch", "follows the Earth's turning; give the epoch in UTC")
    if stated not in (None, system):
        raise record.error("epoch", f"is in {system}, where the time system is {stated}")
    return system


def _sgp4_epoch(record: Record, conventions: _Conventions, builder: CatalogBuilder) -> datetime:
    text = record.cells.get("epoch", "").strip()
    is_plain = text[4:5] == "-" or record.is_day_count("epoch")
    epoch = (None if is_plain else _as_in_a_tle(text, record, builder)) or record.date("epoch")
    if conventions.frame_epoch and abs(conventions.frame_epoch - epoch).total_seconds() > 1.0:
        raise record.error("epoch", "is not the frame's epoch, as it is for all SGP4 elements")
    return epoch


def _as_in_a_tle(text: str, record: Record, builder: CatalogBuilder) -> datetime | None:
    """An epoch such as 26101.25000000, if it is one."""
    try:
        number = parse_number(text, record.decimal_mark)
    except InputError:
        return None
    found = _AS_IN_A_TLE.fullmatch(f"{number:014.8f}")
    if not found or (number < 10_000 and not text.startswith("0")):
        return None
    if text != found[0]:
        builder.note(record.line, "the epoch was read as in a TLE: a year, and a day of it")
    try:
        return tle_epoch(found[1], found[2])
    except InputError as error:
        raise record.error("epoch", error.cause) from None


def _error(statement: Statement, cause: str) -> InputError:
    return InputError(f"{statement.label} {quoted(statement.text)} {cause}", line=statement.line)
