"""What only a process of its own can show."""

import os
import signal
import subprocess
import sys
import tomllib

import pytest
from command_line import ORBTOUR, PATIENCE_S, running
from support import DATA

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


def test_planning_does_not_wait_for_scipys_solvers_to_load():
    script = """if True:
        import sys, orbtour.planner.pipeline, orbtour.report.page
        slow = {"scipy.optimize", "scipy.ndimage", "scipy.sparse", "scipy.spatial", "scipy.special"}
        sys.exit(" ".join(slow & sys.modules.keys()) or 0)
    """
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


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


@posix_only
@pytest.mark.parametrize("module", ["signal", "typing", "orbtour.errors", "rich", "cyclopts"])
def test_ctrl_c_among_the_first_imports_gives_no_traceback(module):
    script = f"""if True:
        import os, sys

        class Interrupter:
            def find_spec(self, name, *_):
                if name == {module!r}:
                    os.kill(os.getpid(), {signal.SIGINT.value})

        sys.modules.pop({module!r}, None)
        sys.meta_path.insert(0, Interrupter())
        from orbtour.cli import main
        sys.exit(main())
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.returncode == 130
    assert "Traceback" not in done.stderr


@posix_only
@pytest.mark.slow
def test_a_worker_that_is_still_starting_leaves_ctrl_c_to_its_parent(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal, sys\n"
        "if '--process-name' in sys.orig_argv:\n"
        "    os.kill(os.getpid(), signal.SIGINT)\n"
        "    open('interrupted', 'w').close()\n"
    )
    script = """if True:
        from orbtour.runtime.executors import local_workers

        with local_workers(1) as workers:
            print(workers.submit(abs, -3).result())
    """
    # An empty PATH is a container without pgrep, in which loky needs psutil to end its workers.
    env = os.environ | {"PYTHONPATH": str(tmp_path), "PATH": ""}
    with running(sys.executable, "-c", script, cwd=tmp_path, env=env) as process:
        assert process.communicate(timeout=PATIENCE_S) == ("3\n", "")
    assert (tmp_path / "interrupted").exists()


def test_psutil_is_installed_with_orbtour():
    project = tomllib.loads((DATA.parents[1] / "pyproject.toml").read_text())["project"]
    assert any(each.startswith("psutil") for each in project["dependencies"])


@pytest.mark.slow
def test_a_run_says_that_its_kernels_could_not_be_kept(tmp_path):
    (tmp_path / "file").touch()
    script = """if True:
        import sys
        import numpy as np
        from orbtour.runtime.random_streams import split_mix
        from orbtour.cli import app, main

        app.run_command = lambda _: 0 * int(split_mix(np.uint64(1))[0])
        sys.exit(main([]))
    """
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file")}
    with running(sys.executable, "-c", script, env=env) as process:
        assert process.stderr.read().startswith("Warning: compiled code cannot be kept in ")
        assert process.wait(PATIENCE_S) == 0
