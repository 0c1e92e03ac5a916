"""How a geostationary plan is shown."""

import numpy as np
import pytest
from high_orbits import slots_tour
from sample_plans import invented_tour

from orbtour import InputError, figures, verify, write_report
from orbtour.report.summary import plan_summary


def test_the_chart_of_longitudes_runs_on_through_the_date_line():
    drawn = figures.longitudes(slots_tour())
    _, chaser, met = drawn.data
    assert met.y == pytest.approx([171.5, 185.0, 199.75], abs=0.02)
    assert np.abs(np.diff(chaser.y)).max() < 0.1
    ticks = dict(zip(drawn.layout.yaxis.tickvals, drawn.layout.yaxis.ticktext, strict=True))
    assert [ticks[175], ticks[180], ticks[195]] == ["175°E", "180°", "165°W"]


def test_between_slots_the_plane_drifts_through_the_equator_towards_a_node_of_90_degrees():
    _, chaser, met = figures.inclination_vectors(slots_tour()).data
    assert np.hypot(met.x, met.y).max() < 0.002
    assert np.ptp(chaser.y) == pytest.approx(0.9 * 18 / 365, rel=0.4)
    assert np.ptp(chaser.x) < np.ptp(chaser.y)


def test_the_tables_give_longitudes(tmp_path):
    plan = verify(slots_tour()).plan
    assert "171.5°E to 175.0°W" in plan_summary(plan)
    write_report(plan, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>160.25°W</td>" in page
    assert "Inclination vectors" in page
    assert "no drag or radiation pressure" in page


def test_low_orbits_have_no_longitudes():
    plan = invented_tour(1)
    assert "Longitudes" not in plan_summary(plan)
    with pytest.raises(InputError, match="not near geostationary"):
        figures.longitudes(plan)
