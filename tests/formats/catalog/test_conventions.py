"""Units, a frame or a clock that a file states anywhere are used, or the file is refused."""

import json
import math
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from catalog_files import OMM, THREE_OMMS, as_csv, as_json, as_kvn, as_tle, as_xml, read, workbook

from orbtour import read_start_state
from orbtour.astro.elements import keplerian_states
from orbtour.astro.frames import rotated
from orbtour.errors import InputError

NOON = datetime(2026, 4, 10, 12, tzinfo=UTC)
AXES = ("x", "y", "z", "vx", "vy", "vz")
STATE = keplerian_states(np.array([[7200.0, 0.01, 1.7, 0.5, 1.0, 2.0]]))[0]


def true_of_date(year, month, day):
    """The state by the IAU 2006 models, which orbtour does not use."""
    return rotated(erfa.pnm06a(*erfa.dtf2d("UTC", year, month, day, 12, 0, 0.0)), STATE)


def row(state=STATE, epoch="2026-04-10T12:00:00", **more):
    return {"id": "A", "epoch": epoch, **dict(zip(AXES, map(float, state), strict=True)), **more}


def renamed(fields, pattern):
    return {pattern.format(key) if key in AXES else key: value for key, value in fields.items()}


def with_epoch_as(label, fields):
    return {label if key == "epoch" else key: value for key, value in fields.items()}


def as_labelled(fields):
    return "".join(f"{key}: {value}\n" for key, value in fields.items())


def everywhere(key, value, fields):
    """One statement in every place where a file may make it."""
    table, line = as_csv([fields]), f"{key}: {value}"
    header, cells = table.splitlines()
    sheet = [list(fields), list(fields.values())]
    yield as_csv([fields | {key: value}])
    yield f"{line}\n{table}"
    yield f"# Made by us, {key} = {value}, version: 2\n{table}"
    yield f"{key},{value},,,\n{table}"
    yield f"{line}\n{table}".replace(",", " ")
    yield f"{header}\n# {line}\n{cells}\n"
    yield f"{table}# {line}\n"
    yield f"{table}\n{line}\n"
    yield as_json([fields | {key: value}])
    yield as_json([fields | {"meta": {key: value}}])
    yield as_json({key: value, "data": [fields]})
    yield as_json({"data": [fields], key: value})
    yield as_json({"data": {"items": [fields]}, "note": "x" * 40_000, "meta": {key: value}})
    yield as_json({"meta": {key: value, "tags": ["a", ["b"]]}, "data": [fields]})
    yield as_json({"comment": line, "data": [fields]})
    yield f"// {line}\n{as_json([fields])}"
    yield as_labelled({key: value} | fields)
    yield workbook(Sheet=[[key, value], *sheet])
    yield workbook(Sheet=[sheet[0], [*sheet[1], None, None, line]])


@pytest.fixture
def check_reading(tmp_path):
    def check_reading(content, within_km=0.005):
        """As a catalogue and as a start, a file must give STATE at NOON."""
        (body,) = read(content).bodies
        angles = np.radians([body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg])
        listed = keplerian_states(np.array([[body.a_km, body.e, *angles]]))[0]
        path = tmp_path / "f"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        start = read_start_state(path)
        for state, epoch in ((listed, body.epoch), (start.state, start.epoch)):
            assert abs(epoch - NOON) < timedelta(milliseconds=2), content
            assert state == pytest.approx(STATE, abs=within_km), content

    return check_reading


FROZEN = {"name": "TOD", "epoch": "2020-01-01T12:00"}
OBLIQUITY_RAD = math.radians(84381.448 / 3600)
STATEMENTS = [
    ("frame", "TOD", row(true_of_date(2026, 4, 10))),
    ("Coordinate system", "True of Date", row(true_of_date(2026, 4, 10))),
    ("frame", "TOD of 2020-01-01T12:00", row(true_of_date(2020, 1, 1))),
    ("ref_frame_epoch", "2020-01-01T12:00", row(true_of_date(2020, 1, 1), frame="TOD")),
    ("axes", "ECLIPJ2000", row(rotated(erfa.rx(OBLIQUITY_RAD, np.eye(3)), STATE))),
    ("time_system", "GPS", row(epoch="2026-04-10T12:00:18")),
    ("scale", "TAI", row(epoch="2026-04-10T12:00:37")),
    ("units", "m", row(1000 * STATE)),
]


