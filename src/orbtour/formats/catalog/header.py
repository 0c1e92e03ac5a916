"""A table's header: which columns are read, what their labels state, and what is in doubt."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from orbtour.dynamics.ephemerides.registry import Kind
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import IdMeaning
from orbtour.formats.catalog.columns import (
    STATE,
    Column,
    squashed,
    usual_header,
)
from orbtour.formats.catalog.forms import APOGEES, Form, form_and_needs
from orbtour.formats.catalog.labels import (
    ANOMALIES,
    LABELS,
    Found,
    Row,
    are_alike,
    cells_at,
    find_columns,
    labelled_width,
    missing,
    numbers_at,
    precedence,
    unknown,
)
from orbtour.formats.catalog.statements import STATED, Statement, Statements, statements_in
from orbtour.formats.catalog.systems import is_surely_frame
from orbtour.formats.catalog.unused_columns import option_warnings
from orbtour.formats.text import quoted

ATTRIBUTES = ("mass", "stay", "earliest", "latest", "required", "ballistic", "area", "size")
BESIDE_A_SLOT = (
    *("a", "radius", "altitude", "perigee", "perigee_radius", "apogee", "apogee_radius"),
    *("period", "mean_motion", "drift", "e", "i", "latitude"),
)
"""The numbers in a table of slots that may show an object to be in none."""

_KINDS: dict[Form, Kind] = {
    "circular": "circular",
    "elements": "elements",
    "gtoc9": "gtoc9",
    "state": "elements",
    "omm": "sgp4",
    "tle": "sgp4",
    "slots": "slots",
}
_ALWAYS_READ = {
    *LABELS,
    *ATTRIBUTES,
    *STATED,
    *("value", "decay", "epoch", "clock", "theory", "ephemeris_type", "bstar"),
}
_READ_WITH_SLOTS = {*BESIDE_A_SLOT, "side", "orbit_class", "status"}
_TIME_OF_DAY = re.compile(r"\d{4}.*\d:\d\d")
_COUNT_OF_TIME = re.compile(r"(?:unix|posix|gps(?:week|sec))\w*|year|yyyy|doy|et|ts|tsec")


@dataclass(frozen=True, eq=False)
class Header:
    """What a table's columns mean, and where they are. The mappings are keyed by quantity.

    A second column for one of the `STATED` has a key such as "frame 2".
    """

    form: Form
    labels: Sequence[str]
    columns: dict[str, Column]
    places: dict[str, int]
    warnings: Sequence[str] = ()
    stated: Statements = ()  # by the labels themselves, as by x_ecef
    tle_place: int | None = None  # of a TLE that stands beside a whole OMM
    subject: str | None = None  # the one object of all rows, where the labels name it
    line: int | None = None

    @cached_property
    def kind(self) -> Kind:
        return _KINDS[self.form]

    @cached_property
    def width(self) -> int:
        return labelled_width(self.labels)

    @cached_property
    def id_quantity(self) -> str | None:
        return next((quantity for quantity in LABELS if quantity in self.columns), None)

    @cached_property
    def id_means(self) -> IdMeaning:
        if self.subject and not self.id_quantity:
            return "subject"
        is_name = self.id_quantity == "name" and self.form != "tle"
        return "name" if is_name else "object"

    @cached_property
    def stating_columns(self) -> list[str]:
        return [key for key, column in self.columns.items() if column.quantity in STATED]

    @cached_property
    def orbit_columns(self) -> list[str]:
        """The quantities that make up the orbit, and so must be numbers in every row."""
        aside = _ALWAYS_READ | _READ_WITH_SLOTS if self.form == "slots" else _ALWAYS_READ
        return [key for key, column in self.columns.items() if column.quantity not in aside]

    @cached_property
    def for_tle(self) -> "Header":
        """The same header for a row whose TLE is read in place of its elements."""
        return replace(self, form="tle", tle_place=None)

    @cached_property
    def attributes(self) -> list[str]:
        return [quantity for quantity in ATTRIBUTES if quantity in self.columns]

    def cells_of(self, texts: Sequence[str]) -> dict[str, str]:
        """A row's cells by quantity. A short row lacks its last ones."""
        try:
            return {quantity: texts[place] for quantity, place in self._placed}
        except IndexError:
            return {
                quantity: texts[place] for quantity, place in self._placed if place < len(texts)
            }

    @cached_property
    def _placed(self) -> list[tuple[str, int]]:
        return list(self.places.items())

    def first_of(self, *quantities: str) -> str:
        return next(quantity for quantity in quantities if quantity in self.columns)


