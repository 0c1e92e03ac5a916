"""A record as a geostationary slot, unless it shows that its object stands in none."""

import re
from contextlib import suppress

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, GEOSTATIONARY_KM
from orbtour.dynamics.ephemerides.body import Body, semi_major_axis_km
from orbtour.dynamics.ephemerides.slot import is_geostationary
from orbtour.errors import InputError
from orbtour.formats.catalog.columns import RADIANS
from orbtour.formats.catalog.header import BESIDE_A_SLOT, Header
from orbtour.formats.catalog.labels import LONGITUDES
from orbtour.formats.catalog.orbits import row_id
from orbtour.formats.catalog.record import Record
from orbtour.formats.longitudes import parse_longitude
from orbtour.mission.geostationary import slot

# These words say that an object has left its slot. "Not drifting" and "disposal planned" do not.
_GONE = (
    r"(?<!\bno )(?<!\bnot )(?<!\bnon.)(?<!\bplanned )"
    r"(?:drift(?:ing|s|er|$| orbit| east| west)|graveyard|disposal|re.?orbited|decayed)"
    r"(?! (?:is )?planned)"
)
_OTHER_CLASS = r"[lv]?leo|meo|heo|gto|sso|igso|ngso|low|medium|elliptical|molniya|polar|geo/i?d"
_NOT_ON_STATION = {  # by the quantity whose cell may say so
    "status": re.compile(rf"\b(?:{_GONE})\b", re.IGNORECASE),
    "orbit_class": re.compile(
        rf"\b(?:{_GONE}|{_OTHER_CLASS}|sun.sync\w*|non.geo\w*)\b", re.IGNORECASE
    ),
}
_OWN_SIDE = re.compile(r"^[ew]|(?<![a-z])(?:e|w|east|west)[. l]*$", re.IGNORECASE)
_SYNCHRONOUS_DEG_DAY = 360.9856  # the Earth's turn


def slot_body(header: Header, record: Record) -> Body:
    east_deg = _longitude_deg(record, header.first_of(*LONGITUDES))
    return slot(row_id(header, record), east_deg, record.text("name"), record.value())


def is_on_station(record: Record) -> bool:
    """Whether all else that a row says fits a slot. Lists give low satellites a longitude of 0."""
    if any(words.search(record.cells.get(q, "")) for q, words in _NOT_ON_STATION.items()):
        return False
    if record.has("drift"):  # its size is what counts, and not its E or W
        record = record.with_cell("drift", record.cells["drift"].strip("EWew° "))
    given: dict[str, float] = {}
    for quantity in BESIDE_A_SLOT:
        if record.has(quantity):
            with suppress(InputError):  # a remark in such a cell says nothing of the orbit
                given[quantity] = record.number(quantity)
    if not given:
        return True
    radii_km = [given[q] for q in ("perigee_radius", "apogee_radius") if q in given]
    radii_km += [given[q] + EARTH_RADIUS_KM for q in ("perigee", "apogee") if q in given]
    a_km = _semi_major_axis_km(given, radii_km)
    if not EARTH_RADIUS_KM < a_km < 2 * GEOSTATIONARY_KM:
        return False
    e = max([given.get("e", 0.0), *(abs(radius_km / a_km - 1.0) for radius_km in radii_km)])
    i_deg = max(given.get("i", 0.0), abs(given.get("latitude", 0.0)))
    return is_geostationary(Body("", a_km, e, i_deg))


def _semi_major_axis_km(given: dict[str, float], apsides_km: list[float]) -> float:
    """From the most exact of a row's figures. Lists round a period, or an altitude to 36,000 km."""
    if "drift" in given:
        turns_a_day = (_SYNCHRONOUS_DEG_DAY + given["drift"]) / 360.0
    elif "mean_motion" in given:
        turns_a_day = given["mean_motion"]
    elif len(apsides_km) == 2:
        return sum(apsides_km) / 2
    elif given.get("period") and given["period"] != 1440.0:
        turns_a_day = DAY_S / 60.0 / given["period"]
    else:
        size_km = given.get("a") or given.get("radius") or GEOSTATIONARY_KM
        if "altitude" in given:
            size_km = given["altitude"] + EARTH_RADIUS_KM
        is_rounded = given.get("altitude") == 36_000.0 or size_km == 42_000.0
        return GEOSTATIONARY_KM if is_rounded else size_km
    return semi_major_axis_km(turns_a_day) if 1e-3 < turns_a_day < 1e3 else 0.0


def _longitude_deg(record: Record, quantity: str) -> float:
    """Degrees east, from a number, from such as 61.5W, or with the side in a column of its own."""
    text = record.required(quantity)
    if record.columns[quantity].unit == RADIANS:
        text = repr(record.number(quantity))
    side = record.cells["side"].strip(" °").lower() if record.has("side") else ""
    if side not in ("", "e", "w", "east", "west"):
        raise record.error("side", "is neither E nor W")
    is_west = side.startswith("w") if side else quantity == "west_longitude"
    try:
        east_deg = parse_longitude(text, record.decimal_mark)
        has_own_side = east_deg < 0 or _OWN_SIDE.search(text)
        if not side or not has_own_side:
            return parse_longitude(text, record.decimal_mark, west=is_west)
    except InputError as error:
        raise record.placed(quantity, error.cause) from None
    # Both -97.2 and 262.8 lie west, but only the second may be counted east.
    is_counted_east = east_deg < 0 and re.fullmatch(r"[\d.,° ]+", text)
    if east_deg % 180 and (east_deg < 0) != is_west and not is_counted_east:
        raise record.error(quantity, f"is at odds with the {side.upper()} beside it")
    return east_deg
