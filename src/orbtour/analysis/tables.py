"""A plan's legs, manoeuvres, targets and budget as tables, for data frames and for CSV."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, ClassVar

from orbtour.analysis.budget import purpose
from orbtour.analysis.budget_rows import all_budget_rows
from orbtour.analysis.itinerary import burn_parts_km_s
from orbtour.analysis.reentry import Reentry, reentries
from orbtour.analysis.trust import Arrival, arrivals
from orbtour.analysis.view import PlanView
from orbtour.analysis.visits import visits
from orbtour.frames import Library, make_frame
from orbtour.mission.arc_masses import arc_masses_kg, burn_masses_kg
from orbtour.mission.plan import Leg, PlanRecord, Tow
from orbtour.mission.propulsion import PropulsionName

Columns = Mapping[str, type]
Cells = dict[str, Any]

_END_COLUMNS = {"from": str, "to": str, "to_name": str}
_LEG_COLUMNS: Columns = {
    "leg": int,
    **_END_COLUMNS,
    "depart_s": float,
    "arrive_s": float,
    "depart": datetime,
    "arrive": datetime,
    "burns": int,
    "dv_km_s": float,
    "estimate_km_s": float,
    "departure_mass_kg": float,
    "propellant_kg": float,
    "lowest_altitude_km": float,
    "miss_m": float,
    "release_s": float,
    "release": datetime,
    "towed_kg": float,
    "drag_allowance_km_s": float,
}
_TARGET_COLUMNS: Columns = {
    "leg": int,
    "id": str,
    "name": str,
    "is_target": bool,
    "required": bool,
    "value": float,
    "arrive_s": float,
    "arrive": datetime,
    "stay_s": float,
    "earliest_s": float,
    "latest_s": float,
    "periapsis_altitude_km": float,
    "apoapsis_altitude_km": float,
    "inclination_deg": float,
    "raan_deg": float,
    "longitude_deg": float,
    "release_s": float,
    "release": datetime,
    "towed_kg": float,
    "release_least_altitude_km": float,
    "release_most_altitude_km": float,
}
# These are columns of legs and of targets. The errors are estimates.
_TRUST_COLUMNS: Columns = {
    "elements_age_s": float,
    "estimated_plane_error_km_s": float,
    "estimated_plane_error_p90_km_s": float,
    "estimated_size_error_km": float,
    "estimated_size_error_p90_km": float,
    "estimated_phase_error_deg": float,
    "estimated_phase_error_p90_deg": float,
}
# A plan with a controlled re-entry has these too. They are estimates.
_IMPACT_COLUMNS: Columns = {
    "impact_s": float,
    "impact": datetime,
    "impact_latitude_deg": float,
    "impact_longitude_deg": float,
}
# These are in the tables of legs and of targets, and are of the target that is released.
_RELEASE_LIFETIME_COLUMNS: Columns = {
    "lifetime_years": float,
    "least_lifetime_years": float,
    "most_lifetime_years": float,
    "undisturbed_lifetime_years": float,
}
_LIFETIME_COLUMNS: Columns = {
    "id": str,
    "is_chaser": bool,
    "t_s": float,
    "epoch": datetime,
    "lifetime_years": float,
    "least_years": float,
    "most_years": float,
    "undisturbed_years": float,
    "ballistic_kg_m2": float,
    "is_assumed": bool,
}
_BUDGET_COLUMNS: Columns = {
    "item": str,
    "detail": str,
    "role": str,
    "dv_km_s": float,
    "mass_kg": float,
}


@dataclass(frozen=True)
class Table:
    """Rows of cells by column name. A cell that is None, or is left out, is not known."""

    columns: Columns
    rows: list[Cells]

    def to_frame(self, library: Library | None) -> Any:
        values = {name: [row.get(name) for row in self.rows] for name in self.columns}
        return make_frame(values, library, self.columns)


class ManoeuvreLayout(ABC):
    """How the tables state the manoeuvres of one kind of propulsion."""

    columns: ClassVar[Columns]
    """Those of the table of manoeuvres."""
    leg_columns: ClassVar[Columns]
    """Those that it adds to the table of legs."""

    @abstractmethod
    def rows(self, view: PlanView, index: int) -> Iterator[Cells]:
        """A row for each manoeuvre of one leg, without the cells that name the leg."""

    @abstractmethod
    def leg_cells(self, leg: Leg) -> Cells:
        """The cells of `leg_columns`."""


class BurnLayout(ManoeuvreLayout):
    """An impulse has one time, and a vector in the chaser's axes and in inertial ones."""

    columns: ClassVar[Columns] = {
        "leg": int,
        "burn": int,
        **_END_COLUMNS,
        "t_s": float,
        "epoch": datetime,
        "dv_km_s": float,
        "radial_km_s": float,
        "along_track_km_s": float,
        "cross_track_km_s": float,
        "frame": str,
        "dv_x_km_s": float,
        "dv_y_km_s": float,
        "dv_z_km_s": float,
        "mass_before_kg": float,
        "propellant_kg": float,
        "purpose": str,
        "towed_kg": float,
    }
    leg_columns: ClassVar[Columns] = {}

    def rows(self, view: PlanView, index: int) -> Iterator[Cells]:
        leg = view.plan.legs[index]
        masses = view.masses
        rotation = view.rotation(leg.depart_s)
        parts_km_s = burn_parts_km_s(view.plan, index)
        burns_kg = leg.of_burns(masses.propellant_kg[index]) if masses else []
        for k, burn in enumerate(leg.burns):
            radial_km_s, along_track_km_s, cross_track_km_s = parts_km_s[k].tolist()
            x_km_s, y_km_s, z_km_s = (rotation @ burn.dv_km_s).tolist()
            row = {
                "burn": k + 1,
                "t_s": burn.t_s,
                "epoch": _date(view, burn.t_s),
                "dv_km_s": burn.size_km_s,
                "radial_km_s": radial_km_s,
                "along_track_km_s": along_track_km_s,
                "cross_track_km_s": cross_track_km_s,
                "frame": view.frame,
                "dv_x_km_s": x_km_s,
                "dv_y_km_s": y_km_s,
                "dv_z_km_s": z_km_s,
                "mass_before_kg": view.unspent_mass_kg,
                "purpose": purpose(view.plan.rules, leg, burn.t_s),
                "towed_kg": leg.towed_kg(burn.t_s),
            }
            if masses:
                row["mass_before_kg"] = masses.departure_kg[index] - sum(burns_kg[:k])
                row["propellant_kg"] = burns_kg[k]
            yield row

    def leg_cells(self, leg: Leg) -> Cells:
        return {}


