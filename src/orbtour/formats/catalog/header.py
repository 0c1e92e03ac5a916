"""Decides from a table's columns what kind of table it is, and which columns are read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import METRES, MJD2000, RADIANS, STATE, Column, usual_header
from orbtour.formats.catalog.labels import (
    ANOMALIES,
    LABELS,
    LONGITUDES,
    Found,
    Row,
    are_alike,
    find_columns,
    labelled_width,
    missing,
    near_miss,
    numbers_at,
    precedence,
    unknown,
)
from orbtour.formats.catalog.unused_columns import option_warnings
from orbtour.formats.text import quoted
from orbtour.mission.catalog import Kind

Form = Literal["circular", "elements", "gtoc9", "state", "omm", "tle", "slots", "rules"]
"""How a row gives its orbit. A row of the form "tle" has the two lines among its cells, and
one of the form "rules" has no orbit."""

ANGLES = ("i", "raan", "argp", "mean_anomaly")
ATTRIBUTES = ("mass", "stay", "earliest", "latest", "required")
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
    *("value", "decay", "epoch", "clock", "center", "frame", "time_system"),
    *("theory", "ephemeris_type", "bstar"),
}


@dataclass(frozen=True)
class Header:
    """What a table's columns mean, and where they are. The mappings are keyed by quantity."""

    form: Form
    labels: Sequence[str]
    columns: dict[str, Column]
    places: dict[str, int]
    warnings: Sequence[str] = ()
    stated: dict[str, str] = field(default_factory=dict)  # for all rows, such as the frame

    @property
    def kind(self) -> Kind:
        return _KINDS[self.form]

    @cached_property
    def width(self) -> int:
        return labelled_width(self.labels)

    @cached_property
    def id_quantity(self) -> str | None:
        return next((quantity for quantity in LABELS if quantity in self.columns), None)

    @cached_property
    def attributes(self) -> list[str]:
        return [quantity for quantity in ATTRIBUTES if quantity in self.columns]

    def first_of(self, *quantities: str) -> str:
        return next(quantity for quantity in quantities if quantity in self.columns)

    def stating(self, said: dict[str, str]) -> "Header":
        """Add what is said of all rows. A column of its own goes first."""
        new = {quantity: text for quantity, text in said.items() if quantity not in self.columns}
        columns = {q: Column(f"the {q.replace('_', ' ')}", q, None, 0) for q in new}
        return replace(self, columns=self.columns | columns, stated=self.stated | new)


def read_header(
    labels: Sequence[str], line: int, sample: Sequence[Row], *, holds_tle: bool, for_start: bool
) -> Header:
    """The meaning of a header. The `sample` of its rows settles what the labels leave open.

    A table `for_start` holds the chaser alone, which needs no id and no date.
    """
    found = find_columns(labels, sample)
    try:
        form, needs = _form_and_needs(found, labels, sample, holds_tle)
        read = {
            choose(choices, found, labels)
            for choices in needs
            if not (for_start and choices == LABELS)
        }
    except InputError as error:
        raise InputError(error.cause, line=line) from None
    used = {q: rivals[0] for q, rivals in found.items() if q in read or q in _ALWAYS_READ}
    columns = {quantity: column for quantity, (_, column) in used.items()}
    places = {quantity: place for quantity, (place, _) in used.items()}
    is_plain = for_start and form in ("elements", "state")  # its reader refuses what is lacking
    warnings = [] if is_plain else list(_warnings(form, columns, found, labels, sample))
    if not for_start:
        taken = set(places.values())
        warnings += option_warnings(label for k, label in enumerate(labels) if k not in taken)
    systems = {
        "time_system" if column.quantity == "epoch" else "frame": column.system
        for column in columns.values()
        if column.system
    }
    return Header(form, labels, columns, places, warnings).stating(systems)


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
        return "omm", [("number", *LABELS), *six, *[("mean_motion",)] * ("mean_motion" in found)]
    if "bstar" in found or ("mean_motion" in found and _are_mean_elements(found)):
        return "omm", [("number", *LABELS), ("mean_motion",), *six]
    if _are_slots(found, labels, sample):
        return "slots", [LABELS, LONGITUDES]
    if "phase" in found and not _is_spatial(found, sample):
        return "circular", [LABELS, ("radius", "altitude", "a"), ("phase",)]
    if len(found.keys() & set(STATE)) >= (4 if "i" in found else 2) and not has_six:
        return "state", [LABELS, *((axis,) for axis in STATE), *_if_given(found, labels, "epoch")]
    if found.keys().isdisjoint(("i", "raan", "omega", "perigee")) and found.keys() & set(_SIZES):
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
    return all(km > _LEAST_SLOT_KM for place in sizes for km in numbers_at(place, sample))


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
        yield f"{', '.join(shapes)} not used: each longitude is a slot above the equator"
    if form in ("elements", "state") and "epoch" not in read:
        yield "there is no epoch column: the orbits are taken to hold at time zero (--epoch)"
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
        yield (
            f"there is no {' and no '.join(names)}: taken as 0, so a plan shows the cost of such "
            "orbits but does not meet the real objects" + f" (not used: {strange})" * bool(strange)
        )
