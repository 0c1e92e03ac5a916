"""The planner logs its stages and choices, and `--verbose` shows them."""

import io
import logging
import re
import sys

import pytest
from command_line import QUICK

import orbtour
from orbtour.cli import main
from orbtour.cli.verbose import showing_log
from orbtour.report.progress import progress_line

TEN = orbtour.read_catalog("example:coplanar-10")
LEG = ["leg", "example:coplanar-10", "chaser", "6", "--depart", "0", "--arrive", "8h"]
CAMPAIGN = ["campaign", "example:coplanar-10", "--only", "1,2", "--vehicles", "1"]


def test_the_log_has_the_choices_and_the_plans_own_totals(caplog):
    mission = orbtour.Mission(
        TEN, duration_days=1, only=["1", "2", "3"], exclude=["3"], min_altitude_km=500
    )
    with caplog.at_level(logging.INFO, logger="orbtour"):
        plan = orbtour.plan(mission, effort=0.1, workers=1)
    for words in ("kept 4 of 11", "Excluded: 1 object (3)", "two-body", "CoplanarDesigner"):
        assert words in caplog.text
    logged = dict(re.findall(r"Stage ([\w-]+): (\S+) km/s.* in [\d.]+ s", caplog.text))
    totals = {stage.name: stage.dv_km_s for stage in plan.stages} | {"verify": plan.total_dv_km_s}
    assert {name: float(text) for name, text in logged.items()} == pytest.approx(totals, abs=1e-6)


def test_the_log_says_what_was_left_out_even_if_there_is_no_plan(caplog):
    mission = orbtour.Mission(TEN, duration_days=1, min_altitude_km=550, visit=10)
    with caplog.at_level(logging.INFO, logger="orbtour"), pytest.raises(orbtour.InputError):
        orbtour.plan(mission)
    assert "left out 2 objects (1, 2): periapsis below" in caplog.text


@pytest.mark.parametrize(
    "words",
    [
        ["plan", *QUICK],
        LEG,
        pytest.param([*CAMPAIGN, "--effort", "0.1"], marks=pytest.mark.slow),
        pytest.param(["sweep", *QUICK, "--vary", "duration=1d"], marks=pytest.mark.slow),
    ],
    ids=lambda words: words[0],
)
def test_every_planning_command_shows_the_log_only_if_asked(words, tmp_path, capsys):
    words = [*words, "--workers", "1"]
    assert main([*words, "--verbose", "--out", str(tmp_path / "loud")]) == 0
    printed = capsys.readouterr()
    assert printed.err.count("Stage verify") == 1 and "Gravity" not in printed.out
    assert main([*words, "--out", str(tmp_path / "quiet")]) == 0
    assert "Stage verify" not in capsys.readouterr().err


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_line_of_the_log_erases_the_live_line_and_steers_no_display(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    with showing_log(verbose=True), progress_line() as show:
        show("Searching", 0.5)
        logging.getLogger("orbtour.planner").info("left out [red]A\x1b[2J")
    before, after = terminal.getvalue().split("left out [red]A\\x1b[2J\n")
    assert before.endswith("\x1b[2K") and "Searching" in after