@pytest.mark.parametrize(("key", "value", "fields"), STATEMENTS, ids=lambda each: str(each)[:16])
def test_a_statement_is_used_wherever_it_stands(check_reading, key, value, fields):
    for content in everywhere(key, value, fields):
        check_reading(content)


@pytest.mark.parametrize(
    ("key", "value", "fields"),
    [
        ("frame", "B1950", row()),
        ("frame", "my own", row()),
        ("frame", "MCI J2000", row()),
        ("frame", "TEME", renamed(row(), "{}_ecef")),
        ("frame", "ECI", renamed(row(), "ecef_{}")),
        ("frame", "TEME", row(ref_frame="J2000")),
        ("frame", "TrueOfEpoch", row()),
        ("equinox", "1950", row()),
        ("time_system", "UT1", row()),
        ("time_system", "TAI", with_epoch_as("Epoch(UTC)", row())),
        ("timezone", "CET", row()),
        ("center", "Moon", row()),
        ("units", "ft", row()),
        ("frame", "J2000", {k: v for k, v in OMM.items() if k not in ("REF_FRAME", "OBJECT_NAME")}),
        (
            "time_system",
            "TT",
            {k: v for k, v in OMM.items() if k not in ("TIME_SYSTEM", "OBJECT_NAME")},
        ),
    ],
    ids=lambda each: str(each)[:16],
)
def test_a_statement_that_cannot_be_used_is_refused_wherever_it_stands(key, value, fields):
    for content in everywhere(key, value, fields):
        with pytest.raises(InputError, match=f"(?i){value}"):
            pytest.fail(f"{content!r} gave {read(content).bodies}")


@pytest.mark.parametrize(
    "content",
    [
        "Tug: TrueOfDate Position & Velocity\n" + as_csv([row(true_of_date(2026, 4, 10))]),
        "States in TOD, epochs in TT\n"
        + as_csv([row(true_of_date(2026, 4, 10), "2026-04-10T12:01:09.184")]),
        "# Frame: TOD (epoch 2020-01-01 12:00)\n" + as_csv([row(true_of_date(2020, 1, 1))]),
        "The frame is TOD, frame epoch 2020-01-01 12:00\n"
        + as_csv([row(true_of_date(2020, 1, 1))]),
        "Turned from TEME to J2000\n" + as_csv([row(frame="EME2000")]),
        "Fixed costs of GPS satellites, MOD report\nMade 2026-01-01 UTC\n" + as_csv([row()]),
        "Covariance frame: RTN\n" + as_csv([row(cov_frame="RTN")]),
        "# Epoch: 2026-04-10 12:00:37 TAI\n"
        + as_csv([{"id": "A"} | dict(zip(AXES, STATE, strict=True))]),
        as_csv([row(epoch="2026-04-10 12:00:18 GPS")]),
        as_csv([renamed(row(true_of_date(2026, 4, 10)), "tod_{}")]),
        as_csv([renamed(row(), "state.{}")]),
        as_csv([row() | {f"sigma_{axis}": 0.1 for axis in AXES}]),
        as_csv([with_epoch_as("TAI", row(epoch="2026-04-10T12:00:37"))]),
        as_csv([with_epoch_as("Time (GPS)", row(epoch="2026-04-10T12:00:18"))]),
        as_csv([with_epoch_as("MJD_TT", row(epoch=61140.5 + 69.184 / 86400))]),
        as_csv([{"date": "2026-04-10"} | with_epoch_as("UTC", row(epoch="12:00:00"))]),
        as_csv([row(1000 * STATE)]),
        as_csv([row([*STATE[:3], *1000 * STATE[3:]], position_unit="km", velocity_unit="m/s")]),
        as_csv([row(operator="TAI")]),
        as_json([with_epoch_as("t", row(true_of_date(2020, 1, 1), frame=FROZEN))]),
        as_json({"frame": FROZEN, "data": [row(true_of_date(2020, 1, 1))]}),
        as_json({"units": {"position": "m", "velocity": "m/s"}, "data": [row(1000 * STATE)]}),
        as_json({"tod_states": [row(true_of_date(2026, 4, 10))]}),
        workbook(TOD=[list(row()), list(row(true_of_date(2026, 4, 10)).values())]),
    ],
    ids=lambda content: str(content)[:24],
)
def test_titles_labels_and_cells_are_understood(check_reading, content):
    check_reading(content)


