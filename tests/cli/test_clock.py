import pytest
from command_line import QUICK

import orbtour
from orbtour.cli import clock, main
from orbtour.planner import pipeline


@pytest.mark.parametrize(("reading_s", "planning_s"), [(0.0, 99.0), (30.0, 69.0), (500.0, 50.0)])
def test_reading_and_writing_count_against_a_time_limit(
    tmp_path, monkeypatch, reading_s, planning_s
):
    given_s, plan = [], pipeline.plan

    class Clock:
        @staticmethod
        def monotonic():
            return clock.started_s.get() + reading_s

    def noted(mission, **settings):
        given_s.append(settings["time_limit_s"])
        return plan(mission, **settings)

    monkeypatch.setattr(clock, "time", Clock)
    monkeypatch.setattr(pipeline, "plan", noted)
    assert main(["plan", *QUICK, "--time-limit", "100s", "--out", str(tmp_path)]) == 0
    assert given_s == [pytest.approx(planning_s)]
    assert orbtour.read_plan(tmp_path).settings.time_limit_s == 100.0