class ArcLayout(ManoeuvreLayout):
    """A thrust arc has a start and an end, and a force in the chaser's axes."""

    columns: ClassVar[Columns] = {
        "leg": int,
        "arc": int,
        **_END_COLUMNS,
        "start_s": float,
        "end_s": float,
        "start": datetime,
        "end": datetime,
        "dv_km_s": float,
        "thrust_n": float,
        "radial_n": float,
        "along_track_n": float,
        "cross_track_n": float,
        "mass_before_kg": float,
        "propellant_kg": float,
        "purpose": str,
        "towed_kg": float,
    }
    leg_columns: ClassVar[Columns] = {"arcs": int, "starts": int, "engine_hours": float}

    def rows(self, view: PlanView, index: int) -> Iterator[Cells]:
        leg = view.plan.legs[index]
        if leg.propulsion is None:  # A leg that only coasts need not state an engine.
            return
        full_thrust_n = leg.propulsion.thrust_n
        pushed_kg, burnt_kg = arc_masses_kg(leg)
        for k, arc in enumerate(leg.thrust_arcs):
            radial, along_track, cross_track = arc.thrust_rtn
            towed_kg = leg.towed_kg(arc.t_s) or 0.0
            yield {
                "arc": k + 1,
                "start_s": arc.start_s,
                "end_s": arc.end_s,
                "start": _date(view, arc.start_s),
                "end": _date(view, arc.end_s),
                "dv_km_s": arc.size_km_s,
                "thrust_n": full_thrust_n * arc.throttle,
                "radial_n": full_thrust_n * radial,
                "along_track_n": full_thrust_n * along_track,
                "cross_track_n": full_thrust_n * cross_track,
                "mass_before_kg": float(pushed_kg[k]) - towed_kg,
                "propellant_kg": float(burnt_kg[k]),
                "purpose": purpose(view.plan.rules, leg, arc.t_s),
                "towed_kg": towed_kg,
            }

    def leg_cells(self, leg: Leg) -> Cells:
        running = leg.running
        return {
            "arcs": len(leg.thrust_arcs),
            "starts": running.starts,
            "engine_hours": running.hours,
        }


