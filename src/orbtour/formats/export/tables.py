"""A plan's legs and burns as tables: CSV, and data frames."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from orbtour.analysis.budget import purpose
from orbtour.analysis.itinerary import burn_parts_km_s
from orbtour.formats.export.ccsds import time_text
from orbtour.formats.export.context import ExportContext
from orbtour.formats.spreadsheet import csv_text
from orbtour.frames import Library, make_frame
from orbtour.mission.arc_masses import arc_masses_kg
from orbtour.mission.plan import Plan

_ENDS = {"from": str, "to": str, "to_name": str}
_BURNS: dict[str, type] = {
    "leg": int,
    "burn": int,
    **_ENDS,
    "t_s": float,
    "epoch": datetime,
    "dv_km_s": float,
    **dict.fromkeys(("radial_km_s", "along_track_km_s", "cross_track_km_s"), float),
    "frame": str,
    **dict.fromkeys(("dv_x_km_s", "dv_y_km_s", "dv_z_km_s"), float),
    **dict.fromkeys(("mass_before_kg", "propellant_kg"), float),
    "purpose": str,
    "towed_kg": float,
}
_ARCS: dict[str, type] = {
    "leg": int,
    "arc": int,
    **_ENDS,
    **dict.fromkeys(("start_s", "end_s"), float),
    **dict.fromkeys(("start", "end"), datetime),
    **dict.fromkeys(("dv_km_s", "thrust_n", "radial_n", "along_track_n", "cross_track_n"), float),
    **dict.fromkeys(("mass_before_kg", "propellant_kg"), float),
    "purpose": str,
    "towed_kg": float,
}
_RUNNING: dict[str, type] = {"arcs": int, "starts": int, "engine_hours": float}
_LEGS: dict[str, type] = {
    "leg": int,
    **_ENDS,
    "depart_s": float,
    "arrive_s": float,
    "depart": datetime,
    "arrive": datetime,
    "burns": int,
    **dict.fromkeys(("dv_km_s", "estimate_km_s", "departure_mass_kg", "propellant_kg"), float),
    **dict.fromkeys(("lowest_altitude_km", "miss_m"), float),
    "release_s": float,
    "release": datetime,
    "towed_kg": float,
    "drag_allowance_km_s": float,
}
BURN_TABLE_HEADERS = (",".join(_BURNS), ",".join(_ARCS))


def burn_table_text(context: ExportContext) -> str:
    """The burns or thrust arcs as CSV. A date or a mass that is not known is an empty cell."""
    columns, table = _manoeuvres(context)
    rows = (
        [f"{time_text(cell)}Z" if isinstance(cell, datetime) else cell for cell in row]
        for row in table
    )
    return csv_text(list(columns), rows)


def burns_frame(plan: Plan, library: Library | None) -> Any:
    return _frame(*_manoeuvres(ExportContext(plan, eme2000=False)), library)


def legs_frame(plan: Plan, library: Library | None) -> Any:
    columns = _LEGS | _RUNNING if plan.engine else _LEGS
    return _frame(columns, _leg_rows(ExportContext(plan, eme2000=False)), library)


def _frame(
    types: Mapping[str, type], rows: Iterable[Sequence[Any]], library: Library | None
) -> Any:
    table = list(rows)
    columns = {name: [row[k] for row in table] for k, name in enumerate(types)}
    return make_frame(columns, library, types)


def _manoeuvres(context: ExportContext) -> tuple[dict[str, type], Iterator[list[Any]]]:
    return (_ARCS, _arc_rows(context)) if context.plan.engine else (_BURNS, _burn_rows(context))


def _arc_rows(context: ExportContext) -> Iterator[list[Any]]:
    plan = context.plan
    for index, leg in enumerate(plan.legs):
        if leg.propulsion is None:
            continue
        ends, masses = _ends(plan, index), (each.tolist() for each in arc_masses_kg(leg))
        for k, (arc, mass_kg, burnt_kg) in enumerate(zip(leg.thrust_arcs, *masses, strict=True), 1):
            serves, times_s = purpose(plan.rules, leg, arc.t_s), (arc.start_s, arc.end_s)
            towed_kg = (leg.release.mass_kg or 0.0) if leg.release and serves == "tow" else 0.0
            forces_n = (leg.propulsion.thrust_n * x for x in (arc.throttle, *arc.thrust_rtn))
            yield [
                *(index + 1, k, *ends, *times_s, *(_date(context, t_s) for t_s in times_s)),
                *(arc.size_km_s, *forces_n, mass_kg - towed_kg, burnt_kg, serves, towed_kg),
            ]


def _burn_rows(context: ExportContext) -> Iterator[list[Any]]:
    plan, masses = context.plan, context.masses
    for index, leg in enumerate(plan.legs):
        rotation, parts_km_s = context.rotation(leg.depart_s), burn_parts_km_s(plan, index)
        for k, burn in enumerate(leg.burns):
            mass_kg, propellant_kg = context.mass_kg, None
            serves = purpose(plan.rules, leg, burn.t_s)
            if masses:
                mass_kg = masses.departure_kg[index] - sum(masses.propellant_kg[index][:k])
                propellant_kg = masses.propellant_kg[index][k]
            yield [
                *(index + 1, k + 1, *_ends(plan, index)),
                *(burn.t_s, _date(context, burn.t_s), burn.size_km_s, *parts_km_s[k].tolist()),
                *(context.frame, *(rotation @ burn.dv_km_s).tolist(), mass_kg, propellant_kg),
                *(serves, leg.release.mass_kg if leg.release and serves == "tow" else 0.0),
            ]


def _leg_rows(context: ExportContext) -> Iterator[list[Any]]:
    plan, masses = context.plan, context.masses
    for index, leg in enumerate(plan.legs):
        times_s, release = (leg.depart_s, leg.arrive_s), leg.release
        yield [
            *(index + 1, *_ends(plan, index)),
            *(*times_s, *(_date(context, t_s) for t_s in times_s)),
            *(len(leg.burns), leg.dv_km_s, leg.estimate_km_s),
            masses and masses.departure_kg[index],
            masses and sum(masses.propellant_kg[index], 0.0),
            leg.check and leg.check.lowest_altitude_km,
            leg.check.miss_m if leg.check and leg.target else None,
            *(release and release.t_s, release and _date(context, release.t_s)),
            *(release.mass_kg if release else 0.0, leg.drag_km_s),
            *((len(leg.thrust_arcs), *leg.running[::-1]) if plan.engine else ()),
        ]


def _ends(plan: Plan, index: int) -> tuple[str | None, ...]:
    """As in plan.json, an end that is an orbit has no id."""
    leg, target = plan.legs[index], plan.ends(index)[1]
    return leg.origin, leg.target, target.name if target else None


def _date(context: ExportContext, t_s: float) -> datetime | None:
    return context.date(t_s) if context.time_zero else None
