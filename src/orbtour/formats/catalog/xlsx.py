"""Excel workbooks as rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import islice
from typing import IO, Any
from xml.parsers import expat

from orbtour.errors import InputError
from orbtour.formats.catalog.header import HEAD_ROWS, Row, likeness
from orbtour.formats.catalog.intake import Intake
from orbtour.formats.catalog.omm_xml import parser_without_entities
from orbtour.formats.catalog.table import read_table
from orbtour.formats.text import check_size, quoted

_MAX_ROWS = 1_048_576  # Excel's own
_MAX_COLUMNS = 1024


def read_xlsx(data: bytes, intake: Intake) -> None:
    """Read the first visible sheet that holds a table. Formulas give their saved results."""
    import openpyxl  # slow to import, and most runs have no use for it

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            _check_archive(data, intake.source)
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            read_table(_rows(_choose_sheet(book.worksheets, intake)), intake)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to raise
        raise InputError(f"the workbook is damaged ({quoted(str(error))})") from error


def _check_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), name)
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("is a zip archive but no .xlsx workbook; unpack it, or save it as one")
        for member in archive.infolist():
            with archive.open(member) as part:
                _check_prolog(part)


def _check_prolog(part: IO[bytes]) -> None:
    """Parse as far as the first element, since openpyxl would expand the entities before it."""
    parser = parser_without_entities()
    tags: list[str] = []
    parser.StartElementHandler = lambda tag, _: tags.append(tag)
    with suppress(expat.ExpatError):  # a picture, or a part that openpyxl cannot parse either
        while not tags and (block := part.read(1 << 16)):
            parser.Parse(block)


def _choose_sheet(sheets: list[Any], intake: Intake) -> Any:
    scores = {
        sheet: max((likeness(cells) for _, cells in islice(_rows(sheet), HEAD_ROWS)), default=0)
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }
    tables = [sheet for sheet, score in scores.items() if score >= min(3, max(scores.values()))]
    if not tables or scores[tables[0]] < 2:
        raise InputError("no sheet has a header such as id, radius_km, phase_deg")
    if len(tables) > 1:
        intake.warn(f"{len(tables)} sheets hold tables; only {quoted(tables[0].title)} was read")
    return tables[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a size that would hide rows
    width = 0
    for line, values in enumerate(islice(sheet.iter_rows(values_only=True), _MAX_ROWS), 1):
        if values:
            cells = [_text(value) for value in values[:_MAX_COLUMNS]]
            width = max(width, len(cells))
            yield line, cells + [""] * (width - len(cells))


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else repr(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