class MixedLayout(ArcLayout):
    """Arcs and the burns of a second engine, in order of time. A burn starts as it ends."""

    columns: ClassVar[Columns] = {
        **ArcLayout.columns,
        "isp_s": float,
        "burn": int,
        "radial_km_s": float,
        "along_track_km_s": float,
        "cross_track_km_s": float,
        "frame": str,
        "dv_x_km_s": float,
        "dv_y_km_s": float,
        "dv_z_km_s": float,
    }

    def rows(self, view: PlanView, index: int) -> Iterator[Cells]:
        leg = view.plan.legs[index]
        if leg.propulsion is None:
            return
        rows = [row | {"isp_s": leg.propulsion.isp_s} for row in super().rows(view, index)]
        pushed_kg, burnt_kg = burn_masses_kg(leg)
        for k, row in enumerate(BurnLayout().rows(view, index)):
            row["start_s"] = row["end_s"] = row.pop("t_s")
            row["start"] = row["end"] = row.pop("epoch")
            row["isp_s"] = leg.burns[k].isp_s
            # As for the arcs, these are the masses that were flown.
            row["mass_before_kg"] = float(pushed_kg[k]) - (row["towed_kg"] or 0.0)
            row["propellant_kg"] = float(burnt_kg[k])
            rows.append(row)
        yield from sorted(rows, key=lambda row: row["end_s"])


LAYOUTS: dict[PropulsionName, ManoeuvreLayout] = {
    "impulsive": BurnLayout(),
    "finite": ArcLayout(),
    "mixed": MixedLayout(),
}


def manoeuvre_table(view: PlanView) -> Table:
    """A row for each burn or thrust arc."""
    layout = LAYOUTS[view.plan.propulsion.name]
    rows = []
    for index in range(len(view.plan.legs)):
        naming = _naming_cells(view.plan, index)
        rows += [naming | row for row in layout.rows(view, index)]
    return Table(layout.columns, rows)


def leg_table(plan: PlanRecord) -> Table:
    """A row for each leg."""
    view = PlanView(plan)
    layout = LAYOUTS[plan.propulsion.name]
    reached = arrivals(plan)
    rows = []
    for index, leg in enumerate(plan.legs):
        row = _naming_cells(plan, index) | _leg_cells(view, index) | layout.leg_cells(leg)
        rows.append(row | _trust_cells(reached.get(index + 1)))
    columns = {**_LEG_COLUMNS, **layout.leg_columns, **_TRUST_COLUMNS, **_RELEASE_LIFETIME_COLUMNS}
    if plan.penalty_function is not None:
        columns["penalty_km_s"] = float
    for reentry in reentries(plan):
        prefix = "" if reentry.body else "chaser_"
        columns |= {prefix + name: kind for name, kind in _IMPACT_COLUMNS.items()}
        for name, cell in _impact_cells(view, reentry).items():
            rows[reentry.leg][prefix + name] = cell
    return Table(columns, rows)


def target_table(plan: PlanRecord) -> Table:
    """A row for each object of the route, as in the report's table of targets."""
    view = PlanView(plan)
    reached = arrivals(plan)
    rows = []
    for visit in visits(plan):
        stay = visit.stay
        row = {
            "leg": stay.number,
            "id": stay.body.id,
            "name": stay.body.name,
            "is_target": visit.stop is not None,
            "required": False,
            "arrive_s": stay.start_s,
            "arrive": _date(view, stay.start_s),
            "stay_s": stay.duration_s,
            "periapsis_altitude_km": visit.periapsis_km,
            "apoapsis_altitude_km": visit.apoapsis_km,
            "longitude_deg": visit.longitude_deg,
            "towed_kg": 0.0,
        }
        if plan.ephemeris.has_planes():
            row["inclination_deg"] = visit.inclination_deg
            row["raan_deg"] = visit.raan_deg
        if visit.stop:
            row["required"] = visit.stop.required
            row["value"] = stay.body.worth
            row["earliest_s"] = visit.stop.earliest_s
            row["latest_s"] = visit.stop.latest_s
        if tow := visit.tow:
            row |= _tow_cells(view, tow)
            if tow.orbit:
                row["release_least_altitude_km"] = tow.orbit.least_km
                row["release_most_altitude_km"] = tow.orbit.most_km
        rows.append(row | _trust_cells(reached.get(stay.number)))
    columns = {**_TARGET_COLUMNS, **_TRUST_COLUMNS, **_RELEASE_LIFETIME_COLUMNS}
    if plan.penalty_function is not None:
        columns["penalty_km_s"] = float
        by_leg_km_s: dict[object, float | None] = {0: plan.launch_penalty_km_s}
        by_leg_km_s |= {number: leg.penalty_km_s for number, leg in enumerate(plan.legs, 1)}
        for row in rows:
            row["penalty_km_s"] = by_leg_km_s[row["leg"]]
    rows_by_id = {row["id"]: row for row in rows}
    for reentry in reentries(plan):
        if reentry.body:
            columns |= _IMPACT_COLUMNS
            rows_by_id[reentry.body.id] |= _impact_cells(view, reentry)
    return Table(columns, rows)


