import io
import json
import subprocess
import sys
from datetime import datetime

import pytest
from catalog_files import OMM, as_json
from support import DATA

from orbtour.cli import main

FORMS = DATA / "input-forms"
EXPECTED = {
    f"{folder}/{name}": expected
    for folder in ("input-forms", "input-faults")
    for name, expected in json.loads((DATA / folder / "expected.json").read_bytes()).items()
}
OBJECTS = [
    OMM | {"NORAD_CAT_ID": 5, "OBJECT_NAME": "LOW DEB", "MEAN_MOTION": 15.5},
    OMM | {"NORAD_CAT_ID": 6, "OBJECT_NAME": "TILTED", "INCLINATION": 51.6},
    OMM | {"NORAD_CAT_ID": 7, "OBJECT_NAME": "OVAL \x1b[2J", "ECCENTRICITY": 0.05},
]


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*words, piped=OBJECTS):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(as_json(piped).encode())))
        return main(["catalog", *map(str, words)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", EXPECTED)
def test_the_input_forms_and_faults(run, name):
    expected = EXPECTED[name]
    code, out, err = run(DATA / name, "--json", *expected.get("options", ()))
    err = err.replace(str(DATA / name), "").lower()
    if "error_mentions" in expected:
        assert (code, out, len(err.splitlines())) == (2, "", 1)
        assert all(words.lower() in err for words in expected["error_mentions"])
        return
    assert code == 0
    assert all(words.lower() in err for words in expected.get("warning_mentions", []))
    for found, wanted in zip(json.loads(out), expected["objects"], strict=True):
        for key, value in wanted.items():
            if key == "epoch":
                assert datetime.fromisoformat(found[key]) == datetime.fromisoformat(value)
            else:
                assert (found[key] % 360 if "_deg" in key else found[key]) == pytest.approx(value)


@pytest.mark.parametrize(
    ("option", "value", "ids"),
    [
        ("--only", "00007,5", "5 7"),
        ("--name", "deb", "5"),
        ("--altitude", "700..900", "6 7"),
        ("--inclination", "..60", "6"),
        ("--eccentricity", "0.01..", "7"),
    ],
)
def test_filters(run, option, value, ids):
    _, out, _ = run("-", "--json", option, value)
    assert [each["id"] for each in json.loads(out)] == ids.split()


def test_a_filter_that_leaves_nothing_says_so(run):
    code, out, err = run("-", "--name", "station")
    assert (code, out) == (2, "") and "leave none" in err


def test_the_epoch_picks_the_element_set(run):
    _, out, _ = run(FORMS / "history-of-one-object.tle", "--json", "--epoch", "2026-04-01")
    assert [each["raan_deg"] for each in json.loads(out)] == [118.0]


def test_skipping_counts_on_standard_error(run):
    code, out, err = run(FORMS / "cut-off-download.tle", "--json", "--skip-bad")
    assert (code, len(json.loads(out))) == (0, 1) and "skipped 1 damaged record" in err


def test_the_table_keeps_a_name_as_text(run):
    _, out, _ = run("-", "--altitude", "700..")
    assert r"OVAL \x1b[2J" in out and "\x1b" not in out
    assert out.endswith("\n2 of 3 objects with SGP4 mean elements\n")


def test_half_a_character_does_not_stop_the_table(run):
    assert "A?" in run("-", piped=[OMM | {"OBJECT_NAME": "A\ud800"}])[1]


def test_reading_needs_no_compiler():
    script = "import sys, orbtour.cli as c; c.main(sys.argv[1:]); sys.exit('numba' in sys.modules)"
    words = [sys.executable, "-c", script, "catalog", "example:sun-synchronous"]
    assert "60 objects" in subprocess.run(words, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("words", "ids"),
    [
        (["--name", "low", "--name", "TILT"], "5 6"),
        (["--name", "LOW\xa0 \tDEB"], "5"),
        (["--name", "low,tilt", "--name", "oval"], "7"),
        (["--name=-", "--name", "oval"], "7"),
    ],
)
def test_any_of_several_names_may_match(run, words, ids):
    _, out, _ = run("-", "--json", *words)
    assert [each["id"] for each in json.loads(out)] == ids.split()


@pytest.mark.parametrize(
    ("typed", "id_"),
    [("a0901", "100901"), ("2026-901a", "100901"), ("20901B", "70002"), ("00901", "901")],
)
def test_an_id_may_be_written_in_any_usual_way(run, typed, id_):
    _, out, _ = run(DATA / "input-faults" / "ids.tle", "--json", "--only", typed)
    assert [each["id"] for each in json.loads(out)] == [id_]
