"""A catalogue as a table for the terminal, and as JSON."""

import json
from collections.abc import Callable

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.mission.catalog import Body, Catalog, Kind
from orbtour.report.terminal import table
from orbtour.report.wording import counted

_Columns = dict[str, Callable[[Body], str]]

_KINDS: dict[Kind, str] = {
    "circular": "on circular orbits in one plane",
    "sgp4": "with SGP4 mean elements",
    "gtoc9": "with GTOC9 elements",
    "elements": "with osculating Keplerian elements",
}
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


def catalog_table(catalog: Catalog, read_count: int) -> str:
    """A row for each object, then a line that says how many of those read were kept."""
    columns: _Columns = {"id": lambda body: body.id}
    if any(body.name for body in catalog.bodies):
        columns["name"] = lambda body: body.name or ""
    left = range(len(columns))
    columns |= _CIRCULAR if catalog.kind == "circular" else _ELLIPTIC
    if any(body.value is not None for body in catalog.bodies):
        columns["value"] = lambda body: "" if body.value is None else f"{body.value:g}"
    rows = ([cell(body) for cell in columns.values()] for body in catalog.bodies)
    kept = f"{len(catalog):,} of " if len(catalog) < read_count else ""
    mixed = catalog.kind == "sgp4" and any(b.mean_motion_rev_day is None for b in catalog.bodies)
    kind = "of different kinds" if mixed else _KINDS[catalog.kind]
    summary = f"{kept}{counted(read_count, 'object')} {kind}"
    return f"{table(list(columns), rows, left)}\n\n{summary}"


def catalog_json(catalog: Catalog) -> str:
    """A list with one object on each line. What does not apply to its kind is null."""
    lines = (json.dumps(_fields(body, catalog.kind != "circular")) for body in catalog.bodies)
    return "[\n" + ",\n".join(lines) + "\n]"


def _fields(body: Body, is_elliptic: bool) -> dict[str, object]:
    # A circle has no periapsis, and in the reference plane it has no node.
    return {
        "id": body.id,
        "name": body.name,
        "epoch": body.epoch and body.epoch.isoformat().replace("+00:00", "Z"),
        "a_km": body.a_km,
        "e": body.e,
        "i_deg": body.i_deg,
        "raan_deg": body.raan_deg if is_elliptic else None,
        "argp_deg": body.argp_deg if is_elliptic else None,
        "mean_anomaly_deg": body.mean_anomaly_deg,
        "bstar": body.bstar,
        "value": body.value,
    }
