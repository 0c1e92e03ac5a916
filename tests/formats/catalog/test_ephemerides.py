"""One state at the end of an ephemeris, as each tool writes it."""

import json
import math
from datetime import UTC, datetime, timedelta

import pytest
from catalog_files import read

from orbtour import read_start_state
from orbtour.errors import InputError

NOON = datetime(2026, 4, 10, 12, tzinfo=UTC)
STATE = (7200.0, 0.0, 0.0, 0.0, -1.06, 7.37)
KM, METRES = "7200 0 0 0 -1.06 7.37", "7.2e6 0 0 0 -1060 7370"
EARLIER = "7000 100 100 0 -1 7.5"

STK = f"""stk.v.11.0
# WrittenBy    a test
BEGIN Ephemeris
    NumberOfEphemerisPoints\t\t 2
    ScenarioEpoch\t\t 10 Apr 2026 11:59:00.000000
    CentralBody Earth
    CoordinateSystem J2000
    BEGIN SegmentBoundaryTimes
        0.0
    END SegmentBoundaryTimes
    EphemerisTimePosVel
 0.0e+00 7e6 0 0 0 0 7500
 6.0e+01 {METRES}
    CovarianceTimePos
 6.0e+01 1 0 0 1 0 1
END Ephemeris
"""
OCM = f"""CCSDS_OCM_VERS = 3.0
META_START
OBJECT_NAME = TUG
TIME_SYSTEM = TAI
EPOCH_TZERO = 2026-04-10T11:59:37
META_STOP
TRAJ_START
TRAJ_REF_FRAME = EME2000
TRAJ_TYPE = CARTPV
0.0 {EARLIER}
60.0 {KM}
TRAJ_STOP
COV_START
COV_REF_FRAME = RTN
120.0 1 0 1 0 0 1
COV_STOP
"""
OCM_XML = f"""<?xml version="1.0"?>
<ocm id="CCSDS_OCM_VERS" version="3.0"><body><segment>
<metadata><EPOCH_TZERO>2026-04-10T11:59:00</EPOCH_TZERO></metadata>
<data><traj><CENTER_NAME>EARTH</CENTER_NAME><trajLine>60 {KM}</trajLine></traj>
<cov><COV_REF_FRAME>RTN</COV_REF_FRAME><covLine>90 1 0 1 0 0 1</covLine></cov></data>
</segment></body></ocm>
"""
OEM = f"""CCSDS_OEM_VERS = 2.0
META_START
OBJECT_NAME = TUG
REF_FRAME = EME2000
TIME_SYSTEM = UTC
STOP_TIME = 2026-100T12:00:00
META_STOP
2026-04-10T12:00:00 {KM}
2026-04-10T12:01:00 {EARLIER}
"""
STARLINK = f"""created:2026-04-10 11:00:00 UTC
ephemeris_start:2026-04-10 11:59:00 UTC ephemeris_stop:2026-04-10 12:00:00 UTC step_size:60
ephemeris_source:blend
UVW
2026100115900.000 {EARLIER}
2026100120000.000 {KM}
4.6e-07 -3.7e-07 7.7e-07 1.8e-10 2.3e-10 1.2e-06 8.2e-10
"""
HORIZONS = """*******
Target body name: Tug (spacecraft) (-999)         {source: tug}
Center body name: Earth (399)                     {source: DE441}
Center-site name: BODY CENTER
*******
Output units    : KM-S
Output type     : GEOMETRIC cartesian states
Reference frame : ICRF
*******
JDTDB
   X     Y     Z
   VX    VY    VZ
   LT    RG    RR
*******
$$SOE
2461141.000800760 = A.D. 2026-Apr-10 12:01:09.1857 TDB
 X = 7.200000000000000E+03 Y = 0.000000000000000E+00 Z = 0.000000000000000E+00
 VX= 0.000000000000000E+00 VY=-1.060000000000000E+00 VZ= 7.370000000000000E+00
 LT= 2.401661485426694E-02 RG= 7.200000000000000E+03 RR= 0.000000000000000E+00
$$EOE
*******
"""
AXES = ("X", "Y", "Z", "VX", "VY", "VZ")
AU_KM = 149_597_870.7


def horizons_with(numbers):
    above, _, rest = HORIZONS.partition(" X = ")
    return above + numbers + rest[rest.index("\n$$EOE") :]


def gmat(time_label, time, axes="EarthMJ2000Eq.", gap="   "):
    header = gap.join([f"Tug.{time_label}", *(f"Tug.{axes}{axis}" for axis in AXES)])
    rows = [gap.join([time, *state.split()]) for state in (EARLIER, KM)]  # as around a burn
    return "\n".join([header, rows[0], header, rows[1]]) + "\n"


def oem_xml(*states):
    keys = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    metadata = dict(line.split(" = ") for line in OEM.splitlines()[2:6])

    def elements(pairs):
        return "".join(f"<{key}>{value}</{key}>" for key, value in pairs)

    vectors = [("stateVector", elements(zip(keys, each.split(), strict=True))) for each in states]
    segment = elements([("metadata", elements(metadata.items())), ("data", elements(vectors))])
    return f"<oem><body><segment>{segment}</segment></body></oem>"


