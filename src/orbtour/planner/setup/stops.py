"""The rules of single targets, gathered from the catalogue, the attributes and the options."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError, listed
from orbtour.mission.attributes import TargetRules, given_ballistic_kg_m2, overridden, tables_of
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import check_number
from orbtour.mission.mission import seconds_between
from orbtour.mission.parts import MissionParts, Timing
from orbtour.mission.rules import Rules, Stop
from orbtour.mission.service import usual_service
from orbtour.options.declaration import Bounds
from orbtour.planner.setup.filters import find_id, known_id

_WINDOW_DAYS = Bounds(least=-1e6, most=1e6)


def own_rules(parts: MissionParts, catalog: Catalog) -> dict[str, TargetRules]:
    """Each target's own rules, by id. A later source overrides an earlier one, field by field."""
    required = [
        TargetRules(known_id(catalog, typed, "--require"), required=True)
        for typed in parts.selection.require
    ]
    return merged_rules([*catalog.attributes, *parts.service.attributes, *required], catalog)


def merged_rules(rows: Iterable[TargetRules], catalog: Catalog) -> dict[str, TargetRules]:
    """One row for each object of the catalogue that has any, by id."""
    merged: dict[str, TargetRules] = {}
    for row in rows:
        id = find_id(catalog, str(row.id).strip())
        if id is not None:
            merged[id] = overridden(merged.get(id) or TargetRules(id), row)
    return merged


def attribute_warnings(rows: Sequence[TargetRules], catalog: Catalog) -> list[str]:
    """The reader's warnings, and one for each table that names none of the objects."""
    warnings = list(dict.fromkeys(warning for row in rows for warning in row.warnings))
    for source in dict.fromkeys(row.source for row in rows):
        ids = (str(row.id).strip() for row in rows if row.source == source)
        if all(find_id(catalog, id) is None for id in ids):
            warning = "no id of the attributes is in the catalogue, so they have no effect"
            warnings.append(f"{source}: {warning}" if source else warning)
    return warnings


def check_tables_have_rules(rows: Sequence[TargetRules]) -> None:
    """Refuse a table that has no column of rules. The reader lets it pass for `--value` alone."""
    for table in tables_of(rows):
        if table.why_no_rules:
            cause = f"{table.why_no_rules}; or name one of its columns with --value"
            raise InputError(cause, table.source, table.line)


def stops_of(rows: Iterable[TargetRules], rules: Rules, schedule: Timing) -> tuple[Stop, ...]:
    """The stops that differ from the usual one."""
    stops = [_stop(row, rules, schedule) for row in rows]
    return tuple(stop for stop in stops if stop != rules.stop(stop.id))


def shortest_stays_s(rules: Rules, targets: Sequence[Body]) -> list[float]:
    """The stays at the required targets, and then at the others from the shortest on."""
    stops = [rules.stop(body.id) for body in targets]
    stops.sort(key=lambda stop: (not stop.required, stop.stay_s))
    return [stop.stay_s for stop in stops]


def check_masses(rules: Rules, targets: Sequence[Body]) -> None:
    """Refuse to work out propellant for a target that is moved and has no mass."""
    if not usual_service(rules).moves_target:
        return
    unknown = [body.id for body in targets if rules.stop(body.id).mass_kg is None]
    if unknown:
        raise InputError(
            "the propellant depends on the towed masses, "
            f"and there is none for {listed(unknown, 'target')}; "
            "give them in --attributes, give --target-mass for all that lack one, or --exclude them"
        )


def _stop(row: TargetRules, rules: Rules, schedule: Timing) -> Stop:
    usual = rules.stop(row.id)
    earliest_s = _seconds(row.earliest, row.id, schedule)
    latest_s = _seconds(row.latest, row.id, schedule)
    if earliest_s is not None and latest_s is not None and latest_s < earliest_s:
        raise InputError(f"the window of {row.id!r} closes (latest) before it opens (earliest)")
    mass_kg = usual.mass_kg
    ballistic_kg_m2 = usual.ballistic_kg_m2
    if usual_service(rules).moves_target:
        mass_kg = float(row.mass_kg) if row.mass_kg else mass_kg
        ballistic_kg_m2 = given_ballistic_kg_m2(row, mass_kg) or ballistic_kg_m2
    return Stop(
        id=row.id,
        stay_s=usual.stay_s if row.stay_days is None else row.stay_days * DAY_S,
        earliest_s=max(earliest_s or 0.0, 0.0),
        latest_s=latest_s,
        mass_kg=mass_kg,
        required=bool(row.required),
        ballistic_kg_m2=ballistic_kg_m2,
    )


def _seconds(end: float | datetime | str | None, id: str, schedule: Timing) -> float | None:
    """One end of a window, which is a date or a number of days, as a time from time zero."""
    if end is None:
        return None
    if isinstance(end, datetime | str):
        return seconds_between(schedule.time_zero, end, f"window of {id!r}")
    check_number(end, f"the window of {id!r}", _WINDOW_DAYS, "days")
    return end * DAY_S
