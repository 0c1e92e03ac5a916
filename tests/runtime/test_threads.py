"""Sweeps on workers of several threads. Each runs in a new process, which has loaded no kernel."""

import shutil
import subprocess
import sys
import sysconfig

import pytest
from command_line import PATIENCE_S

pytestmark = pytest.mark.slow

SCRIPT = """
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
import orbtour

def sweep(executor, out="study"):
    options = dict(only="1,2,3", method="published", refine="none")
    vary = dict(duration="1d..1.7d..0.1d")
    rows = orbtour.sweep("example:coplanar-10", vary, out, executor=executor, **options)
    assert [row.status for row in rows] == ["ok"] * 8, rows

def on_threads(out="study"):
    sys.setswitchinterval(1e-6)
    # Left to themselves, the first thread is often well into its case before the second exists.
    with ThreadPoolExecutor(4, initializer=threading.Barrier(4).wait) as threads:
        sweep(threads, out)

if __name__ == "__main__":"""
ENGINES = {
    "threads": """
    on_threads()
""",
    "local processes": """
    from orbtour.runtime.executors import local_workers
    import script
    with local_workers(1) as workers:
        workers.submit(script.on_threads).result()
""",
    "dask": """
    from distributed import LocalCluster
    from orbtour.runtime.executors import dask_workers
    loopback = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with LocalCluster(n_workers=1, threads_per_worker=3, **loopback) as cluster:
        with dask_workers(cluster.scheduler_address) as workers:
            sweep(workers)
""",
    "mpi": """
    from orbtour.runtime.executors import mpi_workers
    with mpi_workers() as ranks:
        if ranks:
            list(ranks.map(on_threads, ["one", "two"]))
""",
}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_sweep_ends_with_several_threads_a_worker(engine, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT + ENGINES[engine])
    argv = [sys.executable, "script.py"]
    if engine == "mpi":
        if not (mpiexec := shutil.which("mpiexec", path=sysconfig.get_path("scripts"))):
            pytest.skip("the mpich wheel is not installed")
        argv = [mpiexec, "-hosts", "127.0.0.1", "-n", "2", *argv]
    done = subprocess.run(argv, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("*/sweep.csv"))
