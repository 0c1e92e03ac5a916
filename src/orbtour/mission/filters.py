"""Keep some objects of a catalogue."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.errors import InputError, hint
from orbtour.mission.catalog import Body, Catalog
from orbtour.mission.mission import Range


def known_id(catalog: Catalog, typed: str | int, option: str) -> str:
    """The id that the user means: letter case and a number's leading zeros do not matter."""
    ids, word = catalog.ids, str(typed).strip()
    for spelling in (word, word.lstrip("0") or "0") if word.isdigit() else (word,):
        if spelling in ids:
            return spelling
    alike = [each for each in ids if each.casefold() == word.casefold()]
    if len(alike) == 1:
        return alike[0]
    raise InputError(
        f"{option} names {word!r}, which is not there{hint(word, ids)}", catalog.source
    )


def filter_catalog(
    catalog: Catalog,
    *,
    only: Sequence[str] | None = None,
    name: str | None = None,
    altitude_km: Range | None = None,
    inclination_deg: Range | None = None,
    eccentricity: Range | None = None,
    spare: Collection[str] = (),
) -> Catalog:
    """Keep the objects that pass every filter, and those in `spare` in any case."""
    ids = None if only is None else {known_id(catalog, typed, "only") for typed in only}

    def passes(body: Body) -> bool:
        return (
            (ids is None or body.id in ids)
            and (name is None or name.casefold() in (body.name or body.id).casefold())
            and _within(body.a_km - EARTH_RADIUS_KM, altitude_km)
            and _within(body.i_deg, inclination_deg)
            and _within(body.e, eccentricity)
        )

    kept = tuple(body for body in catalog.bodies if body.id in spare or passes(body))
    if len(kept) <= len(spare) < len(catalog):
        raise InputError(f"the filters leave none of the {len(catalog)} objects", catalog.source)
    filtered = replace(catalog, bodies=kept)
    return replace(filtered, older=tuple(body for body in catalog.older if body.id in filtered.ids))


def _within(value: float, bounds: Range | None) -> bool:
    # The slack keeps an altitude that was typed exactly, and stored as a radius.
    return bounds is None or bounds[0] - 1e-9 <= value <= bounds[1] + 1e-9