def read_header(
    labels: Sequence[str],
    line: int,
    sample: Sequence[Row],
    *,
    tle_place: int | None,
    for_start: bool,
) -> Header:
    """The meaning of a header. The `sample` of its rows settles what the labels leave open.

    `tle_place` is the column with line 2 of a TLE, if the rows hold one. A table `for_start`
    holds the chaser alone, which needs no id and no date.
    """
    found = find_columns(labels, sample)
    subject = _gmat_subject(found)
    try:
        form, needs = form_and_needs(found, labels, sample, tle_place is not None)
        if for_start or subject:
            needs = [choices for choices in needs if choices != LABELS]
        read = {choose(choices, found, labels) for choices in needs}
        if form in ("elements", "state") and "epoch" not in found and for_start:
            _refuse_unread_date(labels, sample)
        if form in ("elements", "state"):
            _refuse_frame_flag(labels)
    except InputError as error:
        raise InputError(error.cause, line=line) from None
    read |= _ALWAYS_READ | _READ_WITH_SLOTS if form == "slots" else _ALWAYS_READ
    if form in ("tle", "omm") and "x" in found:  # then they describe the vector, which is not read
        read -= set(STATED)
    used = {quantity: rivals[0] for quantity, rivals in found.items() if quantity in read}
    for quantity in read.intersection(STATED, found):  # all that state one of these must agree
        used |= {f"{quantity} {k}": rival for k, rival in enumerate(found[quantity][1:], 2)}
    columns = {quantity: column for quantity, (_, column) in used.items()}
    if form == "state" and len({columns[axis].owner.partition(".")[0] for axis in STATE}) > 1:
        named = ", ".join(columns[axis].label for axis in STATE)
        raise InputError(f"{named} are not parts of one state", line=line)
    is_plain = for_start and form in ("elements", "state")  # its reader refuses what is lacking
    places = {quantity: place for quantity, (place, _) in used.items()}
    warnings = [] if is_plain else list(_warnings(form, columns, found, labels, sample))
    if not for_start:
        taken = set(places.values())
        warnings += option_warnings(label for k, label in enumerate(labels) if k not in taken)
    return Header(
        form,
        labels,
        columns,
        places,
        warnings,
        stated=tuple(_stated_by_labels(columns, line, is_gmat=bool(subject))),
        tle_place=tle_place if form == "omm" else None,
        subject=subject,
        line=line or None,
    )


def _gmat_subject(found: Found) -> str | None:
    """The spacecraft of a report from GMAT, whose times have labels such as Sat.UTCGregorian."""
    if "epoch" in found:
        _, column = found["epoch"][0]
        if column.owner and column.name.endswith(("gregorian", "modjulian")):
            return column.owner
    return None


def _stated_by_labels(
    columns: dict[str, Column], line: int, *, is_gmat: bool
) -> Iterator[Statement]:
    for quantity, column in columns.items():
        is_time = quantity in ("epoch", "clock")
        if column.system:
            said = "time_system" if is_time else "frame"
            yield Statement(said, column.system.upper(), f"in {column.label},", line)
        if not column.owner or is_time or column.quantity in _ALWAYS_READ:
            continue
        # GMAT puts the axes or the central body between the spacecraft and the quantity.
        between = column.owner.partition(".")[2]
        if is_gmat and quantity in (*STATE, "i", "raan", "argp"):
            yield Statement("frame", between or "EarthMJ2000Eq", f"in {column.label},", line)
        elif is_gmat:
            yield Statement("center", between or "Earth", f"in {column.label},", line)
        else:
            yield from statements_in(f"{column.owner} frame", line)


