from dataclasses import replace
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pandas as pd
import pytest
from catalog_files import OMM, THREE_OMMS, as_json, as_tle
from sample_plans import EPOCH, invented_tour
from sgp4.api import Satrec

from orbtour.analysis.itinerary import spans
from orbtour.astro.frames import rotated, teme_to_eme2000
from orbtour.errors import InputError
from orbtour.formats.catalog import read_catalog
from orbtour.formats.catalog.start_state import read_start_state
from orbtour.formats.export.ccsds import Kvn, Xml
from orbtour.formats.export.context import ExportContext
from orbtour.formats.export.oem import oem_text
from orbtour.formats.export.opm import opm_texts
from orbtour.mission.mission import Spacecraft
from orbtour.mission.start_state import StartState

NOON = datetime(2026, 4, 10, 12, tzinfo=UTC)
STATE = (7200.0, 0.0, 0.0, 0.0, -1.06, 7.37)
METADATA = "CENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n"


def opm(state=STATE):
    keys = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    lines = "".join(f"{key} = {value}\n" for key, value in zip(keys, state, strict=True))
    return f"CCSDS_OPM_VERS = 2.0\n{METADATA}EPOCH = 2026-100T12:00:00\n{lines}"


OEM = (
    f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{METADATA.replace('EME2000', 'TOD')}META_STOP\n"
    f"2026-04-10T10:00:00 1 2 3 4 5 6\nMETA_START\n{METADATA}META_STOP\n"
    "2026-04-10T11:00:00 1 2 3 4 5 6.000000000\n2026-04-10T12:00:00 7200 0 0 0 -1.06 7.37 0 0 0\n"
    "COVARIANCE_START\nEPOCH = 2026-04-10T11:00:00\n3.3e-4\n4.6e-4 6.7e-4\nCOVARIANCE_STOP\n"
)
ROW = "epoch,frame,x,y,z,vx,vy,vz\n2026-04-10 12:00,J2000,7200,0,0,0,-1.06,7.37\n"
FORMS = {
    "OPM": opm() + "MAN_EPOCH_IGNITION = 2026-04-11T00:00:00\nMAN_REF_FRAME = RTN\nMAN_DV_1 = 1\n",
    "OPM as typed": "My chaser\n\n"
    + opm().lower().replace("7200.0", "7200.0 [km]").replace(".", ","),
    "OPM in TAI": opm().replace("UTC", "TAI").replace("12:00:00", "12:00:37"),
    "OEM": OEM,
    "row": ROW,
    "row in metres": "Frame: EME2000\nName;Date;X [m];Y [m];Z [m];VX [m/s];VY [m/s];VZ [m/s]\n"
    "Tug;10.04.2026 12:00;7200000;0;0;0;-1060;7370\n",
    "JSON": pd.DataFrame(
        [ROW.split("\n")[1].split(",")], columns=ROW.split()[0].split(",")
    ).to_json(orient="records"),
}


@pytest.fixture
def start_in(tmp_path):
    def start_in(text):
        (path := tmp_path / "f").write_text("".join(text), encoding="utf-8")
        return read_start_state(path)

    return start_in


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_one_state(start_in, form):
    start = start_in(FORMS[form])
    assert (start, start.warnings) == (StartState(STATE, NOON, "EME2000"), ())


def test_a_table_that_states_no_frame_is_in_the_plans(start_in):
    speed_km_s = np.sqrt(398600.4418 / 7000)
    for text in ("id,radius_km,phase_deg\nchaser,7000,90", "a,e,i,Ω,ω,M\n7000,0,0,20,30,40"):
        start = start_in(text)
        assert (start.frame, start.epoch, start.warnings) == ("plan", None, ())
        assert start.state == pytest.approx((0, 7000, 0, -speed_km_s, 0, 0), abs=1e-9)
    frame = pd.DataFrame([STATE], columns=["x", "y", "z", "vx", "vy", "vz"])
    assert read_start_state(frame) == StartState(STATE)


@pytest.mark.parametrize("write", [as_tle, as_json])
def test_an_element_set_gives_sgp4s_state(start_in, write):
    start = start_in(write([OMM]))
    _, r_km, v_km_s = Satrec.twoline2rv(*as_tle([OMM]).splitlines()[1:]).sgp4_tsince(0.0)
    assert (start.frame, start.epoch, start.element_set.id) == ("TEME", NOON, "70001")
    assert start.state == pytest.approx((*r_km, *v_km_s), abs=1e-6)


