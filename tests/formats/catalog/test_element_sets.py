import json
import re
from datetime import UTC, datetime

import pytest
from catalog_files import (
    OMM,
    OMM_WRITERS,
    THREE_OMMS,
    WRITERS,
    as_csv,
    as_json,
    as_kvn,
    as_tle,
    as_xml,
    read,
)

from orbtour.errors import InputError
from orbtour.formats.catalog import builder

TLE, KVN, XML = (write(THREE_OMMS) for write in (as_tle, as_kvn, as_xml))
BODIES = read(as_json(THREE_OMMS)).bodies

FORMS = {
    "TLE under a title": "My objects\n\n# from the catalogue\n" + TLE,
    "TLE indented": re.sub(r"(?m)^", "    ", TLE),
    "TLE squeezed": re.sub(" +", " ", TLE),
    "TLE stretched": re.sub(r"(?m)^([12]) ", r"\1   ", TLE),
    "TLE with hard spaces": TLE.replace(" ", "\xa0"),
    "TLE without checksums": re.sub(r"(?m)^([12].{67}).", r"\1", TLE),
    "JSON lines": "\n".join(map(json.dumps, THREE_OMMS)),
    "JSON joined": as_json(THREE_OMMS[:1]) + as_json(THREE_OMMS[1:]),
    "JSON wrapped": json.dumps({"data": THREE_OMMS, "count": 3}),
    "JSON under a comment": "// exported today\n" + as_json(THREE_OMMS),
    "JSON in lower case": re.sub(r'"\w+":', lambda key: key[0].lower(), as_json(THREE_OMMS)),
    "KVN with units": KVN.replace("14.3", "14.3 [rev/day]").replace("98.2", "98.2[deg]"),
    "KVN without versions": KVN.replace("CCSDS_OMM_VERS = 3.0\n", ""),
    "XML with units": XML.replace("<INCLINATION>", '<INCLINATION units="deg">'),
    "XML with prefixes": re.sub(r"<(/?)(?=\w)", r"<\1n:", XML),
    "XML declared in another encoding": XML.replace("UTF-8", "UTF-16"),
    "XML after blank lines": "\n\n" + XML,
    "CSV with decimal commas": re.sub(r"\.(?!000000)", ",", as_csv(THREE_OMMS, ";")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_off_the_standard_with_one_meaning_is_read(form):
    catalog = read(FORMS[form])
    assert (catalog.bodies, catalog.warnings) == (BODIES, ())


@pytest.mark.parametrize(
    ("field", "bstar"),
    [("-11606-4", -0.11606e-4), (" 00000 0", 0), ("        ", 0), ("87000-10", 0.87e-10)],
)
def test_the_drag_term_of_a_tle(field, bstar):
    assert read(TLE.replace(" 25000-4", field)).bodies[0].bstar == bstar


def test_two_digit_years_turn_at_1957():
    years = [read(TLE.replace(" 26100.", f" {yy}100.")).newest_epoch.year for yy in (56, 57)]
    assert years == [2056, 1957]


def edit_line(text, number, old, new):
    lines = text.split("\n")
    assert old in lines[number - 1]
    lines[number - 1] = lines[number - 1].replace(old, new)
    return "\n".join(lines)


def without_line(text, number):
    return "\n".join(line for k, line in enumerate(text.split("\n"), 1) if k != number)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (without_line(TLE, 6), 5, "not followed by its line 2"),
        (without_line(TLE, 5), 5, "does not follow a line 1"),
        (edit_line(TLE, 6, "70002", "70009"), 6, "is for object 70009"),
        (edit_line(TLE, 6, "120.0", "12.0"), 6, "68 characters"),
        (edit_line(TLE, 6, "98.2", "9x.2"), 6, "the inclination"),
        (edit_line(TLE, 6, "14.3", "00.0"), 6, "not that of an Earth orbit"),
        (edit_line(TLE, 5, "26100", "26366"), 5, "day 366"),
        (edit_line(TLE, 5, "-4 0 ", "-4 4 "), 5, "SGP4-XP"),
        (TLE[:-70], 8, "cut off"),
        (TLE[:-140], 7, "cut off"),
        (edit_line(as_json(THREE_OMMS), 33, "14.3", "true"), 33, "MEAN_MOTION"),
        (edit_line(as_json(THREE_OMMS), 33, "14.3", "14.3.1"), 33, "JSON is damaged"),
        (as_json(THREE_OMMS)[:-20], 69, "cut off"),
        (edit_line(KVN, 31, "14.3", "14.3 [rad/s]"), 31, "MEAN_MOTION"),
        (edit_line(KVN, 31, "=", ""), 31, "KEYWORD = value"),
        (edit_line(KVN, 31, "14.3", "14.3\nMEAN_MOTION = 15"), 32, "given twice"),
        (without_line(KVN, 42), 23, "BSTAR is missing"),
        (edit_line(XML, 34, "14.3", "fast"), 34, "MEAN_MOTION"),
        (XML[:-50], 70, "cut off"),
        (as_csv(THREE_OMMS)[:-14], 4, "cut off"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_damaged_record_names_its_line_or_is_skipped_and_counted(content, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(content)
    assert caught.value.line == line
    catalog = read(content, skip_bad=True)
    assert len(catalog) == 2 and set(catalog.bodies) < set(BODIES)
    assert f"skipped 1 damaged record (line {line})" in catalog.warnings[-1]


def test_a_download_that_ends_between_records_or_inside_a_number_is_noticed():
    with pytest.raises(InputError, match="cut off"):
        read(as_json(THREE_OMMS).removesuffix("]"))
    assert "cut off" in read(KVN[: KVN.rindex("e-05")]).warnings[0]


@pytest.mark.parametrize("write", OMM_WRITERS)
@pytest.mark.parametrize(
    ("keyword", "name"),
    [
        ("MEAN_ELEMENT_THEORY", "DSST"),
        ("MEAN_ELEMENT_THEORY", "SGP4-XP"),
        ("CENTER_NAME", "MARS"),
        ("REF_FRAME", "EME2000"),
        ("TIME_SYSTEM", "TAI"),
    ],
)
def test_another_model_is_refused_by_name(write, keyword, name):
    without_drag = {key: value for key, value in OMM.items() if key != "BSTAR"}
    with pytest.raises(InputError, match=f"{keyword} '{name}' is refused"):
        read(write([without_drag | {keyword: name}]))


@pytest.mark.parametrize("content", ["CCSDS_OPM_VERS = 3.0\n", "<opm><header/></opm>"])
def test_another_message_is_refused_by_name(content):
    with pytest.raises(InputError, match="CCSDS OPM"):
        read(content)


@pytest.mark.parametrize("write", WRITERS)
def test_of_several_element_sets_the_nearest_is_kept(write):
    days = [10, 20, 1]
    catalog = read(write([OMM | {"EPOCH": f"2026-04-{day:02}T00:00:00.000000"} for day in days]))
    assert [body.epoch.day for body in catalog.bodies] == [20]
    assert catalog.nearest_to(datetime(2026, 4, 12, tzinfo=UTC)).bodies[0].epoch.day == 10
    assert "70001" in catalog.warnings[0]


def test_an_orbit_that_no_tour_can_reach_is_still_read():
    odd = [OMM | {"MEAN_MOTION": 17.2}, THREE_OMMS[1] | {"MEAN_MOTION": 0.01, "ECCENTRICITY": 0.97}]
    assert len(read(as_json(odd))) == 2


def test_an_omm_without_a_number_goes_by_its_designator():
    assert read(as_kvn([OMM | {"NORAD_CAT_ID": ""}])).ids == {"2020-901A"}


@pytest.mark.parametrize(
    "reply",
    [
        'Invalid query: "GROUP=x&FORMAT=tle" (GROUP=x not found)',
        "No GP data found",
        '{"error":"You must be logged in to complete this action"}',
        "<!DOCTYPE html>\n<html><head><title>403 Forbidden</title></head></html>",
    ],
)
def test_a_saved_error_reply_is_called_one(reply):
    with pytest.raises(InputError, match="a server's error reply, not a catalogue"):
        read(reply, skip_bad=True)


@pytest.mark.parametrize("entity", ['"TEST A"', 'SYSTEM "name.txt"'])
def test_xml_entities_are_never_expanded(entity):
    declared = XML.replace("<ndm>", f"<!DOCTYPE ndm [<!ENTITY name {entity}>]><ndm>")
    with pytest.raises(InputError, match="entities are never expanded"):
        read(declared.replace(">TEST A<", ">&name;<"), skip_bad=True)


@pytest.mark.parametrize("depth", [101, 100_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}"), ("<a>", "</a>")])
def test_nesting_is_limited(depth, opening, closing):
    with pytest.raises(InputError, match="limit of 100 levels"):
        read(opening * depth + "1" + closing * depth)


@pytest.mark.parametrize("write", WRITERS)
def test_the_count_of_objects_is_limited(write, monkeypatch):
    monkeypatch.setattr(builder, "MAX_OBJECTS", 2)
    with pytest.raises(InputError, match="limit of 2 objects"):
        read(write(THREE_OMMS), skip_bad=True)
