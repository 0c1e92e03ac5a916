"""A plan's legs and burns as tables, for data frames and for CSV."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from orbtour.analysis.budget import purpose
from orbtour.analysis.itinerary import burn_parts_km_s
from orbtour.analysis.view import PlanView
from orbtour.frames import Library, make_frame
from orbtour.mission.arc_masses import arc_masses_kg
from orbtour.mission.plan import PlanRecord

_ENDS = {"from": str, "to": str, "to_name": str}
BURN_COLUMNS: dict[str, type] = {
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
ARC_COLUMNS: dict[str, type] = {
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


def burns_frame(plan: PlanRecord, library: Library | None) -> Any:
    return _frame(*manoeuvre_table(PlanView(plan)), library)


def legs_frame(plan: PlanRecord, library: Library | None) -> Any:
    columns = _LEGS | _RUNNING if plan.engine else _LEGS
    return _frame(columns, _leg_rows(PlanView(plan)), library)


def _frame(
    types: Mapping[str, type], rows: Iterable[Sequence[Any]], library: Library | None
) -> Any:
    table = list(rows)
    columns = {name: [row[k] for row in table] for k, name in enumerate(types)}
    return make_frame(columns, library, types)


def manoeuvre_table(view: PlanView) -> tuple[dict[str, type], Iterator[list[Any]]]:
    return (ARC_COLUMNS, _arc_rows(view)) if view.plan.engine else (BURN_COLUMNS, _burn_rows(view))


def _arc_rows(view: PlanView) -> Iterator[list[Any]]:
    plan = view.plan
    for index, leg in enumerate(plan.legs):
        if leg.propulsion is None:
            continue
        ends, masses = _ends(plan, index), (each.tolist() for each in arc_masses_kg(leg))
        for k, (arc, mass_kg, burnt_kg) in enumerate(zip(leg.thrust_arcs, *masses, strict=True), 1):
            serves, times_s = purpose(plan.rules, leg, arc.t_s), (arc.start_s, arc.end_s)
            towed_kg = (leg.release.mass_kg or 0.0) if leg.release and serves == "tow" else 0.0
            forces_n = (leg.propulsion.thrust_n * x for x in (arc.throttle, *arc.thrust_rtn))
            yield [
                *(index + 1, k, *ends, *times_s, *(_date(view, t_s) for t_s in times_s)),
                *(arc.size_km_s, *forces_n, mass_kg - towed_kg, burnt_kg, serves, towed_kg),
            ]


def _burn_rows(view: PlanView) -> Iterator[list[Any]]:
    plan, masses = view.plan, view.masses
    for index, leg in enumerate(plan.legs):
        rotation, parts_km_s = view.rotation(leg.depart_s), burn_parts_km_s(plan, index)
        for k, burn in enumerate(leg.burns):
            mass_kg, propellant_kg = view.unspent_mass_kg, None
            serves = purpose(plan.rules, leg, burn.t_s)
            if masses:
                mass_kg = masses.departure_kg[index] - sum(masses.propellant_kg[index][:k])
                propellant_kg = masses.propellant_kg[index][k]
            yield [
                *(index + 1, k + 1, *_ends(plan, index)),
                *(burn.t_s, _date(view, burn.t_s), burn.size_km_s, *parts_km_s[k].tolist()),
                *(view.frame, *(rotation @ burn.dv_km_s).tolist(), mass_kg, propellant_kg),
                *(serves, leg.release.mass_kg if leg.release and serves == "tow" else 0.0),
            ]


def _leg_rows(view: PlanView) -> Iterator[list[Any]]:
    plan, masses = view.plan, view.masses
    for index, leg in enumerate(plan.legs):
        times_s, release = (leg.depart_s, leg.arrive_s), leg.release
        yield [
            *(index + 1, *_ends(plan, index)),
            *(*times_s, *(_date(view, t_s) for t_s in times_s)),
            *(len(leg.burns), leg.dv_km_s, leg.estimate_km_s),
            masses and masses.departure_kg[index],
            masses and sum(masses.propellant_kg[index], 0.0),
            leg.check and leg.check.lowest_altitude_km,
            leg.check.miss_m if leg.check and leg.target else None,
            *(release and release.t_s, release and _date(view, release.t_s)),
            *(release.mass_kg if release else 0.0, leg.drag_km_s),
            *((len(leg.thrust_arcs), *leg.running[::-1]) if plan.engine else ()),
        ]


def _ends(plan: PlanRecord, index: int) -> tuple[str | None, ...]:
    """As in plan.json, an end that is an orbit has no id."""
    leg, target = plan.legs[index], plan.ends(index)[1]
    return leg.origin, leg.target, target.name if target else None


def _date(view: PlanView, t_s: float) -> datetime | None:
    return view.date(t_s) if view.time_zero else None