def _refuse_frame_flag(labels: Sequence[str]) -> None:
    """Refuse a column such as is_ecef: where it is false, the row's frame is still unknown."""
    for label in labels:
        name = squashed(label)
        if name.startswith("is") and is_surely_frame(name.removeprefix("is")):
            raise InputError(
                f"the column {quoted(label.strip())} is not read; "
                "name each row's frame in a column 'frame' instead"
            )


def _refuse_unread_date(labels: Sequence[str], sample: Sequence[Row]) -> None:
    """Refuse a date under an unknown label, or the start would be taken to hold at time zero."""
    for place, label in enumerate(labels):
        if _TIME_OF_DAY.search(next(cells_at(place, sample), "")[:100]):
            raise InputError(f"the column 'epoch' is missing; is it {quoted(label.strip())}?")
        if _COUNT_OF_TIME.fullmatch(squashed(label)) and any(numbers_at(place, sample)):
            advice = "give the date in a column 'epoch', as 2026-05-01T12:00:00"
            raise InputError(f"{quoted(label.strip())} is not read as a date; {advice}")


def choose(choices: tuple[str, ...], found: Found, labels: Sequence[str]) -> str:
    """The first of some quantities that has a column, and only one."""
    quantity = next((each for each in choices if each in found), None)
    if quantity is None:
        raise InputError(missing(choices, labels))
    best, *others = (column for _, column in found[quantity])
    if others and precedence(others[0]) == precedence(best):
        advice = f"; name the right one {usual_header(quantity)}" if len(best.name) == 1 else ""
        raise InputError(f"the column {quoted(best.label)} is there twice{advice}")
    return quantity


def _warnings(
    form: Form, read: dict[str, Column], found: Found, labels: Sequence[str], sample: Sequence[Row]
) -> Iterator[str]:
    if form == "omm" and "bstar" not in read:
        yield "there is no BSTAR: read as SGP4 mean elements with bstar 0, so without drag"
    if "raan" in read and "argp" in read and are_alike(read["raan"], read["argp"]):
        yield (
            f"{quoted(read['raan'].label)} is there twice, and was read as the node and then the "
            "argument of perigee; to be sure, name them raan and argp"
        )
    if form == "circular":
        tilts = [pair for q in ("e", "i", "raan", "argp") for pair in found.get(q, ())[:1]]
        if unused := [column.label for place, column in tilts if any(numbers_at(place, sample))]:
            yield (
                f"{', '.join(unused)} not used: with a phase column, "
                "every orbit is circular and in one plane"
            )
    if form == "slots" and (shapes := [found[q][0][1].label for q in ("e", "i") if q in found]):
        yield f"{', '.join(shapes)} not used in a plan: each longitude is a slot above the equator"
    if form != "elements":
        return
    if "mean_motion" in found or "number" in found:
        yield (
            "read as osculating elements; if they are a catalogue's mean elements, "
            "give mean_motion and bstar, or bring the TLEs"
        )
    absent = {
        "eccentricity": read.keys().isdisjoint(("e", *APOGEES)),
        "argument of perigee": "argp" not in read and not read.keys().isdisjoint(("e", *APOGEES)),
        "anomaly": read.keys().isdisjoint(ANOMALIES),
    }
    if names := [name for name, is_absent in absent.items() if is_absent]:
        strange = ", ".join(map(quoted, unknown(labels)[:5]))
        aside = f" (not used: {strange})" if strange else ""
        yield (
            f"there is no {' and no '.join(names)}: taken as 0, so a plan shows the cost of such "
            f"orbits but does not meet the real objects{aside}"
        )