FORMS = {
    "STK": STK,
    "STK in km": STK.replace(METRES, KM).replace(
        "CentralBody", "DistanceUnit Kilometers\nCentralBody"
    ),
    "STK with dates": STK.replace(f"6.0e+01 {METRES}", f"10 Apr 2026 12:00:37.0 {METRES}").replace(
        "CentralBody", "TimeFormat TAIG\nCentralBody"
    ),
    "STK with accelerations": STK.replace("PosVel", "PosVelAcc").replace(METRES, f"{METRES} 0 0 0"),
    "STK with more points than announced": STK.replace(METRES, f"{METRES}\n120 7e6 0 0 0 0 7500"),
    "OCM": OCM,
    "OCM with dates": OCM.replace("60.0", "2026-04-10T12:00:37"),
    "OCM in metres": OCM.replace(KM, METRES).replace(
        "V\n", "V\nTRAJ_UNITS = [m,m,m,m/s,m/s,m/s]\n"
    ),
    "OCM padded": OCM.replace(KM, f"{KM}\n120 {EARLIER}").replace(
        "V\n", "V\nUSEABLE_STOP_TIME = 2026-04-10T12:00:37\n"
    ),
    "OCM as XML": OCM_XML,
    "OEM padded": OEM,
    "OEM padded, as XML": oem_xml(*OEM.splitlines()[-2:]),
    "Starlink": STARLINK,
    "Horizons": HORIZONS,
    "Horizons from its API": json.dumps({"signature": {"version": "1.2"}, "result": HORIZONS}),
    "Horizons without labels": horizons_with("7200 0 0\n 0 -1.06 7.37\n 0.02 7200 0"),
    "Horizons in au": horizons_with(
        f"{7200 / AU_KM} 0 0\n 0 {-1.06 * 86400 / AU_KM} {7.37 * 86400 / AU_KM}"
    ).replace("KM-S", "AU-D"),
    "Horizons of old": HORIZONS.replace(
        ": ICRF",
        ": ICRF/J2000.0\nCoordinate systm: Earth Mean Equator and Equinox of Reference Epoch",
    ),
    "GMAT": gmat("UTCGregorian", "10 Apr 2026 12:00:00.000"),
    "GMAT with single blanks": gmat("TAIGregorian", "10 Apr 2026 12:00:37.000", gap=" "),
    "GMAT with commas": gmat("UTCModJulian", "31141.0", axes="", gap=","),
    "GMAT in A.1": gmat("A1ModJulian", repr(31141 + 37.0343817 / 86400)),
    "a report of STK": "Satellite-Tug:  J2000 Position & Velocity\n\n"
    "     Time (UTCG)     x (km)   y (km)   z (km)   vx (km/sec)   vy (km/sec)   vz (km/sec)\n"
    f"-------    ------\n10 Apr 2026 12:00:00.000    {KM.replace(' ', '    ')}\n",
}


@pytest.fixture
def start_in(tmp_path):
    def start_in(text):
        (path := tmp_path / "f").write_text(text, encoding="utf-8")
        return read_start_state(path)

    return start_in


@pytest.mark.parametrize("form", FORMS)
def test_every_ephemeris_ends_on_the_same_state(start_in, form):
    start = start_in(FORMS[form])
    assert (start.frame, start.warnings) == ("EME2000", ())
    assert abs(start.epoch - NOON) < timedelta(microseconds=200)
    assert start.state == pytest.approx(STATE, abs=1e-3)  # the ICRF is under a metre from EME2000


def test_keplerian_elements_in_an_ocm_and_from_horizons(start_in):
    ocm = OCM.replace("CARTPV", "KEPLERIAN").replace(KM, "7200 0 90 90 0 0")
    horizons = horizons_with(" EC= 0 QR= 7200 IN= 90\n OM= 90 W = 0 Tp= 1\n N = 1 MA= 0\n A = 7200")
    for text in (ocm, horizons):
        assert start_in(text).state == pytest.approx((0, 7200, 0, 0, 0, 7.4405), abs=1e-3)


def test_a_report_of_elements_whose_labels_hold_blanks(start_in):
    start = start_in(
        "Satellite-Tug:  Inertial Classical Orbit Elements\n\n"
        "Time (UTCG)   Semi-major Axis (km)   Eccentricity   Inclination (deg)   RAAN (deg)   "
        "Arg of Perigee (deg)   True Anomaly (deg)\n-----   -----\n"
        "10 Apr 2026 12:00:00.000   7200   0   90   90   0   0\n"
    )
    assert (start.frame, start.epoch) == ("EME2000", NOON)
    assert start.state == pytest.approx((0, 7200, 0, 0, 0, 7.4405), abs=1e-3)