def members(state):
    return dict(zip("xyz", state[:3], strict=True)), dict(zip("xyz", state[3:], strict=True))


TURNED = list(true_of_date(2026, 4, 10))


@pytest.mark.parametrize(
    "vectors",
    [
        {"position": list(STATE[:3]), "velocity": list(STATE[3:])},
        {"r_m": list(1000 * STATE[:3]), "v_km_s": list(STATE[3:])},
        {"state": list(STATE)},
        {"state": dict(zip(("positionTod", "velocityTod"), members(TURNED), strict=True))},
        {"TOD": dict(zip(("pos", "vel"), members(TURNED), strict=True))},
        dict(zip("rv", (each | {"frame": "TOD"} for each in members(TURNED)), strict=True)),
        {
            axis: {"value": 1000 * STATE[k], "units": "m" if k < 3 else "m/s"}
            for k, axis in enumerate(AXES)
        },
    ],
    ids=lambda vectors: " ".join(vectors),
)
def test_vectors_in_json(check_reading, vectors):
    check_reading(json.dumps([{"id": "A", "epoch": "2026-04-10T12:00Z"} | vectors]))
    check_reading(json.dumps({"time": "2026-04-10T12:00Z", "objects": [{"id": "A"} | vectors]}))


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("Satellite-Tug:  MyAxes Position & Velocity", "'MyAxes' is not known"),
        ("States in the VNC frame", "'VNC' is not known"),
        ("Ecliptic coordinates", "'ECLIPTIC' is not known"),
        ("Frame: J2000 (ecliptic)", "at odds"),
        ("Turned from TEME to J2000", "at odds"),
        ("Moon-centred states", "only orbits about the Earth"),
        ("All times in CET", "'CET' is not known"),
        ("Epochs in UTC+2", "is not known"),
    ],
)
def test_a_title_that_leaves_doubt_is_refused(title, cause):
    with pytest.raises(InputError, match=f"line 1: .*{cause}"):
        read(f"{title}\n{as_csv([row()])}")


def test_joined_tables_keep_their_own_titles():
    first, second = row(true_of_date(2026, 4, 10)), row() | {"id": "B"}
    tables = f"# Frame: TOD\n{as_csv([first])}# Frame: J2000\n{as_csv([second])}"
    lists = [{"frame": "TOD", "data": [first]}, {"data": [second], "frame": "J2000"}]
    for content in (tables, as_json(lists)):
        one, other = read(content).bodies
        assert one.raan_deg == pytest.approx(other.raan_deg, abs=1e-4)


def test_a_frame_below_a_long_table_is_not_passed_over():
    with pytest.raises(InputError, match="line 2102: Frame is stated below the rows"):
        read(as_csv([row() | {"id": k} for k in range(2100)]) + "# Frame: TEME\n")


@pytest.mark.parametrize("write", [as_tle, as_kvn, as_xml])
def test_element_sets_under_another_frame_are_refused(write):
    with pytest.raises(InputError, match="line 1: Frame 'J2000' is refused"):
        read("# Frame: J2000\n" + write([OMM]))
    assert len(read("# Fitted to a J2000 ephemeris\n" + write([OMM]))) == 1


