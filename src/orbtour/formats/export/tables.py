"""The table of burns as CSV."""

from datetime import datetime

from orbtour.analysis.tables import ARC_COLUMNS, BURN_COLUMNS, manoeuvre_table
from orbtour.formats.export.ccsds import time_text
from orbtour.formats.export.context import ExportContext
from orbtour.formats.spreadsheet import csv_text

BURN_TABLE_HEADERS = (",".join(BURN_COLUMNS), ",".join(ARC_COLUMNS))


def burn_table_text(context: ExportContext) -> str:
    """The burns or thrust arcs as CSV. A date or a mass that is not known is an empty cell."""
    columns, table = manoeuvre_table(context)
    rows = (
        [f"{time_text(cell)}Z" if isinstance(cell, datetime) else cell for cell in row]
        for row in table
    )
    return csv_text(list(columns), rows)
