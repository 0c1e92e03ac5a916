"""What the exports hold, as ccsds-ndm-py and Python's csv module read them."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import ccsds_ndm
import numpy as np
import pytest
from sample_plans import AWKWARD_NAMES, EPOCH, catalogue_tour, coplanar_tour, invented_tour

from orbtour.errors import InputError
from orbtour.formats.export.ccsds import Kvn, Xml
from orbtour.formats.export.context import ExportContext
from orbtour.formats.export.oem import oem_text
from orbtour.formats.export.opm import opm_texts
from orbtour.formats.export.tables import burn_table_text
from orbtour.formats.spreadsheet import csv_text
from orbtour.mission.mission import Spacecraft

both_syntaxes = pytest.mark.parametrize("syntax", [Kvn(), Xml()], ids=["kvn", "xml"])


def read(pieces):
    message = ccsds_ndm.from_str("".join(pieces))
    message.validate()
    return message


def seconds(date, epoch=EPOCH):
    return (datetime.fromisoformat(date).replace(tzinfo=UTC) - epoch).total_seconds()


def table(context):
    return list(csv.DictReader(io.StringIO(burn_table_text(context))))


@both_syntaxes
def test_an_opm_holds_its_legs_state_burns_and_masses(syntax):
    plan = replace(catalogue_tour(), spacecraft=Spacecraft(500, 300, kit_mass_kg=20))
    texts = opm_texts(ExportContext(plan, eme2000=False), syntax)
    for text, leg, origin in zip(texts, plan.legs, plan.bodies[:-1], strict=True):
        segment = read(text).segment
        state, burns = segment.data.state_vector, segment.data.maneuver_parameters
        assert segment.metadata.ref_frame == "TEME"
        assert seconds(state.epoch, plan.epoch) == pytest.approx(leg.depart_s, abs=1e-6)
        found = [state.x, state.y, state.z, state.x_dot, state.y_dot, state.z_dot]
        assert found == pytest.approx(plan.motion.state(origin, leg.depart_s), rel=1e-15)
        for burn, planned in zip(burns, leg.burns, strict=True):
            assert seconds(burn.man_epoch_ignition, plan.epoch) == pytest.approx(
                planned.t_s, abs=1e-6
            )
            assert (burn.man_dv_1, burn.man_dv_2, burn.man_dv_3) == pytest.approx(planned.dv_km_s)
    left_kg = segment.data.spacecraft_parameters.mass + sum(b.man_delta_mass for b in burns)
    assert left_kg == pytest.approx(500 + 20, abs=1e-5)


@both_syntaxes
@pytest.mark.parametrize(("isp_s", "note"), [(None, "300 s, a nominal"), (220.0, "220 s, given")])
def test_without_an_engine_the_masses_follow_stand_ins_that_are_named(syntax, isp_s, note):
    plan, mass_kg = invented_tour(2), 750.0
    texts = opm_texts(ExportContext(plan, mass_kg=mass_kg, isp_s=isp_s), syntax)
    for text, leg in zip(texts, plan.legs, strict=True):
        data = read(text).segment.data
        assert data.spacecraft_parameters.mass == pytest.approx(mass_kg, abs=1e-5)
        left_kg = mass_kg + sum(burn.man_delta_mass for burn in data.maneuver_parameters)
        assert (isp_s or 300) * 9.80665e-3 * np.log(mass_kg / left_kg) == pytest.approx(leg.dv_km_s)
        mass_kg = left_kg
        comment = " ".join(data.spacecraft_parameters.comment)
        assert note in comment
        assert "DRAG_AREA and DRAG_COEFF are stand-ins" in comment


def test_a_leg_without_a_burn_needs_no_mass():
    opm = read(opm_texts(ExportContext(invented_tour(1, burns=0)), Kvn())[0])
    assert opm.segment.data.maneuver_parameters == []


@pytest.mark.parametrize(
    ("tour", "eme2000", "frame", "note"),
    [
        (coplanar_tour, True, "EME2000", "placed in the equator of EME2000"),
        (coplanar_tour, False, "ORBIT-PLANE", "no CCSDS frame"),
        (lambda: invented_tour(1), True, "EME2000", "assumed to be in EME2000"),
        (lambda: invented_tour(1), False, "TABLE-EQUATORIAL", "no CCSDS frame"),
        (catalogue_tour, True, "EME2000", "one rotation, that of its departure"),
        (catalogue_tour, False, "TEME", "TEME is taken as inertial"),
    ],
)
def test_the_frame_is_labelled_with_what_it_assumes(tour, eme2000, frame, note):
    plan = replace(tour(), spacecraft=None)
    context = ExportContext(plan, eme2000, plan.epoch or EPOCH, 100.0)
    opm, oem = read(opm_texts(context, Kvn())[0]), read(oem_text(context, Kvn(), step_s=1e5))
    assert opm.segment.metadata.ref_frame == frame
    assert {segment.metadata.ref_frame for segment in oem.segments} == {frame}
    assert {row["frame"] for row in table(context)} == {frame}
    assert note in " ".join(opm.header.comment)
    assert note in " ".join(oem.header.comment)


@both_syntaxes
def test_an_oem_has_a_segment_for_each_stay_and_arc_and_jumps_by_each_burn(syntax):
    plan = invented_tour(2)
    segments = read(oem_text(ExportContext(plan), syntax, step_s=300.0)).segments
    assert len(segments) == 3 + 2 * 2
    burns = iter(burn for leg in plan.legs for burn in leg.burns)
    for before, after in pairwise(segments):
        burn = next(burns)
        assert before.metadata.stop_time == after.metadata.start_time
        assert seconds(after.metadata.start_time) == pytest.approx(burn.t_s, abs=1e-6)
        jump = after.data.state_vector_numpy[0] - before.data.state_vector_numpy[-1]
        assert jump[:3] == pytest.approx(0, abs=1e-4)
        assert jump[3:] == pytest.approx(burn.dv_km_s, abs=1e-7)
        steps_s = np.diff([seconds(date) for date in after.data.state_vector_epochs])
        assert 250 < steps_s.min() <= steps_s.max() <= 300.000001


def test_a_converted_oem_jumps_only_as_far_as_its_comment_says():
    plan = catalogue_tour()
    segments = read(oem_text(ExportContext(plan), Kvn(), step_s=1e5)).segments
    longest_days = max(leg.arrive_s - leg.depart_s for leg in plan.legs) / 86400
    for before, after in pairwise(segments):
        jump = after.data.state_vector_numpy[0] - before.data.state_vector_numpy[-1]
        limit_km = 0.008 * longest_days if after.data.comment[0].startswith("Stay") else 1e-5
        assert np.linalg.norm(jump[:3]) < limit_km


def test_a_very_short_arc_still_has_enough_distinct_states():
    plan = invented_tour(1, leg_days=0.004 / 86400)
    for segment in read(oem_text(ExportContext(plan), Kvn(), "1.0")).segments:
        assert len(set(segment.data.state_vector_epochs)) > segment.metadata.interpolation_degree


def test_the_burn_table_splits_a_hohmann_burn_along_the_track():
    plan = coplanar_tour()
    rows, burns = (
        table(ExportContext(plan, eme2000=False)),
        [b for leg in plan.legs for b in leg.burns],
    )
    for row, burn in zip(rows, burns, strict=True):
        assert tuple(float(row[f"dv_{axis}_km_s"]) for axis in "xyz") == burn.dv_km_s
        assert abs(float(row["along_track_km_s"])) == pytest.approx(burn.size_km_s, abs=1e-9)
        assert (float(row["t_s"]), row["epoch"], row["propellant_kg"]) == (burn.t_s, "", "")


@both_syntaxes
def test_names_stay_text_in_the_messages(syntax):
    plan = invented_tour(4, names=[*AWKWARD_NAMES, "x\nMETA_STOP\nX = 1 " + "y" * 500])
    context = ExportContext(plan, mass_kg=1.0)
    for text in [*opm_texts(context, syntax), "".join(oem_text(context, syntax))]:
        read(text)
        assert all(line.isascii() and line.isprintable() for line in text.split("\n"))
        assert max(map(len, text.split("\n"))) <= 254
    assert "<script>alert(1)</script>" in read(opm_texts(context, syntax)[0]).header.comment[0]


def test_names_stay_text_in_the_burn_table():
    context = ExportContext(invented_tour(3, burns=1, names=AWKWARD_NAMES))
    assert [row["from"] for row in table(context)] == [AWKWARD_NAMES[0], "'=1+1", "two lines"]


def test_only_text_is_guarded_against_formulas():
    text = csv_text(["a"], [[-1.5], ["-1+2"], ["\t=1"], ["@x"], ["a=b"]])
    assert text.splitlines() == ["a", "-1.5", "'-1+2", "' =1", "'@x", "a=b"]


def test_a_plan_with_nothing_to_export_says_so():
    with pytest.raises(InputError, match="no leg"):
        opm_texts(ExportContext(invented_tour(0)), Kvn())
    with pytest.raises(InputError, match="no leg and no stay"):
        oem_text(ExportContext(invented_tour(0, stay_days=0)), Kvn())
    assert len(read(oem_text(ExportContext(invented_tour(0)), Kvn())).segments) == 1
    assert table(ExportContext(invented_tour(0))) == []


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_plans_frames_add_up_to_it(library):
    plan = invented_tour(3, spacecraft=Spacecraft(500, 300))
    legs, burns = plan.legs_frame(library), plan.burns_frame(library)
    assert list(burns.columns) == list(table(ExportContext(plan))[0])
    assert (list(legs["to"]), len(burns)) == (["1", "2", "3"], 9)
    assert legs["depart"][0] == EPOCH + timedelta(days=0.05)
    for frame in legs, burns:
        assert frame["dv_km_s"].sum() == pytest.approx(plan.total_dv_km_s)
        assert frame["propellant_kg"].sum() == pytest.approx(plan.masses.launch_kg - 500)
    assert list(invented_tour(0).legs_frame(library).columns) == list(legs.columns)