def test_a_start_whose_date_or_frame_cannot_be_used_is_refused(tmp_path):
    path = tmp_path / "f"
    path.write_text(as_csv([with_epoch_as("when", row())]))
    with pytest.raises(InputError, match="'epoch' is missing; is it 'when'"):
        read_start_state(path)
    path.write_text(as_csv([dict(zip(AXES, STATE, strict=True)) | {"frame": "ECEF"}]))
    with pytest.raises(InputError, match="depends on the date"):
        read_start_state(path)


ANGLES = {"inclination": 98.2, "raan": 120.0, "arg_perigee": 90.0, "mean_anomaly": 270.0}
MEAN = {"norad_id": 70001, "epoch": OMM["EPOCH"], "eccentricity": 0.0012, "bstar": 2.5e-05}
IN_RADIANS = {name: math.radians(value) for name, value in ANGLES.items()}
RAD_MIN = 14.3 * math.tau / 1440


@pytest.mark.parametrize("write", [as_csv, as_json, lambda rows: as_labelled(rows[0])])
def test_mean_elements_in_radians(write):
    with pytest.raises(InputError, match="looks like radians a minute"):
        read(write([MEAN | IN_RADIANS | {"mean_motion": RAD_MIN}]))
    assert "for radians" in read(write([MEAN | IN_RADIANS | {"mean_motion": 14.3}])).warnings[0]
    assert "for radians" in read(write([MEAN | ANGLES | {"mean_motion": RAD_MIN}])).warnings[0]
    named = {f"{name}_rad": value for name, value in IN_RADIANS.items()}
    catalog = read(write([MEAN | named | {"mean_motion_rad_min": RAD_MIN}]))
    (body,) = catalog.bodies
    assert (body.i_deg, body.mean_motion_rev_day) == pytest.approx((98.2, 14.3))
    assert catalog.warnings == ()


@pytest.mark.parametrize("write", [as_csv, as_json])
@pytest.mark.parametrize("mean_motion", [14.3, RAD_MIN])
def test_a_tle_overrules_fields_that_contradict_it(write, mean_motion):
    _, first, second = as_tle([OMM]).splitlines()
    fields = MEAN | IN_RADIANS | {"mean_motion": mean_motion, "l1": first, "l2": second}
    catalog = read(write([fields]))
    assert (catalog.bodies[0].i_deg, catalog.bodies[0].mean_motion_rev_day) == (98.2, 14.3)
    assert "so the TLE was read" in catalog.warnings[0]


def test_an_epoch_as_in_a_tle_is_told_from_a_count_of_days():
    def epoch_of(text):
        return read(as_csv([MEAN | ANGLES | {"mean_motion": 14.3, "epoch": text}])).newest_epoch

    assert epoch_of("26100.50000000") == epoch_of("26100.5") == epoch_of("2.61005E+04") == NOON
    with pytest.raises(InputError, match="ambiguous"):
        epoch_of("61140.50000000")


@pytest.mark.parametrize("write", [as_csv, as_json])
def test_one_name_may_have_a_history_but_not_two_objects(write):
    first = {"name": "DEB", "mean_motion": 14.3} | MEAN | ANGLES
    del first["norad_id"]
    later = first | {"epoch": "2026-05-10T12:00", "raan": 148.3}  # as J2 turns it in 30 days
    assert len(read(write([first, later]))) == 1
    for other in ({"inclination": 98.9}, {"raan": 200.0}, {"epoch": first["epoch"]}):
        with pytest.raises(InputError, match="'DEB' names another object on line"):
            read(write([first, later | other]))


def test_notes_between_tles_are_passed_over_with_a_warning():
    sets = [as_tle([message]) for message in THREE_OMMS]
    catalog = read(f"{sets[0]}Seen twice, faint\n{sets[1]}-----\n{sets[2]}3 objects in all\n")
    assert catalog.bodies == read("".join(sets)).bodies
    assert "lines 4, 8, 12: is no part of an element set" in catalog.warnings[0]
    with pytest.raises(InputError, match=r"line 5: .*a piece of an element set"):
        read(sets[0] + sets[1][:20] + "\n" + sets[2])


