"""Tables as papers print them and as other tools write them."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from catalog_files import OMM, as_csv, as_json, as_kvn, as_xml, read
from hypothesis import given
from hypothesis import strategies as st
from support import DATA

from orbtour import Mission, read_catalog
from orbtour.astro.classical import elements_of_state
from orbtour.astro.elements import keplerian_states
from orbtour.astro.frames import rotated, teme_to_eme2000
from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError
from orbtour.mission.catalog import Catalog
from orbtour.planner.setup.from_mission import set_up

EPOCH = datetime(2026, 4, 10, 12, tzinfo=UTC)
ORBIT = (7200.0, 0.05, 98.2, 10.0, 30.0, 84.27281027)  # at a true anomaly of 90°


def elements(body):
    return body.a_km, body.e, body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg


def state_of(orbit):
    return keplerian_states(np.array([[*orbit[:2], *np.radians(orbit[2:])]]))[0]


def table(header, row):
    return f"id;epoch;{header}\nA;2026-04-10T12:00;{row}\n"


def cells(numbers):
    return ";".join(map(str, numbers))


STATE = state_of(ORBIT)
HEADERS = {
    "a;e;i;Ω;ω;M": "7200;0.05;98.2;10;30;84.27281027",
    "a;e;i;ω;Ω;\u03bd": "7200;0.05;98.2;30;10;90",
    "a;e;i;omega;Omega;theta": "7200;0.05;98.2;30;10;90",
    r"$a$ [km];$e$ [-];$i$ [°];$\Omega_0$ [°];$\omega_0$ [°];$f$ [°]": "7200;0.05;98.2;10;30;90",
    "A;E;I;RAAN;Ω;TA": "7200;0.05;98.2;10;30;90",
    "a;e;i;om;w;ma": "7200;0.05;98.2;10;30;84.27281027",
    "a;A;e;i;W;w;m;M": "7200;12;0.05;98.2;10;30;150;84.27281027",
    "a;e;i;raan;argp;m;nu": "7200;0.05;98.2;10;30;150;90",
    "a;e;i;raan;argp;M;nu": "7200;0.05;98.2;10;30;1500;90",
    "a;e;i;raan;argp;E": "7200;0.05;98.2;10;30;87.13401602",
    "a;e;i;raan;argp;u": "7200;0.05;98.2;10;30;120",
    "Semi-major axis, a (km);Eccentricity e;Inclination i (deg);RAAN Ω (deg);"
    "Arg. of perigee ω (deg);True anomaly θ (deg)": "7200;0.05;98.2;10;30;90",
    "Perigee (km);Apogee (km);i;raan;argp;nu": "461.863;1181.863;98.2;10;30;90",
    "rp;ra;i;raan;argp;nu": "6840;7560;98.2;10;30;90",
    "hp;e;i;raan;argp;nu": "461.863;0.05;98.2;10;30;90",
    "period_s;e;i;raan;argp;nu": "6080.08604;0.05;98.2;10;30;90",
    "X;Y;Z;X_DOT;Y_DOT;Z_DOT": cells(STATE),
    "x_eci_m;y_eci_m;z_eci_m;Vx (m/s);Vy (m/s);Vz (m/s)": cells(1000 * STATE),
    "a;e;i;raan;argp;nu;frame;center_name": "7200;0.05;98.2;10;30;90;J2000;Earth",
}


@pytest.mark.parametrize("header", HEADERS)
def test_one_orbit_under_every_header(header):
    catalog = read(table(header, HEADERS[header]))
    assert (catalog.kind, catalog.warnings, catalog.newest_epoch) == ("elements", (), EPOCH)
    assert elements(catalog.bodies[0]) == pytest.approx(ORBIT, rel=1e-8)


@given(
    st.floats(7000, 50_000),
    st.sampled_from([0.0, 1e-9, 0.01, 0.8]),
    st.sampled_from([0.0, 1e-7, 51.6, 90.0, 180.0]),
    st.tuples(*[st.floats(0, 360)] * 3),
)
def test_the_elements_of_a_state_give_it_back(a_km, e, i_deg, angles_deg):
    state = state_of((a_km, e, i_deg, *angles_deg))
    assert state_of(elements_of_state(state)) == pytest.approx(state, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("a;e;ω;ω;i;M", "7200;0;10;30;98;0"), "may be the node or the argument"),
        (table("a;e;i;W;M;W", "7200;0;98;10;30;0"), "may be the node or the argument"),
        (table("a;i;ω;θ", "7200;98;10;0"), "may be the node or the argument"),
        (table("a;e;i;Ω;ω;M;M", "7200;0;98;10;30;0;9"), "there twice"),
        (table("a;e;i;Ω;ω;phase", "7200;0;98;10;30;0"), "from the node or from the perigee"),
        (table("a;e;i;Ω;ϖ;M", "7200;0;98;10;30;0"), "'argp_deg' is missing"),
        (table("a;excentricity;i;Ω;ω;M", "7200;0;98;10;30;0"), "'e' is missing"),
        (table("perigee;apogee;i;Ω", "800;700;98;10"), "below the perigee"),
        (table("x_km;y_km;z_km;vx;vy;vz", cells(1000 * STATE)), "no orbit about the Earth"),
        (table("x;y;z;vx;vy", cells(STATE[:5])), "'vz_km_s' is missing"),
        (table("a;i;Ω;frame", "7200;98;10;ECEF"), "line 2: frame 'ECEF' turns with the Earth"),
        (table("a;i;Ω;frame", "7200;98;10;B1950"), "line 2: frame 'B1950' is not known"),
        (table("a;i;Ω;time_scale", "7200;98;10;MET"), "line 2: time_scale 'MET' is not known"),
        (table("a;i;Ω;central_body", "7200;98;10;Mars"), "line 2: central_body 'Mars' is refused"),
        ("Rank,NORAD ID,Name,Mass (kg),Apogee,Perigee\n1,22566,SL-16,9000,848,837", "bring TLEs"),
        ("Rank,Name,COSPAR,Altitude,Inclination\n1,SL-16,1993-016B,840,71", "bring TLEs"),
        ("CENTER_NAME = MARS\n" + table("a;i;Ω", "7200;98;10"), "'MARS' is refused"),
        ("REF_FRAME = B1950\n" + table("a;i;Ω", "7200;98;10"), "'B1950' is not known"),
        ("Rank,Satellite,Score\n1,SL-16 R/B,3.5\n", "TLEs or OMMs"),
        ("norad_id,mass_kg\n5,1.46\n", "bring TLEs"),
        ("22566\n22220\n31793\n", "bring TLEs"),
        (as_json([{"NORAD_CAT_ID": 5, "SATNAME": "A", "INCLINATION": 9, "PERIGEE": 7}]), "bring"),
    ],
    ids=lambda text: text[:30],
)
def test_what_stays_in_doubt_is_asked(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("header", ["A;E;I;Ω;Ω;M", "a;e;i;w;w;m"])
def test_where_letter_case_was_lost_the_customary_order_holds_with_a_warning(header):
    catalog = read(table(header, cells(ORBIT)))
    assert elements(catalog.bodies[0]) == ORBIT and "as the node and then" in catalog.warnings[0]


def test_a_table_from_a_papers_source():
    catalog = read(
        r"""\begin{tabular}{llll} \toprule
        No. & $a$ [km] & $i$ [deg] & $\Omega$ [deg] \\ \midrule
        1 & 7200 & 98 & $-10$ \\
        \bottomrule
        \end{tabular}"""
    )
    assert [elements(body) for body in catalog.bodies] == [(7200, 0, 98, -10, 0, 0)]


def test_planes_that_differ_are_never_flattened():
    catalog = read("No.,h (km),i (°),Ω (°),θ (°)\n1,700,98,10,40\n2,710,98,50,50\n")
    assert [elements(body)[2:] for body in catalog.bodies] == [(98, 10, 0, 40), (98, 50, 0, 50)]
    assert read("id,r,i,raan,theta\n1,7000,0,0,40\n2,7100,0,0,50\n").kind == "circular"


def test_a_table_without_dates_holds_at_time_zero():
    catalog = read("id,altitude,inclination,raan\n1,700,98,10\n")
    assert "--epoch" in catalog.warnings[0] and "no anomaly" in catalog.warnings[1]
    assert catalog.nearest_to(EPOCH).bodies[0].epoch == EPOCH
    with pytest.raises(InputError, match="`epoch`"):
        catalog.check_plannable()


@pytest.mark.parametrize(("proof", "month"), [("23/04/2026", 4), ("4/23/2026", 3)])
def test_the_last_row_may_settle_the_order_of_a_date(proof, month):
    rows = "".join(f"{k},03/04/2026,7200,98,10\n" for k in range(2100))
    assert read(f"id,date,a,i,raan\n{rows}Z,{proof},7200,98,10").bodies[0].epoch.month == month


def test_rows_that_contradict_each_other_settle_no_order():
    rows = (
        f"{k},{date},7200,98,10" for k, date in enumerate(["3/4/2026", "13/4/2026", "4/13/2026"])
    )
    with pytest.raises(InputError, match=r"line 2: .*day or the month"):
        read("id,date,a,i,raan\n" + "\n".join(rows))


@pytest.mark.parametrize(("system", "ahead_s"), [("TAI", 37), ("GPS", 18), ("TT", 69.184)])
def test_a_stated_time_system_is_honoured(system, ahead_s):
    plain = table("a;i;raan", "7200;98;10")
    for text in (
        table("a;i;raan;TIME_SYSTEM", f"7200;98;10;{system}"),
        plain.replace("epoch", f"Epoch ({system})"),
        f"# Time system: {system}\n{plain}",
    ):
        assert read(text).newest_epoch == EPOCH - timedelta(seconds=ahead_s)


def test_a_stated_frame_is_honoured():
    teme = read(table("a;e;i;raan;argp;M;frame", f"{cells(ORBIT)};TEME"))
    assert state_of(elements(teme.bodies[0])) == pytest.approx(
        rotated(teme_to_eme2000(EPOCH), STATE), abs=1e-6
    )
    assert "from TEME to EME2000" in teme.warnings[0]

    def fixed_position_km(after_s):  # by the IAU 2006 models, which orbtour does not use
        date = erfa.dtf2d("UTC", 2026, 4, 10, 12, 0, 0.0)
        date = date[0], date[1] + after_s / 86400
        return erfa.c2t06a(*date, *date, 0, 0) @ (STATE[:3] + after_s * STATE[3:])

    fixed = [*fixed_position_km(0), *(fixed_position_km(1) - fixed_position_km(-1)) / 2]
    itrf = read("REF_FRAME = ITRF\n" + table("x;y;z;vx;vy;vz", cells(fixed)))
    miss = state_of(elements(itrf.bodies[0])) - STATE
    assert np.linalg.norm(miss[:3]) < 5e-3 and np.linalg.norm(miss[3:]) < 1e-5


@pytest.mark.parametrize("write", [as_csv, as_json])
def test_mean_elements_without_bstar_are_still_mean(write):
    fields = {
        key: value for key, value in OMM.items() if key not in ("BSTAR", "MEAN_ELEMENT_THEORY")
    }
    catalog = read(write([fields | {"SEMIMAJOR_AXIS": 7169.87}]))
    assert catalog.bodies == read(write([OMM | {"BSTAR": 0}])).bodies
    assert "no BSTAR" in catalog.warnings[0]


@pytest.mark.parametrize("write", [as_csv, as_json, as_kvn, as_xml])
def test_a_decay_date_is_kept(write):
    catalog = read(write([OMM | {"DECAY_DATE": "2026-05-01"}]))
    assert not catalog.decayed_by(EPOCH)
    assert catalog.decayed_by(EPOCH + timedelta(30)).keys() == {"70001"}


def test_the_kind_follows_the_bodies():
    gtoc9 = "id,epoch_mjd2000,a_m,e,i_rad,W_rad,w_rad,M_rad\n0,22000.5,7150000,0,1.7,2.5,0.5,3"
    for text in (as_csv([OMM]), gtoc9, table("a;i;Ω", "7200;98;10"), "id,r,phase\nA,7000,10"):
        catalog = read(text)
        assert Catalog(catalog.bodies).kind == catalog.kind
    assert Catalog((Body("A", 7000.0, i_deg=5.0),), "circular").kind == "circular"


def test_the_planner_dates_a_table_and_leaves_out_what_decays():
    table = Mission(read("id,altitude,i,raan\n1,700,98,10\n2,710,98,11\n"), duration_days=9)
    with pytest.raises(InputError, match="`epoch`"):
        set_up(table)
    assert {body.epoch for body in set_up(replace(table, epoch=EPOCH)).bodies} == {EPOCH}
    doomed = read_catalog(DATA / "input-faults" / "decay-date-ignored.csv")
    problem = set_up(Mission(doomed, duration_days=9))
    assert [body.id for body in problem.bodies] == ["70001", "100901"]
    assert "70002" in problem.warnings[0] and "decay date" in problem.warnings[0]
    mixed = read_catalog(DATA / "input-faults" / "chaser-row-then-tle.txt")
    with pytest.raises(InputError, match="by one model"):
        set_up(Mission(mixed, duration_days=9))