@pytest.mark.parametrize("frame", ["GCRF", "MOD", "TOD"])
def test_other_frames_agree_with_the_iau_2006_models(start_in, frame):
    date = erfa.dtf2d("UTC", 2026, 4, 10, 12, 0, 0.0)
    bias = erfa.bp06(*date)[0]
    from_gcrf = {"GCRF": np.eye(3), "MOD": erfa.pmat06(*date), "TOD": erfa.pnm06a(*date)}[frame]
    text = opm(rotated(from_gcrf @ bias.T, np.array(STATE))).replace("EME2000", frame)
    within_km = 1e-6 if frame == "GCRF" else 5e-3  # the older models are metres off by now
    assert start_in(text).state == pytest.approx(STATE, abs=within_km)


def in_plan_frame(start, plan):
    if start.frame == "EME2000" and plan.frame == "TEME":
        return rotated(teme_to_eme2000(start.epoch).T, np.array(start.state))
    return start.state


@pytest.mark.parametrize("syntax", [Kvn(), Xml()], ids=["kvn", "xml"])
@pytest.mark.parametrize("eme2000", [True, False])
@pytest.mark.parametrize("source", [None, "example:sun-synchronous", "example:coplanar-10"])
def test_our_own_exports_come_back_to_the_millimetre(start_in, source, eme2000, syntax):
    plan = invented_tour(2, leg_days=3, spacecraft=Spacecraft(500, 300))
    if source:  # an export does not ask whether the burns meet these objects
        catalog = read_catalog(source)
        bodies = [replace(body, id=str(k)) for k, body in enumerate(catalog.bodies[:3])]
        plan = replace(plan, kind=catalog.kind, bodies=tuple(bodies), epoch=catalog.newest_epoch)
    options = {"eme2000": eme2000, "epoch": plan.epoch or EPOCH}
    for text, leg, origin in zip(
        opm_texts(ExportContext(plan, **options), syntax), plan.legs, plan.bodies, strict=False
    ):
        start, truth = start_in(text), plan.motion.state(origin, leg.depart_s)
        assert start.epoch == options["epoch"] + timedelta(seconds=leg.depart_s)
        assert in_plan_frame(start, plan) == pytest.approx(truth, abs=1e-7)
    for stay_s in {plan.rules.stay_s, 0.0}:  # without a stay, it ends on a leg
        plan = replace(plan, rules=replace(plan.rules, stay_s=stay_s))
        start = start_in(oem_text(ExportContext(plan, **options), syntax, step_s=1e5))
        last = [span for span in spans(plan) if span.duration_s > 1e-3][-1]
        truth = last.states([min(round(last.end_s, 6), last.end_s)])[0]
        assert in_plan_frame(start, plan) == pytest.approx(truth, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (opm().replace("EARTH", "MOON"), 2, "only orbits about the Earth"),
        (opm().replace("EME2000", "RTN"), 3, "REF_FRAME 'RTN' is not known"),
        (opm().replace("UTC", "MET"), 4, "TIME_SYSTEM 'MET' is not known"),
        (opm().replace("REF_FRAME", "COMMENT"), 2, "REF_FRAME is missing"),
        (opm().replace("7200.0", "7200 [ft]"), 6, "X '7200 \\[ft\\]' is not"),
        (opm().replace("7.37", "73.7"), 2, "no orbit about the Earth"),
        (opm().rpartition("Z_DOT")[0], 2, "Z_DOT is missing"),
        (opm() + opm().replace("7200", "7300"), 17, "X is given again"),
        (OEM.partition(" 7.37")[0], 14, "cut off"),
        (OEM.partition("37 0 0 0")[0], 14, "cut off"),
        (OEM.partition("2026-04-10T11")[0], 9, "is missing"),
        ("<opm>\n<X>1</Y>", 2, "damaged"),
        ("altitude,i,raan\n500,98,10", 2, "needs the anomaly"),
        (as_tle(THREE_OMMS), None, "holds 3 objects"),
        ("id,longitude\nA,19.2E", None, "holds a slot"),
        ("7200 0 0 0 -1.06 7.37", None, "holds no state"),
    ],
    ids=lambda each: each if isinstance(each, int) else str(each)[-20:],
)
def test_a_fault_is_named_with_its_file_and_line(start_in, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        start_in(text)
    assert caught.value.file.endswith("f") and caught.value.line == line


def test_the_standards_own_examples(reference_data):
    folder = reference_data / "ccsds"
    station = read_start_state(folder / "opm_impulsive_man_tnw.kvn")
    assert (station.frame, station.state[0]) == ("TEME", 4086.14718)
    turned = read_start_state(folder / "OPMExample2.txt").state
    assert np.linalg.norm(turned[:3]) == pytest.approx(
        np.hypot.reduce([6655.9942, 40218.5751, 82.9177])
    )
    with pytest.raises(InputError, match="MARS"):
        read_start_state(folder / "OEMExample1.txt")
