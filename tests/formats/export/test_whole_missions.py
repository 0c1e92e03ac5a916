"""Exports of plans that begin and end on orbits, and tow."""

import csv
import io
import re
from dataclasses import replace

import ccsds_ndm
import numpy as np
import pytest
from sample_plans import RESERVES, round_trip, whole_mission

from orbtour import InputError
from orbtour.dynamics.integrators.taylor.free_flight import fly
from orbtour.formats.export.ccsds import Kvn
from orbtour.formats.export.context import ExportContext
from orbtour.formats.export.oem import oem_text
from orbtour.formats.export.opm import opm_texts
from orbtour.formats.export.tables import burn_table_text

STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def values(text, *keys):
    return [float(found) for key in keys for found in re.findall(rf"^{key} = (\S+)", text, re.M)]


def test_each_opm_flies_from_its_state_to_its_arrival():
    plan = whole_mission()
    texts = opm_texts(ExportContext(plan), Kvn())
    assert values(texts[0], *STATE) == pytest.approx(plan.rules.start_state, rel=1e-15)
    for text, leg in zip(texts, plan.legs, strict=True):
        state, now_s = np.array(values(text, *STATE)), leg.depart_s
        for burn in leg.burns:
            state = fly(plan.motion.forces, state, now_s, burn.t_s) + np.r_[0, 0, 0, burn.dv_km_s]
            now_s = burn.t_s
        arrival = values(text, *(f"USER_DEFINED_ARRIVAL_{key}" for key in STATE))
        assert state == pytest.approx(arrival, abs=1e-3)
    assert "from start state to 1" in texts[0]
    assert "to end orbit" in texts[-1]


def test_an_opm_spends_propellant_on_its_tow_until_the_release():
    plan = whole_mission(**RESERVES)
    text = opm_texts(ExportContext(plan), Kvn())[2]
    mass_kg, towed_kg = values(text, "MASS", "USER_DEFINED_TOWED_MASS")
    assert (mass_kg, towed_kg) == pytest.approx((plan.masses.departure_kg[2], 500))
    dates = re.findall(r"(?:MAN_EPOCH_IGNITION|RELEASE_EPOCH) = (\S+)", text)
    for burn, date, delta_kg in zip(
        plan.legs[2].burns, dates, values(text, "MAN_DELTA_MASS"), strict=False
    ):
        pushed_kg = mass_kg + towed_kg * (date <= dates[-1])
        assert 2.941995 * np.log(pushed_kg / (pushed_kg + delta_kg)) == pytest.approx(
            1.1 * burn.size_km_s
        )
        mass_kg += delta_kg
    assert "margin of 10%" in text


def test_a_mass_given_on_export_counts_the_tows():
    plan = whole_mission()
    craft = replace(plan.spacecraft, kit_mass_kg=0.0)
    own = replace(plan, spacecraft=craft).masses
    bare = replace(plan, spacecraft=None)
    given = ExportContext(bare, mass_kg=own.departure_kg[0], isp_s=craft.isp_s).masses
    assert given.departure_kg == pytest.approx(own.departure_kg)
    with pytest.raises(InputError, match="greater --mass"):
        opm_texts(ExportContext(bare, mass_kg=1.0), Kvn())


def test_an_oem_runs_from_the_start_state_onto_the_end_orbit():
    plan = whole_mission()
    segments = ccsds_ndm.from_str("".join(oem_text(ExportContext(plan), Kvn()))).segments
    before, last = (segment.data.state_vector_numpy for segment in segments[-2:])
    assert segments[0].data.state_vector_numpy[0] == pytest.approx(plan.rules.start_state, abs=1e-6)
    assert last[0, 3:] - before[-1, 3:] == pytest.approx(plan.legs[-1].burns[-1].dv_km_s, abs=1e-7)
    assert sum("in tow" in " ".join(segment.data.comment) for segment in segments) == 3


def test_the_tables_say_what_each_burn_serves_and_pushes():
    plan = whole_mission()
    rows = list(csv.DictReader(io.StringIO(burn_table_text(ExportContext(plan)))))
    assert (rows[0]["from"], rows[0]["to_name"], rows[-1]["to"]) == ("", "SAT 1", "")
    assert [(row["purpose"], row["towed_kg"]) for row in rows[-4:]] == [
        ("transfer", "0.0"),
        *[("tow", "3000.0")] * 2,
        ("disposal", "0.0"),
    ]
    legs = plan.legs_frame("polars")
    assert list(legs["to"]) == ["1", "2", "3", None]
    assert list(legs["towed_kg"]) == [0, 3000, 500, 3000]
    assert list(round_trip().legs_frame()["to_name"]) == ["SAT 1", "SAT 0"]
