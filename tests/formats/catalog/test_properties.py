"""What is written reads back, and damage gives a result or an InputError."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from catalog_files import OMM, THREE_OMMS, WRITERS, as_csv, as_xlsx, read
from hypothesis import given, settings
from hypothesis import strategies as st

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError


def decimals(least, most, places):
    scale = 10**places
    return st.integers(round(least * scale), round(most * scale)).map(lambda k: k / scale)


# Every value has the digits of a TLE, so that each format can hold it exactly.
ANGLES = decimals(0, 359.9999, 4)
EPOCHS = st.integers(0, 10**10).map(lambda k: datetime(2000, 1, 1) + timedelta(seconds=k * 0.108))
NAMES = st.from_regex(r'[A-ZÉЖ][A-Z0-9()/&<,;"]{0,6}( [A-Z]{1,6})?', fullmatch=True)
# python-sgp4, which writes the TLEs, spells 18 and 23 as I and O; Alpha-5 has J and P.
NUMBERS = st.integers(1, 339_999).filter(lambda number: number // 10_000 not in (18, 23))
MESSAGES = st.fixed_dictionaries(
    {
        "OBJECT_NAME": NAMES.filter(lambda name: name not in ("SUM", "TOTAL", "AVERAGE")),
        "NORAD_CAT_ID": NUMBERS,
        "EPOCH": EPOCHS.map(lambda epoch: epoch.isoformat(timespec="microseconds")),
        "MEAN_MOTION": decimals(0.5, 16.5, 8),
        "ECCENTRICITY": decimals(0, 0.9, 7),
        "INCLINATION": decimals(0, 180, 4),
        "RA_OF_ASC_NODE": ANGLES,
        "ARG_OF_PERICENTER": ANGLES,
        "MEAN_ANOMALY": ANGLES,
        "BSTAR": decimals(-0.0009, 0.0009, 8),
    }
).map(lambda fields: OMM | fields)
CIRCLES = st.fixed_dictionaries(
    {
        "id": st.from_regex(r'[A-ZÉ][0-9,;"]{0,6}', fullmatch=True),
        "radius_km": decimals(6400, 900_000, 6),
        "phase_deg": decimals(-360, 360, 6),
        "value": decimals(0, 100, 2),
    }
)


@pytest.mark.parametrize("write", WRITERS)
@settings(max_examples=30)
@given(messages=st.lists(MESSAGES, min_size=1, max_size=3, unique_by=lambda m: m["NORAD_CAT_ID"]))
def test_element_sets_read_back_exactly(write, messages):
    catalog = read(write(messages))
    assert catalog.warnings == ()
    for body, fields in zip(catalog.bodies, messages, strict=True):
        assert fields == fields | {
            "OBJECT_NAME": body.name,
            "OBJECT_ID": body.designator,
            "NORAD_CAT_ID": int(body.id),
            "EPOCH": f"{body.epoch:%Y-%m-%dT%H:%M:%S.%f}",
            "MEAN_MOTION": body.mean_motion_rev_day,
            "ECCENTRICITY": body.e,
            "INCLINATION": body.i_deg,
            "RA_OF_ASC_NODE": body.raan_deg,
            "ARG_OF_PERICENTER": body.argp_deg,
            "MEAN_ANOMALY": body.mean_anomaly_deg,
            "BSTAR": body.bstar,
        }


@settings(max_examples=60)
@given(
    st.lists(CIRCLES, min_size=1, max_size=4, unique_by=lambda row: row["id"]),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_circular_tables_read_back_exactly(rows, delimiter, mark, encoding):
    typed = [{key: str(value).replace(".", mark) for key, value in row.items()} for row in rows]
    assert read(as_csv(typed, delimiter).encode(encoding)).bodies == tuple(
        Body(row["id"], row["radius_km"], mean_anomaly_deg=row["phase_deg"], value=row["value"])
        for row in rows
    )


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
@settings(max_examples=20)
@given(epoch=EPOCHS, e=decimals(0, 0.9, 9), angles=st.tuples(decimals(0, 180, 9), *[ANGLES] * 3))
def test_tables_of_elements_read_back_exactly(write, epoch, e, angles):
    row = {"id": "A", "epoch": epoch, "a_km": 70_000.5, "e": e}
    row |= zip(["i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"], angles, strict=True)
    assert read(write([row])).bodies == (
        Body("A", 70_000.5, e, *angles, epoch.replace(tzinfo=UTC)),
    )


SAMPLES = {write.__name__: write(THREE_OMMS) for write in WRITERS} | {
    "circular": 'Title\nid;radius (km);phase;value\n"A";7.000,5;12,5;2\nB;7100;0;\n',
    "elements": "id,epoch,a_km,e,i,raan,argp,M\nA,23 Apr 2026 1:00 pm,7200,0,98,1,2,3\n",
}
SPLICES = st.tuples(
    st.floats(0, 1),
    st.sampled_from([0, 1, 2, 30, 10_000]),
    st.binary(max_size=2) | st.sampled_from([*(bytes([c]) for c in b'\n ",;.-e09[{<&='), b"e999"]),
)


@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=80)
@given(splices=st.lists(SPLICES, min_size=1, max_size=4), skip_bad=st.booleans())
def test_damage_gives_sound_objects_or_an_input_error(sample, splices, skip_bad):
    content = SAMPLES[sample]
    content = content.encode() if isinstance(content, str) else content
    for fraction, cut, pasted in splices:
        at = int(fraction * len(content))
        content = content[:at] + pasted + content[at + cut :]
    with suppress(InputError):
        for body in read(content, skip_bad=skip_bad).bodies:
            assert body.id and 0 < body.a_km < 1e10 and 0 <= body.e < 1 and 0 <= body.i_deg <= 180
