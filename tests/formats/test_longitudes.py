"""Longitudes, and the table of slots, as people type them."""

import math

import pytest

from orbtour import Catalog, InputError, read_catalog
from orbtour.formats.longitudes import parse_longitude, parse_longitudes
from orbtour.planner.setup.filters import filter_catalog

SLOTS = {"A": -61.5, "B": 19.2, "C": 19.2}


def table(tmp_path, text):
    (tmp_path / "slots.csv").write_text(text, encoding="utf-8")
    return read_catalog(tmp_path / "slots.csv")


@pytest.mark.parametrize(
    "text",
    [
        *("61.5W", "-61.5", "298.5", "61.5° W", "W 61.5", "61,5 west", "−61.5°", "298.5E"),
        *("61°30'W", "61° 30' 0\" w", "-6.15e1", "61.5 deg W"),
    ],
)
def test_one_longitude_has_many_spellings(text):
    assert parse_longitude(text) == -61.5


@pytest.mark.parametrize("text", ["", "W", "-61.5W", "E61.5W", "61.5N", "400", "61°75'W", "nan"])
def test_what_is_no_longitude_is_refused(text):
    with pytest.raises(InputError):
        parse_longitude(text)


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("20W..30E", (-20, 30)),
        ("-40..-10", (-40, -10)),
        ("170..-170", (170, -170)),
        ("61.5W-30W", (-61.5, -30)),
        ("10 to 20", (10, 20)),
        ("..-100", (-math.inf, -100)),
    ],
)
def test_ranges(text, ends):
    assert parse_longitudes(text) == ends


def test_a_range_with_only_its_second_end_west_is_in_doubt():
    with pytest.raises(InputError, match="both ends"):
        parse_longitudes("60..30W")


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        *((text, "BC") for text in ("170..-170", "170E..170W", "170..190", "175..185")),
        ("-170..170", "AD"),
        ("0..360", "ABCD"),
        ("-180..180", "ABCD"),
        ("350..10", "A"),
        ("100..", "B"),
        ("..270", "CD"),
    ],
)
def test_a_range_runs_east_and_may_cross_the_date_line(tmp_path, text, kept):
    slots = table(tmp_path, "id,longitude_deg\nA,0\nB,175\nC,175W\nD,-100\n")
    assert filter_catalog(slots, longitude_deg=parse_longitudes(text)).ids == set(kept)


@pytest.mark.parametrize(
    "text",
    [
        "id,longitude_deg\nA,-61.5\nB,19.2\nC,19.2\n",
        "Our fleet\n\nID;Longitude (°E)\nA;298,5\nB;19,2\nC;19,2\n",
        "Satellite\tOrbital position\nA\t61.5° W\nB\t19.2°E\nC\t19.2 E\n",
        "slot,lon\nA,61.5W\nB,19.2E\nC,19.2E\n",
        "id,slot\nA,61.5W\nB,19.2E\nC,19.2E\n",
        "id,Longitude (°W)\nA,61.5\nB,-19.2\nC,19.2E\n",
        "id,altitude_km,longitude\nA,35786,-61.5\nB,35786,19.2\nC,35786,19.2\n",
        '[{"id": "A", "lon": -61.5}, {"id": "B", "lon": 19.2}, {"id": "C", "lon": "19.2E"}]',
    ],
)
def test_a_table_of_slots_reads_the_same_in_every_form(tmp_path, text):
    slots = table(tmp_path, text)
    assert {body.id: body.longitude_deg for body in slots.bodies} == SLOTS
    assert slots.kind == Catalog(slots.bodies).kind == "slots"
    assert read_catalog(slots.to_frame()).bodies == slots.bodies


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,longitude_deg\nA,5\nB,61.5N\n", r"line 3.*longitude_deg '61.5N' is not a longitude"),
        ("id,longitude_deg\nA,5\nA,6\n", "line 3.*repeated"),
        ("id,name,longitdue\nA,a,5\n", "'longitude_deg' is missing; the nearest is 'longitdue'"),
        ("id,altitude_km,longitude\nA,700,5\n", "'phase_deg' is missing"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        table(tmp_path, text)
