"""A catalogue as a table for the terminal, and as JSON."""

import json
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.places import longitude_text
from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.dynamics.ephemerides.registry import FORECASTS
from orbtour.dynamics.forces.model import ForceModel
from orbtour.errors import counted, listed
from orbtour.mission.catalog import Catalog
from orbtour.mission.geostationary import has_longitude, longitude_at_deg, looks_kept_on_station
from orbtour.printable import safe_text
from orbtour.report.terminal import table
from orbtour.report.value import value_basis

_Columns = dict[str, Callable[[Body], str]]

# In this time, a geostationary satellite that is let go strays by a degree.
_FRESH_S = timedelta(days=7).total_seconds()
_NOTABLE_DRIFT = timedelta(days=30)

_CIRCULAR: _Columns = {
    "radius_km": lambda body: f"{body.a_km:.3f}",
    "altitude_km": lambda body: f"{body.a_km - EARTH_RADIUS_KM:.3f}",
    "phase_deg": lambda body: f"{body.mean_anomaly_deg:.4f}",
}
_ELLIPTIC: _Columns = {
    "epoch_utc": lambda body: f"{body.epoch:%Y-%m-%d %H:%M}" if body.epoch else "",
    "altitude_km": lambda body: f"{body.a_km - EARTH_RADIUS_KM:.1f}",
    "e": lambda body: f"{body.e:.5f}",
    "i_deg": lambda body: f"{body.i_deg:.3f}",
    "raan_deg": lambda body: f"{body.raan_deg:.2f}",
    "argp_deg": lambda body: f"{body.argp_deg:.2f}",
    "M_deg": lambda body: f"{body.mean_anomaly_deg:.2f}",
}


def catalog_table(
    catalog: Catalog, read_count: int, epoch: datetime | None = None, measure: str | None = None
) -> str:
    """A row for each object, then a line that says how many of those read were kept.

    Longitudes are those at `epoch`, and `measure` is what `--value` named.
    """
    columns: _Columns = {"id": lambda body: body.id}
    if any(body.name for body in catalog.bodies):
        columns["name"] = lambda body: body.name or ""
    text_columns = range(len(columns))
    ephemeris = catalog.ephemeris
    if ephemeris.has_planes():
        columns |= _ELLIPTIC
    elif ephemeris.is_coplanar:
        columns |= _CIRCULAR
    if longitudes := _longitudes_deg(catalog, epoch):
        columns["longitude"] = lambda body: longitude_text(longitudes.get(body.id))
    if any(body.value is not None for body in catalog.bodies):
        columns["value"] = lambda body: "" if body.value is None else f"{body.value:g}"
    rows = ([cell(body) for cell in columns.values()] for body in catalog.bodies)
    summary = _count_text(catalog, read_count)
    if longitudes and epoch and not ephemeris.holds_station:
        summary += f"; longitudes at {epoch:%Y-%m-%d %H:%M} UTC"
    if measure is not None:
        summary += safe_text(f"; values {value_basis(measure)}")
    return f"{table(list(columns), rows, left=text_columns)}\n\n{summary}"


def _count_text(catalog: Catalog, read_count: int) -> str:
    """How many objects are listed, such as "12 of 40 objects with SGP4 mean elements"."""
    text = counted(read_count, "object")
    if len(catalog) < read_count:
        text = f"{len(catalog):,} of {text}"
    with_mean_motion = sum(body.mean_motion_rev_day is not None for body in catalog.bodies)
    if 0 < with_mean_motion < len(catalog):
        return f"{text} of different kinds"
    return f"{text} {catalog.ephemeris.listed_as}"


def catalog_json(catalog: Catalog, epoch: datetime | None = None) -> str:
    """A list with one object on each line. What does not apply to its kind is null."""
    longitudes = _longitudes_deg(catalog, epoch)
    has_planes = catalog.ephemeris.has_planes()
    lines = []
    for body in catalog.bodies:
        fields = _fields(body, has_planes)
        if longitudes:
            fields["longitude_deg"] = longitudes.get(body.id)
        lines.append(json.dumps(fields))
    return "[\n" + ",\n".join(lines) + "\n]"


def doubts_at(catalog: Catalog, date: datetime, element_sets: Sequence[Body]) -> list[str]:
    """Warnings about objects that will not be where their elements put them on a date.

    `element_sets` are all that the file holds, since several of one object give it its drag.
    """
    doubts = []
    lost = _lost_ids(catalog, date, element_sets)
    if lost:
        doubts.append(
            f"{listed(lost)} cannot be carried to {date:%Y-%m-%d}, most likely by decay, "
            "under a plan's default propagator and solar activity"
        )
    let_drift = [
        body
        for body in catalog.bodies
        if body.epoch and looks_kept_on_station(body) and abs(date - body.epoch) > _NOTABLE_DRIFT
    ]
    if let_drift:
        doubts.append(
            f"the longitudes of {counted(len(let_drift), 'object')} that look kept on station "
            f"have drifted freely until {date:%Y-%m-%d}; --keep-station shows their slots"
        )
    return doubts


def _lost_ids(catalog: Catalog, date: datetime, element_sets: Sequence[Body]) -> list[str]:
    """Judge element sets as a plan does by default: low ones by the forecast, high ones by SGP4.

    Fresh ones are left to SGP4 too, so that a listing near their date need not wait for a compiler.
    """
    if catalog.kind not in FORECASTS:
        return []
    forces = ForceModel(catalog.ephemeris.usual_gravity)
    sgp4 = catalog.ephemeris(forces, date)
    forecast = FORECASTS[catalog.kind](forces, date)
    # A listing may show a table's rows among TLEs.
    bodies = [body for body in catalog.bodies if body.mean_motion_rev_day is not None]
    old = [body for body in bodies if not body.is_high and abs(sgp4.elements_s(body)) > _FRESH_S]
    with_drag = by_id(forecast.with_history(old, element_sets)) if old else {}
    lost = []
    for body in bodies:
        if body.id in with_drag:
            cause = forecast.why_lost(with_drag[body.id], date)
        else:
            cause = sgp4.why_lost(body, date)
        if cause:
            lost.append(body.id)
    return lost


def _longitudes_deg(catalog: Catalog, epoch: datetime | None) -> dict[str, float]:
    """Each object's longitude by its id, but only if most objects are near geostationary orbit."""
    synchronous = sum(has_longitude(body) for body in catalog.bodies)
    if 2 * synchronous <= len(catalog):
        return {}
    longitudes_deg = {}
    for body in catalog.bodies:
        east_deg = longitude_at_deg(body, catalog.ephemeris, epoch)
        if east_deg is not None:
            longitudes_deg[body.id] = east_deg
    return longitudes_deg


def _fields(body: Body, has_planes: bool) -> dict[str, object]:
    # A circle has no periapsis, and in the reference plane it has no node.
    return {
        "id": body.id,
        "name": body.name,
        "epoch": body.epoch.isoformat().replace("+00:00", "Z") if body.epoch else None,
        "a_km": body.a_km,
        "e": body.e,
        "i_deg": body.i_deg,
        "raan_deg": body.raan_deg if has_planes else None,
        "argp_deg": body.argp_deg if has_planes else None,
        "mean_anomaly_deg": body.mean_anomaly_deg,
        "bstar": body.bstar,
        "value": body.value,
    }
