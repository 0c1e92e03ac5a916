"""The rules of single targets, gathered from the catalogue, the attributes and the options."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError, listed
from orbtour.mission.attributes import TargetRules, overridden
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import Bounds, check_number
from orbtour.mission.mission import Mission
from orbtour.mission.rules import Rules, Stop
from orbtour.planner.setup.filters import find_id, known_id


def own_rules(mission: Mission, catalog: Catalog) -> dict[str, TargetRules]:
    """By id. A later source overrides an earlier one, field by field."""
    required = [known_id(catalog, typed, "require") for typed in ids_of(mission.require)]
    merged: dict[str, TargetRules] = {}
    for row in (
        *catalog.attributes,
        *mission.attributes,
        *(TargetRules(id, required=True) for id in required),
    ):
        if (id := find_id(catalog, str(row.id).strip())) is not None:
            merged[id] = overridden(merged.get(id) or TargetRules(id), row)
    return merged


def ids_of(typed: Sequence[str] | None) -> Sequence[str]:
    return () if typed is None else typed  # an array has no truth value


def valued(bodies: Sequence[Body], own: dict[str, TargetRules]) -> list[Body]:
    values = {id: row.value for id, row in own.items() if row.value is not None}
    return [replace(body, value=values[body.id]) if body.id in values else body for body in bodies]


def stops_of(mission: Mission, rules: Rules, rows: Collection[TargetRules]) -> tuple[Stop, ...]:
    """Those that differ from the usual stop."""
    stops = []
    for row in rows:
        usual = rules.stop(row.id)
        earliest_s, latest_s = (
            _seconds(mission, row.id, end) for end in (row.earliest, row.latest)
        )
        if earliest_s is not None and latest_s is not None and latest_s < earliest_s:
            raise InputError(f"the window of {row.id!r} closes (latest) before it opens (earliest)")
        stay_s = usual.stay_s if row.stay_days is None else row.stay_days * DAY_S
        mass_kg = float(row.mass_kg) if rules.tow and row.mass_kg else usual.mass_kg
        stop = Stop(
            row.id, stay_s, max(earliest_s or 0.0, 0.0), latest_s, mass_kg, bool(row.required)
        )
        if stop != usual:
            stops.append(stop)
    return tuple(stops)


def check_masses(mission: Mission, rules: Rules, targets: Sequence[Body]) -> None:
    unknown = [body.id for body in targets if rules.stop(body.id).mass_kg is None]
    if rules.tow and mission.spacecraft and unknown:
        raise InputError(
            "the propellant depends on the towed masses, "
            f"and there is none for {listed(unknown, 'target')}; "
            "give them in --attributes, give --target-mass for all that lack one, or --exclude them"
        )


def _seconds(mission: Mission, id: str, end: float | datetime | str | None) -> float | None:
    if isinstance(end, datetime | str):
        return mission.seconds_to(end, f"window of {id!r}")
    if end is not None:
        check_number(end, Bounds(f"the window of {id!r}, in days,", -1e6, 1e6))
    return None if end is None else end * DAY_S
