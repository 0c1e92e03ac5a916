"""Catalogues and start states as operators hand them over, against what each must give."""

import json
import re
from datetime import datetime

import numpy as np
import pytest
from support import DATA

from orbtour import read_catalog, read_start_state
from orbtour.astro.frames import rotated, teme_to_eme2000
from orbtour.errors import InputError

FOLDER = DATA / "operator-files"
EXPECTED = json.loads((FOLDER / "expected.json").read_bytes())
READERS = {"catalog": read_catalog, "start-state": read_start_state}


def names_with(key):
    return [name for name, entry in EXPECTED.items() if entry["use"] in READERS and key in entry]


@pytest.mark.parametrize("name", names_with("objects"))
def test_a_catalogue_gives_its_objects(name):
    bodies = read_catalog(FOLDER / name).bodies
    for body, wanted in zip(bodies, EXPECTED[name]["objects"], strict=True):
        for field, value in wanted.items():
            if field == "epoch":
                assert body.epoch == datetime.fromisoformat(value)
            else:
                assert getattr(body, field) == pytest.approx(value)


@pytest.mark.parametrize("name", names_with("teme_state"))
def test_a_start_gives_its_state(name):
    start, wanted = read_start_state(FOLDER / name), EXPECTED[name]
    assert abs((start.epoch - datetime.fromisoformat(wanted["epoch"])).total_seconds()) < 1e-3
    assert start.frame == "EME2000"
    miss = rotated(teme_to_eme2000(start.epoch).T, np.array(start.state)) - wanted["teme_state"]
    tolerance_km = wanted.get("tolerance_km", 0.02)
    assert np.linalg.norm(miss[:3]) < tolerance_km
    assert np.linalg.norm(miss[3:]) < 2e-3 * tolerance_km


@pytest.mark.parametrize("name", names_with("mentions"))
def test_a_doubtful_file_is_never_read_in_silence(name):
    try:
        said = "\n".join(READERS[EXPECTED[name]["use"]](FOLDER / name).warnings)
    except InputError as error:
        said = str(error)
    for pattern in EXPECTED[name]["mentions"]:
        assert re.search(pattern, said.replace(str(FOLDER / name), ""), re.IGNORECASE)
