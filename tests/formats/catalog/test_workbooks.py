import io
import zipfile
from contextlib import suppress
from datetime import UTC, datetime

import openpyxl
import pytest
from catalog_files import read, workbook
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError
from orbtour.formats import text
from orbtour.formats.catalog import markup

HEADER = ["id", "radius_km", "phase_deg"]
TABLE = [HEADER, ["A", 7000, 0]]
EPOCH = datetime(2026, 4, 10, 12, 30, 15, 123450)
STRINGS = (
    "<si><t/></si>"
    "<si><r><t>東</t></r>\n <r><rPr><b/></rPr><t>京_x000D_1</t></r><rPh><t>トウ</t></rPh></si>"
)
ROWS = """
    <x:row><x:c t="s"><x:v>1</x:v></x:c><x:c><x:f>2*3500</x:f><x:v>7000</x:v></x:c>
        <x:c t="str"><x:f>"1,5"</x:f><x:v>1,5</x:v></x:c></x:row>
    <x:row><x:c t="str"><x:f>""</x:f><x:v/></x:c><x:c t="s"><x:v>0</x:v></x:c></x:row>
    <x:row r="9"><x:c r="A9"><x:v>1.1000000000000001</x:v></x:c><x:c><x:v>7.1E3</x:v></x:c>
        <x:c r="C9"><x:v>0</x:v></x:c></x:row>"""


def packed(parts, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def by_hand(rows, strings="", prolog="", switches="", method=zipfile.ZIP_STORED):
    """What other programs than openpyxl write: prefixes, shared strings, no cell references."""

    def links(**targets):
        listed = (
            f'<Relationship Id="r{k}" Type="types/{kind}" Target="{target}"/>'
            for k, (kind, target) in enumerate(targets.items())
        )
        return f"<Relationships>{''.join(listed)}</Relationships>"

    labels = "".join(f'<x:c t="inlineStr"><x:is><x:t>{it}</x:t></x:is></x:c>' for it in HEADER)
    data = f"<x:sheetData><x:row>{labels}</x:row>{rows}</x:sheetData>"
    sheets = '<sheets><sheet name="S" q:id="r0"/></sheets>'
    return packed(
        {
            "_rels/.rels": links(officeDocument="/xl/book.xml"),
            "xl/book.xml": f'<book xmlns:q="q">{sheets}{switches}</book>',
            "xl/_rels/book.xml.rels": links(worksheet="../S.xml", sharedStrings="strings.xml"),
            "xl/Strings.xml": f"<sst>{strings}</sst>",
            "S.xml": f'{prolog}<x:sheet xmlns:x="x">{data}</x:sheet>',
        },
        method,
    )


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_cells_as_other_programs_write_them():
    assert read(by_hand(ROWS, STRINGS)).bodies == (
        Body("東京 1", 7000.0, mean_anomaly_deg=1.5),
        Body("1.1", 7100.0),
    )


@pytest.mark.parametrize("setting", [{}, {"epoch": CALENDAR_MAC_1904}, {"iso_dates": True}])
@pytest.mark.parametrize("date_format", ["mm-dd-yy", r"[$-407]DD\.MM\.YYYY;@"])
def test_a_format_tells_a_date_from_a_number(setting, date_format):
    book = openpyxl.Workbook()
    for name, value in setting.items():
        setattr(book, name, value)
    epoch = EPOCH.replace(microsecond=123000) if book.iso_dates else EPOCH
    book.active.append(["id", "epoch", "a", "e", "i_deg", "raan_deg", "argp_deg", "M_deg"])
    book.active.append(["A", epoch, 7200, 0.01, 90, 0, 0, 0])
    formats = [date_format, r"0.0\ \k\m", "0.00E+00", '[Red]0" degrees"']
    for cell, number_format in zip(book.active[2][1:], formats, strict=False):
        cell.number_format = number_format
    expected = Body("A", 7200.0, 0.01, 90.0, epoch=epoch.replace(tzinfo=UTC))
    assert read(saved(book)).bodies == (expected,)


def test_notes_beside_the_table_are_passed_over_however_far():
    book = openpyxl.Workbook()
    for row in TABLE:
        book.active.append(row)
    for place, note in {"D2": "check this", "F2": 5, "D3": "note", "XFD1048576": "stray"}.items():
        book.active[place] = note
    catalog = read(saved(book))
    assert (catalog.bodies, catalog.warnings) == ((Body("A", 7000.0),), ())


def test_cells_that_slipped_before_the_sheet_was_saved_are_noticed():
    with pytest.raises(InputError, match=r"line 2: .*decimal comma"):
        read(workbook(One=[HEADER, ["A", 7000, 12, 5]]))


def test_a_zero_that_stands_in_for_a_result_is_not_believed():
    rows = """<x:row><x:c><x:v>0</x:v></x:c><x:c><x:v>7000</x:v></x:c>
        <x:c><x:f>A2*30</x:f><x:v>0</x:v></x:c></x:row>"""
    assert read(by_hand(rows)).bodies == (Body("0", 7000.0),)
    with pytest.raises(InputError, match=r"line 2: phase_deg '=A2\*30'"):
        read(by_hand(rows, switches='<calcPr fullCalcOnLoad="1"/>'))  # as XlsxWriter saves it


def test_the_first_visible_table_is_read_and_named():
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(Old=[HEADER, ["B", 7100, 0]], One=TABLE, Two=TABLE))
    )
    book["Old"].sheet_state, book.active = "hidden", 1
    catalog = read(saved(book))
    assert catalog.ids == {"A"}
    assert catalog.warnings == ("f: 2 sheets hold tables; only 'One' was read",)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-1, "negative"),
        ("#DIV/0!", "'#DIV/0!' is not"),
        ("=B4/2", "'=B4/2' is not"),
        (True, "TRUE"),
    ],
)
def test_a_faulty_cell_is_never_taken_for_empty(value, cause):
    with pytest.raises(InputError, match=f"line 4: value .*{cause}"):
        read(workbook(One=[[*HEADER, "value"], ["A", 7000, 0], [], ["B", 7100, 0, value]]))


