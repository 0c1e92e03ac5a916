"""A plan's burns as CSV, one row each."""

from collections.abc import Iterator

from orbtour.flight.itinerary import burn_parts_km_s
from orbtour.formats.export.ccsds import time_text
from orbtour.formats.export.context import ExportContext
from orbtour.formats.spreadsheet import Cell, csv_text

_HEADER = (
    *("leg", "burn", "from", "to", "to_name", "t_s", "epoch", "dv_km_s"),
    *("radial_km_s", "along_track_km_s", "cross_track_km_s"),
    *("frame", "dv_x_km_s", "dv_y_km_s", "dv_z_km_s", "mass_before_kg", "propellant_kg"),
)


def burn_table_text(context: ExportContext) -> str:
    """The table. A date or a mass that is not known is an empty cell."""
    return csv_text(_HEADER, _rows(context))


def _rows(context: ExportContext) -> Iterator[list[Cell]]:
    plan, masses = context.plan, context.masses
    for index, leg in enumerate(plan.legs):
        rotation, parts_km_s = context.rotation(leg.depart_s), burn_parts_km_s(plan, index)
        for k, burn in enumerate(leg.burns):
            date = f"{time_text(context.date(burn.t_s))}Z" if context.time_zero else None
            mass_kg = propellant_kg = None
            if masses:
                mass_kg = masses.departure_kg[index] - sum(masses.propellant_kg[index][:k])
                propellant_kg = masses.propellant_kg[index][k] if plan.spacecraft else None
            yield [
                *(index + 1, k + 1, leg.origin, leg.target, plan.bodies[index + 1].name),
                *(burn.t_s, date, burn.size_km_s, *parts_km_s[k].tolist()),
                *(context.frame, *(rotation @ burn.dv_km_s).tolist(), mass_kg, propellant_kg),
            ]
