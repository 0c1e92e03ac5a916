"""What the headers of a table, and the keywords of an OMM, mean."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache

from orbtour.astro.constants import EARTH_RADIUS_KM, SPHERE_OF_INFLUENCE_KM


@dataclass(frozen=True)
class Unit:
    """A unit's spellings, the usual one first, and how many of it make a km or a degree."""

    spellings: tuple[str, ...]
    per_standard: float = 1.0


def _unit(spellings: str, per_standard: float = 1.0) -> Unit:
    return Unit(tuple(spellings.split()), per_standard)


METRES = _unit("m metres meters", 1000.0)
RADIANS = _unit("rad radian radians", math.pi / 180.0)
MJD2000 = _unit("mjd2000")
_LENGTH = (_unit("km kilometres kilometers"), METRES)
_ANGLE = (_unit("deg degree degrees degs °"), RADIANS)
_TIME = (_unit("utc utcg gmt z iso"), MJD2000, _unit("mjd"), _unit("jd"))


@dataclass(frozen=True)
class Quantity:
    """Something that a file may say about an object."""

    names: str  # the usual header first; of two columns, the one named earlier here is read
    units: tuple[Unit, ...] = ()  # the default first
    likely: tuple[float, float] | None = None  # decides between 1.234 and 1234


_TURNS = (-720.0, 720.0)
QUANTITIES = {
    "number": Quantity("norad_cat_id norad_id norad norad_number catalog_number catnr satno"),
    "id": Quantity("id target_id debris_id identifier target object debris label"),
    "name": Quantity("name object_name target_name satname satellite"),
    "designator": Quantity("object_id designator intldes cospar_id cospar"),
    "epoch": Quantity("epoch epoch_date ref_epoch reference_epoch datetime timestamp date", _TIME),
    "clock": Quantity("time time_of_day", _TIME[:1]),  # beside a column of dates
    "radius": Quantity(
        "radius orbit_radius orbital_radius r", _LENGTH, (EARTH_RADIUS_KM, SPHERE_OF_INFLUENCE_KM)
    ),
    "altitude": Quantity("altitude alt height h", _LENGTH, (100.0, SPHERE_OF_INFLUENCE_KM)),
    "phase": Quantity("phase phase_angle initial_phase theta theta0 θ θ0 angle", _ANGLE, _TURNS),
    "a": Quantity("a semi_major_axis sma", _LENGTH, (EARTH_RADIUS_KM, SPHERE_OF_INFLUENCE_KM)),
    "e": Quantity("e eccentricity ecc", likely=(0.0, 1.0)),
    "i": Quantity("i inclination inc incl", _ANGLE, _TURNS),
    "raan": Quantity(
        "raan ra_of_asc_node right_ascension_of_ascending_node ascending_node node "
        "right_ascension_of_the_ascending_node",
        _ANGLE,
        _TURNS,
    ),
    "argp": Quantity(
        "argp arg_of_pericenter argument_of_perigee argument_of_periapsis arg_of_perigee "
        "arg_perigee arg_periapsis aop",
        _ANGLE,
        _TURNS,
    ),
    "mean_anomaly": Quantity("mean_anomaly mean_anom ma m m0", _ANGLE, _TURNS),
    "mean_motion": Quantity("mean_motion", (_unit("rev/day revs/day rev/d"),), (0.0, 20.0)),
    "bstar": Quantity("bstar b_star", (_unit("1/er 1/earth_radii"),), (-10.0, 10.0)),
    "value": Quantity("value"),
    "theory": Quantity("mean_element_theory"),
    "ephemeris_type": Quantity("ephemeris_type"),
    "center": Quantity("center_name"),
    "frame": Quantity("ref_frame"),
    "time_system": Quantity("time_system"),
}


@dataclass(frozen=True)
class Column:
    """A header as the user typed it, and its meaning."""

    label: str
    quantity: str
    unit: Unit | None  # None where the header gives none
    rank: int  # of the name among the quantity's names

    @cached_property
    def read_as(self) -> Unit:
        """The header's unit, or else the default."""
        return self.unit or next(iter(QUANTITIES[self.quantity].units), Unit(()))

    @cached_property
    def likely(self) -> tuple[float, float] | None:
        """The quantity's likely range, in the column's unit."""
        ends, scale = QUANTITIES[self.quantity].likely, self.read_as.per_standard
        return (ends[0] * scale, ends[1] * scale) if ends else None


@lru_cache(maxsize=1024)
def squashed(label: str) -> str:
    """Reduce a header to its letters and digits, so that "Radius [km]" equals "radius_km"."""
    plain = unicodedata.normalize("NFKC", label.replace("°", "deg").replace("º", "deg"))
    return re.sub(r"[\W_]+", "", plain.casefold())


def _meanings() -> dict[str, tuple[str, Unit | None, int]]:
    meanings: dict[str, tuple[str, Unit | None, int]] = {}
    for key, quantity in QUANTITIES.items():
        for rank, name in enumerate(quantity.names.split()):
            meanings[squashed(name)] = key, None, rank
            for unit in quantity.units:
                for spelling in unit.spellings:
                    for label in (name + spelling, f"{name} in {spelling}"):
                        meanings.setdefault(squashed(label), (key, unit, rank))
    for unit in _TIME[1:]:  # a count of days needs no other name
        meanings[unit.spellings[0]] = "epoch", unit, 1
    return meanings


_MEANINGS = _meanings()


@lru_cache(maxsize=1024)
def recognise(label: str) -> Column | None:
    """What a header means, or None if it is none of ours."""
    meaning = _MEANINGS.get(squashed(label)) if len(label) < 100 else None
    return Column(label.strip(), *meaning) if meaning else None


def usual_header(quantity: str) -> str:
    """The header that messages suggest, such as "radius_km"."""
    name, units = QUANTITIES[quantity].names.split()[0], QUANTITIES[quantity].units
    return f"{name}_{units[0].spellings[0]}" if units in (_LENGTH, _ANGLE) else name