def test_a_workbook_is_measured_unpacked(monkeypatch):
    content = workbook(One=[HEADER, ["A" * 30_000, 7000, 0]])
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 2 * len(content))
    with pytest.raises(InputError, match="larger than the limit"):
        read(content)


def test_only_a_single_row_has_to_fit_in_memory(monkeypatch):
    monkeypatch.setattr(markup, "MAX_ELEMENT_BYTES", 20_000)
    rows = [[f"Object {k}", 7000 + k, k] for k in range(300)]
    bodies = read(workbook(One=[HEADER, *rows])).bodies
    assert [[body.id, body.a_km, body.mean_anomaly_deg] for body in bodies] == rows
    with pytest.raises(InputError, match=r"element .* larger than the limit"):
        read(by_hand("<x:row>" * 4000))


@settings(max_examples=100)
@given(st.data())
def test_damage_inside_a_sound_archive_gives_objects_or_an_input_error(data):
    archive = zipfile.ZipFile(io.BytesIO(by_hand(ROWS, STRINGS)))
    parts = {name: archive.read(name) for name in archive.namelist()}
    name = data.draw(st.sampled_from(sorted(parts)))
    at = data.draw(st.integers(0, len(parts[name])))
    parts[name] = parts[name][:at] + data.draw(st.binary(max_size=2)) + parts[name][at + 1 :]
    with suppress(InputError):
        assert all(body.id and body.a_km > 6378 for body in read(packed(parts)).bodies)


REFUSED = {
    "whole rows in column A": workbook(One=[[",".join(HEADER)], ["A,7000,0"]]),
    "packed in a way": by_hand("", method=zipfile.ZIP_LZMA),
    "workbook is damaged": workbook(One=TABLE)[:-100],
    "damaged.*mismatched tag": by_hand("<x:row>"),
    "damaged.*index": by_hand('<x:row><x:c t="s"><x:v>3</x:v></x:c></x:row>'),
    "entities are never expanded": by_hand("", prolog='<!DOCTYPE w [<!ENTITY r "7000">]>'),
    "no .xlsx workbook": packed({"targets.csv": "id,radius_km,phase_deg"}),
    "no visible sheet has a header": workbook(One=[["Notes"]], Two=[]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_no_sound_workbook_is_refused(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])