def lifetime_table(plan: PlanRecord) -> Table:
    """A row for each released target, and one for the chaser."""
    view = PlanView(plan)
    rows = [
        {
            "id": left.id,
            "is_chaser": left.id is None,
            "t_s": left.t_s,
            "epoch": _date(view, left.t_s),
            "lifetime_years": left.lifetime_years,
            **asdict(left.details),
        }
        for left in plan.left_in_orbit
    ]
    return Table(_LIFETIME_COLUMNS, rows)


def budget_table(plan: PlanRecord) -> Table:
    """A row for each line of the report's budget."""
    rows = [
        {
            "item": row.name,
            "detail": row.detail,
            "role": row.role,
            "dv_km_s": row.dv_km_s,
            "mass_kg": row.mass_kg,
        }
        for row in all_budget_rows(plan)
    ]
    return Table(_BUDGET_COLUMNS, rows)


def _naming_cells(plan: PlanRecord, index: int) -> Cells:
    """The number and the ends of a leg. As in plan.json, an end that is an orbit has no id."""
    leg = plan.legs[index]
    _, target = plan.ends(index)
    return {
        "leg": index + 1,
        "from": leg.origin,
        "to": leg.target,
        "to_name": target.name if target else None,
    }


def _leg_cells(view: PlanView, index: int) -> Cells:
    leg = view.plan.legs[index]
    cells: Cells = {
        "depart_s": leg.depart_s,
        "arrive_s": leg.arrive_s,
        "depart": _date(view, leg.depart_s),
        "arrive": _date(view, leg.arrive_s),
        "burns": len(leg.burns),
        "dv_km_s": leg.dv_km_s,
        "estimate_km_s": leg.estimate_km_s,
        "towed_kg": 0.0,
        "drag_allowance_km_s": leg.drag_km_s,
        "penalty_km_s": leg.penalty_km_s,
    }
    if view.masses:
        cells["departure_mass_kg"] = view.masses.departure_kg[index]
        cells["propellant_kg"] = sum(view.masses.propellant_kg[index], 0.0)
    if leg.check:
        cells["lowest_altitude_km"] = leg.check.lowest_altitude_km
    if leg.check and leg.target:
        cells["miss_m"] = leg.check.miss_m
    for tow in leg.tows:
        cells |= _tow_cells(view, tow)
    return cells


def _tow_cells(view: PlanView, tow: Tow) -> Cells:
    cells: Cells = {
        "release_s": tow.release_s,
        "release": _date(view, tow.release_s),
        "towed_kg": tow.mass_kg,
    }
    for left in view.plan.left_in_orbit:
        if left.id == tow.id:
            cells["lifetime_years"] = left.lifetime_years
            cells["least_lifetime_years"] = left.details.least_years
            cells["most_lifetime_years"] = left.details.most_years
            cells["undisturbed_lifetime_years"] = left.details.undisturbed_years
    return cells


def _impact_cells(view: PlanView, reentry: Reentry) -> Cells:
    fall = reentry.fall
    if fall.impact_deg is None:
        return {}
    latitude_deg, longitude_deg = fall.impact_deg
    return {
        "impact_s": fall.end_s,
        "impact": _date(view, fall.end_s),
        "impact_latitude_deg": latitude_deg,
        "impact_longitude_deg": longitude_deg,
    }


def _trust_cells(arrival: Arrival | None) -> Cells:
    if arrival is None:
        return {}
    return {
        "elements_age_s": arrival.age_s,
        "estimated_plane_error_km_s": arrival.plane_km_s.median,
        "estimated_plane_error_p90_km_s": arrival.plane_km_s.nine_in_ten,
        "estimated_size_error_km": arrival.size_km.median,
        "estimated_size_error_p90_km": arrival.size_km.nine_in_ten,
        "estimated_phase_error_deg": arrival.phase_deg.median,
        "estimated_phase_error_p90_deg": arrival.phase_deg.nine_in_ten,
    }


def _date(view: PlanView, t_s: float) -> datetime | None:
    return view.date(t_s) if view.time_zero else None
