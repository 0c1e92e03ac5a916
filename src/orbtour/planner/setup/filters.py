"""Keep some objects of a catalogue."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError, hint
from orbtour.mission.catalog import Catalog
from orbtour.mission.geostationary import lies_between, longitude_at_deg, slot_longitude_deg
from orbtour.mission.identifiers import plain_designator, plain_number
from orbtour.mission.mission import Range


def known_id(catalog: Catalog, typed: str | int, named_by: str) -> str:
    """The id that the user means, which `find_id` explains. Raises InputError if there is none."""
    word = str(typed).strip()
    if (found := find_id(catalog, word)) is not None:
        return found
    raise InputError(
        f"{named_by} names {word!r}, which is not there{hint(word, catalog.ids)}", catalog.source
    )


def find_id(catalog: Catalog, typed: str) -> str | None:
    """The one object with this id, Alpha-5 number or international designator, if there is one.

    Letter case and a number's leading zeros do not matter.
    """
    for spelling in (typed, plain_number(typed)):
        if spelling in catalog.ids:
            return spelling
    alike = catalog.ids_by_alias.get(plain_designator(typed) or typed.casefold(), ())
    return alike[0] if len(alike) == 1 else None


def filter_catalog(
    catalog: Catalog,
    *,
    only: Sequence[str] | None = None,
    name: str | Sequence[str] | None = None,
    altitude_km: Range | None = None,
    inclination_deg: Range | None = None,
    eccentricity: Range | None = None,
    longitude_deg: Range | None = None,
    epoch: datetime | None = None,
    keep_station: bool = False,
    spare: Collection[str] = (),
) -> Catalog:
    """Keep the objects that pass every filter, and those in `spare` in any case.

    Longitudes are those at `epoch`, by default the catalogue's newest. With `keep_station` they
    are those of the objects' slots.
    """
    ranges = {
        "--altitude": altitude_km,
        "--inclination": inclination_deg,
        "--eccentricity": eccentricity,
    }
    for flag, ends in ranges.items():
        if ends is not None and ends[1] < ends[0]:
            raise InputError(f"{flag} ends at {ends[1]:g}, below its start of {ends[0]:g}")
    ids = None if only is None else {known_id(catalog, typed, "--only") for typed in only}
    names = [name] if isinstance(name, str) else name
    texts = None if names is None else [_plain(text) for text in names]
    epoch = epoch or catalog.newest_epoch

    def east_deg(body: Body) -> float | None:
        if keep_station:
            return slot_longitude_deg(body, catalog.ephemeris)
        return longitude_at_deg(body, catalog.ephemeris, epoch)

    def passes(body: Body) -> bool:
        return (
            (ids is None or body.id in ids)
            and (texts is None or any(text in _plain(body.name or body.id) for text in texts))
            and _within(body.a_km - EARTH_RADIUS_KM, altitude_km)
            and _within(body.i_deg, inclination_deg)
            and _within(body.e, eccentricity)
            and (longitude_deg is None or lies_between(east_deg(body), *longitude_deg))
        )

    kept = tuple(body for body in catalog.bodies if body.id in spare or passes(body))
    if len(kept) <= len(spare) < len(catalog):
        filters = {"--only": only, "--name": name, **ranges, "--longitude": longitude_deg}
        given = ", ".join(flag for flag, value in filters.items() if value is not None)
        raise InputError(
            f"the filters leave none of the {len(catalog)} objects ({given})", catalog.source
        )
    filtered = replace(catalog, bodies=kept)
    return replace(filtered, older=tuple(body for body in catalog.older if body.id in filtered.ids))


def _plain(name: str) -> str:
    """A name in which letter case does not matter, and every run of blanks is one space."""
    return re.sub(r"[\s\u200b]+", " ", unicodedata.normalize("NFKC", name).casefold())


def _within(value: float, bounds: Range | None) -> bool:
    if bounds is None:
        return True
    least, most = bounds
    # An altitude is stored as a radius, so rounding could lose one that was typed exactly.
    return least - 1e-9 <= value <= most + 1e-9
