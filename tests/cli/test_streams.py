"""No result is lost because standard output or error is full, closed or hung up."""

import os
import pty
import signal
import subprocess
import sys

import pytest
from command_line import ORBTOUR, PATIENCE_S, QUICK, running
from sample_plans import coplanar_tour

import orbtour

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="/dev/full")]

PLAN = ["plan", *QUICK, "--workers", "1", "--out", "out"]
CAMPAIGN = ["campaign", "example:coplanar-10", "--only", "1,4", "--duration", "2d", "--vehicles", 2]
WRITERS = {
    "out/plan.json": PLAN,
    "out/sweep.csv": ["sweep", *QUICK, "--vary", "seed=1", "--workers", "1", "--out", "out"],
    "out/campaign.json": [*CAMPAIGN, "--effort", "0.02", "--workers", "1", "--out", "out"],
    "report.html": ["report", "plan.json"],
    "burns.csv": ["export", "csv", "plan.json", "--out", "burns.csv"],
    "best.tour": ["tsp", "costs.txt", "--out", "best.tour"],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    orbtour.write_plan(coplanar_tour(), "plan.json")
    (tmp_path / "costs.txt").write_text("0 1 2\n1 0 3\n2 3 0\n")


def redirected(words, redirection):
    argv = ["sh", "-c", f'exec "$@" {redirection}', "sh", *ORBTOUR, *map(str, words)]
    return subprocess.run(argv, capture_output=True, encoding="utf-8", timeout=PATIENCE_S)


@pytest.mark.parametrize("result", WRITERS)
def test_every_command_that_writes_files_needs_no_stream(tmp_path, result):
    assert redirected(WRITERS[result], ">/dev/full 2>/dev/full").returncode == 0
    assert (tmp_path / result).stat().st_size


def test_workers_start_without_any_stream(tmp_path):
    assert redirected(WRITERS["out/sweep.csv"], "<&- >&- 2>&-").returncode == 0
    assert ",ok," in (tmp_path / "out/sweep.csv").read_text(encoding="utf-8")


def test_a_lost_summary_is_mentioned_and_the_verdict_stands():
    done = redirected(["verify", "plan.json"], ">/dev/full")
    assert done.returncode == 0
    assert "the summary could not be printed: No space left" in done.stderr


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("words", [["catalog", "example:coplanar-10"], ["completion", "bash"]])
def test_a_result_that_cannot_be_printed_is_an_error(words, redirection):
    done = redirected(words, redirection)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: standard output: ")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_an_error_that_cannot_be_printed_keeps_its_exit_code(redirection):
    done = redirected(["catalog", "no-such-file"], redirection)
    assert (done.returncode, done.stdout) == (2, "")


def test_a_plan_outlives_the_reader_of_its_pipe():
    with running(*ORBTOUR, *PLAN, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
        assert process.wait(PATIENCE_S) == 0
    assert orbtour.read_plan("out").legs


def test_a_plan_outlives_its_terminal():
    window, terminal = pty.openpty()
    options = {"stdout": terminal, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with running(*ORBTOUR, *PLAN, **options) as process:
        os.close(terminal)
        assert os.read(window, 1)  # the progress line has begun
        os.close(window)
        process.send_signal(signal.SIGHUP)
        assert process.wait(PATIENCE_S) == 0
    assert orbtour.read_plan("out").legs
