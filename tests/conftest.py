import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from orbtour.parallel.cores import ONE_THREAD_EACH

# Seeded, and never timed: the first example of a test may compile a kernel.
settings.register_profile("orbtour", derandomize=True, deadline=None, database=None)
settings.load_profile("orbtour")

# The workers fill the cores, so linear algebra must not. NumPy reads this when it is imported.
os.environ.update(ONE_THREAD_EACH | os.environ)

# No test may reach CelesTrak. A test of downloads names its own mock; any other fails on this.
os.environ["ORBTOUR_CELESTRAK_URL"] = "no-downloads-in-tests"

pytest.register_assert_rewrite("salesman", "sample_legs")


@pytest.fixture(scope="session", autouse=True)
def one_worker_compiles_each_kernel(tmp_path_factory):
    """A worker that needs a kernel which another is compiling waits, and finds it in the cache.

    Each kernel has its own lock, so that workers can compile different ones at the same time.
    """
    if "PYTEST_XDIST_WORKER" not in os.environ:
        yield
        return
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.dispatcher import Dispatcher

    shared, compile_alone = tmp_path_factory.getbasetemp().parent, Dispatcher.compile

    def compile_in_turn(kernel, signature):
        module, name = kernel.py_func.__module__, kernel.py_func.__name__
        if not str(module).startswith("orbtour.") or not name.isidentifier():
            return compile_alone(kernel, signature)
        with global_compiler_lock, FileLock(shared / f"{module}.{name}.lock", is_singleton=True):
            return compile_alone(kernel, signature)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Dispatcher, "compile", compile_in_turn)
        yield


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("ORBTOUR_REFERENCE_DATA")
    if not folder:
        pytest.skip("ORBTOUR_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)
