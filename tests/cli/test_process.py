"""What only a process of its own can show."""

import os
import signal
import subprocess
import sys

import pytest
from command_line import ORBTOUR, PATIENCE_S, running

import orbtour

posix_only = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")


def test_help_loads_no_heavy_library():
    script = """if True:
        import sys
        from orbtour.cli import main
        assert main(["--help"]) == main(["plan", "--help"]) == main(["--version"]) == 0
        sys.exit(" ".join({"numba", "numpy", "plotly", "scipy"} & sys.modules.keys()) or 0)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    assert "--max-burns" in done.stdout
    assert f"orbtour {orbtour.__version__}" in done.stdout


@posix_only
@pytest.mark.slow
def test_a_first_run_says_that_it_compiles_and_can_be_interrupted(tmp_path):
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    words = ["plan", "example:coplanar-10", "--out", tmp_path / "tour"]
    with running(*ORBTOUR, *words, env=empty_cache) as process:
        assert any("Compiling" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 130
        assert "Traceback" not in process.stderr.read()
    assert not (tmp_path / "tour").exists()


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_compiled_code_and_leaves_no_half_file(tmp_path, number):
    script = """if True:
        import hashlib
        from orbtour.cli.interrupt import prompt_interrupt
        from orbtour.formats.atomic import write_file

        def pieces():
            yield "the first half"
            print("stuck", flush=True)
            hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 6400)  # days in C, deaf to signals

        with prompt_interrupt():
            write_file("plan.json", pieces())
    """
    with running(sys.executable, "-c", script, cwd=tmp_path) as process:
        assert process.stdout.readline() == "stuck\n"
        assert len(list(tmp_path.iterdir())) == 1
        process.send_signal(number)
        assert process.wait(PATIENCE_S) == 128 + number
    assert not list(tmp_path.iterdir())


@posix_only
def test_a_closed_pipe_is_no_error_to_shout_about():
    with running(*ORBTOUR, "catalog", "example:sun-synchronous") as process:
        process.stdout.close()
        assert process.stderr.read() == ""
        assert process.wait(PATIENCE_S) == 141