def test_stk_turns_with_the_earth_unless_it_says_otherwise(start_in):
    unnamed = start_in(STK.replace("CoordinateSystem J2000", ""))
    assert unnamed == start_in(gmat("UTCGregorian", "10 Apr 2026 12:00:00", axes="EarthFixed."))
    assert unnamed.state != pytest.approx(STATE, abs=1) and "UT1" in unnamed.warnings[0]


@pytest.mark.parametrize(
    ("time_format", "time"),
    [
        ("EpMin", "1"),
        ("EpHr", repr(1 / 60)),
        ("EpDay", repr(1 / 1440)),
        ("JDate", "2.461141e+06"),
        ("ModJDate", "61140.5"),
        ("JED", repr(2461141 + 69.184 / 86400)),
    ],
)
def test_the_time_formats_of_stk(start_in, time_format, time):
    text = STK.replace("6.0e+01", time).replace("CentralBody Earth", f"TimeFormat {time_format}")
    assert abs(start_in(text).epoch - NOON) < timedelta(microseconds=200)


def test_stk_freezes_only_the_axes_of_an_epoch(start_in):
    def state(frame):
        return start_in(STK.replace("J2000", frame)).state

    dated = "\nCoordinateSystemEpoch 1 Jan 2000 12:00:00.000"
    assert state("MeanOfDate" + dated) == state("MeanOfDate") != pytest.approx(STATE, abs=1)
    assert state("MeanOfEpoch" + dated) == pytest.approx(STATE, abs=1e-3)


@pytest.mark.parametrize("frame", ["TOD", "MOD"])
def test_an_ocm_may_name_the_earth_in_its_frame(start_in, frame):
    named, plain = (start_in(OCM.replace("EME2000", each)) for each in (f"{frame}_EARTH", frame))
    assert named == plain


def test_seconds_from_an_epoch_count_a_leap_second(start_in):
    start = start_in(STK.replace("10 Apr 2026 11:59:00", "31 Dec 2016 23:59:30"))
    assert start.epoch == datetime(2017, 1, 1, 0, 0, 29, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (STK.replace("Earth", "Moon"), 6, "only orbits about the Earth"),
        (STK.replace("J2000", "TrueOfEpoch"), 7, "needs the date of its axes"),
        (STK.replace("CentralBody Earth", "DistanceUnit Feet"), 6, "Meters or Kilometers"),
        (STK.replace("CentralBody Earth", "TimeFormat LCLG"), 6, "'LCLG' is not read"),
        (STK.replace("TimePosVel", "LLATimePos"), 11, "positions and velocities"),
        (STK.partition(" 6.0e+01")[0], 4, "cut off"),
        (STK.partition("70\n")[0], 13, "cut off"),
        (OCM.replace("CARTPV", "EQUINOCTIAL"), 9, "'EQUINOCTIAL' is not read"),
        (OCM.replace("EPOCH_TZERO", "COMMENT"), 11, "EPOCH_TZERO"),
        (OCM.partition("TRAJ_START")[0], 1, "no trajectory"),
        (OEM + OEM.replace("TUG", "CLIENT"), 12, r"2 objects \(TUG, CLIENT\)"),
        (OEM.replace("100T12", "100T11"), 8, "later than STOP_TIME"),
        (STARLINK.partition(" 7.37")[0], 6, "cut off"),
        (HORIZONS.replace("Earth (399)", "Sun (10)"), 3, "only orbits about the Earth"),
        (HORIZONS.replace("BODY CENTER", "Goldstone"), 4, "'Goldstone' is refused"),
        (HORIZONS.replace("GEOMETRIC", "LT CORRECTED"), 7, "light time"),
        (HORIZONS.replace("ICRF", "FK4/B1950"), 8, "is not known"),
        (HORIZONS.partition("$$EOE")[0], 15, "cut off"),
        (horizons_with("7200 0 0"), 16, "VX is missing"),
        (gmat("UTCModJulian", "31141", axes="LunaFixed."), 1, "'LunaFixed' is not known"),
    ],
    ids=lambda each: each if isinstance(each, int) else str(each)[-20:],
)
def test_a_fault_is_named_with_its_line(start_in, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        start_in(text)
    assert caught.value.line == line


@pytest.mark.parametrize("text", [STK, OCM, OCM_XML, STARLINK, HORIZONS], ids=lambda text: text[:9])
def test_an_ephemeris_given_as_a_catalogue_is_sent_to_its_option(text):
    with pytest.raises(InputError, match="give it to `start_state`"):
        read(text)


@pytest.mark.parametrize("form", ["STK", "OCM", "OCM as XML", "Starlink", "Horizons", "GMAT"])
def test_a_file_without_any_one_line_gives_a_state_or_an_input_error(start_in, form):
    lines = FORMS[form].splitlines(keepends=True)
    for k in range(len(lines)):
        for text in ("".join(lines[:k] + lines[k + 1 :]), "".join(lines[:k]) + lines[k][:9]):
            try:
                assert 6999 < math.hypot(*start_in(text).state[:3]) < 7201
            except InputError as error:
                assert error.file
