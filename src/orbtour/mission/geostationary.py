"""Objects that stand over one longitude, or nearly, and the slots that they are kept in."""

import math
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from orbtour.astro.constants import GEOSTATIONARY_KM
from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.ephemerides.slot import (
    MOST_DRIFT_DEG_DAY,
    MOST_ECCENTRICITY,
    MOST_INCLINATION_DEG,
    drift_deg_day,
    is_geostationary,
)
from orbtour.errors import InputError
from orbtour.mission.catalog import Catalog

NOT_GEOSTATIONARY = (
    f"far from geostationary, with an inclination over {MOST_INCLINATION_DEG:g}°, an eccentricity "
    f"over {MOST_ECCENTRICITY:g} or a drift over {MOST_DRIFT_DEG_DAY:g}° a day, "
    "so --keep-station has no slot for it"
)
_SYNCHRONOUS_DEG_DAY = 36.0  # Objects in the graveyard orbits drift far more slowly than this.
_KEPT_DEG_DAY = 0.1  # A satellite that is held within ±0.1° drifts far more slowly than this.
_ROUNDING_DEG = 1e-9


def slot(id_: str, east_deg: float, name: str | None = None, value: float | None = None) -> Body:
    """A point above the equator that turns with the Earth."""
    return Body(id_, GEOSTATIONARY_KM, name=name, value=value, longitude_deg=wrapped_deg(east_deg))


def wrapped_deg(east_deg: float) -> float:
    """The same longitude, above -180 and up to 180."""
    if -180.0 < east_deg <= 180.0:
        return east_deg
    return round(180.0 - (180.0 - east_deg) % 360.0, 12)


def has_longitude(body: Body) -> bool:
    """Whether a body is so nearly synchronous that its longitude says where it is."""
    return abs(drift_deg_day(body)) <= _SYNCHRONOUS_DEG_DAY and body.i_deg < 90.0


def looks_kept_on_station(body: Body) -> bool:
    return is_geostationary(body) and abs(drift_deg_day(body)) <= _KEPT_DEG_DAY


def longitude_at_deg(body: Body, ephemeris: type[Ephemeris], date: datetime | None) -> float | None:
    """The longitude below a body on a date. None unless it `has_longitude`, or if SGP4 fails."""
    if body.longitude_deg is not None:
        return body.longitude_deg
    if not ephemeris.is_dated or date is None or not has_longitude(body):
        return None
    return ephemeris.longitude_deg(body, date)


def slot_longitude_deg(body: Body, ephemeris: type[Ephemeris]) -> float | None:
    """Where its operator holds a satellite: the longitude at the epoch of its own elements.

    On any other date the model has let it drift, which a working satellite does not.
    """
    return longitude_at_deg(body, ephemeris, body.epoch)


def lies_between(east_deg: float | None, west_end_deg: float, east_end_deg: float) -> bool:
    """Whether a longitude is passed on the way east from one end, both included, to the other."""
    if east_deg is None:
        return False
    if math.isinf(west_end_deg) or math.isinf(east_end_deg):  # An open end is at 180°.
        west_end_deg = -180.0 if math.isinf(west_end_deg) else wrapped_deg(west_end_deg)
        east_end_deg = 180.0 if math.isinf(east_end_deg) else wrapped_deg(east_end_deg)
    width_deg = east_end_deg - west_end_deg
    if width_deg < 0.0:
        width_deg %= 360.0
    past_west_end_deg = (east_deg - west_end_deg + _ROUNDING_DEG) % 360.0
    return past_west_end_deg <= width_deg + 2 * _ROUNDING_DEG


def kept_on_station(catalog: Catalog, named: Collection[str | None]) -> tuple[Catalog, list[str]]:
    """Turn each geostationary object into its slot.

    Also returns the ids of the other objects. If one of those was `named`, that is an InputError.
    """
    if catalog.ephemeris.holds_station:
        return catalog, []
    slots, left_out = [], []
    for body in catalog.bodies:
        east_deg = slot_longitude_deg(body, catalog.ephemeris) if is_geostationary(body) else None
        if east_deg is not None:
            kept = slot(body.id, east_deg, body.name, body.value)
            slots.append(replace(kept, designator=body.designator))
        elif body.id in named:
            raise InputError(f"{body.id!r} cannot be used: {NOT_GEOSTATIONARY}", catalog.source)
        else:
            left_out.append(body.id)
    return replace(catalog, bodies=tuple(slots), kind="slots", older=()), left_out
