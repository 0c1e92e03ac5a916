"""Decides from a table's columns in which form it gives its orbits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import METRES, MJD2000, RADIANS, STATE
from orbtour.formats.catalog.labels import (
    ANOMALIES,
    LABELS,
    LONGITUDES,
    Found,
    Row,
    near_miss,
    numbers_at,
)
from orbtour.formats.text import quoted

Form = Literal["circular", "elements", "gtoc9", "state", "omm", "tle", "slots", "rules"]
"""How a row gives its orbit. A row of the form "tle" has the two lines among its cells, and
one of the form "rules" has no orbit."""

ANGLES = ("i", "raan", "argp", "mean_anomaly")
APOGEES = ("apogee", "apogee_radius")

WHAT_TO_BRING = (
    "bring TLEs or OMMs, as from celestrak:GROUP, and choose among them with --only or --attributes"
)

_Needs = list[tuple[str, ...]]  # A table needs a column for one quantity of each tuple.
_SIX = ("epoch", "e", *ANGLES)
_SIZES = ("a", "altitude", "perigee", "perigee_radius", "radius", "period")
_LEAST_SLOT_KM = 35_000.0  # of a radius or an altitude beside a longitude
_GTOC9_UNITS = {"epoch": MJD2000, "a": METRES} | dict.fromkeys(ANGLES, RADIANS)


def form_and_needs(
    found: Found, labels: Sequence[str], sample: Sequence[Row], holds_tle: bool
) -> tuple[Form, _Needs]:
    """The form of a table, and the columns that it must have to be read in that form."""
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
    has_apsides = found.keys() & set(perigees) and found.keys() & set(APOGEES)
    if has_apsides and not ("e" in found and found.keys() & {"a", "altitude"}):
        shape: _Needs = [perigees, APOGEES]
    elif found.keys() & set(perigees) and found.keys().isdisjoint(("a", "altitude")):
        shape = [perigees, ("e", *APOGEES)]
    else:
        shape = [_SIZES, *_if_given(found, labels, "e")]
    optional = [("epoch",), ("argp",), ANOMALIES]
    given = [need for choices in optional for need in _if_given(found, labels, *choices)]
    return [LABELS, *shape, ("i",), ("raan",), *given]


def _if_given(found: Found, labels: Sequence[str], *choices: str) -> _Needs:
    """A column that may be left out is still needed where a label seems meant for it."""
    is_given = not found.keys().isdisjoint(choices) or near_miss(choices, labels)
    return [choices] if is_given else []
