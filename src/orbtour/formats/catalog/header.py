"""Decides from a table's columns what kind of table it is, and which columns are read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from orbtour.dynamics.ephemerides.registry import Kind
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import IdMeaning
from orbtour.formats.catalog.columns import (
    METRES,
    MJD2000,
    RADIANS,
    STATE,
    Column,
    squashed,
    usual_header,
)
from orbtour.formats.catalog.labels import (
    ANOMALIES,
    LABELS,
    LONGITUDES,
    Found,
    Row,
    are_alike,
    cells_at,
    find_columns,
    labelled_width,
    missing,
    near_miss,
    numbers_at,
    precedence,
    unknown,
)
from orbtour.formats.catalog.statements import STATED, Statement, Statements, statements_in
from orbtour.formats.catalog.systems import is_surely_frame
from orbtour.formats.catalog.unused_columns import option_warnings
from orbtour.formats.text import quoted

Form = Literal["circular", "elements", "gtoc9", "state", "omm", "tle", "slots", "rules"]
"""How a row gives its orbit. A row of the form "tle" has the two lines among its cells, and
one of the form "rules" has no orbit."""

ANGLES = ("i", "raan", "argp", "mean_anomaly")
ATTRIBUTES = ("mass", "stay", "earliest", "latest", "required")
BESIDE_A_SLOT = (
    *("a", "radius", "altitude", "perigee", "perigee_radius", "apogee", "apogee_radius"),
    *("period", "mean_motion", "drift", "e", "i", "latitude"),
)
"""The numbers in a table of slots that may show an object to be in none."""

WHAT_TO_BRING = (
    "bring TLEs or OMMs, as from celestrak:GROUP, and choose among them with --only or --attributes"
)

_Needs = list[tuple[str, ...]]  # of each tuple of quantities, one
_KINDS: dict[Form, Kind] = {
    "circular": "circular",
    "elements": "elements",
    "gtoc9": "gtoc9",
    "state": "elements",
    "omm": "sgp4",
    "tle": "sgp4",
    "slots": "slots",
}
_SIX = ("epoch", "e", *ANGLES)
_SIZES = ("a", "altitude", "perigee", "perigee_radius", "radius", "period")
_LEAST_SLOT_KM = 35_000.0  # of a radius or an altitude beside a longitude
_APOGEES = ("apogee", "apogee_radius")
_GTOC9_UNITS = {"epoch": MJD2000, "a": METRES} | dict.fromkeys(ANGLES, RADIANS)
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
        form, needs = _form_and_needs(found, labels, sample, tle_place is not None)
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
    """A column such as is_ecef says of some rows only which frame they are not in."""
    for label in labels:
        name = squashed(label)
        if name.startswith("is") and is_surely_frame(name.removeprefix("is")):
            raise InputError(
                f"the column {quoted(label.strip())} is not read; "
                "name each row's frame in a column 'frame' instead"
            )


def _refuse_unread_date(labels: Sequence[str], sample: Sequence[Row]) -> None:
    """A start without a date holds at time zero, which must not befall one that has a date."""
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


def _form_and_needs(
    found: Found, labels: Sequence[str], sample: Sequence[Row], holds_tle: bool
) -> tuple[Form, _Needs]:
    six = [(quantity,) for quantity in _SIX]
    has_six = found.keys() >= set(_SIX)
    if holds_tle and not (has_six and found.keys() >= {"mean_motion", "bstar"}):
        return "tle", []
    if "theory" in found:  # each row will be refused by its theory's name, or else need the rest
        return "omm", [("number", *LABELS), *six, *_if_given(found, (), "mean_motion")]
    if "bstar" not in found and _are_slots(found, labels, sample):
        return "slots", [LABELS, LONGITUDES, *_if_given(found, (), "side")]
    if "bstar" in found or ("mean_motion" in found and _are_mean_elements(found)):
        return "omm", [("number", *LABELS), ("mean_motion",), *six]
    if "phase" in found and not _is_spatial(found, sample):
        return "circular", [LABELS, ("radius", "altitude", "a"), ("phase",)]
    if len(found.keys() & set(STATE)) >= (4 if "i" in found else 2) and not has_six:
        return "state", [LABELS, *((axis,) for axis in STATE), *_if_given(found, labels, "epoch")]
    # In a list of catalogued objects, a height or a radius may well be the object's own.
    is_list = found.keys() & {"number", "designator"} and not near_miss(("phase",), labels)
    is_flat = found.keys().isdisjoint(("i", "raan", "omega", "perigee"))
    if is_flat and found.keys() & set(_SIZES) and not is_list:
        return "circular", [LABELS, ("radius", "altitude", "a"), ("phase",)]
    is_gtoc9 = all(q in found and found[q][0][1].unit == u for q, u in _GTOC9_UNITS.items())
    return "gtoc9" if is_gtoc9 and has_six else "elements", _needs_of_elements(found, labels)


def _are_slots(found: Found, labels: Sequence[str], sample: Sequence[Row]) -> bool:
    """Whether nothing but a longitude says where each object is."""
    if not found.keys().isdisjoint(("phase", "raan", "omega", "argp", *ANOMALIES, *STATE)):
        return False
    sizes = [found[each][0][0] for each in _SIZES if each in found and each != "period"]
    if found.keys().isdisjoint(LONGITUDES):  # then the error should name the misspelt column
        return not sizes and "i" not in found and bool(near_miss(LONGITUDES, labels))
    if not found.keys().isdisjoint(("perigee", "orbit_class", "latitude")):
        return True  # a list of satellites, whose rows tell which are in slots
    # Beside low circles alone, a longitude is more likely meant as their phase.
    sizes_km = [km for place in sizes for km in numbers_at(place, sample)]
    return not sizes_km or max(sizes_km) > _LEAST_SLOT_KM


def _are_mean_elements(found: Found) -> bool:
    """Beside a semi-major axis, a mean motion is SGP4's if the table has a catalogue's marks."""
    if found.keys().isdisjoint(("a", "altitude")):
        return True
    by_keyword = "raan" in found and found["raan"][0][1].name == "raofascnode"
    is_catalogued = by_keyword or "number" in found or "ephemeris_type" in found
    return is_catalogued and found.keys() >= set(_SIX)


def _is_spatial(found: Found, sample: Sequence[Row]) -> bool:
    """Whether a table with a phase, or a θ, describes more than circles in one plane."""
    if sum(quantity in found for quantity in ("e", *ANGLES)) > 3 or len(found.get("omega", ())) > 1:
        return True
    if "i" not in found or not (node := found.get("raan") or found.get("omega")):
        return False
    inclinations, nodes = (set(numbers_at(each[0][0], sample)) for each in (found["i"], node))
    is_tilted = any(inclinations)
    has_more = not found.keys().isdisjoint(("epoch", "argp"))
    return is_tilted and (has_more or len(inclinations) > 1 or len(nodes) > 1)


def _needs_of_elements(found: Found, labels: Sequence[str]) -> _Needs:
    if "omega" in found and not found.keys() >= {"raan", "argp"}:
        raise InputError(
            f"{quoted(found['omega'][0][1].label)} may be the node or the argument of perigee; "
            "name such columns raan_deg and argp_deg"
        )
    if "tle" in found and "raan" not in found:
        raise InputError("the header announces TLEs, but no row holds both lines of one")
    if "raan" not in found and "argp" not in found and not near_miss(("raan",), labels):
        lacking = "raan" if "i" in found else "a, i, raan"
        raise InputError(
            f"this is a list of objects without their orbits (it has no {lacking}), as a SATCAT "
            f"or a ranking is; {WHAT_TO_BRING}"
        )
    if "phase" in found and found.keys().isdisjoint(ANOMALIES):
        place, column = found["phase"][0]
        if "argp" in found and not column.name.startswith(("θ", "theta")):
            raise InputError(
                f"{quoted(column.label)} may count from the node or from the perigee; "
                "name it arg_latitude_deg, true_anomaly_deg or mean_anomaly_deg"
            )
        found["true_anomaly"] = [(place, replace(column, quantity="true_anomaly"))]
    perigees = ("perigee", "perigee_radius")
    has_apsides = found.keys() & set(perigees) and found.keys() & set(_APOGEES)
    if has_apsides and not ("e" in found and found.keys() & {"a", "altitude"}):
        shape: _Needs = [perigees, _APOGEES]
    elif found.keys() & set(perigees) and found.keys().isdisjoint(("a", "altitude")):
        shape = [perigees, ("e", *_APOGEES)]
    else:
        shape = [_SIZES, *_if_given(found, labels, "e")]
    optional = [("epoch",), ("argp",), ANOMALIES]
    given = [need for choices in optional for need in _if_given(found, labels, *choices)]
    return [LABELS, *shape, ("i",), ("raan",), *given]


def _if_given(found: Found, labels: Sequence[str], *choices: str) -> _Needs:
    """A column that may be left out is still needed where a label seems meant for it."""
    is_given = not found.keys().isdisjoint(choices) or near_miss(choices, labels)
    return [choices] if is_given else []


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
        "eccentricity": read.keys().isdisjoint(("e", *_APOGEES)),
        "argument of perigee": "argp" not in read and not read.keys().isdisjoint(("e", *_APOGEES)),
        "anomaly": read.keys().isdisjoint(ANOMALIES),
    }
    if names := [name for name, is_absent in absent.items() if is_absent]:
        strange = ", ".join(map(quoted, unknown(labels)[:5]))
        aside = f" (not used: {strange})" if strange else ""
        yield (
            f"there is no {' and no '.join(names)}: taken as 0, so a plan shows the cost of such "
            f"orbits but does not meet the real objects{aside}"
        )
