"""Real downloads, against python-sgp4's own readers."""

import json
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest
from sgp4 import omm
from sgp4.api import Satrec
from support import rows

from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError
from orbtour.formats.catalog import read_catalog


def satellites(path):
    if path.suffix in (".tle", ".3le"):
        pairs = pairwise(path.read_text().splitlines())
        return [Satrec.twoline2rv(a, b) for a, b in pairs if a[:2] + b[:2] == "1 2 "]
    found, records = [], json.loads(path.read_text()) if path.suffix == ".json" else rows(path)
    if isinstance(records, dict):
        return [Satrec.twoline2rv(each["TLE_LINE1"], each["TLE_LINE2"]) for each in records["data"]]
    for fields in records:
        found.append(Satrec())
        omm.initialize(found[-1], fields)
    return found


def state_at_epoch(body):
    return Motion("sgp4", "j2-j4", body.epoch).state(body, 0.0)


def test_every_object_of_every_catalogue_moves_as_in_python_sgp4(reference_data):
    files = (reference_data / "catalogs").iterdir()
    paths = [path for path in files if not path.name.startswith(("error", "masses"))]
    assert paths
    for path in paths:
        catalog, theirs = read_catalog(path), satellites(path)
        assert [body.id for body in catalog.bodies] == [str(each.satnum) for each in theirs]
        for body, satellite in zip(catalog.bodies, theirs, strict=True):
            error, r_km, _ = satellite.sgp4_tsince(1440.0)
            ours = Motion("sgp4", "j2-j4", body.epoch).state(body, 86400.0)
            assert error or np.linalg.norm(ours[:3] - r_km) < 1e-6, (path.name, body.id)


@pytest.mark.parametrize("group", ["iridium-33-debris", "cosmos-2251-debris", "analyst"])
def test_tle_and_json_copies_agree_to_five_metres(reference_data, group):
    path = reference_data / "catalogs" / group
    from_json = {body.id: body for body in read_catalog(path.with_suffix(".json")).bodies}
    pairs = [
        (body, from_json[body.id])
        for body in read_catalog(path.with_suffix(".tle")).bodies
        if body.id in from_json and abs(body.epoch - from_json[body.id].epoch) < timedelta(0, 1)
    ]
    assert len(pairs) > 50
    for one, other in pairs:
        assert np.linalg.norm((state_at_epoch(one) - state_at_epoch(other))[:3]) < 5e-3


@pytest.mark.parametrize(
    "names",
    [
        "spacetrack-single.json spacetrack-single.kvn spacetrack-single.xml celestrak-single.json",
        "celestrak-single.kvn celestrak-single.xml",
        "celestrak-sgp4-sample.csv celestrak-sgp4-sample.xml",
    ],
)
def test_the_encodings_of_one_omm_are_equal(reference_data, names):
    assert (
        len({read_catalog(reference_data / "ccsds" / name).bodies for name in names.split()}) == 1
    )


@pytest.mark.parametrize("name", ["OMMExample1.txt", "OMMExample2.xml"])
def test_the_standards_own_examples(reference_data, name):
    (body,) = read_catalog(reference_data / "ccsds" / name).bodies
    assert (body.id, body.mean_motion_rev_day, body.bstar) == ("23581", 1.00273272, 1e-4)
    assert body.epoch.isoformat() == "2007-03-05T10:34:41.426400+00:00"


def test_the_gtoc9_table_and_the_error_reply(reference_data):
    catalog = read_catalog(reference_data / "gtoc9" / "debris.csv")
    assert (catalog.kind, catalog.ids) == ("gtoc9", {str(k) for k in range(123)})
    with pytest.raises(InputError, match="error reply"):
        read_catalog(reference_data / "catalogs" / "error-reply-not-a-catalogue.tle")
