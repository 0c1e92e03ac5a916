"""The sheets of an .xlsx workbook (ECMA-376) as rows of text.

No library serves. openpyxl is too slow for a large catalogue. calamine reads #DIV/0!
as an empty cell, and fills the whole rectangle up to a sheet's farthest cell, which can take GBs.
"""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.formats.catalog.labels import Row
from orbtour.formats.catalog.markup import local_name, stream_children

_BUILT_IN_DATES = tuple(map(str, [*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)]))
_FORMAT_LITERALS = re.compile(r'"[^"]*"|\[[^\[\]]*\]|[\\_*].')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Workbook:
    """An open workbook. A damaged one raises whatever its zip or XML parser does."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {it.filename.replace("\\", "/").lower(): it for it in archive.infolist()}
        book = self._links("").get("officeDocument", "")
        if not book.endswith(".xml"):
            raise InputError("is a zip archive but no .xlsx workbook; unpack it, or save it as one")
        links = self._links(book)
        self._strings = [_string(item) for item in self._children(links.get("sharedStrings"))]
        self._date_styles = self._find_date_styles(links.get("styles"))
        switches = {
            key for each in self._children(book) for key, on in each.items() if on in ("1", "true")
        }
        self._day_zero = datetime(1904, 1, 1) if "date1904" in switches else datetime(1899, 12, 30)
        # A program that cannot work formulas out saves nothing, or 0 and a request to recalculate.
        self._no_results = ("", "0") if "fullCalcOnLoad" in switches else ("",)
        self.sheets = {  # the part of each visible sheet, by title
            sheet.attrib["name"]: links[link]
            for sheet in self._children(book, "sheets")
            for key, link in sheet.items()
            if key.endswith("}id") and sheet.get("state", "visible") == "visible"
        }

    def rows(self, title: str, width: int) -> Iterator[Row]:
        """The first `width` cells of each row that has any. Formulas give their saved results."""
        line = 0
        for row in self._children(self.sheets[title], "sheetData"):
            # A row or a cell that does not say where it is follows the one before.
            line, place = int(row.get("r", line + 1)), -1
            cells, value_tag = [""] * width, _beside(row.tag, "v")
            for cell in row:
                reference = cell.get("r")
                place = _place(reference.rstrip("0123456789")) if reference else place + 1
                if place < width:
                    cells[place] = self._text(cell, cell.findtext(value_tag, ""))
            if any(cells):
                yield line, cells

    def _text(self, cell: Element, value: str) -> str:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return _string(cell[-1]) if len(cell) else ""
        if value in self._no_results and kind != "str":
            if (formula := cell.findtext(_beside(cell.tag, "f"))) is not None:
                return f"={formula}"  # which must not pass for an empty cell, or for zero
            if not value:
                return ""
        if kind == "n":
            if cell.get("s", "0") in self._date_styles:
                with suppress(OverflowError):
                    return self._date(float(value))
            # Excel saves the id 1.1 as 1.1000000000000001.
            return repr(float(value)) if len(value) > 16 else value
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        return value.removesuffix("T00:00:00") if kind == "d" else value

    def _date(self, days: float) -> str:
        # Some programs save 15 digits, which leave a date uncertain by 4 µs.
        moment = self._day_zero + timedelta(seconds=round(days * DAY_S, 5))
        if 0 <= days < 1:
            return moment.time().isoformat()
        return moment.isoformat().removesuffix("T00:00:00")

    def _find_date_styles(self, part: str | None) -> set[str]:
        """A date is stored as a number. Only the format in its cell's style tells them apart."""
        is_date = dict.fromkeys(_BUILT_IN_DATES, True)
        for custom in self._children(part, "numFmts"):
            codes = _FORMAT_LITERALS.sub("", custom.attrib["formatCode"]).lower()
            is_date[custom.attrib["numFmtId"]] = bool(re.search("[ymdhs]", codes))
        styles = enumerate(self._children(part, "cellXfs"))
        return {str(k) for k, style in styles if is_date.get(style.get("numFmtId", "0"))}

    def _links(self, part: str) -> dict[str, str]:
        """The parts to which a part refers, both by the id and by the type of the link."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        for link in self._children(listing if listing in self._members else None):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
            for key in (link.attrib["Id"], posixpath.basename(link.attrib["Type"])):
                links[key] = target.lstrip("/").lower()
        return links

    def _children(self, part: str | None, of: str | None = None) -> Iterator[Element]:
        """The `stream_children` of a part. One that the workbook does not name has none."""
        if part is None:
            return
        if part not in self._members:
            raise ValueError(f"{part} is missing")
        member = self._members[part]
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others unpack without limit
            raise ValueError(f"{part} is packed in a way that workbooks do not use")
        with self._archive.open(member) as stream:
            yield from stream_children(stream, of)


@lru_cache(maxsize=16)
def _beside(tag: str, name: str) -> str:
    """The tag for `name` in the namespace of another tag."""
    return tag[: tag.find("}") + 1] + name


def _string(item: Element) -> str:
    """Join the runs of a string, but for those that only show how to pronounce it."""
    tag = _beside(item.tag, "t")
    text = item.findtext(tag) or "".join(
        run.findtext(tag, "") for run in item if local_name(run) != "rPh"
    )
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


@lru_cache(maxsize=1024)
def _place(letters: str) -> int:
    """Column A is 0, and AA is 26."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is named {letters}")
    return sum(26**k * (ord(letter) - ord("@")) for k, letter in enumerate(letters[::-1])) - 1