def test_a_first_name_with_numbers_in_it_is_no_stray_row():
    catalog = read(as_tle([OMM | {"OBJECT_NAME": "0 VANGUARD 1"}]))
    assert (catalog.bodies[0].name, catalog.warnings) == ("VANGUARD 1", ())


def test_labelled_blocks_may_have_a_heading_and_be_joined_to_tles():
    blocks = [MEAN | ANGLES | {"mean_motion": 14.3, "norad_id": k} for k in (5, 6)]
    text = "From: a bulletin\n\n" + "\n".join(map(as_labelled, blocks))
    assert list(map(int, sorted(read(text + as_tle([OMM])).ids))) == [5, 6, 70001]
    with pytest.raises(InputError, match=r"line 21: mean_motion"):
        read(text[:-5] + "fast\n")


@pytest.mark.parametrize(
    ("title", "frame"),
    [
        ("States in the terrestrial frame", "ITRF"),
        ("Reference: IGS20", "ITRF"),
        ("TETE", "TOD"),
        ("MEME of date", "MOD"),
        ("True Equator, Mean Equinox", "TEME"),
        ("Frame: true equator, mean equinox", "TEME"),
    ],
)
def test_other_names_of_a_frame_in_a_title(title, frame):
    titled = read(f"# {title}\n{as_csv([row()])}")
    assert titled.bodies == read(as_csv([row(frame=frame)])).bodies != read(as_csv([row()])).bodies


def test_a_frame_as_a_flag_around_json_records():
    for flag, frame in (
        ({"is_ecef": True}, "ITRF"),
        ({"ecef": False}, "EME2000"),
        ({"fixed": True}, "EME2000"),
    ):
        flagged = read(as_json(flag | {"states": [row()]}))
        assert flagged.bodies == read(as_json([row(frame=frame)])).bodies


@pytest.mark.parametrize(
    "title",
    ["Times are UTC+2", "local time (UTC+02:00)", "Mean of 1950", "Greenwich rotating frame"],
)
def test_a_title_with_a_zone_or_an_unusable_frame_is_refused(title):
    with pytest.raises(InputError, match="is not known"):
        read(f"# {title}\n{as_csv([row()])}")


@pytest.mark.parametrize(
    ("title", "early_s"),
    [("Date of export 2026-04-11 09:00 UTC+2", 0), ("GPS time (UTC+18 s)", 18)],
)
def test_an_offset_that_is_not_the_zone_of_the_rows(title, early_s):
    (body,) = read(f"# {title}\n{as_csv([row()])}").bodies
    assert body.epoch == NOON - timedelta(seconds=early_s)


@pytest.mark.parametrize(
    "time",
    [
        {"unix_time": 1775822400},
        {"gps_week": 2413, "tow": 475218},
        {"year": 2026, "doy": 100.5},
        {"year": 2026, "month": 4, "day": 10, "hour": 12},
        {"ET": 829094469.18},
        {"t_s": 60},
    ],
    ids=" ".join,
)
def test_a_start_whose_time_is_not_read_does_not_move_to_time_zero(tmp_path, time):
    fields = time | dict(zip(AXES, map(float, STATE), strict=True))
    (path := tmp_path / "start.csv").write_text(as_csv([fields]), encoding="utf-8")
    with pytest.raises(InputError, match="date"):
        read_start_state(path)


def test_a_non_rotating_frame_is_inertial():
    table = as_csv([row()])
    assert read(f"# States in a non-rotating frame\n{table}").bodies == read(table).bodies


def test_the_time_of_day_may_stand_under_hour():
    (body,) = read(as_csv([row(epoch="2026-04-10", Hour="12:00:00")])).bodies
    assert body.epoch == NOON


def test_a_column_that_flags_a_frame_is_not_passed_over(tmp_path):
    path = tmp_path / "start.csv"
    path.write_text("epoch,x,y,z,vx,vy,vz,is_ecef\n2026-05-01T00:00:00,7000,0,0,0,0,7.5,true\n")
    with pytest.raises(InputError, match="line 1: the column 'is_ecef' is not read"):
        read_start_state(path)
