"""Real processes, a real Dask scheduler and a real mpiexec, all on this machine."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
from concurrent.futures import BrokenExecutor
from pathlib import Path

import psutil
import pytest
from command_line import ORBTOUR, PATIENCE_S, QUICK, running, wait_until
from distributed import Client, LocalCluster
from support import PicklingExecutor

import orbtour
from orbtour import InputError
from orbtour.cli import main
from orbtour.runtime import executors

pytestmark = pytest.mark.slow

SWEEP = ["sweep", *QUICK, "--vary", "duration=1d..2.5d..0.1d"]
CASES = 16
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
SMALL = ["example:coplanar-10", "--only", "1,2", "--duration", "12h"]
METHODS = {"published": ["--method", "published"], "default": ["--effort", "0.1"]}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """sweep.csv as this one process makes it."""
    out = tmp_path_factory.mktemp("alone")
    options = {"only": "1,2,3", "method": "published", "refine": "none"}
    vary = {"duration": "1d..2.5d..0.1d"}
    orbtour.sweep(QUICK[0], vary, out, executor=PicklingExecutor(), **options)
    return (out / "sweep.csv").read_text()


@pytest.fixture(scope="module", params=METHODS)
def planned(request, tmp_path_factory):
    """The words of a `plan` command, and the legs that it gives on one thread."""
    words, out = ["plan", *SMALL, *METHODS[request.param]], tmp_path_factory.mktemp("alone")
    assert main([*words, "--workers", "1", "--out", str(out)]) == 0
    return words, orbtour.read_plan(out).legs


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def finished(out):
    return {path.name: path.stat().st_mtime_ns for path in out.glob("cases/*.json")}


def test_a_killed_sweep_goes_on_where_it_was(tmp_path, table):
    with running(*ORBTOUR, *SWEEP, "--workers", 1, "--out", tmp_path) as process:
        wait_until(lambda: finished(tmp_path))
        children = psutil.Process(process.pid).children()
        process.kill()
        process.wait()
    before = finished(tmp_path)
    assert children
    assert not psutil.wait_procs(children, PATIENCE_S)[1]
    assert len(before) < CASES
    assert main([*SWEEP, "--workers", "2", "--out", str(tmp_path)]) == 0
    assert finished(tmp_path).items() > before.items()
    assert (tmp_path / "sweep.csv").read_text() == table


def test_a_local_worker_has_one_thread_and_is_replaced_when_killed():
    with executors.local_workers(1) as workers:
        assert workers.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        first = workers.submit(os.getpid).result()
        with pytest.raises(BrokenExecutor):
            workers.submit(os._exit, 9).result()
        second = workers.submit(os.getpid).result()
    assert len({first, second, os.getpid()}) == 3
    assert not psutil.pid_exists(second)


@pytest.mark.parametrize("plain", ["0", "1"], ids=["tuned", "plain"])
def test_workers_compile_a_kernel_once(tmp_path, monkeypatch, plain):
    monkeypatch.setenv("ORBTOUR_PLAIN_NUMBA", plain)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = """(lambda kernel: (kernel(7000.0), len(kernel.stats.cache_misses))[1])(
        __import__("orbtour.transfers.coplanar.hohmann", fromlist=["_"]).mean_motion_rad_s)"""
    with executors.local_workers(2) as workers:
        assert sorted(workers.map(eval, [script] * 2)) == [0, 1]


def test_a_plan_on_dask(tmp_path, client, planned):
    words, legs = planned
    before = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert main([*words, "--scheduler", client.scheduler.address, "--out", str(tmp_path)]) == 0
    assert orbtour.read_plan(tmp_path).legs == legs
    assert client.run(lambda dask_worker: dask_worker.state.executed_count) != before


def test_killing_a_dask_worker_loses_no_case(tmp_path, client, table):
    victim = psutil.Process(min(client.run(os.getpid).values()))

    def kill_once(done, _):
        if done == 2:
            victim.kill()

    options = {"only": "1,2,3", "method": "published", "refine": "none"}
    vary = {"duration": "1d..2.5d..0.1d"}
    with executors.dask_workers(client.scheduler.address) as workers:
        orbtour.sweep(QUICK[0], vary, tmp_path, executor=workers, progress=kill_once, **options)
    assert not victim.is_running()
    assert (tmp_path / "sweep.csv").read_text() == table


def test_another_version_on_the_workers_is_refused(tmp_path, client, monkeypatch, capsys):
    client.wait_for_workers(2)
    with executors.dask_workers(client.scheduler.address) as workers:
        monkeypatch.setattr(executors, "__version__", "99.0")
        with pytest.raises(InputError, match=r"install orbtour version 99\.0"):
            workers.submit(abs, 1).result()  # as when a worker joins later
    assert main([*SWEEP, "--scheduler", client.scheduler.address, "--out", str(tmp_path)]) == 2
    assert f"has orbtour {orbtour.__version__}" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_scheduler_that_goes_away():
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        address, warnings = cluster.scheduler_address, []
        with (
            pytest.raises(InputError, match="has gone away"),
            executors.dask_workers(address, warnings.append) as workers,
        ):
            waiting = workers.submit(abs, 1)
            cluster.close()
            waiting.result(PATIENCE_S)
    assert "no workers yet" in warnings[0]


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer(monkeypatch, capsys, listening):
    monkeypatch.setattr(executors, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        assert main([*SWEEP, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}"]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [("distributed", ["--scheduler", "tcp://127.0.0.1:0"], "dask"), ("mpi4py", ["--mpi"], "mpi")],
)
def test_a_missing_extra_is_named(monkeypatch, capsys, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert main([*SWEEP, *words]) == 2
    assert f'pip install ".[{extra}]"' in capsys.readouterr().err


def on_two_ranks(*words):
    mpiexec = shutil.which("mpiexec", path=sysconfig.get_path("scripts"))
    if not mpiexec:
        pytest.skip("the mpich wheel is not installed")
    argv = [mpiexec, "-hosts", "127.0.0.1", "-n", "2", *ORBTOUR, *map(str, words), "--mpi"]
    return subprocess.run(argv, capture_output=True, encoding="utf-8", timeout=PATIENCE_S)


def test_a_plan_on_mpi(tmp_path, planned):
    words, legs = planned
    done = on_two_ranks(*words, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Verified") == 1
    assert orbtour.read_plan(tmp_path).legs == legs


def test_bad_input_ends_every_rank():
    done = on_two_ranks("plan", Path("missing.csv"), "--duration", "1")
    assert (done.returncode, done.stderr.count("no such file")) == (2, 1)
