"""Downloads joined end to end, and TLEs or OMMs wrapped in other things."""

import json
from itertools import product

import pytest
from catalog_files import OMM, as_csv, as_json, as_kvn, as_tle, as_xml, read, workbook

from orbtour.errors import InputError

MESSAGES = [OMM | {"NORAD_CAT_ID": 70001 + k, "OBJECT_NAME": f"TEST {k}"} for k in range(6)]
BODIES = read(as_json(MESSAGES)).bodies
SETS = [as_tle([message]).splitlines() for message in MESSAGES[:2]]
CHASER = "id,epoch,a_km,e,i_deg,raan_deg,argp_deg,M_deg\nchaser,2026-04-10,7078,0,98,120,0,0\n"


def as_other_csv(messages):
    return as_csv([dict(reversed(each.items())) | {"RMS": 0.2} for each in messages], ";")


WRITERS = [as_tle, as_csv, as_other_csv, as_json, json.dumps, as_kvn, as_xml]


@pytest.mark.parametrize("between", ["", "\n\nMore objects\n\n"])
@pytest.mark.parametrize("first", WRITERS)
def test_every_part_of_a_joined_file_is_read(first, between):
    for second, third in product(WRITERS, [as_tle, as_csv, as_json]):
        if between and first in (as_tle, as_kvn, as_csv, as_other_csv) and second is first:
            continue  # within one format, a stray line is damage
        parts = first(MESSAGES[:2]), between, second(MESSAGES[2:4]), third(MESSAGES[4:])
        catalog = read("".join(parts))
        assert (catalog.bodies, catalog.warnings) == (BODIES, ()), (second, third)


@pytest.mark.parametrize("first", WRITERS)
@pytest.mark.parametrize("second", WRITERS)
def test_a_fault_in_a_later_part_names_its_own_line(first, second):
    text = f"{first(MESSAGES[:2])}\n{second(MESSAGES[2:3]).replace('98.2', '9x.2')}"
    with pytest.raises(InputError) as caught:
        read(text)
    assert "9x.2" in text.split("\n")[caught.value.line - 1]
    assert read(text, skip_bad=True).bodies == BODIES[:2]


def test_tles_without_names_take_no_row_for_a_name():
    catalog = read(as_csv(MESSAGES[2:]) + "\n".join(SETS[0][1:]))
    assert [body.name for body in catalog.bodies] == ["TEST 2", "TEST 3", "TEST 4", "TEST 5", None]


def test_tables_below_one_another_on_a_sheet():
    first, second = MESSAGES[0], dict(reversed(MESSAGES[1].items()))
    rows = [list(first), list(first.values()), [], list(second), list(second.values())]
    assert read(workbook(Sheet=rows)).bodies == BODIES[:2]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("chaser,2026-04-10,7078,0,98,120,0,0\n" + as_tle(MESSAGES), "line 1: looks like data"),
        ("chaser 7078 0 98 120 0 0\n" + as_json(MESSAGES), "line 1: looks like data"),
        ("A,7000,0\n" + as_csv(MESSAGES), "line 1: looks like data"),
        ("No GP data found\n" + as_tle(MESSAGES), "line 1: is a server's error reply"),
        (json.dumps(MESSAGES) + "\nNo GP data found", "line 2: follows the last object"),
    ],
    ids=lambda text: text[:12],
)
def test_no_line_that_may_be_data_is_dropped_in_silence(text, warning):
    catalog = read(text)
    assert catalog.bodies == BODIES and warning in catalog.warnings[0]


def test_objects_of_two_kinds_are_listed_but_not_planned():
    catalog = read(CHASER + as_tle(MESSAGES))
    assert catalog.bodies[1:] == BODIES and catalog.bodies[0].a_km == 7078
    with pytest.raises(InputError, match=r"'chaser' has no mean motion.*`start_state`"):
        catalog.check_plannable()
    with pytest.raises(InputError, match="line 4: circular orbits follow osculating"):
        read(CHASER + "id,radius_km,phase_deg\nA,7000,0\n")


WRAPPED = {
    "any keys": [{"satelliteId": 1, "name": n, "l1": a, "l2": b} for n, a, b in SETS],
    "numbered": [{"tle0": f"0 {n}", "tle1": a, "tle2": b} for n, a, b in SETS],
    "a later key": {"@context": "x", "links": [{"a": 1}], "member": [{"tle": s} for s in SETS]},
    "deep": {"meta": {"n": 2}, "result": {"items": [{"tle": "\n".join(s)} for s in SETS]}},
    "nested": [{"info": {"satname": n}, "tle": f"{a}\r\n{b}"} for n, a, b in SETS],
    "an inner object": [{"name": n, "tle": {"line1": a, "line2": b}} for n, a, b in SETS],
    "by name": {n: {"line1": a, "line2": b} for n, a, b in SETS},
    "lists by name": {n: [a, b] for n, a, b in SETS},
    "lists": SETS,
    "lines": [line for each in SETS for line in each],
    "one text": {"status": "ok", "text": as_tle(MESSAGES[:2])},
    "OMMs by number": {each["NORAD_CAT_ID"]: each for each in MESSAGES[:2]},
    "OMMs in a long wrapper": {"note": "x" * 40_000, "tags": ["a"], "data": MESSAGES[:2], "n": [2]},
    "OMMs in two lists": {"old": MESSAGES[:1], "new": MESSAGES[1:2]},
}
CELLS = {
    "any header": "Satellite;First;Second\n" + "\n".join(";".join(each) for each in SETS),
    "no header": "\n".join("\t".join(each) for each in SETS),
    "lines first": "line1,line2,name\n" + "\n".join(f"{a},{b},{n}" for n, a, b in SETS),
    "one cell": as_csv([{"name": n, "TLE": f"{a}\n{b}"} for n, a, b in SETS]),
    "one line": as_csv([{"name": n, "TLE": f"{a} {b}"} for n, a, b in SETS]),
    "workbook": workbook(Sheet=[["Name", "Line 1", "Line 2"], *SETS]),
}


@pytest.mark.parametrize("form", WRAPPED)
@pytest.mark.parametrize("indent", [None, 1])
def test_objects_anywhere_in_json(form, indent):
    catalog = read(json.dumps(WRAPPED[form], indent=indent))
    assert (catalog.bodies, catalog.warnings) == (BODIES[:2], ())


@pytest.mark.parametrize("form", CELLS)
def test_tles_in_cells(form):
    catalog = read(CELLS[form])
    assert (catalog.bodies, catalog.warnings) == (BODIES[:2], ())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"count": 1, "data": [{"a": [1]}]}, "is no OMM"),
        ({"count": 2, "data": [OMM, {"OBJECT_NAME": "B"}]}, "is no OMM"),
        ({"count": 2, "data": [OMM, {"line1": SETS[0][1]}]}, "is no OMM"),
        ({"count": 0, "data": []}, "no"),
    ],
)
def test_valid_json_is_never_called_damaged(content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(json.dumps(content))
    assert "damaged" not in str(caught.value)


@pytest.mark.parametrize("write", [as_tle, as_csv, as_json, as_kvn, as_xml])
def test_an_old_ephemeris_type_gets_a_warning(write):
    catalog = read(write([MESSAGES[0] | {"EPHEMERIS_TYPE": 2}]))
    assert catalog.bodies == BODIES[:1] and "ephemeris type is 2" in catalog.warnings[0]
