"""The table of burns or thrust arcs as CSV."""

from datetime import datetime

from orbtour.analysis.tables import LAYOUTS, manoeuvre_table
from orbtour.formats.export.ccsds import time_text
from orbtour.formats.export.context import ExportContext
from orbtour.formats.spreadsheet import Cell, csv_text

BURN_TABLE_HEADERS = tuple(",".join(layout.columns) for layout in LAYOUTS.values())


def burn_table_text(context: ExportContext) -> str:
    """The burns or thrust arcs as CSV. A date or a mass that is not known is an empty cell."""
    table = manoeuvre_table(context)
    rows = [[_cell(row.get(name)) for name in table.columns] for row in table.rows]
    return csv_text(list(table.columns), rows)


def _cell(value: Cell | datetime) -> Cell:
    if isinstance(value, datetime):
        return f"{time_text(value)}Z"
    return value
